"""Read an equation: its reaction, its rest state and its eigenfunctions."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..arrays import Floats, Ints, Numbers, bisect
from ..errors import InputError, log_once
from ..limits import LARGEST, SMALLEST
from ..settings import EQUATION, Settings, numbers_in, read
from ..spectrum.formula import Formula, Node, evaluate
from ..spectrum.functions import PythonFunction
from ..spectrum.reactions import read_reaction
from .increments import evaluate_near

_HIGHEST_DEGREE = 15
_WAVES = {"dirichlet": "k", "neumann": "(k - 1)", "periodic": "(2 floor(k/2))"}
# How far `rest` may be from a zero, as a share of the size of u in the ball.
_REST_TOLERANCE = 1e-6
# The share of the drift near rest that rounding may take before f is evaluated with more care.
_ROUNDING = 1e-3


@dataclass(frozen=True)
class Equation:
    """This is ∂u/∂t = D ∂²u/∂ξ² + f(u) on an interval, about a stable zero `rest` of f."""

    formula: Formula | PythonFunction
    rest: float
    diffusion: float
    length: float
    ends: str
    size: float
    """The root mean square of u − rest on the sphere: the scale on which f is looked at."""
    notes: tuple[str, ...] = ()
    """They tell the user if `rest` is not the value that was given."""

    @classmethod
    def read(cls, settings: Settings, radius: float) -> "Equation":
        """Check the equation's settings for a ball of this radius, or raise `InputError`.

        A `rest` that is no zero of f is moved to the nearest stable one, with a note.
        """
        given = {name: read(setting, settings.get(name)) for name, setting in EQUATION.items()}
        reaction = given.pop("reaction")
        numbers = numbers_in(settings)
        formula = read_reaction(reaction, numbers) if isinstance(reaction, str) else reaction
        equation = cls(formula, **given, size=radius / math.sqrt(given["length"]))
        equation._check_reaction()
        if not equation._is_at_zero():
            equation = equation._at_nearest_zero()
            equation._check_reaction()
        equation._check_stable()
        for note in equation.notes:
            log_once("rest", note)
        return equation

    def arguments(self) -> dict[str, Any]:
        """Return the settings that make this equation again."""
        formula = self.formula
        reaction = formula.text if isinstance(formula, Formula) else formula.function
        others = {name: getattr(self, name) for name in EQUATION if name != "reaction"}
        return {"reaction": reaction, **others}

    @property
    def numbers(self) -> Mapping[str, float]:
        """These are the named numbers that the reaction uses."""
        return self.formula.numbers if isinstance(self.formula, Formula) else {}

    @property
    def tree(self) -> Node | None:
        """This is the parsed reaction, or None if it is a Python function."""
        return self.formula.root if isinstance(self.formula, Formula) else None

    def reaction(self, v: Numbers) -> Floats:
        """Return f(rest + v) for each v."""
        v = np.asarray(v, dtype=np.float64)
        if self.tree and self._cancels:
            return evaluate_near(self.tree, self.rest, v)
        return self.formula(self.rest + v)

    @cached_property
    def coefficients(self) -> Floats | None:
        """These are the coefficients of f(rest + v), lowest first, or None for no polynomial."""
        with np.errstate(all="ignore"):
            return _expand(self.tree, self.rest) if self.tree else None

    @property
    def degree(self) -> int | None:
        """This is the degree of f, or None if it is no polynomial."""
        return None if self.coefficients is None else len(self.coefficients) - 1

    @cached_property
    def slope(self) -> float:
        """This is f′(rest), or at a kink the mean of the two sides' slopes.

        A small error is harmless: the remainder makes up for it.
        """
        if self.coefficients is not None:
            return float(self.coefficients[1]) if self.degree else 0.0
        return self._slope_at(0.0)

    @property
    def stiffness(self) -> float:
        """This is D (π/ℓ)², the rate at which diffusion damps one half-wave."""
        return self.diffusion * (math.pi / self.length) ** 2

    @property
    def spectrum(self) -> str:
        """This is the text of the decay rates α_k = D (mπ/ℓ)² − f′(rest), as a formula in k."""
        factor = "" if self.stiffness == 1 else f"{self.stiffness!r} "
        shift = f" {'-' if self.slope > 0 else '+'} {abs(self.slope)!r}" if self.slope else ""
        return f"{factor}{_WAVES[self.ends]}^2{shift}"

    def waves(self, modes: NDArray[Any]) -> NDArray[Any]:
        """Return each mode's number of half-waves m. Its wave number is mπ/ℓ."""
        return {"dirichlet": modes, "neumann": modes - 1, "periodic": modes // 2 * 2}[self.ends]

    def eigenfunctions(self, modes: Ints, points: Floats) -> Floats:
        """Return e_k at these points, with a row for each k. They are orthonormal on (0, ℓ)."""
        waves = self.waves(modes)[:, None]
        is_sine = (self.ends == "dirichlet") | ((self.ends == "periodic") & (modes % 2 == 1))
        phase = waves * (math.pi / self.length) * points
        values = np.where(is_sine[:, None], np.sin(phase), np.cos(phase))
        return np.where(waves == 0, 1.0, math.sqrt(2) * values) / math.sqrt(self.length)

    @cached_property
    def _cancels(self) -> bool:
        """Whether rounding spoils the plain values of the formula near rest."""
        if self.tree is None or self.coefficients is not None:
            return False
        v = self._step_at(0.0) * np.outer([1.0, -1.0], [1.0, 2.0, 30.0, 1000.0])
        careful = evaluate_near(self.tree, self.rest, v)
        with np.errstate(all="ignore"):
            drift = np.maximum.accumulate(np.abs(careful), axis=1) + self._rate(0.0) * np.abs(v)
            error = np.abs(self.formula(self.rest + v) - careful)
            return bool(np.any(error > _ROUNDING * drift + np.finfo(np.float64).tiny))

    def _step_at(self, v: float) -> float:
        return max(1e-5 * min(self.size, 1.0), 1e-9 * abs(self.rest + v))

    def _secants(self, v: float, steps: Floats) -> Floats:
        with np.errstate(all="ignore"):
            return (self.reaction(v + steps) - self.reaction(v - steps)) / (2 * steps)

    def _slope_at(self, v: float) -> float:
        fine, coarse = self._secants(v, self._step_at(v) * np.array([1.0, 2.0]))
        # A difference that shrinks with its step, as that of u |u| does, tends to zero.
        return 0.0 if abs(fine) < 0.9 * abs(coarse) else float(f"{fine:.9g}")

    def _is_steep(self) -> bool:
        """Whether the secants about rest grow without end as they shorten, as at a jump."""
        least = max(1e-100, 1e-13 * abs(self.rest))
        steps = np.array([least, 100 * least, self._step_at(0.0)])
        shortest, short, usual = np.abs(self._secants(0.0, steps))
        return self.degree is None and shortest > max(2 * short, 10 * usual, SMALLEST)

    def _is_pointwise(self) -> bool:
        """Whether f gives the same for values together as for each alone."""
        v = self.size * np.array([0.0, -1e-3, 2e-3])
        alone = [self.reaction(one) for one in v]
        together = self.reaction(v)
        return np.allclose(together, alone, 1e-6, 1e-6 * abs(together[-1]), equal_nan=True)

    def _check_reaction(self) -> None:
        at = f"the rest state u = {self.rest:g}"
        if not (math.isfinite(self.reaction(0.0)) and abs(self.slope) <= LARGEST):
            message = f"f or its slope is not finite at {at}."
            raise InputError("reaction", f"{message} Change the formula, or the rest state.")
        if self.tree is None and not self._is_pointwise():
            message = "The function's value at u must depend on that u alone"
            raise InputError(
                "reaction", f"{message}, and not on an array's other values or chance."
            )
        if self._is_steep():
            message = f"f jumps or is infinitely steep at {at}, so the modes have no decay rates."
            raise InputError("reaction", f"{message} Smooth it, as tanh(20u) does for sign(u).")
        if not SMALLEST <= self.stiffness <= LARGEST:
            message = f"D (π/ℓ)² must be between {SMALLEST:g} and {LARGEST:g}."
            raise InputError("length", f"{message} Change the length, or the diffusion.")

    def _is_at_zero(self) -> bool:
        allowed = _REST_TOLERANCE * self.size * max(abs(self._rate(self.slope)), SMALLEST)
        return abs(float(self.reaction(0.0))) <= allowed

    def _at_nearest_zero(self) -> "Equation":
        """The same equation about the stable zero that is nearest to `rest`."""
        zeros = self._stable_zeros()
        value = float(self.reaction(0.0))
        fault = f"u = {self.rest:.10g} is no zero of the reaction: f({self.rest:g}) = {value:.3g}."
        ways = [abs(zero - self.rest) for zero in zeros]
        if len(zeros) > 1 and math.isclose(ways[0], ways[1], rel_tol=1e-6):
            raise InputError("rest", f"{fault} Two are equally near: choose one. {_listed(zeros)}")
        # Rounded if possible, since the last bits depend on the machine and enter a sweep's seeds.
        for rest in (float(f"{zeros[0]:.12g}"), zeros[0]) if zeros else ():
            held = ", and the ends are held there" if self.ends == "dirichlet" else ""
            note = f"{fault} The nearest stable zero, {rest:.10g}, is the rest state{held}."
            moved = replace(self, rest=rest, notes=(note,))
            if moved._is_at_zero():
                return moved
        raise InputError("rest", f"{fault} {_listed(zeros)}")

    def _check_stable(self) -> None:
        rate = self._rate(self.slope)
        if rate >= SMALLEST:
            return
        message = f"u = {self.rest:g} is {'unstable' if rate < 0 else 'not stable'}"
        cure = "With these ends f′ must be negative, whatever the length."
        if self.ends == "dirichlet":
            longest = math.pi * math.sqrt(self.diffusion / self.slope)
            cure = f"It would be stable for a length below π √(D/f′) = {longest:.6g}."
        slope = f"f′({self.rest:g}) = {self.slope:.3g}"
        raise InputError("rest", f"{message}: {slope}. {cure} {_listed(self._stable_zeros())}")

    def _rate(self, slope: float) -> float:
        """α₁ at a zero with this slope."""
        return self.stiffness * (self.ends == "dirichlet") - slope

    def _stable_zeros(self) -> list[float]:
        """A few stable zeros of f, the nearest to `rest` first."""
        v = np.sinh(np.linspace(-18, 18, 20_000)) * (1e-2 * self.size)
        v = v[self.reaction(v) != 0]
        signs = np.sign(self.reaction(v))
        at = np.flatnonzero(signs[:-1] * signs[1:] < 0)
        at = at[np.argsort(np.abs(v[at]))[:40]]
        zeros = bisect(lambda m: np.sign(self.reaction(m)) != signs[at], v[at], v[at + 1], 70)
        # At a pole the sign changes too, but f grows.
        zeros = zeros[np.abs(self.reaction(zeros)) <= 1e-4 * np.abs(self.reaction(v[at]))]
        stable = [float(z) for z in zeros if self._rate(self._slope_at(z)) > 0]
        nearest = (self.rest + z for z in sorted(stable, key=abs)[:6])
        return [u if abs(u) > 1e-12 * max(self.size, abs(self.rest)) else 0.0 for u in nearest]


class WaveFormula(Formula):
    """This formula in k and q is called with k alone, as the equation gives each mode's q."""

    def __init__(self, formula: Formula, equation: Equation) -> None:
        super().__init__(formula.text, "k", "q", numbers=formula.numbers)
        self._equation = equation

    def __call__(self, *values: Numbers) -> Floats:
        k = np.asarray(values[0])
        return super().__call__(k, self._equation.waves(k) * (math.pi / self._equation.length))


def _listed(zeros: list[float]) -> str:
    if not zeros:
        return "No stable zero of f was found: change the reaction, or the ends."
    return f"Stable zeros of f: {', '.join(f'{u:.10g}' for u in sorted(zeros))}."


def _expand(node: Node, rest: float) -> Floats | None:
    if node.name == "variable":
        return np.array([rest, 1.0])
    parts = [part for part in (_expand(part, rest) for part in node.parts) if part is not None]
    if len(parts) < len(node.parts):
        return None
    if all(len(part) == 1 for part in parts):
        constants = tuple(Node("number", value=part[0]) for part in parts)
        return np.array([evaluate(node._replace(parts=constants), np.zeros(1))])
    left = parts[0]
    right = parts[-1]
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
