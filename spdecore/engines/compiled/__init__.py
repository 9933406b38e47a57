"""The Numba engine: the law of the NumPy engine, without the work that cannot matter.

Most modes hold too little energy to decide an exit, and most of a path lies deep in the ball. An
unforced mode can be drawn exactly at any later time, so it sleeps until an exit test depends on it
(`sleep`), which bounds on its energy decide (`margins`). Likewise a stretch of a conditional path
is drawn only if its ends lie near the sphere (`past`, and `bisection` for a stiff problem). What is
left is written as plain loops that the compiler vectorises (`vecmath`, `stream`), compiled once
(`jit`) and kept on disk (`store`).
"""

from .conditional import ConditionalSampler
from .forward import ForwardSampler
from .stiff import StiffSampler

__all__ = ["ConditionalSampler", "ForwardSampler", "StiffSampler"]
