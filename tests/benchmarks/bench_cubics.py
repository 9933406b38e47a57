"""Can reaction–diffusion be trusted? The data, random cubics, and the step on each preset."""

import math
import sys
import time

import numpy as np

import spdecore
from spdecore.job import make_job
from spdecore.model.presets import PRESETS
from tests.reaction.backward import Unresolved, data_rows, random_case

from .common import Targets, arguments, codes, excess

# The modes that are left out are left out of the known values too.
HARMLESS = {"few-modes"}


def estimate(settings, profile, splitting, **more):
    """To the relative error that its scheme can afford."""
    settings = {**settings, **more, "workers": 1, "max_seconds": 1e6}
    is_splitting = make_job(settings).scheme.name == "splitting"
    return spdecore.estimate(**settings, tolerance=splitting if is_splitting else profile)


def rows(targets, given):
    for scheme in (None, "splitting"):
        worst = 0.0
        for settings, known, accuracy in data_rows():
            found = estimate(settings, 0.005, 0.04, scheme=scheme, seed=given.seed)
            miss, error = found.probability / known - 1, found.relative_error
            worst = max(worst, abs(miss) / (4 * error + accuracy))
            shown = ", ".join(settings[name] for name in ("reaction", "length", "modes"))
            print(f"{shown:<16} {found.settings()['scheme']:<12} {miss:+.1%} ± {error:.1%}")
        measure = f"Data by {scheme or 'the default'}: worst miss over 4 errors plus accuracy"
        targets.add(measure, f"{worst:.2f}", "at most 1", worst <= 1)


def cubics(targets, given):
    rng, outcomes = np.random.default_rng(given.seed), []
    unresolved = 0
    while len(outcomes) < given.cases:
        case = random_case(rng)
        try:
            known = case.probability()
        except Unresolved:
            unresolved += 1
            continue
        found = estimate(case.settings(), 0.01, 0.05, seed=1000 * given.seed + len(outcomes))
        low, high = found.interval
        miss, warned = math.log(found.probability / known), codes(found) - HARMLESS
        is_far = abs(miss) > 4 * found.relative_error + 0.02
        scheme = found.settings()["scheme"]
        outcomes.append((scheme == "splitting", low <= known <= high, is_far, bool(warned), miss))
        if is_far or warned or abs(miss) > 3 * found.relative_error:
            print(f"{scheme} {miss:+.1%} ± {found.relative_error:.1%} {warned or ''} {case}")
    splits, covers, is_far, warned, miss = map(np.array, zip(*outcomes, strict=True))
    silent = int((is_far & ~warned).sum())
    targets.add("Cubics: far wrong with no warning", str(silent), "at most 1", silent <= 1)
    targets.add("Cubics: drawn again, for want of a known value", str(unresolved))
    targets.add("Cubics: warned", str(warned.sum()))
    share = covers.mean()
    targets.add("Cubics: covered", f"{share:.1%}", "92 to 98%", bool(0.92 <= share <= 0.98))
    for name, used in (("profile", ~splits), ("splitting", splits)):
        mean = f"{miss[used].mean():+.2%} ± {miss[used].std() / math.sqrt(used.sum()):.2%}"
        targets.add(f"  by {name}", f"{covers[used].sum()} of {used.sum()}, mean miss {mean}")


def steps(targets, given):
    for name in (name for name, preset in PRESETS.items() if "reaction" in preset.settings):
        usual = estimate({"preset": name}, 0.002, 0.03, seed=given.seed)
        # Splitting cannot afford an error of 0.2%. The bias goes like h², so it is magnified.
        factor = 4 if usual.settings()["scheme"] == "splitting" else 0.5
        step = factor * usual.problem.step
        other = estimate({"preset": name}, 0.002, 0.03, step=step, seed=given.seed + 1)
        scale = (0.25 - 1) / (factor**2 - 1)
        move = scale * excess(other, usual)
        error = abs(scale) * math.hypot(usual.relative_error, other.relative_error)
        measure = f"Halving the step of {name}" + " (from 4h)" * (factor == 4)
        targets.add(measure, f"{move:+.2%} ± {error:.2%}", "within 1%", abs(move) <= 0.01)


def main():
    given, targets = arguments(__doc__, cases=200, seed=1, only=""), Targets()
    for study in (rows, cubics, steps):
        if given.only in ("", study.__name__):
            study(targets, given)
    targets.add("Processor time", f"{time.process_time():.0f} s")
    targets.show()
    return targets.missed


if __name__ == "__main__":
    sys.exit(main())
