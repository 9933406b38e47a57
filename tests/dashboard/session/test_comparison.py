import pytest
from spde_dashboard.session.comparison import Comparison
from spde_dashboard.views.compare import _scan_picture, scan_notices

from spdecore.plot import runs
from spdecore.plot_data.ranking import best_values
from tests.dashboard.support import finish


def test_rivals_get_equal_time_and_a_separate_run_judges_them(control):
    race = control(Comparison)
    race.state.param.update(rivals="standard;scheme2;conditional", race_seconds=0.3)
    standings = finish(race).standings
    assert all(0.3 <= standing.computed < 0.6 for standing in standings)
    assert [bool(standing.result.hits) for standing in standings] == [False, True, True]
    assert all(race.paths)
    assert (race.racing, race.failure, race.truth.label) == (
        False,
        None,
        "Separate conditional run",
    )
    # Table 3, within 4 standard errors of a run of the fewest paths that count.
    assert 10**race.truth.log10 == pytest.approx(5.56e-10, rel=4 * 1.4 / 5000**0.5, abs=0)


def test_a_scan_finds_the_good_kappa_and_a_new_problem_drops_it(control):
    race = control(Comparison)
    race.state.race_seconds = 0.05
    finish(race).start_scan("kappa")
    scan = finish(race).scan
    error, low, high, _ = scan.points[0.6]
    assert scan.is_over
    assert low < error < high
    assert abs(error - 1.4) < 0.05 + (high - low)  # Table 5, to its last digit
    assert scan.points[0.3][0] > 2 * error
    assert scan.computed.keys() == set(scan.values)
    assert abs(scan.computed[0.6] - 1.4) < 0.05
    assert len(_scan_picture(scan).Truth.values()[0]) == len(scan.values)
    assert 0.5 <= best_values(scan.points)[0] <= 0.8
    race.state.edit(epsilon=0.09)
    assert not race.is_current
    assert (finish(race).scan, race.is_current) == (None, True)


@pytest.mark.parametrize(("preset", "why"), [("no-gap", "gap"), ("allen-cahn-short", "reaction")])
def test_a_scan_whose_runs_are_in_doubt_has_no_best(control, monkeypatch, preset, why):
    monkeypatch.setattr("spde_dashboard.session.comparison._REPLICATES", 2)
    race = control(Comparison)
    race.state.param.update(rivals="standard;standard", race_seconds=0.05)
    finish(race).state.preset = preset
    race.state.edit(epsilon=0.2)
    race.start_scan("kappa")  # before any poll has seen the new problem
    scan = finish(race).scan
    assert scan.job is race.state.job
    picture = runs.scan(scan.points, scan.scheme, "kappa", list(scan.points))
    assert (len(picture.Best.Best), len(picture.Doubted.In_doubt)) == (0, len(scan.points))
    verdict, reason = scan_notices(scan)
    assert "no best κ" in verdict.message
    assert why in reason.message


def test_a_paused_race_says_so_and_then_has_a_winner(control):
    race = control(Comparison)
    race.state.param.update(rivals="standard;conditional", race_seconds=0.2, paused=True)
    assert (finish(race).is_paused, race.leaders) == (True, [])
    race.state.paused = False
    assert (finish(race).is_paused, race.leaders) == (False, [1])


def test_a_rival_that_does_not_fit_is_named_and_the_race_comes_back(control):
    race = control(Comparison, alpha="[1]")
    race.state.param.update(rivals="standard;scheme2:forced=2", race_seconds=0.05)
    assert (finish(race).standings, race.failure[:12]) == ([], "Modes pushed")
    race.state.rivals = "standard;scheme2"
    assert (len(finish(race).standings), race.failure, race.truth.label) == (2, None, "Exact")


def test_a_hidden_race_does_not_start(control):
    race = control(Comparison)
    assert (race.poll(False), race.standings, race.service.pool.busy) == (False, [], set())
