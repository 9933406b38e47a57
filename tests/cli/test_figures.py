"""--plot FILE"""

import pytest

from tests.support import command, python, strict_json

SMALL = {"modes": 3, "epsilon": 0.2, "horizon": 1}


@pytest.mark.parametrize(
    ("words", "name", "mark"),
    [
        (["estimate", "--samples=500", "--json"], "a.PDF", b"%PDF"),
        (["gap", "--json"], "a.svg", b"<svg"),
        (["sweep", "--vary=horizon=1,2", "--samples=100"], "a.png", b"PNG"),
        (["gap", "--json"], "a.html", b"<!DOCTYPE"),
    ],
)
def test_each_command_writes_a_figure_beside_its_usual_output(tmp_path, words, name, mark):
    done = command(*words, **SMALL, plot=tmp_path / name)
    assert done.exit_code == 0
    assert mark in (tmp_path / name).read_bytes()[:400]
    assert "Cells" in done.stdout or strict_json(done.stdout)["format"] == 1


@pytest.mark.parametrize("name", ["a.jpg", "missing/a.pdf"])
def test_a_bad_name_is_refused_before_the_work(tmp_path, name):
    done = command("estimate", samples=10**15, plot=tmp_path / name)
    assert (done.exit_code, done.stdout) == (2, "")
    assert "--plot" in done.stderr


def test_no_plotting_library_is_loaded_without_it():
    code = "import sys, spdecore.cli; spdecore.cli.app(['gap'], standalone_mode=False)"
    loaded = set(python("-c", f"{code}; print(*sys.modules)").stdout.split())
    assert "numpy" in loaded
    assert not loaded & {"holoviews", "bokeh", "matplotlib", "panel", "pandas"}
