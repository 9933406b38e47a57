"""See and compute rare exits of stochastic PDEs.

A linear one splits into modes, dX_k = −α_k X_k dt + √ε λ_k dW_k. The chance that their norm
reaches L before time T can be 1e-20, where plain Monte Carlo sees nothing. `estimate` draws paths
from a law under which exits are common, and weighs them back:

>>> problem = Problem(alpha="k^2", lam=1, modes=100, epsilon=0.04, horizon=8)
>>> round(estimate(problem).log10_probability, 1), gap(problem).regime
(-9.2, 'gap')

With `reaction="u - u^3"` in the place of `alpha`, the equation is one of reaction–diffusion.

The public interface is the names in `__all__`, with their attributes that have no leading
underscore, and the module `spdecore.plot`. Every other submodule is internal.
"""

import importlib
from types import ModuleType
from typing import TYPE_CHECKING

from .analysis.reference import Reference
from .api import Run, assess, estimate, exit_time, gap, reference, run, sample_paths, solve, sweep
from .errors import InputError
from .model.problem import Problem
from .results.assessment import Assessment
from .results.exit_time import ExitTime
from .results.gap import Gap
from .results.result import Result
from .results.solution import Solution
from .results.stored import load
from .sweeps.store import load_sweep
from .sweeps.sweep import Sweep
from .version import VERSION

__version__ = VERSION

__all__ = [
    "Assessment",
    "ExitTime",
    "Gap",
    "InputError",
    "Problem",
    "Reference",
    "Result",
    "Run",
    "Solution",
    "Sweep",
    "assess",
    "estimate",
    "exit_time",
    "gap",
    "load",
    "load_sweep",
    "reference",
    "run",
    "sample_paths",
    "solve",
    "sweep",
]

if TYPE_CHECKING:
    from . import plot as plot
else:

    def __getattr__(name: str) -> ModuleType:
        """The plotting libraries are slow to import, so they wait until they are asked for."""
        if name != "plot":
            raise AttributeError(f"module 'spdecore' has no attribute {name!r}")
        return importlib.import_module(".plot", __name__)
