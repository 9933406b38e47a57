from dataclasses import replace

import pytest
from spde_dashboard.session.service import CLASSROOM
from spde_dashboard.session.tables import Tabulation

import spdecore
from spdecore.sweeps.agreement import ERROR_MARGIN
from spdecore.sweeps.store import to_text
from tests.dashboard.support import finish

OWN = {"table": "own", "rows": "epsilon=0.2,0.1", "columns": "horizon=1,2", "cell_paths": 300}


@pytest.fixture
def table(control):
    table = control(Tabulation, modes=3)
    table.state.param.update(OWN)
    return finish(table)


def test_the_cells_are_those_of_the_library_s_sweep(table):
    vary = {"epsilon": [0.2, 0.1], "horizon": [1, 2]}
    theirs = spdecore.sweep(preset="paper", modes=3, vary=vary, samples=300, progress=False)
    assert [r.probability for r in table.sheet.sweep()] == [r.probability for r in theirs]
    assert table.summary() == "4 of 4 cells done."


def test_a_cell_opens_in_simulate_and_the_table_stays(table):
    sheet = table.sheet
    table.open_cell(3)
    assert (table.state.tab, table.state.job.seed) == ("simulate", sheet.results[3].seed)
    assert finish(table).sheet is sheet


def test_bad_axes_or_a_bad_file_keep_the_last_table(table):
    sheet, table.state.rows = table.sheet, "epsilon=0.1,-1"
    assert "positive" in finish(table).failure
    table.open_file(b"not a sweep\n")
    assert "was not opened" in finish(table).failure
    assert table.sheet is sheet


def test_a_file_is_shown_until_the_visitor_asks_for_a_run(table, control):
    other = control(Tabulation)
    other.state.param.update(OWN, cell_paths=10)
    other.open_file(to_text(table.sheet.sweep()).encode())
    assert finish(other).summary() == "4 of 4 cells in the file."
    other.state.repeat()
    assert [result.samples for result in finish(other).sheet.sweep()] == [10] * 4


def test_a_scheme_can_be_an_axis(table):
    table.state.columns = "scheme=conditional,standard"
    assert (finish(table).failure, len(table.sheet.sweep())) == (None, 4)


def test_a_published_table_counts_the_cells_that_agree(control):
    table = control(Tabulation)
    table.state.param.update(table="4", cell_paths=64)
    assert finish(table).summary().startswith("64 of 64 cells done.")
    assert f"within {ERROR_MARGIN:.0%} of the paper's" in table.summary()


def test_a_table_stops_at_its_budget_with_whole_cells_only(control):
    table = control(Tabulation, replace(CLASSROOM, run_seconds=0.3))
    assert "budget" in finish(table).failure
    assert all(result.samples == 20_000 for result in table.sheet.sweep())
    assert len(table.sheet.sweep()) < 64


@pytest.mark.parametrize(
    "columns",
    [
        "modes=10,20000",
        "horizon=" + ",".join(map(str, range(1, 120))),
        "modes=" + ",".join(map(str, range(9950, 10_000))),
    ],
)
def test_a_class_refuses_a_table_that_is_too_large(control, columns):
    table = control(Tabulation, CLASSROOM)
    table.state.param.update(table="own", columns=columns)
    assert "budget" in finish(table).failure
