"""The floor of a valley: with one mode held at y, the state of least energy in the others.

The drift is −∇V/2, with the energy V(x) = Σ α_k x_k² − 2 ∫ G(v) dξ. The floor is followed out
from the rest state. On a long interval a lower one can lie apart from that, where part of the
interval has flipped, so such shapes are tried too.
"""

import math

import numpy as np

from ...arrays import Floats
from ...dynamics.remainder import Remainder

NODES = 96
"""The number of nodes on each side of the rest state, and so the index of its own node."""

_COARSE_NODES = 24
_FLIPPED_SHARES = np.array([0.1, 0.25, 0.5, 0.75])
# A shape counts as a floor if it comes to rest, and at most so many radii from the centre.
_FARTHEST = 1.25
_AT_REST = 0.002


def find_floor(
    remainder: Remainder | None, alpha: Floats, radius: float, noise: float, sign: float
) -> tuple[Floats, bool]:
    """The floor from rest to the sphere on one side, and whether it jumps to a flipped shape.

    The first of the modes is held. `noise` is how far noise alone takes it.
    """
    scale = _scale(remainder, alpha, radius, noise, sign)

    def nodes(end: float, count: int) -> Floats:
        return scale * np.sinh(np.linspace(0, math.asinh(end / scale), count + 1))

    end = radius
    jumps = False
    held = nodes(radius, _COARSE_NODES)
    coarse = np.outer(sign * held, np.eye(len(alpha))[0])
    if remainder and len(alpha) > 1:
        for i in range(1, len(coarse)):
            coarse[i, 1:] = 2 * coarse[i - 1, 1:] - coarse[max(i - 2, 0), 1:]
            coarse[i, 1:] = _settle(remainder, alpha, coarse[i].copy(), radius / 8)
        lower = _lower_floor(remainder, alpha, coarse, radius)
        jumps = lower is not None
        coarse = coarse if lower is None else lower
        norms = np.maximum.accumulate(np.linalg.norm(coarse, axis=1))
        end = float(np.interp(radius, norms, held))
    fine = nodes(end, NODES)
    floor = np.column_stack([sign * fine, *(np.interp(fine, held, x) for x in coarse.T[1:])])
    if remainder and jumps:
        # A straight line between two shapes is neither, so each node starts from both.
        above = np.minimum(np.searchsorted(held, fine), _COARSE_NODES)
        guesses = np.stack([coarse[np.maximum(above - 1, 0)], coarse[above]])
        guesses[..., 0] = floor[:, 0]
        floor = _lowest(remainder, alpha, floor, guesses, radius)
    return floor, jumps


def energy(remainder: Remainder, alpha: Floats, x: Floats) -> Floats:
    """Return the energy V of states whose modes lie along the last axis."""
    return x**2 @ alpha - 2 * remainder.work(x)


def _scale(
    remainder: Remainder | None, alpha: Floats, radius: float, noise: float, sign: float
) -> float:
    """The nodes are closest within reach of the noise, and of the first barrier or last well."""
    scale = min(radius, noise)
    if remainder is None:
        return scale
    tried = np.outer(sign * radius * np.geomspace(1e-6, 1, 60), np.eye(len(alpha))[0])
    is_past = sign * (remainder.force(tried) - alpha * tried)[:, 0] > 0
    wells = tried[1:][is_past[:-1] & ~is_past[1:], 0]
    return float(abs(wells[-1]) if len(wells) else np.abs(tried[is_past, 0]).min(initial=scale))


def _settle(remainder: Remainder, alpha: Floats, x: Floats, longest: float) -> Floats:
    """Newton's method on all modes but the first, made to go downhill."""
    for _ in range(8):
        drift = (remainder.force(x) - alpha * x)[1:]
        rates, axes = np.linalg.eigh((np.diag(alpha) - remainder.jacobian(x))[1:, 1:])
        move = axes @ (drift @ axes / np.maximum(np.abs(rates), 0.05 * alpha[1]))
        if rates[0] < -1e-3 * alpha[1]:  # symmetry alone would keep it on this ridge
            move += math.copysign(longest / 2, drift @ axes[:, 0]) * axes[:, 0]
        size = float(np.linalg.norm(move))
        x[1:] += move * (longest / max(longest, size))
        if size < 0.01 * longest:
            break
    return x[1:]


def _lower_floor(
    remainder: Remainder, alpha: Floats, floor: Floats, radius: float
) -> Floats | None:
    """A floor that is lower than this one somewhere in the ball, if flipped shapes lead to one."""
    field = floor @ remainder.basis
    # Where g′ is below every decay rate, V has one minimum. A shape in the ball may be higher.
    if remainder.slope(np.linspace(0, 1.5, 31)[:, None] * field[-1]).max() < alpha[1:].min():
        return None
    places = (np.arange(remainder.points) + 0.5) / remainder.points
    if remainder.equation.ends != "neumann":  # only there is a flip cheapest at one end
        places = np.abs(2 * places - 1)
    shapes = (places < _FLIPPED_SHARES[:, None]) @ remainder.basis.T
    shapes = shapes[np.abs(shapes[:, 0]) > 0.1 * np.linalg.norm(shapes, axis=1)]
    guesses = floor[:, :1] * (shapes / shapes[:, :1])[:, None]
    lower = _lowest(remainder, alpha, floor, np.concatenate([floor[None], guesses]), radius)
    is_inside = np.linalg.norm(lower, axis=1) <= radius
    heights = energy(remainder, alpha, floor)
    is_lower = heights - energy(remainder, alpha, lower) > 1e-3 * np.abs(heights).max()
    bends = np.abs(np.diff(lower[:, 1:], 2, axis=0)).max(axis=1)
    is_bent = (bends[is_inside[2:]] > 0.02 * radius).any()
    return lower if is_bent or (is_lower & is_inside).any() else None


def _lowest(
    remainder: Remainder, alpha: Floats, floor: Floats, guesses: Floats, radius: float
) -> Floats:
    """Let the guesses, of shape (guess, node, mode), sink. The lowest replaces the floor's node.

    Where V has no lower bound a guess may sink for ever, and is passed over.
    """
    x = guesses.copy()
    for _ in range(6):
        # Steps that are damped by the steepest fall of g cannot overshoot.
        steepest = np.maximum(-remainder.slope(x @ remainder.basis).min(axis=-1), 0)
        for _ in range(8):
            move = (remainder.force(x) - alpha * x) / (alpha + steepest[..., None])
            x[..., 1:] += move[..., 1:]
    is_still = np.abs(move[..., 1:]).max(axis=-1) < _AT_REST * radius
    is_near = np.linalg.norm(x, axis=-1) < _FARTHEST * radius
    x = np.where((is_still & is_near)[..., None], x, floor)
    return x[energy(remainder, alpha, x).argmin(axis=0), np.arange(x.shape[1])]
