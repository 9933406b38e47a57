"""A saved file shows what was done to the figure, at the size that was asked for."""

import csv
import dataclasses
import io
import math
import re
import subprocess
import sys

import holoviews as hv
import matplotlib
import matplotlib.style
import numpy as np
import pytest
from bokeh.models import FixedTicker
from PIL import Image

import spdecore
from spdecore import plot
from spdecore.plot.files import plotted_csv
from spdecore.plot.sketch import Sketch, sentence_of
from tests.browser.site import ROOT, Visit, chromium

QUICK = {"modes": 2, "horizon": 2, "epsilon": 0.1, "samples": 300, "engine": "numpy"}
RED = 255, 0, 0
PAINTED = "window.Bokeh?.documents[0]?.is_idle"


@pytest.fixture(scope="module")
def result():
    return spdecore.estimate(**QUICK)


@pytest.fixture(scope="module")
def other():
    return spdecore.estimate(**QUICK, seed=2)


@pytest.fixture(scope="module")
def wait():
    return spdecore.exit_time(alpha=[1], epsilon=0.1, samples=300, engine="numpy")


@pytest.fixture
def saved(tmp_path):
    def save(figure, suffix, **arguments):
        with matplotlib.rc_context({"svg.fonttype": "none", "pdf.compression": 0}):
            plot.save(figure, tmp_path / f"figure.{suffix}", **arguments)
        return tmp_path / f"figure.{suffix}"

    return save


def words(svg):
    return re.findall(r">([^<>]+)</text>", svg.read_text("utf-8"))


def pixels(png):
    return np.asarray(Image.open(png).convert("RGB")).astype(int)


def count(png, colour):
    return int((abs(pixels(png) - colour).max(axis=2) < 12).sum())


def test_options_reach_each_format(result, saved):
    figure = plot.error(result).opts(title="Mine", xlabel="Across", ylim=(200, 900))
    assert {"Mine", "Across", "200", "800"} <= {*words(saved(figure, "svg"))}
    figure = plot.error(result).opts(hv.opts.Curve(color="red", line_width=10, line_dash="dashed"))
    assert count(saved(figure, "png"), RED) > 2000
    drawing = b" ".join(saved(figure, "pdf").read_bytes().split())
    assert b"1 0 0 RG" in drawing
    assert b"7.2 w" in drawing


def test_options_reach_overlays_layouts_and_the_users_own_elements(result, other, saved):
    own = hv.Scatter([(100, 20)], label="Own").opts(color=RED, size=40, marker="square")
    both = (plot.error(result) * plot.error(other) * own).opts(title="Both", logx=False)
    row = (both + plot.weights(result).opts(title="Named {{0}}")).opts(title="Row")
    assert {"Both", "Named {0}", "Row", "Own", "800"} <= {*words(saved(row, "svg"))}
    # The legend holds a second square.
    assert count(saved(row, "png", dpi=100), RED) == pytest.approx(2 * 40**2, rel=0.15)


@pytest.mark.parametrize(
    "options",
    [
        {"fontsize": {"title": "20pt"}},
        {"fontscale": 1.5},
        {"show_legend": False},
        {"show_grid": False},
        {"legend_position": "bottom_left"},
        {"legend_cols": 1},
        {"xaxis": None},
        {"yticks": [(-5, "low")]},
        {"xformatter": "%.1f"},
        {"invert_yaxis": True},
        {"bgcolor": "rgb(255, 0, 0)"},
        {"xlabel": r"$$\alpha$$"},
        {"width": 700},
        {"aspect": 3},
        hv.opts.Area(fill_color="red"),
        hv.opts.Area(fill_alpha=0.9),
        hv.opts.Scatter(marker="star"),
        hv.opts.Curve("Estimate", line_color="red"),
    ],
    ids=str,
)
def test_an_option_changes_the_drawing(options, result, saved):
    figure = plot.convergence(result)
    before = pixels(saved(figure, "png", dpi=40))
    assert np.array_equal(before, pixels(saved(figure, "png", dpi=40)))
    figure = figure.opts(**options) if isinstance(options, dict) else figure.opts(options)
    assert not np.array_equal(before, pixels(saved(figure, "png", dpi=40)))


def test_a_layout_may_have_a_gap_and_a_table(result, saved):
    figure = plot.error(result) + hv.Empty() + hv.Table([(1, "cell")], "a", "b")
    assert {"Standard error", "cell", "Row"} <= {*words(saved(figure.opts(title="Row"), "svg"))}
    assert Image.open(saved(figure.cols(1), "png", dpi=40)).height > 400


def test_the_files_own_backend_wins_and_the_figure_is_untouched(result, saved):
    figure = plot.error(result).opts(title="Screen", xlabel="Across", xticks=FixedTicker(ticks=[1]))
    figure.opts(backend="matplotlib", title="Print", ylabel="Upward")
    assert {"Print", "Across", "Upward"} <= {*words(saved(figure, "svg"))}
    page = saved(figure, "html").read_text("utf-8")
    assert [f'"{word}"' in page for word in ("Screen", "Upward", "Print")] == [True, True, False]
    assert "xlabel" not in figure.opts.get(backend="matplotlib").kwargs
    assert "ylabel" not in figure.opts.get(backend="bokeh").kwargs


