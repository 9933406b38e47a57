import csv
from dataclasses import replace

import pytest
from spde_dashboard.session import links
from spde_dashboard.session.service import CLASSROOM
from spde_dashboard.session.tables import Tabulation
from spde_dashboard.views.table_notes import method_words, notes_markup, origin_words

import spdecore
from spdecore.plot import tables
from spdecore.plot.files import plotted_csv
from spdecore.sweeps.agreement import ERROR_MARGIN
from spdecore.sweeps.store import read_sweep, to_text
from tests.dashboard.support import finish

OWN = {"table": "own", "rows": "epsilon=0.1,0.08", "columns": "horizon=3,4", "cell_paths": 300}
NOISES = {"rows": "lam=1,k", "columns": "epsilon=0.5,0.3", "cell_paths": 2000}


@pytest.fixture
def table(control):
    table = control(Tabulation, modes=3)
    table.state.param.update(OWN)
    return finish(table)


def numbers(found):
    sweep = finish(found).sweep() if isinstance(found, Tabulation) else found
    return [(result.seed, result.samples, result.log10_probability) for result in sweep]


def reloaded(table, control):
    other = control(Tabulation)
    links.read(other.state, links.write(table.state)[0])
    assert not [words for words in other.state.news if "ignored" in words]
    return finish(other)


def plotted(table):
    return list(csv.DictReader(plotted_csv([tables.table(table.sheet)]).splitlines()))


def test_the_cells_are_those_of_the_library_s_sweep(table):
    vary = {"epsilon": [0.1, 0.08], "horizon": [3, 4]}
    theirs = spdecore.sweep(preset="paper", modes=3, vary=vary, samples=300, progress=False)
    assert numbers(table) == numbers(theirs)
    assert table.summary() == "4 of 4 cells done."
    assert method_words(table.sheet) == "Used: Scheme 2; exits at the time steps only, h = 0.001."


def test_a_cell_opens_in_simulate_and_the_table_stays(table):
    sheet = table.sheet
    table.open_cell(3)
    assert (table.state.tab, table.state.job.seed) == ("simulate", sheet.results[3].seed)
    assert finish(table).sheet is sheet


def test_cells_of_other_spectra_get_a_method_that_suits_them(table):
    table.state.edit(modes=4)
    table.state.param.update(NOISES)
    for result in finish(table).sweep():
        exact = spdecore.estimate(result.problem, samples=20_000, seed=5)
        error = 4 * (result.relative_error + exact.relative_error)
        assert result.probability == pytest.approx(exact.probability, rel=error)
    assert method_words(table.sheet) == "Used: Conditional; exits at any time."


@pytest.mark.parametrize(
    ("preset", "columns", "used"),
    [
        ("paper", "horizon=0.2,4", "Conditional; exits at the time steps"),
        ("paper", "horizon=4,100", "Conditional; exits at the time steps"),
        ("paper", "epsilon=0.1,0.0002", "; exits at any time"),
        ("paper", "kappa=0.5,0.6", "Scheme 2; exits at the time steps"),
        ("paper-tied", "lam=1,1/k", "Conditional; exits at any time"),
        ("paper", "alpha=1,4;1,4,9", "Conditional; exits at any time"),
    ],
)
def test_only_a_method_that_suits_every_cell_is_carried_into_them(control, preset, columns, used):
    table = control(Tabulation)
    table.state.preset = preset
    table.state.edit(modes=3)
    table.state.param.update(OWN, rows="radius=1", columns=columns, cell_paths=32)
    assert used in method_words(finish(table).sheet)


def test_a_chosen_scheme_stays_and_its_cells_carry_their_errors_and_warnings(table):
    table.state.edit(modes=4, scheme="scheme2", exit="grid")
    table.state.param.update(NOISES, columns="epsilon=0.04")
    spoilt = finish(table).sheet.results[1]
    rows = plotted(table)
    notes = [row["note"] for row in rows if row["series"] == "Cells"]
    assert "λₖ = k, ε = 0.04" in notes[1]
    assert len(spoilt.warnings) > 1
    for warning in spoilt.warnings:
        assert warning.message in notes[1]
        assert warning.code.replace("-", " ") in notes_markup(table.sheet).lower()
    assert [round(float(row["y"])) for row in rows if row["series"] == "In doubt"] == [-1]
    errors = [float(row["value"].strip("±% ")) for row in rows if row["series"] == "Errors"]
    assert errors == pytest.approx([100 * r.relative_error for r in table.sweep()], rel=0.05)


