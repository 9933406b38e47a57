"""The conditional scheme: what it refuses, and which of its samplers serves."""

import param

from ...engines import walking_sampler
from ...engines.base import Sampler
from ...errors import InputError
from ...model.base import Model
from ...model.linear.model import LinearModel
from ..base import Scheme
from .plan import plan_conditional
from .sampler import ConditionalSampler
from .stiff.plan import plan_stiff
from .stiff.sampler import StiffSampler


class Conditional(Scheme):
    """Puts each path near the sphere at a chosen time. It has no control and no options."""

    name = param.String("conditional")
    label = "Conditional"
    latex = (
        r"\text{no push:}\quad \theta = \sum_i \mathbb{E}\Big[\, g_i(x(t_i))\,"
        r"\frac{\mathbf{1}\{\text{exit near } t_i\}}{\sum_j g_j(x(t_j))} \Big]"
    )

    def check(self, model: Model) -> None:
        """Refuse all but independent modes in a ball, as it needs their Gaussian law."""
        _linear(model)

    def refines(self, model: Model) -> bool:
        """Whether the grid allows time to be refined, as it does for a stiff problem."""
        return model.grid.refined

    def sampler(self, model: Model, engine: str) -> Sampler:
        """Choose the sampler for stiff problems, the one for equal steps, or plain paths."""
        linear = _linear(model)
        stiff = plan_stiff(linear)
        if stiff and engine == "numba":
            from .stiff.kernel import StiffKernel

            return StiffKernel(linear, stiff)
        if stiff:
            return StiffSampler(linear, stiff)
        plan = plan_conditional(linear)
        if plan is None:  # the exit is not rare, and counting exits is the best that can be done
            return walking_sampler(linear, engine)
        if engine == "numba":
            from .kernel import ConditionalKernel

            return ConditionalKernel(linear, plan)
        return ConditionalSampler(linear, plan)


def _linear(model: Model) -> LinearModel:
    if not isinstance(model, LinearModel):
        message = "The conditional sampler needs a linear equation and a ball, and this is not one."
        raise InputError("scheme", f"{message} Leave the scheme out, or use splitting.")
    return model
