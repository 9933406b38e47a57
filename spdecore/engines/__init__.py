"""Engines draw paths: (problem, scheme, seed, size) → a weight and an exit step for each.

Every sampler exists twice. `readable` steps every mode in plain NumPy, and defines the law.
`compiled` draws from the same law with Numba, and skips the work that cannot change an exit. A
sampler holds no state between batches, so threads and machines can share a run.
"""

import importlib
import logging
import time
from collections.abc import Callable
from functools import cache, singledispatch
from types import ModuleType

from ..errors import InputError
from ..model.problem import Model
from ..schemes import Scheme
from ..schemes.base import ForwardScheme
from ..schemes.conditional import Conditional
from ..schemes.standard import Standard
from .base import Sampler
from .conditional_plan import plan_conditional
from .stiff_plan import plan_stiff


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


@singledispatch
def make_sampler(scheme: Scheme, model: Model, engine: ModuleType) -> Sampler:
    """A new kind of scheme registers its own sampler here."""
    message = f"{scheme.name} has no sampler. Derive it from ForwardScheme, or register one"
    raise InputError("scheme", f"{message} with spdecore.engines.make_sampler.")


@make_sampler.register
def _forward(scheme: ForwardScheme, model: Model, engine: ModuleType) -> Sampler:
    return engine.ForwardSampler(model, scheme)


@make_sampler.register
def _conditional(scheme: Conditional, model: Model, engine: ModuleType) -> Sampler:
    if stiff := plan_stiff(model):
        return engine.StiffSampler(model, stiff)
    # With no plan the exit is not rare, and counting exits is the best that can be done.
    plan = plan_conditional(model)
    return engine.ConditionalSampler(model, plan) if plan else _forward(Standard(), model, engine)


@singledispatch
def sampler_for(model: Model, scheme: Scheme, engine: ModuleType) -> Sampler:
    """A new kind of dynamics registers its own samplers here."""
    return make_sampler(scheme, model, engine)


def _announce() -> None:
    logging.getLogger("spdecore").info("Compiling the fast engine. Only this first run waits.")


def prepare(
    model: Model, scheme: Scheme, engine: str, on_compile: Callable[[], None] | None = None
) -> tuple[Sampler, float]:
    """A sampler, and the seconds that its set-up took, imports and compilation aside.

    `on_compile` is called if a kernel is in no cache, just before it is compiled.
    """
    module = importlib.import_module(".compiled" if engine == "numba" else ".readable", __name__)
    began = time.perf_counter()
    sampler = sampler_for(model, scheme, module)
    seconds = time.perf_counter() - began
    if load := getattr(sampler, "compile", None):
        load(on_compile or _announce)
    return sampler, seconds
