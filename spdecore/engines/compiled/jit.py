"""How kernels are compiled and cached."""

import hashlib
import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
from numba.extending import register_jitable

# Kernels allocate nothing, so reference counting is off: its atomic updates would cost more than
# the small functions that take arrays. The fast-math flags keep infinities and evaluation order.
_FAST = {"contract", "nsz"}
OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "fastmath": _FAST}

inline = register_jitable(forceinline=True, **OPTIONS)
called = register_jitable(**OPTIONS)
# Sums may be reordered here, which lets them be vectorised.
summing = register_jitable(forceinline=True, **{**OPTIONS, "fastmath": {*_FAST, "reassoc"}})


def kernel(function: Callable[..., Any], *uses: Callable[..., Any]) -> Any:
    """Compile an entry point that releases the GIL.

    Numba would notice a change to the function's own file only. So its cache is named after the
    sources of this package, and of the functions from elsewhere that it `uses`.
    """
    here = Path(__file__).parent
    sources = [*sorted(here.glob("*.py")), here.parent / "conditional_plan.py"]
    try:
        sources += [Path(inspect.getfile(used)) for used in uses]
        digest = hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()
        function.__qualname__ = f"{function.__name__}_{digest[:12]}"
        return numba.njit(nogil=True, cache=True, **OPTIONS)(function)
    except (OSError, RuntimeError):  # no source to read, or nowhere to write a cache
        return numba.njit(nogil=True, **OPTIONS)(function)
