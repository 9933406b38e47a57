"""Notice text that the grammar can read, but probably not as it was meant, such as `1e-a`."""

import re
from collections.abc import Collection

from ..errors import quoted

# In each pattern, # stands for one of the names.
_SLIPS = {
    r"(?<![\w.])[0-9.]+[eE][-+]\(?#": (
        "Here e is 2.718…, and nothing is an exponent. "
        "Write a power as 10^-a or exp(-a), or put spaces round the sign."
    ),
    r"(?<![^\W\d])#\^(?:1|-[0-9])/[0-9]\b": (
        "The power ends before the slash. Write a^(1/2), or (a^1)/2."
    ),
    r"(?<![^\W\d])e\^-?[0-9.]+#": "Only the number is the power. Write exp(2a), or e^2 * a.",
}


def slip_near(text: str, names: Collection[str]) -> str | None:
    """Return what to tell the user about a likely slip beside one of these names, or else None.

    >>> slip_near("a^1/2", ["a"])
    "'a^1/2' may be a slip. The power ends before the slash. Write a^(1/2), or (a^1)/2."
    """
    if not names:
        return None
    name = rf"(?:{'|'.join(map(re.escape, names))})(?![A-Za-z_0-9])"
    for pattern, advice in _SLIPS.items():
        found = re.search(pattern.replace("#", name), text.replace("**", "^"))
        if found:
            return f"{quoted(found[0])} may be a slip. {advice}"
    return None
