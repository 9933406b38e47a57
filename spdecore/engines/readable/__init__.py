"""The NumPy engine. It steps every mode at every step, and is what faster engines must match."""

from .conditional import ConditionalSampler
from .forward import ForwardSampler
from .stiff import StiffSampler

__all__ = ["ConditionalSampler", "ForwardSampler", "StiffSampler"]
