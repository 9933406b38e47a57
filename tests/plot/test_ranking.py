import csv
import math
from itertools import combinations, product

import pytest

import spdecore
from spdecore.plot import runs
from spdecore.plot.files import plotted_csv
from spdecore.plot.look import rival_colours
from spdecore.plot_data.ranking import ScanPoint, TrueValue, best_values, fastest
from spdecore.schemes import SCHEMES

PROBLEM = {"alpha": [1], "epsilon": 0.1, "horizon": 3}


@pytest.fixture(scope="module")
def twins():
    return [spdecore.estimate(**PROBLEM, samples=4000, seed=seed) for seed in (1, 2)]


@pytest.fixture(scope="module")
def truth():
    return TrueValue("Exact", spdecore.reference(**PROBLEM).log10_probability, 0.02)


def test_a_lead_within_the_noise_is_a_tie(twins, truth):
    assert fastest(list(zip(twins, (1.0, 1.1), strict=True)), truth) == [0, 1]
    assert fastest(list(zip(twins, (3.0, 1.0), strict=True)), truth) == [1]


def test_a_wrong_or_doubtful_estimate_never_wins(twins, truth):
    wrong = spdecore.estimate(**{**PROBLEM, "epsilon": 0.11}, samples=4000)
    few = spdecore.estimate(**PROBLEM, samples=20)
    assert (wrong.warnings, [w.code for w in few.warnings]) == ((), ["few-exits"])
    race = [(wrong, 1e-6), (few, 1e-6), (None, 0.0), (twins[0], 1.0)]
    assert fastest(race, truth) == [3]
    assert fastest(race, None) == []  # nothing says which of two sound estimates is right


def test_a_best_value_is_sound_and_beats_another_clearly():
    def points(*errors, doubted=()):
        return {
            n: ScanPoint(e, e / 1.1, e * 1.1, (n,) * (n in doubted)) for n, e in enumerate(errors)
        }

    assert best_values(points(3, 1, 2)) == [1]
    assert best_values(points(3, 1.1, 1)) == [2, 1]
    assert best_values(points(1.05, 1.1, 1)) == []
    assert best_values(points(3, 1, 2, doubted=[1])) == [2]


def test_a_second_rival_of_a_scheme_is_unlike_every_other():
    for pair in combinations(SCHEMES, 2):
        for more in product(pair, repeat=3):
            colours = [bytes.fromhex(colour[1:]) for colour in rival_colours([*pair, *more])]
            gaps = [
                math.dist(a, b) for i, a in enumerate(colours) for b in colours[max(2, i + 1) :]
            ]
            assert min(gaps) > 55, (pair, more)  # the two pinks were 41 apart


def test_each_band_of_a_race_is_named_after_its_rival(twins):
    rows = csv.DictReader(plotted_csv([runs.race(twins, ["One", "Two"])]).splitlines())
    last = {row["series"]: row for row in rows}
    for name, result in zip(("One", "Two"), twins, strict=True):
        ends = [float(last[f"{name}: 95% band"][end]) for end in ("y_low", "y_high")]
        assert math.sqrt(math.prod(ends)) == pytest.approx(result.probability, rel=1e-6)
