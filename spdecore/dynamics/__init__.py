"""This package says how the state moves: dX = b(X) dt + √ε λ dW.

`base.Dynamics` needs only the drift b. Two kinds know more. `independent` modes have a Gaussian
law (`ou`), and so an exact step. A `reaction` couples the modes of its linearisation.
"""

from ..settings import Settings
from .base import Dynamics
from .independent import read_modes
from .reaction import read_equation

DYNAMICS = (read_equation, read_modes)
"""A reader for each way to give the dynamics. The first that does not return None is used."""


def read_dynamics(settings: Settings) -> Dynamics:
    """Return the dynamics that these settings describe, or raise `InputError`."""
    return next(filter(None, (reader(settings) for reader in DYNAMICS)))
