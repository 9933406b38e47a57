"""No push: copy the paths that get far, thin out those that do not, and keep the weights right.

One sample is a whole ensemble of paths. It has no options. `reaction.course` explains the method.
"""

import param

from .base import Scheme


class Splitting(Scheme):
    name = param.String("splitting")
    label = "Splitting"
    latex = (
        r"\text{no push:}\quad \theta = \mathbb{E} \sum_{\text{exits}} w_i,\quad"
        r" w_i \leftarrow \frac{\text{weight in the shell of } \|x_i\|}{\text{paths given to it}}"
    )
