"""Make a model from settings or from its parts, and ask for the kind that a method needs."""

import math
from functools import lru_cache
from typing import Any

from ..dynamics import read_dynamics
from ..dynamics.base import Dynamics
from ..dynamics.equation import Equation
from ..dynamics.independent import IndependentModes
from ..dynamics.reaction import Reaction
from ..errors import InputError
from ..events import EVENTS
from ..events.ball import Ball
from ..events.base import Event
from ..limits import MAX_STEPS
from ..settings import (
    EQUATION,
    PROBLEM,
    Settings,
    numbers_in,
    overridden,
    read,
    refuse_python_marks,
)
from .base import Model
from .linear.model import LinearModel
from .reaction.model import ReactionModel

MODELS: dict[tuple[type[Dynamics], type[Event]], type[Model]] = {
    (IndependentModes, Ball): LinearModel,
    (Reaction, Ball): ReactionModel,
}
"""The pairs of which more is known. Any other, a subclass of these too, makes a plain `Model`."""

BallModel = LinearModel | ReactionModel
"""Modes in a ball, with or without a reaction."""


def pose(
    dynamics: Dynamics,
    event: Event,
    horizon: float,
    exit: str = "continuous",
    step: float | None = None,
) -> Model:
    """Check these parts, and return the most specific kind of model that serves them."""
    event.check_start(dynamics.start)
    kind = MODELS.get((type(dynamics), type(event)), Model)
    return _checked_step(kind(dynamics, event, horizon, exit, step))


def read_model(settings: Settings) -> Model:
    """Check the problem's settings among these, and fill in the defaults."""
    refuse_python_marks(settings)
    given = {**PROBLEM, **EQUATION}.items()
    values = {n: read(p, settings[n]) for n, p in given if settings.get(n) is not None}
    return _read(**values, let=numbers_in(settings).used_by(*values.values()))


@lru_cache(maxsize=1)
def _read(**given: Any) -> Model:
    """Cells that differ only in how they are run share a model, and what it has worked out."""
    value = {name: given.get(name, setting.default) for name, setting in PROBLEM.items()}
    event = EVENTS["ball"](value["radius"])
    return pose(read_dynamics(given), event, value["horizon"], value["exit"], value["step"])


def edited(model: Model, **changes: Any) -> Model:
    """Return the model after these changes. A step that was not given is chosen afresh."""
    return read_model(overridden(model.arguments(), changes))


def endless(model: Model) -> Model:
    """Return the model with no horizon, which asks for the mean exit time."""
    return _checked_step(in_ball(model, "The mean exit time").varied(horizon=math.inf))


def in_ball(model: Model, method: str) -> BallModel:
    """Return the model if it is modes in a ball, or else refuse it in the name of `method`."""
    if isinstance(model, BallModel):
        return model
    message = f"{method} needs a spectrum or an equation, and the exit from a ball."
    raise InputError("problem", f"{message} Use estimate, with standard or splitting.")


def linearised(model: Model, method: str = "This") -> LinearModel:
    """Return the model without its reaction, if it has one."""
    model = in_ball(model, method)
    return model.linear if isinstance(model, ReactionModel) else model


def equation_of(model: Model) -> Equation | None:
    """Return the model's equation, linear or not, or None if it was not given as one."""
    return model.dynamics.equation if isinstance(model, BallModel) else None


def notes_on(model: Model) -> list[str]:
    """Return the sentences on what was assumed in reading the rest state and the spectra."""
    equation = equation_of(model)
    notes = [note for text in linearised(model).dynamics.spectra for note in text.notes]
    return [*equation.notes, *notes] if equation else notes


def _checked_step(model: Model) -> Model:
    step = model.asked_step
    if step is None or model.horizon / step * (1 - 1e-12) <= MAX_STEPS:
        return model
    if model.windows or model.grid.refusal:
        return model
    chosen = model.varied(step=None) if isinstance(model, BallModel) else model
    span = chosen.drawn[0].horizon
    other = "a shorter horizon" if span == model.horizon else "let it be chosen"
    raise InputError(
        "step",
        f"This makes {span / step:.3g} steps, and the limit is {MAX_STEPS:,}. "
        f"Use a step of at least {span / MAX_STEPS:.6g}, or {other}.",
    )
