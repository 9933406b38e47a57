"""Exits among several wells, with one or two modes, any noise and any start.

It shares no code with spdecore. The process is approximated by a walk on a square grid through the
start, with shortened arms at the circle. Two grids are extrapolated to zero spacing.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.lib.stride_tricks import as_strided
from numpy.polynomial import Polynomial
from scipy import optimize, sparse
from scipy.sparse.linalg import splu
from scipy.special import exprel

from tests.reaction.backward import Unresolved

_RESOLVED = 0.15


@dataclass(frozen=True)
class Wells:
    """f(u) = −strength · Π (u − zero), with the rest state at the zero 0."""

    zeros: tuple
    strength: float = 1.0
    diffusion: float = 1.0
    length: float = 1.0
    ends: str = "neumann"
    lam: tuple = (1.0,)
    start: tuple = (0.0,)
    epsilon: float = 0.05
    horizon: float = 4.0
    radius: float = 1.0

    @property
    def modes(self):
        return len(self.lam)

    def settings(self):
        factors = " ".join(f"(u - ({zero!r}))" for zero in self.zeros)
        others = {k: v for k, v in vars(self).items() if k not in ("zeros", "strength")}
        return {"reaction": f"-({self.strength!r}) {factors}", "modes": self.modes, **others}

    def energy(self, x):
        """V = ∫ D u′² − 2F(u) dξ, where F′ = f, for states along the last axis."""
        nodes, weights = np.polynomial.legendre.leggauss(12 * self.modes)
        waves = (np.arange(self.modes)[:, None] + (self.ends == "dirichlet")) * math.pi
        shapes = (np.sin if self.ends == "dirichlet" else np.cos)(waves * (nodes + 1) / 2)
        u = x @ (shapes * np.sqrt(np.where(waves, 2, 1) / self.length))
        potential = (-self.strength * Polynomial.fromroots(self.zeros)).integ()(u)
        bending = self.diffusion * x**2 @ (waves[:, 0] / self.length) ** 2
        return bending - self.length * potential @ weights

    def stable_states(self):
        """Those along mode 1 that lie in the ball, rest included."""
        line = np.outer(np.linspace(-1, 1, 401) * self.radius, np.eye(self.modes)[0])
        heights = self.energy(line)
        dips = line[1:-1][(heights[1:-1] < heights[:-2]) & (heights[1:-1] < heights[2:])]
        found = [optimize.minimize(self.energy, dip).x for dip in dips]
        return [x for x in found if np.linalg.norm(x) < 0.98 * self.radius]

    def jumps(self, fineness):
        """The rates among the inner nodes, their rates of exit, and the node of the start."""
        count = fineness * (36 if self.modes == 2 else 500)
        spacing, start = self.radius / count, np.resize([*self.start, 0.0], self.modes)
        places = np.arange(-2 * count, 2 * count + 1)
        axes = np.meshgrid(*[places] * self.modes, indexing="ij")
        points = start + spacing * np.stack(axes, axis=-1)
        is_inside = np.linalg.norm(points, axis=-1) < self.radius - 1e-3 * spacing
        index = np.where(is_inside, is_inside.cumsum().reshape(is_inside.shape) - 1, -1)
        x = points[is_inside]
        heights, exits, parts = self.energy(x), np.zeros(len(x)), []
        for axis, unit in enumerate(np.eye(self.modes)):
            power = self.epsilon * self.lam[axis] ** 2
            half_chord = np.sqrt(self.radius**2 - (x**2).sum(axis=1) + x[:, axis] ** 2)
            arms = {s: np.minimum(spacing, half_chord - s * x[:, axis]) for s in (-1, 1)}
            for sign, arm in arms.items():
                rises = (self.energy(x + sign * arm[:, None] * unit) - heights) / power
                rates = power / (arm * (arms[-1] + arms[1])) / exprel(rises)
                target = np.roll(index, -sign, axis)[is_inside]
                exits += np.where(target < 0, rates, 0)
                parts.append(np.array([rates, np.arange(len(x)), target])[:, target >= 0])
        rates, source, target = np.hstack(parts)
        among = sparse.csr_array((rates, (source.astype(int), target.astype(int))), (len(x),) * 2)
        return among, exits, index[(2 * count,) * self.modes]

    def probability(self):
        return _extrapolated(self._probability)

    def mean_exit_time(self):
        return _extrapolated(self._mean_exit_time)

    def _probability(self, fineness):
        """By implicit steps, in which every term is positive, extrapolated to short steps."""
        among, exits, start = self.jumps(fineness)
        logs = []
        for steps in (150, 300) if self.modes == 2 else (1000, 2000):
            dt = self.horizon / steps
            matrix = sparse.diags_array(1 + dt * (among.sum(axis=1) + exits)) - dt * among
            solver = splu(matrix.tocsc(), permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0)
            chance = np.zeros(len(exits))
            for _ in range(steps):
                chance = solver.solve(chance + dt * exits)
            logs.append(math.log(max(chance[start], 1e-300)))
        if abs(logs[1] - logs[0]) > _RESOLVED or logs[1] < -600:
            raise Unresolved
        return 2 * logs[1] - logs[0]

    def _mean_exit_time(self, fineness):
        """By Grassmann, Taksar and Heyman's elimination, which subtracts nothing."""
        among, exits, start = self.jumps(fineness)
        among, size = among.tocoo(), len(exits)
        width = int(np.abs(among.row - among.col).max())
        band = np.zeros((size + width + 1) * (2 * width + 1))
        rates = as_strided(band[width:], (size + width,) * 2, (16 * width, 8))
        rates[among.row, among.col] = among.data
        exits, times = np.pad(exits, (0, width)), np.pad(np.ones(size), (0, width))
        totals = np.zeros(size)
        for i in range(size):
            later = slice(i + 1, i + 1 + width)
            totals[i] = rates[i, later].sum() + exits[i]
            shares = rates[later, i] / totals[i]
            rates[later, later] += np.outer(shares, rates[i, later])
            exits[later] += shares * exits[i]
            times[later] += shares * times[i]
        for i in reversed(range(size)):
            later = slice(i + 1, i + 1 + width)
            times[i] = (times[i] + rates[i, later] @ times[later]) / totals[i]
        return math.log(times[start])


