"""The paper's push along mode 1, on the true energy landscape.

It has no options. `reaction.push` explains the method.
"""

import param

from ..model.problem import Model
from .base import Scheme


class Profile(Scheme):
    name = param.String("profile")
    label = "Profile"
    latex = (
        r"u_1 = \varepsilon\lambda_1\,\partial_y \log \vartheta(T - t, x_1),\quad"
        r" \partial_\tau \vartheta = \tfrac{\lambda_1^2}{2}"
        r"\big(\varepsilon\,\partial_y^2 \vartheta - W'(y)\,\partial_y \vartheta\big)"
    )

    def pushed_modes(self, model: Model) -> int:
        return 1
