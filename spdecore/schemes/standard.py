"""Plain Monte Carlo: no push, and every exit weighs 1."""

import param

from ..engines import walking_sampler
from ..engines.base import Sampler
from ..model.base import Model
from .base import Scheme


class Standard(Scheme):
    """θ is the share of the paths that exit."""

    name = param.String("standard")
    label = "Plain Monte Carlo"
    latex = r"u = 0"

    def sampler(self, model: Model, engine: str) -> Sampler:
        """Walk any dynamics to any event."""
        return walking_sampler(model, engine)
