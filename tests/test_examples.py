"""Every notebook runs from top to bottom, and shows its pictures."""

import nbformat
import pytest
from jupyter_client import KernelManager
from nbclient import NotebookClient

from tests.browser.site import ROOT


@pytest.fixture(scope="module")
def kernel():
    """One for all, as the imports take longer than a notebook."""
    manager = KernelManager(client_class="jupyter_client.AsyncKernelClient")
    manager.start_kernel(cwd=ROOT / "examples")
    yield manager
    manager.shutdown_kernel(now=True)


def test_saving_first_and_running_a_cell_again_lose_no_plot(tmp_path):
    picture = "spdecore.plot.psi(spdecore.Problem(modes=2))"
    own = "from matplotlib import pyplot\npyplot.plot([1, 2])"
    saving = f"import spdecore\nspdecore.plot.save({picture}, {str(tmp_path / 'a.png')!r})"
    sources = saving, own, picture, picture
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, sources)))
    NotebookClient(notebook, timeout=600, resources={"metadata": {"path": ROOT}}).execute()
    shown = [[kind for out in cell.outputs for kind in out.data] for cell in notebook.cells]
    assert [kinds.count("image/png") for kinds in shown] == [0, 1, 0, 0]
    for kinds in shown[2:]:
        assert "application/vnd.holoviews_load.v0+json" in kinds


@pytest.mark.parametrize("path", sorted(ROOT.glob("examples/*.ipynb")), ids=lambda path: path.stem)
def test_a_notebook_runs_and_each_plot_is_shown(path, kernel):
    notebook = nbformat.read(path, as_version=4)
    notebook.cells.insert(0, nbformat.v4.new_code_cell("%reset -f"))
    NotebookClient(notebook, km=kernel, timeout=600).execute()
    cells = [cell for cell in notebook.cells if cell.cell_type == "code"]
    plots = [cell for cell in cells if ".plot" in cell.source.splitlines()[-1]]
    assert plots
    for cell in plots:
        assert "Bokeh" in cell.outputs[-1]["data"]["text/html"], cell.source
    assert [out for cell in cells for out in cell.outputs if out.get("name") == "stderr"] == []
