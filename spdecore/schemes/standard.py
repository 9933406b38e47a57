"""Plain Monte Carlo: no push, and every exit weighs 1."""

import numpy as np
import param

from ..engines import walking_sampler
from ..engines.base import Sampler
from ..model.base import Model
from .base import FirstPush, Scheme


class Standard(Scheme):
    """θ is the share of the paths that exit."""

    name = param.String("standard")
    label = "Plain Monte Carlo"
    latex = r"u = 0"

    def sampler(self, model: Model, engine: str) -> Sampler:
        """Walk any dynamics to any event."""
        return walking_sampler(model, engine)

    def first_push(self, model: Model) -> FirstPush:
        """Return the push that is 0 everywhere."""
        return lambda t, x: np.zeros(np.broadcast(t, x).shape)
