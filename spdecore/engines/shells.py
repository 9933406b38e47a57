"""The shells of splitting, and how an ensemble is shared out among them."""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints


class Shells(NamedTuple):
    """Equal bands of the score. The first and the last also hold all that lies beyond them.

    Each band is cut into sectors, and a path is in the one with the largest sign·x[mode].
    """

    paths: int
    """The size of an ensemble."""
    every: int
    """The steps between two resamplings."""
    bands: int
    """The number of bands."""
    low: float
    """The score at which the first band begins."""
    density: float
    """Bands for each unit of the score."""
    modes: Ints
    """A coordinate for each sector, counted from 0."""
    signs: Floats
    """A direction along it for each sector."""

    def of_paths(self, score: Floats, x: Floats) -> Ints:
        """The number of the shell that each path is in."""
        band = np.clip((score - self.low) * self.density, 0, self.bands - 1).astype(np.int64)
        return band + self.bands * (self.signs * x[:, self.modes]).argmax(axis=1)


def resample(
    shells: Shells, rng: np.random.Generator, samples: Ints, shell: Ints, log_weights: Floats
) -> tuple[Ints, Floats]:
    """The paths that go on, each as often as it is copied, and their new log weights."""
    total = shells.bands * len(shells.modes)
    order = np.argsort(samples * total + shell, kind="stable")
    keys, first, counts = np.unique(
        (samples * total + shell)[order], return_index=True, return_counts=True
    )
    totals = np.logaddexp.reduceat(log_weights[order], first)
    owners = keys // total
    shares = shells.paths // np.bincount(owners)[owners]
    # The weights of each shell are laid along one unit of a line, and a comb picks from them.
    line = np.exp(log_weights[order] - np.repeat(totals, counts)).cumsum()
    group = np.repeat(np.arange(len(keys)), shares)
    tooth = np.arange(len(group)) - (shares.cumsum() - shares)[group]
    picked = np.searchsorted(line, group + (tooth + rng.random(len(keys))[group]) / shares[group])
    picked = np.clip(picked, first[group], (first + counts - 1)[group])
    return order[picked], (totals - np.log(shares))[group]
