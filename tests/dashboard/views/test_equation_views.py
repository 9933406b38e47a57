from spde_dashboard.session.simulation import Simulation
from spde_dashboard.views.equation import TypesetEquation
from spde_dashboard.views.headline import headline_markup
from spde_dashboard.views.report import report_html
from spde_dashboard.views.sidebar import Sidebar

from spdecore.frontend import make_film, make_job
from spdecore.plot import motion
from tests.dashboard.support import finish


def test_the_sidebar_shows_the_equation_s_fields_in_place_of_the_decay_rates(state):
    def controls():
        return {name.removeprefix("control-") for part in form for name in part.css_classes}

    form = (sidebar := Sidebar(state=state)).__panel__()
    linear = controls()
    state.given_by = "equation"
    assert linear - controls() == {"alpha"}
    assert controls() - linear == {"reaction", "rest", "diffusion", "length", "ends", "radius"}
    sidebar.more = True
    assert len({*map(id, form)}) == len(form)


def test_the_equation_is_typeset_only_once_there_is_one_and_follows_a_drag(control):
    run = control(Simulation)
    layout = (view := TypesetEquation(run=run)).__panel__()
    assert (len(layout), layout.visible) == (0, False)
    run.state.preset = "runaway"
    run.state.drag({"length": 2.5})
    view.run.follow_drag()
    assert layout.visible
    assert "u^{3}" in layout[0].object
    assert "u(2.5)" in layout[0].object


def test_a_report_claims_no_gap_for_a_reaction(control):
    run = control(Simulation, reaction="-u^3", modes=2, epsilon=0.3, horizon=1, samples=200)
    run.state.edit(scheme="splitting")
    finish(run).follow_drag()
    assert "gap" not in headline_markup(run)
    assert "ensembles" in headline_markup(run)
    page = report_html(run.finished_snapshot())
    for words in ("f(u) = -u^3", "The energy along mode 1", "In the linearisation"):
        assert words in page


def test_a_long_interval_is_seen_to_flip_from_one_end():
    film = make_film(make_job({"preset": "allen-cahn-long"}))
    first, last = film.field.y[[0, -1]]
    assert (first == -1).all()
    assert min(last[[0, -1]]) < -0.5 < 0.5 < max(last[[0, -1]])
    assert film.optimal is None
    assert motion.moving_field(film).still.Rest.Rest_state["y"].tolist() == [-1, -1]
