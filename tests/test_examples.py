"""Every notebook runs from top to bottom, and shows its pictures."""

import nbformat
import pytest
from nbclient import NotebookClient

from tests.browser.site import ROOT


@pytest.mark.parametrize("path", sorted(ROOT.glob("examples/*.ipynb")), ids=lambda path: path.stem)
def test_a_notebook_runs_and_each_plot_is_shown(path):
    notebook = nbformat.read(path, as_version=4)
    NotebookClient(notebook, timeout=600, resources={"metadata": {"path": path.parent}}).execute()
    cells = [cell for cell in notebook.cells if cell.cell_type == "code"]
    plots = [cell for cell in cells if ".plot" in cell.source.splitlines()[-1]]
    assert plots
    for cell in plots:
        assert "Bokeh" in cell.outputs[-1]["data"]["text/html"], cell.source
    assert [out for cell in cells for out in cell.outputs if out.get("name") == "stderr"] == []
