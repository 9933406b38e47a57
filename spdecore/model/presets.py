"""Named problems. A preset only supplies settings, and any of them can be overridden."""

from typing import Any, NamedTuple


class Preset(NamedTuple):
    """A named problem: its title in a menu, and the settings that it supplies."""

    label: str
    settings: dict[str, Any]


_PAPER: dict[str, Any] = {
    "epsilon": 0.04,
    "horizon": 8.0,
    "exit": "grid",
    "step": 0.001,
    "scheme": "scheme2",
}


def _preset(label: str, alpha: str, lam: str = "1", **settings: Any) -> Preset:
    return Preset(label, {"alpha": alpha, "lam": lam, **settings})


def _equation(label: str, reaction: str, modes: int = 8, **settings: Any) -> Preset:
    return Preset(label, {"reaction": reaction, "modes": modes, **settings})


_TWO_WELLS: dict[str, Any] = {"rest": -1.0, "ends": "neumann", "horizon": 10.0}

# fmt: off
PRESETS = {
    "paper": _preset("Paper: heat equation", "k^2", **_PAPER),
    "paper-tied": _preset("Paper: two tied modes", "1, 1, k^2", forced=2, **_PAPER),
    "paper-narrow": _preset("Paper: narrow gap", "1, 2, k^2", **_PAPER),
    "interval": _preset("Heat on an interval", "box(2)", epsilon=0.1, horizon=4.0),
    "rectangle": _preset("Heat on a rectangle", "box(2, 3)", "k^-0.5", epsilon=0.15, horizon=2.0),
    "box": _preset("Heat in a box", "box(3, 3, 3)", "k^-0.75", epsilon=0.15, horizon=2.0),
    "fractional": _preset("Fractional Laplacian", "box(pi)^0.75", "k^-0.5",
                          epsilon=0.04, horizon=4.0),
    "mass": _preset("Heat with a mass term", "box(pi) + 1", epsilon=0.08, horizon=4.0),
    "power-noise": _preset("Power-law noise", "k^2", "k^-1", epsilon=0.04, horizon=4.0),
    "smooth-noise": _preset("Exponentially decaying noise", "k^2", "exp(-0.25 (k - 1))",
                            epsilon=0.04, horizon=4.0),
    "conservative": _preset("Conservative noise", "k^4", "k", epsilon=0.04, horizon=4.0),
    "weak-gap": _preset("Example: weak gap", "1, 1.5, k^2", epsilon=0.04, horizon=4.0),
    "no-gap": _preset("Example: no gap", "1, 1.3", "1, 1.25", epsilon=0.04, horizon=3.0),
    "reopening": _preset("Example: gap closes and reopens", "1, 2.5", "1, 0.995",
                         epsilon=0.2, horizon=0.1),
    "double-well": _equation("Double well", "u - u^3", modes=1, **_TWO_WELLS,
                             diffusion=10.0, length=1.0, epsilon=0.05, radius=1.9),
    "allen-cahn-short": _equation("Allen–Cahn, short interval", "u - u^3", **_TWO_WELLS,
                                  length=2.0, epsilon=0.06, radius=2.1),
    "allen-cahn-long": _equation("Allen–Cahn, long interval", "u - u^3", **_TWO_WELLS,
                                 length=6.0, epsilon=0.12, radius=3.6),
    "hardening": _equation("Hardening reaction", "-u^3", epsilon=0.05, horizon=4.0),
    "runaway": _equation("Runaway reaction", "u^3", epsilon=0.04, horizon=4.0),
}
# fmt: on
