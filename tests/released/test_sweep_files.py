"""Sweeps saved by 0.1.0 open whole and resume, so their seeds and identities cannot change."""

import pickle
import shutil
from collections.abc import Sequence

import pytest

import spdecore
from tests.released.support import (
    FILES,
    PROBLEM,
    SMALL,
    assert_holds,
    assert_repeats,
    command,
    lines,
    numbers,
    rows,
    strict_json,
)

SCHEMES = ["conditional", "scheme2", "scheme1", "unmollified", "standard"]
# fmt: off
CALLS = {
    "sweep": {"vary": {"epsilon": [0.09, 0.06], "horizon": [2, 4]}, "modes": 10, "samples": 2000},
    "sweep-schemes": {
        "vary": {"preset": ["paper-tied", "no-gap"], "scheme": SCHEMES},
        "modes": 2, "epsilon": 0.2, "horizon": 2, "kappa": 0.5, "M": 3, "z": 0.9,
        "samples": 200, "seed": 3,
    },
    "sweep-stops": {
        "vary": {"seed": [1, 2], "forced": [1, "all"]},
        "alpha": [1, 1], "start": [0.1, 0.2], "radius": 1.2, "epsilon": 0.3, "horizon": 1,
        "step": 0.03, "scheme": "scheme2", "tolerance": 0.2, "max_seconds": 60, "engine": "numpy",
    },
    "sweep-long-plan": {
        "vary": {"samples": [64, 128]},
        "alpha": [k * k + 1 / 3 for k in range(1, 121)], "modes": 120, "epsilon": 0.3, "horizon": 1,
    },
    "sweep-table": {"table": 4, "samples": 32, "seed": 5},
}
# fmt: on
GRIDS = [name for name in CALLS if name != "sweep-table"]
# All but the step, which a later release may choose otherwise.
INPUTS = {*PROBLEM, "scheme", "kappa", "M", "z", "forced", "seed", "engine"} - {"step"}
INPUTS |= {"requested_samples", "tolerance", "max_seconds"}


def copied(name, folder):
    return shutil.copyfile(FILES / f"{name}.jsonl", folder / "copy.jsonl")


def assert_same_cell(line, saved):
    assert line.keys() >= saved.keys()
    assert_holds(line, {key: saved[key] for key in INPUTS & saved.keys()})
    assert_holds(line["sweep"], {key: saved["sweep"][key] for key in ("id", "cell")})


def assert_whole(found, name):
    assert isinstance(found, spdecore.Sweep)
    for result, line in zip(found, lines(FILES / f"{name}.jsonl").values(), strict=True):
        del line["sweep"], line["format"]
        assert_holds(result.to_dict(), line)
        assert_holds(strict_json(result.to_json()), line)


@pytest.mark.parametrize("name", CALLS)
def test_it_opens_whole(name):
    assert_whole(spdecore.load_sweep(path=FILES / f"{name}.jsonl"), name)


@pytest.mark.parametrize("name", GRIDS)
def test_a_finished_sweep_computes_nothing(name, tmp_path):
    out = copied(name, tmp_path)
    assert_whole(spdecore.sweep(**CALLS[name], out=out, progress=False), name)
    assert out.read_bytes() == (FILES / f"{name}.jsonl").read_bytes()


@pytest.mark.parametrize("name", GRIDS)
def test_only_a_deleted_line_is_computed_again(name, tmp_path):
    out = copied(name, tmp_path)
    kept = out.read_bytes().splitlines(keepends=True)
    deleted = strict_json(kept.pop(1))
    out.write_bytes(b"".join(kept))
    assert len(spdecore.load_sweep(out)) == len(kept)
    found = spdecore.sweep(**CALLS[name], out=str(out), progress=False)
    *old, new = out.read_bytes().splitlines(keepends=True)
    assert old == kept
    assert_same_cell(strict_json(new), deleted)
    assert_repeats(found[deleted["sweep"]["cell"]], deleted)
    assert [r.seed for r in spdecore.load_sweep(out)] == [r.seed for r in found]


@pytest.mark.parametrize("name", GRIDS)
def test_a_new_file_has_the_released_seeds_and_identity(name, tmp_path):
    spdecore.sweep(**CALLS[name], out=tmp_path / "new.jsonl", progress=False)
    new, saved = lines(tmp_path / "new.jsonl"), lines(FILES / f"{name}.jsonl")
    assert new.keys() == saved.keys()
    for cell, line in saved.items():
        assert_same_cell(new[cell], line)
    plan, released = (
        next(line["sweep"]["plan"] for line in file.values() if "plan" in line["sweep"])
        for file in (new, saved)
    )
    assert_holds(plan, released)


def test_an_unfinished_table_resumes(tmp_path):
    out = copied("sweep-table", tmp_path)
    saved, kept = lines(out), out.read_bytes().splitlines(keepends=True)[:-1]
    out.write_bytes(b"".join(kept))
    outcome = command("sweep", **CALLS["sweep-table"], out=out)
    assert outcome.status == 0, outcome.err
    assert out.read_bytes().startswith(b"".join(kept))
    assert list(lines(out)) == list(range(64))
    assert_same_cell(lines(out)[63], saved[63])
    assert_holds(lines(out)[63]["sweep"]["plan"], saved[63]["sweep"]["plan"])
    for table in (4, "4", [4]):
        found = spdecore.sweep(table=table, samples=32, seed=5, out=out, progress=False)
        assert [result.seed for result in found] == [line["seed"] for line in lines(out).values()]