def test_overlaid_runs_are_told_apart(result, other, saved):
    first, second = plot.convergence(result), plot.convergence(other)
    items = hv.render(first * second, backend="bokeh").legend[0].items
    shown = {item.label.value: item.renderers[0].glyph.line_color for item in items}
    colours = shown["Conditional"], shown["Conditional (2)"]
    assert colours[0] != colours[1]
    svg = saved(first * second, "svg")
    assert shown.keys() <= {*words(svg)}
    assert all(f"stroke: {colour}" in svg.read_text("utf-8") for colour in colours)
    named = first.relabel("A", depth=1) * second.relabel("B", depth=1)
    assert [item.label.value for item in hv.render(named, "bokeh").legend[0].items] == ["A", "B"]
    assert words(saved(named, "svg"))[-2:] == ["A", "B"]


def test_a_dark_style_has_light_lines(result, saved):
    with matplotlib.style.context("dark_background"):
        svg = saved(plot.psi(result) + plot.psi(spdecore.Problem(modes=1)), "svg").read_text(
            "utf-8"
        )
    assert "stroke: #e8eaed" in svg
    assert "#1c2530" not in svg
    assert "#56616d" not in svg


def test_a_file_has_its_size_and_nothing_is_cut_off(result, saved):
    figure = (plot.convergence(result) + plot.field(result)).opts(title="Row")
    image = pixels(saved(figure, "png", dpi=150, size=(7, 3)))
    assert image.shape == (450, 1050, 3)
    assert (image[[0, -1]] == 255).all()
    assert (image[:, [0, -1]] == 255).all()
    pdf = saved(plot.error(result), "pdf", size=np.array([3.5, 2])).read_bytes()
    assert b"/MediaBox [ 0 0 252 144 ]" in pdf


@pytest.mark.parametrize(
    ("field", "arguments"),
    [
        *(("dpi", {"dpi": dpi}) for dpi in (0, math.nan, "300", None, True, 1e9, 10**400)),
        *(("size", {"size": size}) for size in (5, "55", (5,), (0, 4), (800, 600), (4, math.nan))),
        ("dpi", {"dpi": 2400, "size": (50, 50)}),
        ("figure", {"figure": "picture"}),
    ],
)
def test_a_bad_argument_is_named(field, arguments, tmp_path):
    with pytest.raises(spdecore.InputError) as raised:
        plot.save(**{"figure": hv.Curve([1, 2]), "path": tmp_path / "a.png", **arguments})
    assert raised.value.field == field
    assert not list(tmp_path.iterdir())


def test_a_page_is_painted_with_no_network(result, saved):
    red = plot.error(result).opts(hv.opts.Curve(color="red", line_width=8))
    pages = [
        ((red + hv.Table([(1, "cell")], "a", "b")).opts(title="Heading"), {}, 520),
        ((red * plot.error(result)).opts(responsive=True), {}, 1366),
        ((red * plot.error(result)).opts(width=300), {}, 300),
        (red, {"size": (8, 4)}, 768),
    ]
    with chromium() as browser:
        for figure, arguments, width in pages:
            visit = Visit(browser, saved(figure, "html", **arguments).as_uri())
            visit.page.wait_for_function(PAINTED)
            box = visit.page.locator(".bk-Figure").bounding_box()
            assert box["width"] == pytest.approx(width, abs=20)
            if isinstance(figure, hv.Layout):
                visit.shows("Heading")
                visit.shows("cell")
                assert count(io.BytesIO(visit.page.screenshot()), RED) > 500
            assert visit.faults == []


def test_a_script_has_the_option_builders():
    script = "import spdecore.plot, holoviews; print(holoviews.opts.Curve(color='red').kwargs)"
    printed = subprocess.check_output([sys.executable, "-c", script], cwd=ROOT, text=True)
    assert printed.strip() == "{'color': 'red'}"


def test_the_csv_leaves_an_unknown_probability_blank():
    sketch = Sketch("Curve", ("setting", "T"), ("log10_probability", "θ"))
    sketch.line("Formula").show([1, 2, 3], [-2, math.nan, -math.inf])
    rows = csv.DictReader(io.StringIO(plotted_csv([sketch.draw(1, 3, -3, 0)])))
    assert [row["y"] for row in rows] == ["1.000000000e-2", "", "0"]


def test_an_exit_time_shows_its_rate_and_its_mean(wait, saved, tmp_path):
    wait.save(tmp_path / "wait.json")
    figure = spdecore.load(tmp_path / "wait.json").plot()
    curve, band, mean = figure
    np.testing.assert_allclose(curve["chance"], -np.expm1(-wait.rate * curve["wait"]))
    np.testing.assert_allclose(band["wait"], wait.interval)
    np.testing.assert_allclose(mean["wait"], wait.mean_exit_time)
    assert {"The wait for an exit", "95% interval", mean.label} <= {*words(saved(figure, "svg"))}


def test_an_exit_time_keeps_its_axis_apart_from_that_of_a_path(result, wait):
    layout = hv.render(plot.field(result) + wait.plot(), "bokeh")
    path, waiting = (figure.x_range for figure, *_ in layout.children)
    assert path.end <= QUICK["horizon"] < wait.mean_exit_time < waiting.end


def test_an_exit_time_past_a_float_has_a_unit(wait, saved):
    logs = {"log10_mean_exit_time": 432.5, "log10_interval": (432.4, 432.6), "log10_rate": -432.5}
    assert "waiting time t / 10⁴³²" in words(saved(dataclasses.replace(wait, **logs).plot(), "svg"))


def test_an_exit_time_says_why_it_has_no_curve(wait):
    assert "constant rate" in sentence_of(dataclasses.replace(wait, log10_rate=None).plot())
    none = dataclasses.replace(wait, log10_mean_exit_time=None, log10_rate=None)
    assert sentence_of(none.plot()) == "No path exited in 300 tries."
