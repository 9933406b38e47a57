"""Exit chances with one or two modes and unit noise, from the backward equation.

It shares no code with spdecore. The drift is −∇V/2, so the process is approximated by a reversible
walk on a polar grid. Two grids are extrapolated to zero spacing.
"""

import csv
import math
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu
from scipy.special import exprel

CUBICS = {
    "0": (0, 0, 0),
    "-u^3": (0, 0, -1),
    "u^2": (0, 1, 0),
    "u^3": (0, 0, 1),
    "u - u^3": (-2, 3, -1),  # about −1
}


_RESOLVED = 0.08


class Unresolved(ArithmeticError):
    """The two finest grids differ too much to extrapolate, as for a very hurried exit."""


def data_rows():
    """The settings, the probability and its relative accuracy, for each row of the data."""
    with (Path(__file__).parents[1] / "data" / "reaction.csv").open() as file:
        rows = list(csv.DictReader(file))
    return [(row, float(row.pop("probability")), float(row.pop("accuracy"))) for row in rows]


@dataclass(frozen=True)
class Case:
    """f(rest + v) = a v + b v² + c v³, with (a, b, c) = `cubic`."""

    cubic: tuple
    rest: float = 0.0
    diffusion: float = 1.0
    length: float = math.pi
    ends: str = "dirichlet"
    modes: int = 1
    epsilon: float = 0.05
    horizon: float = 4.0
    radius: float = 1.0

    @classmethod
    def of_row(cls, row):
        names = row.keys() - {"reaction", "ends", "modes"}
        numbers = {name: math.pi if row[name] == "pi" else float(row[name]) for name in names}
        return cls(CUBICS[row["reaction"]], ends=row["ends"], modes=int(row["modes"]), **numbers)

    def settings(self):
        terms = (f"({c!r}) (u - ({self.rest!r}))^{n}" for n, c in enumerate(self.cubic, 1))
        others = {name: value for name, value in vars(self).items() if name != "cubic"}
        return {"reaction": " + ".join(terms), **others}

    def energy(self, x):
        """V = ∫ D v′² − 2F(v) dξ, where F′ = f."""
        nodes, weights = np.polynomial.legendre.leggauss(24)
        waves = {"dirichlet": (1, 2), "neumann": (0, 1), "periodic": (0, 2)}[self.ends]
        waves = np.array(waves[: self.modes])[:, None] * math.pi
        shapes = (np.sin if self.ends == "dirichlet" else np.cos)(waves * (nodes + 1) / 2)
        v = x @ (shapes * np.sqrt(np.where(waves, 2, 1) / self.length))
        a, b, c = self.cubic
        potential = (v * v * (a / 2 + v * (b / 3 + v * c / 4))) @ weights * self.length / 2
        return self.diffusion * x**2 @ (waves[:, 0] / self.length) ** 2 - 2 * potential

    def grid(self, fineness):
        """The radii, the angles, and the points with a row for each ring."""
        even = np.linspace(0, 1, fineness * (48 if self.modes == 2 else 200) + 1)
        radii = self.radius * (even - 0.2 * np.sin(math.pi * even) * (1 - even))
        even = np.linspace(0, 2 * math.pi, 64 * fineness if self.modes == 2 else 2, False)
        # A stiff second mode keeps close to the axis of the first, so the rays crowd round that.
        first, second = (self.energy(1e-4 * np.eye(self.modes)[k]) for k in (0, -1))
        angles = even - 0.42 * (1 - math.sqrt(first / second)) * np.sin(2 * even)
        directions = np.column_stack([np.cos(angles), np.sin(angles)])[:, : self.modes]
        return radii, angles, radii[:, None, None] * directions

    def generator(self, fineness):
        """Among the inner nodes, of which the centre is first, and their rates of exit."""
        radii, angles, points = self.grid(fineness)
        rings, rays = points.shape[:2]
        dr, turn, is_disc = np.diff(radii), np.diff(angles, append=2 * math.pi), self.modes == 2
        walls, arcs = np.append(radii[:-1] + dr / 2, self.radius), (turn + np.roll(turn, 1)) / 2
        index = np.vstack(
            [np.zeros(rays, int), 1 + np.arange((rings - 1) * rays).reshape(-1, rays)]
        )
        heights, sizes = np.zeros((2, index.max() + 1))
        heights[index] = self.energy(points) / self.epsilon
        shells = np.diff(walls**self.modes / self.modes, prepend=0)
        np.add.at(sizes, index, np.outer(shells, arcs))
        edges = [(index[:-1], index[1:], np.outer(walls[:-1] ** is_disc / dr, arcs))]
        if is_disc:
            across = np.outer(np.diff(walls) / radii[1:], 1 / turn)
            edges.append((index[1:], np.roll(index[1:], -1, 1), across))
        one, other, width = np.hstack([np.reshape(np.broadcast_arrays(*e), (3, -1)) for e in edges])
        source, target = np.append(one, other).astype(int), np.append(other, one).astype(int)
        rates = np.tile(width, 2) / exprel(heights[target] - heights[source]) / sizes[source]
        jumps = sparse.csr_array((rates * self.epsilon / 2, (source, target)))
        inner = len(sizes) - rays
        among = jumps[:inner, :inner] - sparse.diags_array(jumps.sum(axis=1)[:inner])
        return among.tocsc(), jumps[:inner, inner:].sum(axis=1)

    def probability(self):
        return _extrapolated(self._probability)

    def mean_exit_time(self):
        def solve(fineness):
            among, exits = self.generator(fineness)
            return _factorised(-among).solve(np.ones(len(exits)))[0]

        return _extrapolated(solve)

    def _probability(self, fineness):
        """By BDF2. A history of zeros makes its first step count as half of one."""
        among, exits = self.generator(fineness)
        steps = fineness * (90 if self.modes == 2 else 600)
        dt = self.horizon / (steps - 0.5)
        solver = _factorised(1.5 * sparse.eye_array(len(exits), format="csc") - dt * among)
        older = chance = np.zeros(len(exits))
        for _ in range(steps):
            older, chance = chance, solver.solve(2 * chance - older / 2 + dt * exits)
        return chance[0]


