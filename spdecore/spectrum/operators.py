"""Write the spectra of familiar operators as the formulas that the spectrum settings take."""

from collections.abc import Sequence

DOMAINS = {"interval": 1, "rectangle": 2, "box": 3}
NOISES = ("white", "power law", "exponential")


def operator_text(sides: Sequence[float], power: float = 1.0, mass: float = 0.0) -> str:
    """Write the formula for α_k of (−Δ)^power + mass, on a box held at zero on its boundary."""
    text = f"box({', '.join(f'{side:.10g}' for side in sides)})"
    if power != 1:
        text += f"^{power:.10g}"
    return f"{text} {'+' if mass > 0 else '-'} {abs(mass):.10g}" if mass else text


def noise_text(kind: str, decay: float) -> str:
    """Write the formula for λ_k of one of the kinds in `NOISES`, scaled so that λ₁ = 1."""
    shapes = ("1", f"k^{-decay:.10g}", f"exp({-decay:.10g} (k - 1))")
    return shapes[NOISES.index(kind)]
