"""Engines draw paths. `reference` is readable NumPy; `compiled` is the same law, fast."""

import importlib
import time
from collections.abc import Callable
from functools import cache
from types import ModuleType

from ..errors import InputError
from ..model.problem import Problem
from ..schemes import Scheme
from ..schemes.base import ForwardScheme
from ..schemes.standard import Standard
from .base import Sampler
from .conditional_plan import ConditionalPlan, plan_conditional


@cache
def _has_numba() -> bool:
    try:
        importlib.import_module("numba")
    except (ImportError, OSError):
        return False
    return True


def choose_engine(asked: str | None) -> str:
    """The engine that will serve."""
    if asked == "numpy":
        return asked
    if asked == "numba" and not _has_numba():
        raise InputError("engine", "Numba cannot be imported here. Install it, or use numpy.")
    return "numba" if _has_numba() else "numpy"


def _module(engine: str) -> ModuleType:
    return importlib.import_module(".compiled" if engine == "numba" else ".reference", __name__)


def prepare(
    problem: Problem, scheme: Scheme, engine: str, on_compile: Callable[[], None] = lambda: None
) -> tuple[Sampler, float]:
    """A sampler, and the seconds that its set-up took, imports and compilation aside."""
    module, began = _module(engine), time.perf_counter()
    plan: ConditionalPlan | None = None
    if not isinstance(scheme, ForwardScheme):
        plan = plan_conditional(problem)
    if plan is not None:
        sampler = module.ConditionalSampler(problem, plan)
    else:
        # With no plan the exit is not rare, and counting exits is the best that can be done.
        forward = scheme if isinstance(scheme, ForwardScheme) else Standard()
        sampler = module.ForwardSampler(problem, forward)
    seconds = time.perf_counter() - began
    if engine == "numba":
        on_compile()
        sampler.compile()
    return sampler, seconds