def test_the_command_resumes_in_another_spelling_after_a_torn_line(tmp_path):
    out, table = copied("sweep", tmp_path), tmp_path / "table.csv"
    out.write_bytes(out.read_bytes()[:-100])
    axes = "--vary", "epsilon=0.090,6e-2", "--vary", "horizon=2;4.0"
    outcome = command(
        "sweep", *axes, alpha="k**2", modes=10, samples=2000, workers=1, out=out, csv=table
    )
    assert outcome.status == 0, outcome.err
    new, saved = lines(out), lines(FILES / "sweep.jsonl")
    assert [new[cell] == saved[cell] for cell in saved] == [True, True, True, False]
    assert (new[3]["seed"], new[3]["sweep"]["id"]) == (saved[3]["seed"], saved[3]["sweep"]["id"])
    written = rows(table.read_text(encoding="utf-8"))
    assert [int(row["seed"]) for row in written] == [line["seed"] for line in saved.values()]


def test_another_sweep_is_refused_and_the_file_untouched(tmp_path):
    out = copied("sweep", tmp_path)
    with pytest.raises(spdecore.InputError) as caught:
        spdecore.sweep(**CALLS["sweep"], seed=2, out=out, progress=False)
    assert caught.value.field == "out"
    assert command("sweep", vary="epsilon=0.09", samples=64, out=out).status == 2
    assert out.read_bytes() == (FILES / "sweep.jsonl").read_bytes()


def test_a_cell_repeats_alone_and_keeps_its_seed_in_any_grid():
    saved = lines(FILES / "sweep.jsonl")[2]
    assert_repeats(
        spdecore.estimate(**spdecore.load_sweep(FILES / "sweep.jsonl")[2].settings()), saved
    )
    problem = spdecore.Problem(alpha=[k * k for k in range(1, 11)], epsilon=0.5, horizon=2)
    (cell,) = spdecore.sweep(problem, vary={"epsilon": ["0.06"]}, samples="2000", seed=None)
    assert cell.seed == saved["seed"]
    assert numbers(spdecore.estimate(**cell.settings())) == numbers(cell)


def _value(text):
    try:
        return float(text) if not text.isdigit() else int(text)
    except ValueError:
        return text


@pytest.mark.parametrize("name", ["sweep", "sweep-schemes", "sweep-stops", "sweep-table"])
def test_columns(name, tmp_path):
    found = spdecore.load_sweep(FILES / f"{name}.jsonl")
    saved = rows((FILES / f"{name}.csv").read_text(encoding="utf-8"))
    assert found.to_csv(path=tmp_path / "table.csv") is None
    assert (tmp_path / "table.csv").read_text(encoding="utf-8") == found.to_csv()
    written, frame = rows(found.to_csv()), found.to_pandas()
    assert list(frame.columns) == list(written[0])
    assert [column for column in frame.columns if column in saved[0]] == list(saved[0])
    assert len(frame) == len(written) == len(saved)
    for i, row in enumerate(saved):
        for column, text in row.items():
            assert_holds(_value(written[i][column]), _value(text), where=column)
            if text:
                assert_holds(_value(str(frame[column][i])), _value(text), where=column)
            else:
                assert frame[column].isna()[i] or frame[column][i] == ""


def test_varied_paths_and_formulas_in_csv():
    found = spdecore.sweep(vary={"samples": [64, 128]}, alpha="-1 + 2k", modes=2, epsilon=0.3)
    columns = [(r["requested_samples"], r["samples"], r["alpha"]) for r in rows(found.to_csv())]
    assert columns == [("64", "64", "'-1 + 2k"), ("128", "128", "'-1 + 2k")]


def test_a_sweep_is_a_sequence():
    found = spdecore.load_sweep(FILES / "sweep.jsonl")
    assert isinstance(found, Sequence)
    places = [(result.problem.epsilon, result.problem.horizon) for result in found]
    assert places == [(0.09, 2), (0.09, 4), (0.06, 2), (0.06, 4)]
    assert list(found[1:3]) == [found[1], found[2]]
    assert (found.index(found[-1]), found.count(found[0])) == (3, 1)
    assert pickle.loads(pickle.dumps(found)).to_csv() == found.to_csv()
    with pytest.raises(IndexError):
        found[4]


def test_progress_can_be_switched_off(capsys):
    spdecore.sweep(vary={"seed": [1, 2]}, **SMALL, samples=64, progress=False)
    assert tuple(capsys.readouterr()) == ("", "")


def test_a_cluster_gives_the_numbers_of_threads(tmp_path):
    distributed = pytest.importorskip("distributed")
    settings = {**SMALL, "samples": 200}
    local = spdecore.sweep(vary={"seed": [1, 2]}, **settings)
    with distributed.LocalCluster(
        n_workers=1, processes=False, protocol="tcp", host="127.0.0.1", dashboard_address=None
    ) as cluster:
        address, out = cluster.scheduler_address, tmp_path / "cluster.jsonl"
        remote = spdecore.sweep(vary={"seed": [1, 2]}, **settings, scheduler=address)
        tasks = cluster.scheduler.n_tasks
        assert tasks > 0
        outcome = command("sweep", vary="seed=1,2", **settings, scheduler=address, out=out)
        assert outcome.status == 0, outcome.err
        assert cluster.scheduler.n_tasks > tasks
    for found in (remote, spdecore.load_sweep(out)):
        assert list(map(numbers, found)) == list(map(numbers, local))


def test_spectra_that_are_now_refused_keep_their_meaning():
    found = spdecore.load_sweep(FILES / "ambiguous.jsonl")
    assert [result.problem.alpha[:3].tolist() for result in found] == [[1, 5, 9]] * 5
    assert [result.problem.lam.tolist() for result in found] == [
        [1, 0.5, 0.5, 1],
        [900, 1, 600],
        [900, 1.6, 2.5],
        [1, 200, 1, 600],
        [1, 0.5, 4, 0.25],
    ]