def _extrapolated(log_of):
    coarse, fine = log_of(1), log_of(2)
    if not abs(fine - coarse) <= _RESOLVED:
        raise Unresolved
    return math.exp(fine + (fine - coarse) / 3)


def random_wells(rng, modes):
    """One to three wells in the ball, a start in any of them, and barriers of 2 to 14 times ε."""

    def between(low, high):
        return float(f"{math.exp(rng.uniform(math.log(low), math.log(high))):.3g}")

    wanted = int(rng.integers(1, 4))
    while True:
        count = int(rng.choice([3, 5]))
        zeros = np.cumsum([between(0.4, 1.3) for _ in range(count)])
        zeros = np.round(zeros - zeros[2 * rng.integers(count // 2 + 1)], 3)
        slope = Polynomial.fromroots(zeros).deriv()(0.0)
        ends = str(rng.choice(["neumann", "neumann", "neumann", "dirichlet"]))
        length = between(1, 5) if ends == "neumann" else between(4, 10)
        lam = (1.0, *(between(0.5, 1.5) if rng.random() < 0.7 else 1.0 for _ in range(modes - 1)))
        radius = round(float(np.abs(zeros).max()) * rng.uniform(0.4, 1.25) * math.sqrt(length), 2)
        case = Wells(
            tuple(zeros.tolist()),
            strength=float(f"{between(0.5, 2.5) / slope:.3g}"),
            diffusion=between(0.1, 2),
            length=length,
            ends=ends,
            lam=lam,
            radius=radius,
        )
        states = case.stable_states()
        if len(states) == wanted:
            break
    bottom = states[rng.integers(wanted)]
    line = np.outer(np.linspace(-1, 1, 401) * radius, np.eye(modes)[0])
    heights = case.energy(line) - case.energy(bottom)
    barrier = min(heights[line[:, 0] < bottom[0]].max(), heights[line[:, 0] > bottom[0]].max())
    start = bottom + rng.normal(size=modes) * 0.1 * radius * (rng.random() < 0.3)
    start = start if np.linalg.norm(start) < 0.98 * radius else bottom
    return replace(
        case,
        start=tuple((np.round(start, 3) + 0.0).tolist()),
        epsilon=float(f"{max(barrier, 1e-3) / between(2, 14):.3g}"),
        horizon=between(2, 1e6),
    )
