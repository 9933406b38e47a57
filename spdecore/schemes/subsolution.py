"""The soft minimum of some pieces F_i(t, x), whose slope is a push: u₁ = −λ₁ ∂U/∂x.

    U = −δ log Σ exp(−F_i/δ),        ρ_i = exp((U − F_i)/δ),

    ∂U = Σ ρ_i ∂F_i,                 ∂²U = Σ ρ_i (∂²F_i − (∂F_i − ∂U)²/δ).

See docs/your-own-scheme.md.
"""

from collections.abc import Sequence
from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from ..arrays import Floats
from ..model.linear.model import LinearModel
from ..spectrum.derivatives import Jet, differentiate, or_zero
from ..spectrum.formula import Formula, Node, folded


class Surface(NamedTuple):
    """The soft minimum U at some (t, x), with its exact derivatives there."""

    pieces: Floats
    """The F_i, along the first axis."""
    value: Floats
    dt: Floats
    dx: Floats
    dxx: Floats


class SoftMinimum:
    """The soft minimum of formulas on one model. Call it with t and x, which must broadcast."""

    def __init__(self, pieces: Sequence[Formula], delta: float, model: LinearModel) -> None:
        self._trees = [tree_on(piece, model) for piece in pieces]
        self.delta = delta
        self._lam = float(model.lam[0])

    def __call__(self, t: Floats, x: Floats) -> Surface:
        shape = np.broadcast(t, x).shape
        with np.errstate(all="ignore"):
            jets = self._jets(Jet(np.asarray(x), x=1.0), Jet(np.asarray(t), t=1.0), bends=True)
            least, weights = self._weights(jets)
            total = sum(weights)
            dx = _mean(weights, [jet.x for jet in jets])
            bends = [or_zero(jet.xx) - (or_zero(jet.x) - dx) ** 2 / self.delta for jet in jets]
            value = least - self.delta * np.log(total)
            found = value, _mean(weights, [jet.t for jet in jets]), dx, _mean(weights, bends)
        pieces = np.array([np.broadcast_to(jet.value, shape) for jet in jets], dtype=np.float64)
        return Surface(pieces, *(part + np.zeros(shape) for part in found))

    def push(self, t: Floats, x: Floats) -> Floats:
        """Return u₁ alone, which is quicker. Its shape may be any that broadcasts with t and x."""
        with np.errstate(all="ignore"):
            jets = self._jets(Jet(np.asarray(x), x=1.0), Jet(np.asarray(t)), bends=False)
            return -self._lam * _mean(self._weights(jets)[1], [jet.x for jet in jets])

    def _jets(self, x: Jet, t: Jet, bends: bool) -> list[Jet]:
        return [differentiate(tree, [x, t], bends) for tree in self._trees]

    def _weights(self, jets: list[Jet]) -> tuple[Floats, list[Floats]]:
        """The least piece, and each ρ_i over the largest."""
        least = reduce(np.minimum, (jet.value for jet in jets))
        return least, [np.exp((least - jet.value) / self.delta) for jet in jets]


def _mean(weights: list[Floats], values: list[Any]) -> Floats:
    terms = (w * v for w, v in zip(weights, values, strict=True) if v is not None)
    return np.asarray(sum(terms) / sum(weights))


def tree_on(formula: Formula, model: LinearModel) -> Node:
    """Return the tree of a push or a piece in x and t alone, with the model's numbers in it."""
    values = model.alpha[0], model.lam[0], model.epsilon, model.horizon, model.radius
    return folded(formula.root, dict(enumerate(map(float, values), 2)))
