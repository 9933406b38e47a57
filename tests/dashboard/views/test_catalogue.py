import math

import pytest
from spde_dashboard.session.lessons import PLOTS
from spde_dashboard.session.simulation import Simulation
from spde_dashboard.views.catalogue import PICTURES
from spde_dashboard.views.report import report_html
from spde_dashboard.views.simulate import diagnostics_markup

import spdecore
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
    page = report_html(finish(run))
    assert attack not in page
    assert "&lt;img src=x&gt;" in page
