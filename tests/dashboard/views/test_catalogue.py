import math

import pytest
from spde_dashboard.session.lessons import PLOTS
from spde_dashboard.session.simulation import Simulation
from spde_dashboard.views.catalogue import PICTURES
from spde_dashboard.views.report import report_html
from spde_dashboard.views.simulate import diagnostics_markup

import spdecore
from spdecore import plot
from spdecore.plot.files import plotted_csv
from spdecore.plot.sketch import axes_of, sentence_of
from spdecore.results.diagnostics import HEAVY_TAIL
from spdecore.results.stored import read_result
from tests.dashboard.support import finish
from tests.support import EACH_PRESET, every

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


def test_lessons_can_name_every_picture():
    assert set(PLOTS) == set(PICTURES)


@pytest.mark.parametrize("edits", every(2, [*EXTREMES, *EACH_PRESET]), ids=str)
def test_every_picture_has_data_in_a_finite_frame_or_a_sentence(control, edits):
    run = control(Simulation, samples=300)
    run.state.use_preset(edits["preset"]) if "preset" in edits else run.state.edit(**edits)
    if run.state.job.scheme.name == "splitting":  # each sample is a whole ensemble
        run.state.edit(samples=8)
    assert not run.state.rejected
    finish(run).follow_drag()
    for name, bind in PICTURES.items():
        picture = bind(run)()
        assert (plotted_csv([picture]).count("\n") > 1) != bool(sentence_of(picture)), name
        for low, high in (axis.range for axis in axes_of(picture)):
            assert -math.inf < low < high < math.inf, name


def test_the_page_states_the_threshold_that_the_warning_uses(control):
    run = finish(control(Simulation, samples=2000))
    assert f"heavy above {HEAVY_TAIL}<" in diagnostics_markup(run)


def test_text_from_a_stored_file_stays_text_in_the_report(control):
    stored = spdecore.estimate(scheme="standard", samples=10).to_json()
    attack = "</script><img src=x>"
    run = control(Simulation)
    run.state.open_result(read_result(stored.replace("No path exited", attack)))
    page = report_html(finish(run).finished_snapshot())
    assert attack not in page
    assert "&lt;img src=x&gt;" in page


@pytest.mark.parametrize(
    ("rule", "label"), [("grid", "This grid's value"), ("continuous", "Exact")]
)
def test_only_the_value_with_continuous_exit_is_called_exact(rule, label):
    result = spdecore.estimate(alpha=[1], exit=rule, step=0.01, samples=200)
    exact = spdecore.reference(result.problem, exit="continuous").log10_probability
    lines = plot.convergence(result).traverse(specs=["Curve.Truth", "Curve.Continuous"])
    levels = {line.label.split(":")[0]: line.dimension_values(1)[0] for line in lines if len(line)}
    assert [v for name, v in levels.items() if "Exact" in name] == [pytest.approx(exact)]
    assert (levels[label] < exact - 0.01) == (rule == "grid")
    assert plot.race([result]).traverse(specs="Curve.Truth")[0].label == label
