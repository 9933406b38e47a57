"""Whether the valley of mode 1 is the only way out that matters."""

import math

import numpy as np

from ...arrays import Floats
from .landscape import Valley, integral


def has_rival(valley: Valley) -> bool:
    """Whether paths that leave the valley of mode 1 would spoil a push along it.

    This is the spectral gap, asked of the landscape. Each test bounds a way in which the second
    moment of the weights can exceed θ².
    """
    model = valley.model
    remainder = valley.remainder
    assert remainder
    if model.modes == 1:
        return False
    if model.lam[1:].max() > model.lam[0] or model.start[1:].any():
        return True
    epsilon = model.epsilon
    alpha = model.alpha[valley.kept]
    for side in valley.climbs:
        uphill = valley.uphill(side)
        nodes = side.nodes[uphill]
        p = side.momentum[uphill]
        if len(nodes) < 3:
            return True
        floor = valley.floor[nodes]
        way = np.abs(valley.y[nodes])
        # The walls must stand, and not give way faster than the other modes can follow.
        walls = np.linalg.eigvalsh((np.diag(alpha) - remainder.jacobian(floor))[:, 1:, 1:])[:, 0]
        if (walls <= 0).any():
            return True
        if (-p * valley.lam_squared * np.gradient(walls, way) > walls**2).any():
            return True
        # Where the floor bends, the noise of the other modes enters the weights.
        bend = (np.gradient(floor[:, 1:], way, axis=0) ** 2).sum(axis=1)
        if integral(2 * p * bend, way)[-1] > 1.5 * epsilon:
            return True
        # A path that leaves sideways has been pushed only so far, and weighs so much more.
        pushed = integral(p, way)[::4] * (side.cost / max(integral(p, way)[-1], 1e-300))
        for k in range(1, min(4, len(alpha))):
            sideways = _sideways(valley, floor[::4], k)
            if (2 * pushed + sideways).min() < 2 * valley.climbs[0].cost - 0.5 * epsilon:
                return True
    return False


def _sideways(valley: Valley, points: Floats, k: int) -> Floats:
    """The cost of going straight from each point to the sphere along the kth of the kept modes."""
    model = valley.model
    remainder = valley.remainder
    mode = valley.kept[k]
    assert remainder
    room = np.maximum(model.radius**2 - (points**2).sum(axis=1), 0) + points[:, k] ** 2
    ways = np.sqrt(room) * np.array([[-1.0], [1.0]]) - points[:, k]
    shares = np.linspace(0, 1, 17)
    x = points[:, None] + (ways[..., None] * shares)[..., None] * np.eye(points.shape[1])[k]
    drift = remainder.force(x)[..., k] - model.alpha[mode] * x[..., k]
    costs = integral(-2 * drift * ways[..., None], shares).max(axis=-1).min(axis=0)
    return costs / model.lam[mode] ** 2 / -math.expm1(-2 * model.alpha[mode] * model.horizon)
