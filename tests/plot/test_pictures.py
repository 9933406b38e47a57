"""Every picture draws with both backends, says only what is true, and leaves nothing behind."""

import csv
import gc
import io
import json
import weakref

import holoviews as hv
import numpy as np
import panel as pn
import param
import pytest
from bokeh.document import Document

import spdecore
from dashboard.figure import Figure
from dashboard.live import LivePlot
from spdecore import plot
from spdecore.plot import runs, spectral
from spdecore.plot.files import plotted_csv, report_markup
from spdecore.plot.look import Look, mode_colour
from spdecore.results.gap import analysis_of

pytestmark = pytest.mark.filterwarnings("error:Glyph")
QUICK = {"modes": 3, "horizon": 2, "epsilon": 0.1, "samples": 300, "engine": "numpy"}
OF_SWEEPS = {"table", "error_trend", "action_trend"}
OF_RESULTS = sorted({*plot.__all__} - OF_SWEEPS - {"save", "overview", "scan"})


def estimate(**settings):
    return spdecore.estimate(**{**QUICK, **settings})


def draw(name, result):
    return getattr(plot, name)([result] if name.startswith("race") else result)


def title(picture):
    return picture.opts.get(backend="bokeh").kwargs["title"]


@pytest.fixture(scope="module")
def result():
    return estimate(scheme="scheme2", horizon=4, epsilon=0.08)


@pytest.mark.parametrize("name", OF_RESULTS)
def test_both_backends_draw_a_result(name, result, tmp_path):
    picture = draw(name, result)
    assert not picture.traverse(specs=hv.Text)
    assert hv.render(picture, backend="bokeh").title.text == title(picture)
    plot.save(picture, tmp_path / "figure.svg")


def test_both_backends_draw_a_sweep(tmp_path):
    vary = {"epsilon": [0.1, 0.2], "kappa": [0.4, 0.6]}
    found = spdecore.sweep(
        vary=vary, scheme="scheme2", modes=2, samples=50, progress=False, engine="numpy"
    )
    figure = found.plot() + plot.scan(found, "kappa")
    assert len(figure) == 4
    assert not figure.traverse(specs="Curve.Truth")  # each κ has two problems
    plot.save(figure, tmp_path / "figure.pdf")
    plot.save(figure, tmp_path / "figure.html")
    assert "<script src" not in (tmp_path / "figure.html").read_text()
    with pytest.raises(spdecore.InputError):
        plot.save(figure, tmp_path / "figure.doc")


def test_no_two_numbers_of_a_wide_table_overlap():
    found = spdecore.sweep(table=3, samples=1, progress=False)
    drawn = hv.render(found.plot(), backend="matplotlib")
    boxes = [text.get_window_extent() for text in drawn.axes[0].texts]
    assert len(boxes) == 128
    assert [box.count_overlaps(boxes) for box in boxes] == [1] * 128


def test_a_missing_picture_says_why(result, tmp_path):
    (tmp_path / "bare.json").write_text(json.dumps(result.to_dict()))
    bare = spdecore.load(tmp_path / "bare.json")
    empty = estimate(scheme="standard", epsilon=0.001, modes=1)
    pictures = {(name, r is bare): draw(name, r) for name in OF_RESULTS for r in (bare, empty)}
    for key, words in {
        ("convergence", False): "No path has exited in 300",
        ("weights", False): "No path",
        ("weights", True): "stored without",
    }.items():
        assert words in pictures[key].traverse(specs=hv.Text)[0].text
    plot.save(pictures["psi", False] + pictures["convergence", True], tmp_path / "figure.png")
    hv.render(pictures["psi", False] + pictures["convergence", True], backend="bokeh")


def test_an_overlay_holds_estimates_of_any_size(result):
    tiny = estimate(epsilon=0.001, modes=1, step=0.01)
    assert tiny.log10_probability < -400
    both = plot.convergence(tiny) * plot.convergence(result)
    span = hv.render(both, backend="bokeh").y_range
    for low, high in (span.start, span.end), hv.render(both, "matplotlib").axes[0].get_ylim():
        assert low < tiny.log10_probability < result.log10_probability < high
    rows = csv.DictReader(io.StringIO(plotted_csv([runs.convergence(tiny)])))
    (last,) = (row["y"] for row in rows if row["series"] == "Last")
    assert last.endswith(f"e{int(np.floor(tiny.log10_probability))}")


def test_a_doubtful_estimate_is_drawn_with_the_truth():
    wrong = spdecore.estimate(preset="no-gap", scheme="scheme2", samples=2000, engine="numpy")
    picture = runs.convergence(
        wrong, check=estimate(preset="no-gap", modes=2, horizon=3, epsilon=0.04)
    )
    (truth,) = picture.traverse(specs="Curve.Truth")
    low, high = picture.values()[0].vdims[0].range
    assert wrong.log10_probability + 1 < truth.dimension_values(1)[0] < high
    assert (picture.label, low < wrong.log10_probability) == (
        "The estimate misses the true value",
        True,
    )
    assert runs.convergence(wrong).label == "The estimate is in doubt"
    assert "unfinished" in runs.convergence(estimate(tolerance=1e-4, samples=2000)).label


