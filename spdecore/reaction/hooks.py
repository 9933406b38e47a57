"""Where this package joins the core: the model, the samplers and the warnings."""

import math
from collections.abc import Iterator
from types import ModuleType

import numpy as np

from ..analysis.truncation import truncation_factor
from ..engines import make_sampler, sampler_for
from ..engines.base import Sampler
from ..model.problem import Model
from ..results.warnings import USE_SPLITTING, Caution, about_scheme
from ..schemes import Scheme
from ..schemes.profile import Profile
from ..schemes.splitting import Splitting
from .landscape import integral
from .model import ReactionModel, read_equation

Model.readers.append(read_equation)


@sampler_for.register(ReactionModel)
def _sampler(model: Model, scheme: Scheme, engine: ModuleType) -> Sampler:
    from .course import Course

    if engine.__name__.endswith(".compiled"):
        from .compiled import CompiledSampler

        return CompiledSampler(Course(model, scheme))
    from .readable import ReadableSampler

    return ReadableSampler(Course(model, scheme))


@make_sampler.register
def _on_linear(scheme: Profile | Splitting, model: Model, engine: ModuleType) -> Sampler:
    return _sampler(model, scheme, engine)


@about_scheme.register
def _about_scheme(model: ReactionModel, scheme: Scheme) -> Iterator[Caution]:
    if isinstance(scheme, Profile):
        if not model.has_gap:
            message = (
                "Exits may leave the valley of mode 1, which alone is pushed. The estimate can be "
                "far too low, with a small error bar."
            )
            yield Caution("no-gap", message, *USE_SPLITTING)
    elif scheme.pushed_modes(model):
        message = (
            "This push is made for the linearisation, and ignores the rest of the reaction. The "
            "estimate can be many orders too low, with a small error bar."
        )
        chosen = model.default_scheme
        yield Caution("nonlinear", message, f"Use {chosen}", {"scheme": chosen})


@truncation_factor.register
def _truncation_factor(model: ReactionModel, modes: int | None = None) -> float | None:
    """The linearisation's, rescaled by what the variance of a fast mode does to the climb.

    It takes up room in the ball, and it moves the mean of f by f″/2 times the variance of u.
    """
    linear = truncation_factor.dispatch(Model)(model, modes)
    valley = model.way_out
    if linear is None or math.isinf(linear) or not valley.remainder:
        return linear
    climb = valley.climbs[0]
    floor, way = valley.floor[climb.nodes], np.abs(valley.y[climb.nodes])
    slopes = valley.remainder.slope(floor @ valley.remainder.basis).mean(axis=1)
    gain = (
        climb.momentum[-1] / way[-1] * valley.power
        + integral(
            np.gradient(slopes, way)
            * climb.momentum
            * valley.power
            / np.maximum(climb.speed, 1e-300),
            way,
        )[-1]
    )
    share = -math.expm1(-2 * valley.rate * model.horizon) / (2 * valley.rate)
    return math.exp(min(math.log(linear) * gain * share, 700.0))
