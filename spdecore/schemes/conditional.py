"""The sampler that needs no gap: choose when and where the path is at the sphere, then fill in.

It has no control and no options. `engines.conditional_plan` explains the method.
"""

import param

from .base import Scheme


class Conditional(Scheme):
    name = param.String("conditional")
    label = "Conditional"
    latex = (
        r"\text{no push:}\quad \theta = \sum_i \mathbb{E}\Big[\, g_i(x(t_i))\,"
        r"\frac{\mathbf{1}\{\text{exit near } t_i\}}{\sum_j g_j(x(t_j))} \Big]"
    )