def _factorised(matrix):
    return splu(matrix, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0)


def _extrapolated(solve):
    coarse, fine = solve(1), solve(2)
    if abs(math.log(fine / coarse)) > 4 * _RESOLVED:
        raise Unresolved
    if abs(math.log(fine / coarse)) > _RESOLVED:
        coarse, fine = fine, solve(4)
    if abs(math.log(fine / coarse)) > _RESOLVED:
        raise Unresolved
    return fine * (fine / coarse) ** (1 / 3)


def random_case(rng):
    """A stable cubic whose barrier is 4 to 16 times ε, at a short or a long horizon."""

    def between(low, high):
        return float(f"{math.exp(rng.uniform(math.log(low), math.log(high))):.3g}")

    ends = str(rng.choice(["dirichlet", "neumann", "periodic"]))
    length, diffusion, rate = between(1, 8), between(0.4, 2.5), between(0.5, 2.5)
    a = (ends == "dirichlet") * diffusion * (math.pi / length) ** 2 - rate
    b, c = (round(float(value), 2) for value in rng.uniform(-2, 2, 2))
    rest, modes = round(float(rng.uniform(-2, 2)), 2), int(rng.choice([1, 2, 2]))
    radius, horizon = between(0.4, 1.5) * math.sqrt(length), between(1, 12) / rate
    case = Case((a, b, c), rest, diffusion, length, ends, modes, 1.0, horizon, radius)
    barrier = float(case.energy(case.grid(1)[2]).max(axis=0).min())
    return replace(case, epsilon=barrier / between(4, 16))
