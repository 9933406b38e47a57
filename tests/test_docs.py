"""Every `python` and `console` example in the manual is run, in an empty folder."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from tests.browser.site import ROOT

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)


def examples():
    for page in PAGES:
        if code := blocks(page, "python"):
            yield pytest.param([sys.executable, "-c", "\n".join(code)], id=f"{page.name}-python")
        session = "".join(blocks(page, "console"))
        if lines := re.findall(r"^\$ ((?:.*\\\n)*.*)", session, re.M):
            yield pytest.param(["bash", "-ec", "\n".join(lines)], id=f"{page.name}-console")


@pytest.mark.parametrize("command", list(examples()))
def test_the_examples_run(command, tmp_path):
    env = {**os.environ, "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    done = subprocess.run(command, cwd=tmp_path, env=env, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target in re.findall(r"\]\((?!http)([^)#\s]+)", page.read_text("utf-8")):
        assert (page.parent / target).exists(), target
