"""Rare exits of linear stochastic PDEs: dX_k = −α_k X_k dt + √ε λ_k dW_k.

The names in `__all__` are the public interface, with their attributes that have no leading
underscore. Every submodule is internal.
"""

from .analysis.gap import Gap
from .analysis.reference import Reference
from .api import Run, estimate, gap, reference, run
from .errors import InputError
from .model.problem import Problem
from .results.result import Result
from .results.stored import load
from .sweeps.api import sweep
from .sweeps.store import load_sweep
from .sweeps.sweep import Sweep

__version__ = "0.1.0"

__all__ = [
    "Gap",
    "InputError",
    "Problem",
    "Reference",
    "Result",
    "Run",
    "Sweep",
    "estimate",
    "gap",
    "load",
    "load_sweep",
    "reference",
    "run",
    "sweep",
]
