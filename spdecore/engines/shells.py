"""The shells of splitting, and how an ensemble is shared out among them."""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints


class Shells(NamedTuple):
    """Equal bands of the score. The first and the last also hold all that lies beyond them."""

    paths: int
    """The size of an ensemble."""
    every: int
    """The steps between two resamplings."""
    total: int
    """The number of shells."""
    low: float
    """The score at which the first shell begins."""
    density: float
    """Shells for each unit of the score."""


def resample(
    shells: Shells, rng: np.random.Generator, samples: Ints, score: Floats, log_weights: Floats
) -> tuple[Ints, Floats]:
    """The paths that go on, each as often as it is copied, and their new log weights."""
    shell = np.clip((score - shells.low) * shells.density, 0, shells.total - 1).astype(np.int64)
    order = np.argsort(samples * shells.total + shell, kind="stable")
    keys, first, counts = np.unique(
        (samples * shells.total + shell)[order], return_index=True, return_counts=True
    )
    totals = np.logaddexp.reduceat(log_weights[order], first)
    owners = keys // shells.total
    shares = shells.paths // np.bincount(owners)[owners]
    # The weights of each shell are laid along one unit of a line, and a comb picks from them.
    line = np.exp(log_weights[order] - np.repeat(totals, counts)).cumsum()
    group = np.repeat(np.arange(len(keys)), shares)
    tooth = np.arange(len(group)) - (shares.cumsum() - shares)[group]
    picked = np.searchsorted(line, group + (tooth + rng.random(len(keys))[group]) / shares[group])
    picked = np.clip(picked, first[group], (first + counts - 1)[group])
    return order[picked], (totals - np.log(shares))[group]
