"""A git install, which builds the wheel, run from an empty folder outside the checkout."""

import json
import os
import shutil
import subprocess
import sys
import urllib.request

import pytest

import spdecore
from tests.browser.site import ROOT, Server


def run(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    """A repository of the working tree, with nothing that git ignores."""
    copy = tmp_path_factory.mktemp("source")
    for name in ("spdecore", "dashboard", "assets"):
        shutil.copytree(ROOT / name, copy / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, copy)
    git = ["git", "-C", copy, "-c", "user.name=test", "-c", "user.email=test@example.org"]
    for words in (["init"], ["add", "."], ["commit", "-m", "Source"]):
        run(*git, *words)
    return copy


def test_an_installed_copy_runs_by_itself(source, tmp_path):
    package, site, empty = f"git+{source.as_uri()}", tmp_path / "site", tmp_path / "empty"
    run(sys.executable, "-m", "pip", "install", "--no-deps", "--no-compile", "-t", site, package)
    # File modes do not stop root. A file where each cache folder would be stops everybody.
    for folder in [path.parent for path in site.rglob("__init__.py")]:
        (folder / "__pycache__").touch()
    before = sorted(site.rglob("*"))
    empty.mkdir()
    env = {"PYTHONPATH": str(site), "XDG_CACHE_HOME": str(tmp_path / "cache")}
    there = {"cwd": empty, "env": {**os.environ, **env}}

    script = (
        "import spde_dashboard.resources as r, spde_dashboard.session.lessons as l, spdecore;"
        "from spdecore.sweeps.published import printed_values as cells;"
        "print(spdecore.__file__, r.ASSETS, len(l.lessons()), len(cells()), sep='\\n')"
    )
    core, assets, lessons, cells = run(sys.executable, "-c", script, **there).splitlines()
    assert core.startswith(str(site))
    assert assets.startswith(str(site.resolve()))
    assert (int(lessons), int(cells)) == (len(list(ROOT.glob("assets/lessons/*.md"))), 13 * 64)
    assert (site / "spdecore" / "py.typed").exists()

    flags = ["--preset", "paper", "--samples", "2000", "--json"]
    result = json.loads(run(site / "bin" / "spdecore", "estimate", *flags, **there))
    assert result["probability"] == spdecore.estimate(preset="paper", samples=2000).probability
    with Server([site / "bin" / "spde-dashboard"], "", cwd=empty, env=env) as server:
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        assert b"<title>spdecore</title>" in direct.open(f"{server.url}?tab=learn").read()
        assert "Traceback" not in server.log()
    assert (sorted(site.rglob("*")), list(empty.iterdir())) == (before, [])


def test_the_core_loads_no_ui_library():
    script = (
        "import sys, spdecore; spdecore.estimate(samples=10);"
        "print(*{name.partition('.')[0] for name in sys.modules})"
    )
    loaded = set(run(sys.executable, "-c", script).split())
    assert "numpy" in loaded
    assert not loaded & {
        "panel",
        "bokeh",
        "holoviews",
        "panel_material_ui",
        "spde_dashboard",
        "typer",
    }
