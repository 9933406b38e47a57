"""The ways to draw paths.

Counting exits needs about 1/θ paths. A scheme draws from another law Q, under which exits are
common, and weighs each by dP/dQ, so that the mean weight is still θ. The paper's schemes push the
first mode outwards; the conditional one starts from a point near the sphere and fills in the path.

A scheme only describes the law: the engines draw from it. To add one, write its file and list it.
"""

from .base import Scheme
from .conditional import Conditional
from .scheme1 import Scheme1
from .scheme2 import Scheme2
from .standard import Standard
from .unmollified import Unmollified

SCHEMES: dict[str, type[Scheme]] = {
    scheme.name: scheme for scheme in (Standard, Unmollified, Scheme1, Scheme2, Conditional)
}
