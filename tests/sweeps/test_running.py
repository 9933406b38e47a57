"""Sweeps on local threads: the same numbers as single runs, and the tables made from them."""

import csv
import io
import threading

import pandas as pd
import pytest

import spdecore
from spdecore.results.result import record_of
from spdecore.sampling.batches import Source
from spdecore.sampling.scheduler import Pool
from spdecore.sweeps import progress
from tests.support import numbers

SMALL = {"modes": 3, "horizon": 2, "step": 0.02, "epsilon": 0.1}


@pytest.mark.parametrize("engine", ["numba", "numpy"])
@pytest.mark.parametrize("stop", [{"samples": 701}, {"tolerance": 0.08}])
def test_a_cell_is_the_estimate_of_its_own_inputs(engine, stop, monkeypatch):
    monkeypatch.setattr(Pool, "task_seconds", 1e-3)
    vary = {"scheme": "conditional,scheme2", "epsilon": [0.2, 0.1]}
    found = spdecore.sweep(vary=vary, engine=engine, workers=3, **SMALL, **stop)
    assert [(record_of(r).inputs["scheme"], r.problem.epsilon) for r in found[1:3]] == [
        ("conditional", 0.1),
        ("scheme2", 0.2),
    ]
    for result in found:
        assert numbers(spdecore.estimate(**record_of(result).inputs)) == numbers(result)


def test_order_and_workers_change_nothing():
    problem = spdecore.Problem(**SMALL)
    one = spdecore.sweep(problem, vary={"epsilon": [0.2, 0.1]}, samples=900, workers=1)
    other = spdecore.sweep(problem, vary={"epsilon": [0.3, 0.1, 0.2]}, samples=900, workers=4)
    assert [numbers(r) for r in one] == [numbers(other[-1]), numbers(other[1])]


@pytest.mark.parametrize(("cells", "samples"), [(1, 5000), (3, 64)])
def test_all_workers_compute_at_once(cells, samples, monkeypatch):
    """The barrier opens only when three threads are inside a batch."""
    barrier, met, compute = threading.Barrier(3, timeout=20), set(), Source._compute

    def meet(source, sampler, batch):
        if len(met) < 3 and (cells > 1 or batch.number > 0):
            met.add(threading.get_ident())
            barrier.wait()
        return compute(source, sampler, batch)

    monkeypatch.setattr(Source, "_compute", meet)
    monkeypatch.setattr(Pool, "task_seconds", 1e-9)
    spdecore.sweep(vary={"seed": range(cells)}, samples=samples, workers=3, **SMALL)
    assert len(met) == 3


def test_a_cell_with_no_exit_ends_at_its_time_limit():
    settings = {**SMALL, "scheme": "standard", "tolerance": 0.1, "max_seconds": 0.05}
    (result,) = spdecore.sweep(vary={"epsilon": [0.001]}, **settings)
    assert (result.stopped, result.hits) == ("time", 0)
    assert numbers(spdecore.estimate(**result.settings()))["interval"] == list(result.interval)


def test_a_bad_last_cell_stops_the_sweep_before_it_starts(tmp_path):
    with pytest.raises(spdecore.InputError, match="inside the ball"):
        spdecore.sweep(vary={"start": [0, 0.5, 2]}, out=tmp_path / "run.jsonl", **SMALL)
    assert not list(tmp_path.iterdir())


def test_pandas_and_csv_hold_the_same_rows(tmp_path):
    vary = {"seed": [5, 6], "scheme": "standard,scheme2"}
    found = spdecore.sweep(vary=vary, samples=300, **{**SMALL, "epsilon": 0.03})
    frame = found.to_pandas()
    assert list(frame.columns[:3]) == ["sweep_seed", "scheme", "probability"]
    assert frame["sweep_seed"].tolist() == [5, 5, 6, 6]
    assert frame["seed"].tolist() == [result.seed for result in found]
    assert frame["probability"].isna().tolist() == [True, False, True, False]
    assert found.to_csv(tmp_path / "run.csv") is None
    assert (tmp_path / "run.csv").read_text() == found.to_csv()
    read = pd.read_csv(tmp_path / "run.csv")
    kept = list(frame.select_dtypes("number"))
    assert list(read) == list(frame)
    pd.testing.assert_frame_equal(read[kept], frame[kept])


def test_csv_text_is_not_a_spreadsheet_formula():
    vary = {"start": "-0.5; -0.1, 0.2; -1e-05"}
    found = spdecore.sweep(vary=vary, alpha="-1 + 2k", lam="+1/k", samples=10, **SMALL)
    rows = list(csv.DictReader(io.StringIO(found.to_csv())))
    assert (rows[0]["alpha"], rows[0]["lam"]) == ("'-1 + 2k", "'+1/k")
    assert [row["start"] for row in rows] == ["-0.5", "'-0.1, 0.2", "-1e-05"]
    assert float(rows[0]["log10_probability"]) < 0


def test_a_table_has_its_printed_values_beside_ours():
    row = spdecore.sweep(table=[3, 4], samples=8).to_pandas().iloc[0]
    assert (row.modes, row.epsilon, row.horizon) == (4, 0.09, 2)
    assert (row.probability_table, row.probability_printed) == (3, 4.08e-05)
    assert row.relative_error_per_sample_table == 4


def test_progress_gives_the_time_left(monkeypatch, capsys):
    clock = iter([0, 100, 110, 111, 130])
    monkeypatch.setattr(progress, "monotonic", lambda: next(clock))
    shown = progress.Progress(total=20, resumed=4)
    for state in ((4, 0, 0), (5, 0, 2), (5, 0.1, 2), (9, 1.0, 2)):
        shown.show(*state)
    assert capsys.readouterr().err.splitlines() == [
        "4 of 20 cells are in the file already.",
        "4 of 20 cells, waiting for a worker to join the scheduler",
        "5 of 20 cells, starting",
        "9 of 20 cells, about 40 s left",
    ]
