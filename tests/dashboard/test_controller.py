import json
from dataclasses import replace

import pytest
from spde_dashboard.plots.catalogue import PLOTS
from spde_dashboard.plots.export import plotted_csv
from spde_dashboard.plots.look import Look
from spde_dashboard.session.controller import Controller
from spde_dashboard.session.race import Race, Scan
from spde_dashboard.session.service import CLASSROOM, Limits, Service
from spde_dashboard.session.state import State
from spde_dashboard.session.tables import Order
from spde_dashboard.views.report import report_html

import spdecore
from spdecore.model.presets import PRESETS
from spdecore.results.stored import read_result
from tests.browser.site import until


@pytest.fixture
def control():
    made = []

    def make(limits=None, **edits):
        service = Service(limits or Limits(), workers=2)
        made.append(Controller(State(service.limits), service))
        made[-1].state.edit(**edits)
        assert not made[-1].state.rejected
        return made[-1]

    yield make
    for controller in made:
        controller.close()
        controller.service.pool.close()


def finish(controller):
    until(lambda: controller.attend(True) or not controller.busy)
    return controller.scene()


def test_the_page_gives_the_library_s_numbers(control):
    result = finish(control(tolerance=0.02)).result
    assert result.probability == spdecore.estimate(preset="paper", tolerance=0.02).probability


def test_a_change_cancels_the_run_and_nothing_stale_is_shown(control):
    controller = control(tolerance=1e-5)
    until(lambda: controller.attend(True) or controller.result)
    controller.state.edit(epsilon=0.09, samples=3000)
    assert (controller.scene().result, controller.scene().paths) == (None, None)
    result = finish(controller).result
    assert (result.samples, result.problem.epsilon) == (3000, 0.09)
    until(lambda: not controller.service.pool.busy)


def test_a_bad_value_or_the_same_value_leaves_the_result_alone(control):
    controller = control(samples=500)
    result = finish(controller).result
    controller.state.edit(epsilon="-1")
    controller.state.edit(horizon="8.0")
    assert controller.result is result


@pytest.mark.parametrize("how", ["paused", "unwatched"])
def test_a_run_that_is_held_leaves_the_pool_and_goes_on_later(control, how):
    controller = control(tolerance=1e-5)
    until(lambda: controller.attend(True) or controller.result)
    controller.set_paused(how == "paused")
    controller.attend(how == "paused")
    until(lambda: not controller.service.pool.busy)
    controller.attend(how == "paused")
    held = controller.result.samples
    controller.set_paused(False)
    until(lambda: controller.attend(True) or controller.result.samples > held)


def test_a_visitor_s_budget_ends_a_run_or_refuses_it(control):
    scene = finish(control(replace(CLASSROOM, run_seconds=0.2), tolerance=1e-5))
    assert scene.result.probability > 0
    assert "budget" in scene.failure
    scene = finish(control(CLASSROOM, modes=10_000, forced="all", horizon=200))
    assert scene.result is None
    assert "budget" in scene.failure


def test_a_slider_that_comes_to_rest_counts_as_let_go(control):
    controller = control()
    controller.drag({"epsilon": 0.05}, can_rest=True)
    assert (controller.scene().dragged.problem.epsilon, controller.state.job.problem.epsilon) == (
        0.05,
        0.04,
    )
    until(lambda: not controller.settle())
    assert controller.state.job.problem.epsilon == 0.05


@pytest.mark.parametrize(
    "columns",
    [
        "modes=10,20000",
        "horizon=" + ",".join(map(str, range(1, 120))),
        "modes=" + ",".join(map(str, range(9950, 10_000))),
    ],
)
def test_a_class_refuses_a_table_that_is_too_large_before_checking_its_cells(columns):
    state = State(CLASSROOM)
    state.param.update(table="own", columns=columns)
    with pytest.raises(spdecore.InputError, match="budget"):
        Order.of(state).plan(CLASSROOM)


def test_a_stored_result_is_shown_as_it_was_saved(control):
    saved = spdecore.estimate(epsilon=0.07, scheme="scheme1", samples=500)
    controller = control()
    controller.show_stored(read_result(saved.to_json()))
    assert finish(controller).result == saved
    assert controller.state.job.settings() == {**saved._inputs}


def test_rivals_get_equal_time_and_a_scan_finds_the_good_kappa(control):
    controller = control()
    controller.state.param.update(rivals="standard;scheme2;conditional", race_seconds=0.5)
    race = Race(controller)
    until(lambda: race.crew.poll() or not race.busy)
    assert all(race.crew.computed[i] >= 0.5 for i in range(3))
    assert [bool(result.hits) for result in race.results] == [False, True, True]
    assert 10**race.yardstick.log10 == pytest.approx(5.56e-10, rel=0.06)

    scan = Scan(controller, "kappa")
    until(lambda: scan.crew.poll() or not scan.crew.busy)
    error, low, high = scan.points()[0.6]
    assert low < error < high
    assert error == pytest.approx(1.4, rel=0.15)  # Table 5
    assert scan.points()[0.3][0] > 2 * error


EXTREMES = [
    {"modes": 1},
    {"epsilon": 0.0005, "scheme": "conditional"},
    {"epsilon": 1e-30},
    {"epsilon": 1e6},
    {"horizon": 1e-9},
    {"step": 8},
    {"start": "0.3, 0, 0.9", "exit": "continuous"},
    {"alpha": "1e9 k^2", "lam": "exp(-k)", "modes": 1000, "horizon": 1e-8},
    {"alpha": "1", "modes": 200, "lam": "0.3", "forced": "all", "scheme": "unmollified"},
    {"scheme": "standard"},
    {"samples": 1},
]


@pytest.mark.parametrize("edits", [*({"preset": name} for name in PRESETS), *EXTREMES], ids=str)
def test_every_plot_has_data_in_a_finite_frame_or_a_sentence(control, edits):
    controller = control(samples=300)
    if "preset" in edits:
        controller.state.use_preset(edits["preset"])
    else:
        controller.state.edit(**edits)
    assert not controller.state.rejected
    scene = finish(controller)
    for name, make in PLOTS.items():
        (plot := make()).update(scene)
        has_data = plotted_csv([plot.chart]).count("\n") > 1
        assert has_data != bool(plot.chart.sentence), name
        frame = json.loads(plot.chart.to_json(Look()))["frame"]
        for low, high in (frame[:2], frame[2:]):
            assert -1e300 < low < high < 1e300, name


def test_text_from_a_stored_file_stays_text_in_the_report(control):
    stored = spdecore.estimate(scheme="standard", samples=10).to_json()
    attack = "</script><img src=x>"
    controller = control()
    controller.show_stored(read_result(stored.replace("No path exited", attack)))
    page = report_html(finish(controller))
    assert attack not in page
    assert "&lt;img src=x&gt;" in page
