"""Engines move paths: (model, seed, size) → a weight and an exit step for each.

The NumPy `walker` steps any dynamics to any event, plainly, under a `push` or under splitting. It
defines the law. The kernels in `compiled` draw from the same law with Numba, for the two kinds of
model that they know. A sampler holds no state between batches, so threads and machines can share
a run.
"""

import importlib
from functools import cache

from ..errors import InputError
from ..model.base import Model
from ..model.linear.model import LinearModel
from ..model.posing import BallModel
from .base import Sampler
from .push import Push, PushTable
from .shells import Shells
from .walker import Walker

_MOST_STEPPED_MODES = 4096


@cache
def _numba_fault() -> str | None:
    """Why Numba cannot serve here and how to mend that, or None if it can."""
    try:
        numba = importlib.import_module("numba")
    except (ImportError, OSError):
        return "Numba cannot be imported here. Install it"
    if numba.config.DISABLE_JIT:
        return "NUMBA_DISABLE_JIT has turned Numba's compiler off. Unset it"
    return None


def choose_engine(asked: str | None, model: Model | None = None) -> str:
    """Return "numba" or "numpy": the one asked for, or else the fastest that serves the model.

    With no model, it answers for modes in a ball. It raises `InputError` if "numba" is asked for
    and cannot serve.
    """
    has_kernel = model is None or isinstance(model, BallModel)
    if asked == "numpy":
        return asked
    if asked and not has_kernel:
        raise InputError("engine", "No kernel knows these dynamics and event. Use numpy.")
    if asked and _numba_fault():
        raise InputError("engine", f"{_numba_fault()}, or use numpy.")
    return "numba" if has_kernel and not _numba_fault() else "numpy"


def walking_sampler(
    model: Model,
    engine: str,
    push: Push | None = None,
    shells: Shells | None = None,
) -> Sampler:
    """Return the NumPy walker, or the compiled kernel that does its work on this model."""
    if isinstance(model, LinearModel) and not isinstance(push, PushTable) and not shells:
        if engine == "numpy":
            return Walker(model, push, dates_by_lot=False)
        from .compiled.independent import IndependentKernel

        return IndependentKernel(model, push)
    if model.modes > _MOST_STEPPED_MODES:
        message = f"This scheme steps every mode, and takes at most {_MOST_STEPPED_MODES:,}."
        raise InputError("scheme", f"{message} Use fewer modes, or the conditional sampler.")
    if engine == "numpy" or not isinstance(model, BallModel):
        return Walker(model, push, shells)
    from .compiled.coupled import CoupledKernel

    return CoupledKernel(model, push, shells)
