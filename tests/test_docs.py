"""Every `python` and `console` example in the manual is run, in an empty folder."""

import re
import shlex

import pytest

from tests.browser.site import ROOT
from tests.support import command

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def examples(language):
    for page in PAGES:
        if found := re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.M | re.S):
            yield pytest.param("".join(found), id=page.name)


@pytest.mark.parametrize("code", list(examples("python")))
def test_the_python_examples_run(code, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    exec(code, {})


@pytest.mark.parametrize("session", list(examples("console")))
def test_the_commands_run(session, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    lines = re.findall(r"^\$ spdecore ([^>\n]*)", session, re.M)
    assert len(lines) == session.count("$ ") > 0
    for line in lines:
        done = command(*shlex.split(line))
        assert done.exit_code == 0, done.stderr


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target in re.findall(r"\]\((?!http)([^)#\s]+)", page.read_text("utf-8")):
        assert (page.parent / target).exists(), target
