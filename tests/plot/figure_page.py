"""A page of figures, for tests/browser/test_figure.py. Its buttons stand in for the dashboard."""

import panel as pn
import panel_material_ui as pmui
import param

import spdecore
from dashboard.figure import Figure, keep_plot_styles
from spdecore.analysis.gap import GapAnalysis
from spdecore.job import make_job
from spdecore.plot import runs, spectral, tables, trajectories
from spdecore.plot.look import Look
from spdecore.plot_data.fields import domain_of
from spdecore.plot_data.paths import sample_paths
from spdecore.sweeps.published import printed
from spdecore.sweeps.sheet import Sheet
from spdecore.sweeps.sweep import plan_of, results_by_cell

SETTINGS = {"preset": "paper", "modes": 4, "horizon": 4, "epsilon": 0.09, "engine": "numpy"}
JOB = make_job(SETTINGS)


def compute():
    results = [spdecore.estimate(**SETTINGS, samples=n) for n in (100, 1200)]
    vary = {"epsilon": [0.1, 0.2], "horizon": [1, 2]}
    found = spdecore.sweep(vary=vary, modes=2, samples=50, engine="numpy", progress=False)
    return results, sample_paths(JOB, (1, 2)), Sheet(plan_of(found), results_by_cell(found))


RESULTS, PATHS, SHEET = pn.state.as_cached("figure page", compute)


class State(param.Parameterized):
    result, paths, sheet = param.Parameter(), param.Parameter(), param.Parameter()
    gap, look = param.Parameter(GapAnalysis(JOB.model)), param.Parameter(Look())


keep_plot_styles()
state, told = State(), pn.pane.HTML("", css_classes=["told"])
p = state.param


def figure(draw, *arguments, **options):
    return Figure(pn.bind(draw, *arguments), look=p.look, **options)


def tell(*words):
    told.object = " ".join(map(str, words))


taps = []


def tap(x, y):
    taps.append(tables.cell_at(SHEET, x, y))
    tell(f"tap {len(taps)}: cell", taps[-1])


first = [
    figure(runs.convergence, p.result, None, printed(JOB, "probability"), eager=True),
    figure(runs.error, p.result, printed(JOB, "relative_error"), eager=True),
    figure(trajectories.paths, JOB, p.paths, eager=True),
    figure(spectral.psi, p.gap, eager=True),
]
later = [
    figure(tables.table, p.sheet, on_tap=tap),
    figure(spectral.phase, p.gap, state.gap, on_drag=lambda k, x, y, end: tell(k, round(x), end)),
    figure(trajectories.field, p.paths, domain_of(JOB.model)),
    figure(tables.error_trend, p.sheet),
]
actions = {
    "Start": lambda: p.update(result=RESULTS[0], paths=PATHS),
    "More": lambda: p.update(result=RESULTS[1], sheet=SHEET),
    "Dark": lambda: p.update(look=Look(dark=True, large=True)),
    "Unzoom": first[0].unzoom,
}
buttons = [pmui.Button(label=k, on_click=lambda _, act=v: act()) for k, v in actions.items()]
columns = "repeat(auto-fit, minmax(min(100%, max(360px, 40%)), 1fr))"
grid = {"styles": {"display": "grid", "grid-template-columns": columns}}
grids = [pn.Column(*part, sizing_mode="stretch_width", **grid) for part in (first, later)]
pmui.Page(header=[*buttons, told], main=[grids[0], pn.Spacer(height=900), grids[1]]).servable()
