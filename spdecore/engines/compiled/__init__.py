"""The Numba engine: the law of the NumPy engine, without the work that cannot matter."""

from .conditional import ConditionalSampler
from .forward import ForwardSampler

__all__ = ["ConditionalSampler", "ForwardSampler"]
