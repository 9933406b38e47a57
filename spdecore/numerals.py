"""Numbers as people read them."""

import math

_RAISED = str.maketrans("0123456789-", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻")
_LOWERED = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")


def power_of_ten(exponent: int) -> str:
    """Write a power of ten with a raised exponent, as in 10⁻⁹."""
    return f"10{str(exponent).translate(_RAISED)}"


def subscript(k: int) -> str:
    """Write the number of a mode in lowered digits, as in ₁₂."""
    return str(k).translate(_LOWERED)


def scientific(log10: float, digits: int = 3) -> str:
    """Write a number such as 5.56 × 10⁻¹⁰ from its logarithm, so that nothing underflows.

    One from 0.01 up to a million is written with no power of ten.
    """
    exponent = math.floor(log10)
    mantissa = round(10 ** (log10 - exponent), digits - 1)
    if mantissa >= 10:
        mantissa = 1.0
        exponent += 1
    if -2 <= exponent <= 5:
        return f"{mantissa * 10.0**exponent:,.{max(0, digits - 1 - exponent)}f}"
    return f"{mantissa:.{digits - 1}f} × {power_of_ten(exponent)}"


def supported_digits(log10: float, relative_error: float) -> int:
    """The significant digits down to the first one that the standard error reaches."""
    if relative_error <= 0:
        return 3
    return min(6, max(2, 1 - math.floor(log10 % 1 + math.log10(relative_error / 2))))


def percent(share: float) -> str:
    """Write a share as a percentage with at least two significant digits, as in 0.35%."""
    if share <= 0:
        return "0%"
    return f"{100 * share:,.{max(0, 1 - math.floor(math.log10(100 * share) + 0.002))}f}%"


def short(value: float, digits: int = 3) -> str:
    """A plain number, with a power of ten only where it would be long."""
    if value == 0 or not math.isfinite(value):
        return f"{value:g}".replace("inf", "∞")
    if 1e-3 <= abs(value) < 1e6:
        return f"{float(f'{value:.{digits}g}'):,.10g}".replace("-", "−")
    return ("−" if value < 0 else "") + scientific(math.log10(abs(value)), digits)


def duration(seconds: float) -> str:
    """Write a time to two digits, in the longest unit of which it has at least two."""
    for unit, length in (("years", 31_557_600), ("days", 86_400), ("h", 3600), ("min", 60)):
        if seconds >= 2 * length:
            return f"{short(seconds / length, 2)} {unit}"
    return f"{short(seconds, 2)} s"


def rounded_down(value: float) -> float:
    """To two digits, so that advice to use at most this holds as it is printed."""
    unit = 10.0 ** (math.floor(math.log10(value)) - 1)
    return float(f"{math.floor(value / unit) * unit:.2g}")