def test_the_report_needs_no_network(result):
    head, body = report_markup([runs.convergence(result), runs.error(None)])
    assert "<script src" not in head + body
    assert "webgl" not in body


def test_a_figure_sends_only_changes_and_leaves_nothing_behind(result):
    class State(param.Parameterized):
        result = param.Parameter()

    def visit():
        state, document, changes = State(), Document(), []
        shown = Figure(param.bind(runs.convergence, state.param.result), look=Look(), eager=True)
        root = shown.__panel__().get_root(document)
        document.add_root(root)
        state.result = result
        document.on_change(lambda event: changes.append(event))
        state.param.trigger("result")
        assert not changes
        # What Panel does at the end of a session.
        shown.__panel__()._cleanup(root)
        del pn.state._views[root.ref["id"]], pn.state._stylesheets[document]
        return weakref.ref(shown)

    def stored():
        gc.collect()
        gc.collect()
        return len(hv.Store.custom_options(backend="bokeh"))

    gone, before = visit(), stored()
    visit()  # the renderer keeps its last plot
    assert (stored(), gone()) == (before, None)


def test_sample_paths_follow_the_equation():
    settings = {"alpha": [1, 4], "epsilon": 0.5, "horizon": 1, "step": 0.01, "exit": "grid"}
    free = spdecore.sample_paths(**settings, radius=50, scheme="standard", count=4000)
    assert free.states.shape == (4000, 101, 2)
    variance = 0.5 * -np.expm1([-2, -8]) / [2, 8]
    np.testing.assert_allclose(free.states[:, -1].var(axis=0), variance, rtol=0.1)
    paths = spdecore.sample_paths(**{**settings, "step": 1 / 2501}, count=40)
    is_out = np.linalg.norm(paths.states, axis=2) >= 1
    assert paths.exited.any()
    assert np.array_equal(is_out, paths.times >= paths.exit_times[:, None])
    with pytest.raises(spdecore.InputError):
        spdecore.sample_paths(count=0)


def labels_of(picture):
    return [layer.label for layer in picture.values() if len(layer)]


def test_a_single_point_keeps_its_colour_map():
    figure = hv.render(plot.phase(spdecore.gap(alpha="1, 4")), backend="bokeh")
    (dots,) = (r.glyph for r in figure.renderers if "color" in r.data_source.data)
    assert dots.fill_color.transform.palette[1] == mode_colour(2)


def test_modes_that_tie_share_a_label():
    gap = spdecore.gap(alpha="1, 2.5, 2.5, 5, 5.01, 9")
    (names,) = plot.phase(gap).traverse(specs="Labels.Names")
    assert sorted(map(str.strip, names["text"])) == ["2, 3", "4, 5", "6"]
    assert "ψ₂ = ψ₃" in labels_of(plot.psi(gap))
    tied = plot.costs(spdecore.gap(alpha="1, 1, 4"))
    assert "Cheapest: modes 1 and 2, action 1" in labels_of(tied)


def test_one_mode_has_the_cost_of_its_exit_and_the_regions():
    gap = spdecore.gap(alpha="[2]", lam=0.5, radius=3, horizon=1)
    (curve,) = (c for c in plot.psi(gap).traverse(specs="Curve.Mode") if len(c))
    horizons, costs = curve.array()[-50:].T
    assert costs == pytest.approx(2 * 9 / 0.25 / (1 - np.exp(-4 * horizons)))
    assert {"Gap", "Weak", "None"} <= set(labels_of(plot.phase(gap)))


@pytest.mark.parametrize("counts", [(2, 1), (1, 2), (2, 5)], ids=str)
@pytest.mark.parametrize("kind", [spectral.psi, spectral.phase, spectral.costs])
def test_a_live_plot_has_every_column_that_its_glyphs_read(kind, counts):
    first, second = (kind(analysis_of(spdecore.gap(modes=count))) for count in counts)
    figure = hv.render(first, backend="bokeh")
    live = LivePlot(figure, first)
    for picture in (first, second):
        live.show(picture, Look())
    for layer, renderer in zip(second.values(), figure.renderers, strict=False):
        names = ("left", "top") if isinstance(layer, hv.Rectangles) else ("x", "y")
        read = {getattr(renderer.glyph, name) for name in names}
        if layer.group == "Modes":
            read.add(renderer.glyph.fill_color.field)
        assert read <= renderer.data_source.data.keys(), layer.group