@pytest.mark.parametrize(
    ("edits", "columns"),
    [
        ({"kappa": 0.3}, "scheme=Scheme 2,conditional"),
        ({}, "horizon=0.2,4"),
        ({}, "exit=At the steps only (grid), continuous"),
        ({}, "lam=1,1/k"),
        ({}, "alpha=1,4;1,4,9"),
        ({"step": 0.007, "exit": "continuous"}, "horizon=30,0.1"),
        ({"scheme": "scheme1"}, "kappa=0.5,0.6"),
        ({"reaction": "-u^3", "horizon": 1}, "modes=2,1"),
    ],
)
def test_a_click_a_return_and_a_reload_give_the_same_table(table, control, edits, columns):
    table.state.edit(**edits)
    table.state.param.update(rows="epsilon=0.3", columns=columns, cell_paths=32)
    before = numbers(table)
    table.open_cell(1)
    assert table.state.job.settings() == {**table.sheet.plan.job(1).settings(), "engine": None}
    table.state.repeat()
    assert numbers(table) == before
    assert numbers(reloaded(table, control)) == before


def test_a_table_goes_when_its_fields_change_or_are_refused(table):
    table.state.rows = "epsilon=0.1,-1"
    assert not table.is_current
    with pytest.raises(spdecore.InputError, match="No cell"):
        table.sweep()
    assert (finish(table).sheet, table.is_current) == (None, True)
    with pytest.raises(spdecore.InputError, match="positive"):
        table.sweep()


def test_a_bad_file_keeps_the_last_table(table):
    sheet = table.sheet
    table.open_file(b"not a sweep\n")
    assert "was not opened" in finish(table).failure
    assert table.sheet is sheet


SMALL = {"modes": 2, "horizon": 1, "seed": 9}
TWO = {"epsilon": [0.3, 0.2], "scheme": ["scheme2", "conditional"]}


@pytest.mark.parametrize(
    ("call", "is_linked"),
    [
        ({"vary": TWO, "kappa": 0.3, "samples": 50, **SMALL}, True),
        ({"vary": {"alpha": ["1, 4", "1, 5, 9"]}, "samples": 50, "epsilon": 0.3}, True),
        ({"vary": {**TWO, "radius": [1, 0.9]}, "samples": 50, **SMALL}, False),
        ({"vary": {"epsilon": [0.3, 0.2]}, "tolerance": 0.2, **SMALL}, False),
        ({"vary": {"preset": ["mass", "no-gap"], "seed": [1, 2]}, "samples": 50}, False),
    ],
)
def test_a_file_is_shown_and_run_again_with_its_own_settings(control, call, is_linked):
    theirs = spdecore.sweep(**call, progress=False)
    table = control(Tabulation)
    table.open_file(to_text(theirs).encode(), "mine.jsonl")
    assert finish(table).summary().endswith(f"{len(theirs)} cells in the file.")
    assert table.origin.is_linked == is_linked
    assert ("gives another table" in origin_words(table.origin)) != is_linked
    table.open_cell(1)
    assert (numbers(table), table.is_from_file) == (numbers(theirs), True)
    table.state.repeat()
    assert (numbers(table), table.is_from_file) == (numbers(theirs), False)
    if is_linked:
        assert numbers(reloaded(table, control)) == numbers(theirs)
    table.state.param.update(OWN, cell_paths=10)
    assert ([n for _, n, _ in numbers(table)], table.origin) == ([10] * 4, None)


def test_each_published_table_of_a_file_is_shown_saved_and_run_again_alone(control):
    both = spdecore.sweep(table="4,12", samples=2, seed=3, progress=False)
    table = control(Tabulation)
    table.open_file(to_text(both).encode())
    assert numbers(table) == numbers(both[:64])
    assert (table.state.table, table.state.cell_paths, table.state.table_seed) == ("4", 2, 3)
    table.state.table = "12"
    assert numbers(read_sweep(to_text(finish(table).sweep()).encode())) == numbers(both[64:])
    assert (table.is_from_file, table.origin.is_linked) == (True, True)
    table.state.repeat()
    assert numbers(table) == numbers(both[64:])


def test_a_paused_table_says_so_and_goes_on(table):
    table.state.param.update(paused=True, cell_paths=100)
    assert (finish(table).is_paused, table.summary()) == (True, "0 of 4 cells done.")
    table.state.paused = False
    assert (finish(table).is_paused, table.summary()) == (False, "4 of 4 cells done.")


def test_a_table_of_one_column_and_thirteen_rows_shows_its_numbers(table):
    rows = "epsilon=" + ",".join(str(n / 50) for n in range(8, 21))
    table.state.param.update(rows=rows, columns="none", cell_paths=50)
    shown = [float(row["value"]) for row in plotted(finish(table)) if row["series"] == "Ours"]
    assert shown == pytest.approx([result.probability for result in table.sweep()], rel=0.05)
    assert len(shown) == 13


def test_a_scheme_can_be_an_axis(table):
    table.state.columns = "scheme=Conditional, scheme 2"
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
