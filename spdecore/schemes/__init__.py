"""The ways to draw paths.

Counting exits needs about 1/θ paths. A scheme draws from another law Q, under which exits are
common, and weighs each by dP/dQ, so that the mean weight is still θ. The paper's schemes push the
first mode outwards; the conditional one starts from a point near the sphere and fills in the path.
The profile push and splitting assume no Gaussian law, so they serve nonlinear equations too.
The custom scheme is the user's own push.

Each scheme keeps its options, refusals, samplers and warnings together. To add one, write its
file and list it here.
"""

from .base import Scheme
from .conditional.scheme import Conditional
from .custom import Custom
from .profile import Profile
from .scheme1 import Scheme1
from .scheme2 import Scheme2
from .splitting import Splitting
from .standard import Standard
from .unmollified import Unmollified

SCHEMES: dict[str, type[Scheme]] = {
    scheme.name: scheme
    for scheme in (Standard, Unmollified, Scheme1, Scheme2, Conditional, Profile, Splitting, Custom)
}
