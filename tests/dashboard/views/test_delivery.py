"""What the buttons under Save hand over belongs to the present job, or they say why not."""

import json
from html import unescape

import pytest
from spde_dashboard.session.simulation import Simulation
from spde_dashboard.views.delivery import Delivery, download
from spde_dashboard.views.headline import remarks
from spde_dashboard.views.share import ShareDialog

from tests.dashboard.support import finish


def buttons_of(run):
    dialog = ShareDialog(list, run=run, open=True)
    return {found.button.label: found for found in dialog.__panel__()[0].select(Delivery)}


def test_a_file_waits_for_the_new_problem_and_never_holds_the_old_one(control):
    run = finish(control(Simulation, samples=500))
    buttons = buttons_of(run)
    run.state.edit(alpha="1, 1.3", lam="1, 1.25", horizon=3)
    for name in ("Result (JSON)", "Report (HTML)"):
        assert buttons[name].reply() == {"waiting": True}
    assert "--horizon 3.0" in buttons["Copy as command"].reply()["text"]

    finish(run)
    saved = json.loads(buttons["Result (JSON)"].reply()["text"])
    assert (saved["alpha"], saved["horizon"], saved["scheme"]) == ("1, 1.3", 3, "conditional")
    report = unescape(buttons["Report (HTML)"].reply()["text"])
    assert "No spectral gap" in report
    assert "Scheme 2" not in report.partition("<body>")[2].partition("No spectral gap")[0]


def test_a_snapshot_cannot_change(control):
    run = finish(control(Simulation, samples=500))
    kept = run.snapshot()
    run.state.edit(epsilon=0.09)
    finish(run)
    assert kept.result.problem.epsilon == kept.film.job.model.epsilon == 0.04
    with pytest.raises(TypeError, match="onstant"):
        kept.result = run.result


def test_with_no_estimate_a_paused_page_says_so(control):
    run = control(Simulation)
    run.state.paused = True
    assert "paused" in buttons_of(run)["Result (JSON)"].reply()["fault"]


def test_a_failure_is_told_and_logged(caplog):
    assert "could not be made" in download("It", "it.csv", lambda: 1 / 0).reply()["fault"]
    assert "ZeroDivisionError" in caplog.text


@pytest.mark.parametrize(
    ("epsilon", "endings"), [(0.06, ["of them."]), (0.3, ["some exits."]), (5, [])]
)
def test_the_grid_s_loss_has_a_figure_only_while_exits_are_rare(control, epsilon, endings):
    run = finish(control(Simulation, epsilon=epsilon, samples=500))
    said = [notice.message for notice in remarks(run) if "hides" in notice.message]
    assert len(said) == len(endings)
    assert all(map(str.endswith, said, endings))
