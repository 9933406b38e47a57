"""One declaration in a copy of the library is all that a new option of a scheme takes."""

import os
import shutil
import subprocess
import sys

from tests.browser.site import ROOT

DECLARATION = '    boost = param.Number(1.5, bounds=(1, 9), label="Boost b", doc="Push harder.")\n'
CHECKS = """
import panel, spdecore
from typer.testing import CliRunner
from spde_dashboard.session import links, service, state
from spde_dashboard.views.sidebar import Sidebar
from spdecore.cli import app

assert "Push harder." in CliRunner().invoke(app, ["estimate", "--help"]).output
flags = "estimate --scheme scheme2 --boost 5/2 --samples 1 --engine numpy --horizon 1 --json"
assert '"boost": 2.5' in CliRunner().invoke(app, flags.split()).output

page = state.State(service.Limits())
links.read(page, "boost=3")
(field,) = (w for w in Sidebar(state=page).__panel__() if getattr(w, "label", "") == "Boost b")
assert (field.value, page.job.scheme.boost) == ("3", 3)
field.value = "4"
assert "&boost=4&" in links.write(page)[0]

assert len(spdecore.load_sweep("tests/released/files/sweep.jsonl")) > 0
"""


def test_a_new_option_is_a_flag_a_widget_and_a_link_key_and_old_sweeps_still_open(tmp_path):
    copy = shutil.copytree(ROOT / "spdecore", tmp_path / "spdecore")
    file = copy / "schemes" / "scheme2.py"
    anchor = '    label = "Scheme 2"\n'
    file.write_text(file.read_text("utf-8").replace(anchor, anchor + DECLARATION), "utf-8")
    env = {**os.environ, "PYTHONPATH": str(tmp_path), "COLUMNS": "200"}
    command = [sys.executable, "-P", "-c", CHECKS]
    done = subprocess.run(command, cwd=ROOT, env=env, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
