"""The equation as it was typed: its reaction, its rest state and its eigenfunctions."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ..arrays import Floats, Ints, Numbers, bisect
from ..errors import InputError
from ..limits import LARGEST, SMALLEST
from ..settings import EQUATION, Settings, read
from ..spectrum.formula import Formula, Node, evaluate
from ..spectrum.reactions import read_reaction

_HIGHEST_DEGREE = 15
_WAVES = {"dirichlet": "k", "neumann": "(k - 1)", "periodic": "(2 floor(k/2))"}
# How far `rest` may be from a zero, as a share of the size of u in the ball.
_REST_TOLERANCE = 1e-6


@dataclass(frozen=True)
class Equation:
    formula: Formula
    rest: float
    diffusion: float
    length: float
    ends: str
    size: float
    """The root mean square of u − rest on the sphere: the scale on which f is looked at."""

    @classmethod
    def read(cls, settings: Settings, radius: float) -> "Equation":
        given = {name: read(setting, settings.get(name)) for name, setting in EQUATION.items()}
        formula = read_reaction(given.pop("reaction"))
        equation = cls(formula, **given, size=radius / math.sqrt(given["length"]))
        equation._check_rest()
        return equation

    def arguments(self) -> dict[str, Any]:
        others = {name: getattr(self, name) for name in EQUATION if name != "reaction"}
        return {"reaction": self.formula.text, **others}

    def reaction(self, v: Numbers) -> Floats:
        """f(rest + v)."""
        return self.formula(self.rest + np.asarray(v, dtype=np.float64))

    @cached_property
    def coefficients(self) -> Floats | None:
        """Those of f(rest + v) in v, lowest first, if f is a polynomial."""
        with np.errstate(all="ignore"):
            return _expand(self.formula.root, self.rest)

    @property
    def degree(self) -> int | None:
        return None if self.coefficients is None else len(self.coefficients) - 1

    @cached_property
    def slope(self) -> float:
        """f′(rest). A small error is harmless: the remainder makes up for it."""
        if self.coefficients is not None:
            return float(self.coefficients[1]) if self.degree else 0.0
        return self._slope_at(0.0)

    @property
    def stiffness(self) -> float:
        """D (π/ℓ)²."""
        return self.diffusion * (math.pi / self.length) ** 2

    @property
    def spectrum(self) -> str:
        """The decay rates α_k = D (mπ/ℓ)² − f′(rest), as a formula in k."""
        factor = "" if self.stiffness == 1 else f"{self.stiffness!r} "
        shift = f" {'-' if self.slope > 0 else '+'} {abs(self.slope)!r}" if self.slope else ""
        return f"{factor}{_WAVES[self.ends]}^2{shift}"

    def waves(self, modes: Ints) -> Ints:
        """For the modes k, the m of the wave numbers mπ/ℓ."""
        return {"dirichlet": modes, "neumann": modes - 1, "periodic": modes // 2 * 2}[self.ends]

    def eigenfunctions(self, modes: Ints, points: Floats) -> Floats:
        """e_k(ξ), orthonormal on (0, ℓ), with a row for each k."""
        waves = self.waves(modes)[:, None]
        is_sine = (self.ends == "dirichlet") | ((self.ends == "periodic") & (modes % 2 == 1))
        phase = waves * (math.pi / self.length) * points
        values = np.where(is_sine[:, None], np.sin(phase), np.cos(phase))
        return np.where(waves == 0, 1.0, math.sqrt(2) * values) / math.sqrt(self.length)

    def _slope_at(self, v: float) -> float:
        steps = max(1e-5 * min(self.size, 1.0), 1e-9 * abs(self.rest + v)) * np.array([1.0, 2.0])
        with np.errstate(all="ignore"):
            fine, coarse = (self.reaction(v + steps) - self.reaction(v - steps)) / (2 * steps)
        # A difference that shrinks with its step, as that of u |u| does, tends to zero.
        return 0.0 if abs(fine) < 0.9 * abs(coarse) else float(f"{fine:.9g}")

    def _check_rest(self) -> None:
        value, at = float(self.reaction(0.0)), f"u = {self.rest:g}"
        if not (math.isfinite(value) and abs(self.slope) <= LARGEST):
            message = f"f or its slope is not finite at the rest state {at}."
            raise InputError("reaction", f"{message} Change the formula, or the rest state.")
        if not SMALLEST <= self.stiffness <= LARGEST:
            message = f"D (π/ℓ)² must be between {SMALLEST:g} and {LARGEST:g}."
            raise InputError("length", f"{message} Change the length, or the diffusion.")
        if abs(value) > _REST_TOLERANCE * self.size * max(abs(self._rate(self.slope)), SMALLEST):
            message = f"{at} is no zero of the reaction: f({self.rest:g}) = {value:.3g}."
            raise InputError("rest", f"{message} {self._stable_zeros()}")
        if self._rate(self.slope) < SMALLEST:
            message = f"{at} is {'unstable' if self._rate(self.slope) < 0 else 'not stable'}"
            cure = "With these ends f′ must be negative, whatever the length."
            if self.ends == "dirichlet":
                longest = math.pi * math.sqrt(self.diffusion / self.slope)
                cure = f"It would be stable for a length below π √(D/f′) = {longest:.6g}."
            slope = f"f′({self.rest:g}) = {self.slope:.3g}"
            raise InputError("rest", f"{message}: {slope}. {cure} {self._stable_zeros()}")

    def _rate(self, slope: float) -> float:
        """α₁ at a zero with this slope."""
        return self.stiffness * (self.ends == "dirichlet") - slope

    def _stable_zeros(self) -> str:
        """A sentence that lists the nearest."""
        v = np.sinh(np.linspace(-18, 18, 20_000)) * (1e-2 * self.size)
        signs = np.sign(self.reaction(v))
        at = np.flatnonzero((signs[:-1] * signs[1:] <= 0) & (signs[:-1] != 0))
        at = at[np.argsort(np.abs(v[at]))[:40]]
        zeros = bisect(lambda m: np.sign(self.reaction(m)) != signs[at], v[at], v[at + 1], 70)
        # At a pole the sign changes too, but f grows.
        zeros = zeros[np.abs(self.reaction(zeros)) <= 1e-4 * np.abs(self.reaction(v[at]))]
        stable = [self.rest + z for z in zeros if self._rate(self._slope_at(z)) > 0][:6]
        if not stable:
            return "No stable zero of f was found: change the reaction, or the ends."
        shown = (u if abs(u) > 1e-12 * self.size else 0.0 for u in sorted(stable))
        return f"Stable zeros of f: {', '.join(f'{u:.10g}' for u in shown)}."


def _expand(node: Node, rest: float) -> Floats | None:
    if node.name == "variable":
        return np.array([rest, 1.0])
    parts = [part for part in (_expand(part, rest) for part in node.parts) if part is not None]
    if len(parts) < len(node.parts):
        return None
    if all(len(part) == 1 for part in parts):
        constants = tuple(Node("number", value=part[0]) for part in parts)
        return np.array([evaluate(node._replace(parts=constants), np.zeros(1))])
    left, right = parts[0], parts[-1]
    if node.name in ("+", "-"):
        found = np.polyadd(left[::-1], right[::-1] * (1 if node.name == "+" else -1))[::-1]
    elif node.name == "negative":
        found = -left
    elif node.name == "*":
        found = np.convolve(left, right)
    elif node.name == "/" and len(right) == 1:
        found = left / right
    elif node.name == "^" and len(right) == 1 and right[0] in range(_HIGHEST_DEGREE + 1):
        found = np.ones(1)
        for _ in range(int(right[0])):
            found = np.convolve(found, left)
    else:
        return None
    found = found[: 1 + np.flatnonzero(found).max(initial=0)]
    return found.astype(np.float64) if len(found) <= _HIGHEST_DEGREE + 1 else None
