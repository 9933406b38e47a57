"""Runs on real threads repeat exactly, and stop when told to."""

import threading

import numpy as np
import pytest

import spdecore
from spdecore.engines import prepare
from spdecore.engines.base import Draws, Interrupt
from spdecore.job import make_job
from spdecore.results.result import record_of
from spdecore.results.summary import Summary
from spdecore.sampling.batches import Source
from tests.support import codes, estimate

SMALL = {"modes": 3, "epsilon": 0.1, "horizon": 2}
ENDLESS = {**SMALL, "samples": 10**15}


def numbers(result):
    return {**result.to_dict(), "seconds": None, "trace": record_of(result).trace}


@pytest.mark.parametrize("stop", [{"samples": 4321}, {"tolerance": 0.04}])
@pytest.mark.parametrize("scheme", ["conditional", "scheme2"])
@pytest.mark.parametrize("engine", ["numba", "numpy"])
def test_workers_do_not_change_the_result(engine, scheme, stop):
    one, *others = (
        estimate(**SMALL, **stop, scheme=scheme, engine=engine, workers=n) for n in (1, 2, 7)
    )
    assert one.stopped == next(iter(stop))
    assert all(numbers(other) == numbers(one) for other in others)


def test_the_seed_does():
    assert len({estimate(**SMALL, samples=500, seed=seed).probability for seed in range(3)}) == 3


def test_settings_repeat_a_tolerance_run():
    first = estimate(**SMALL, tolerance=0.02, seed=5)
    assert first.relative_error <= 0.02
    assert spdecore.estimate(**first.settings()).probability == first.probability


def test_the_defaults():
    found = spdecore.estimate().to_dict()
    assert (found["scheme"], found["exit"], found["engine"]) == (
        "conditional",
        "continuous",
        "numba",
    )
    assert (found["stopped"], found["warnings"]) == ("tolerance", [])
    assert 0.008 < found["relative_error"] <= 0.01


def test_a_tolerance_never_fires_on_a_few_lucky_paths():
    alike = Summary.of(Draws(np.full(30, -20.0), np.ones(30, dtype=int)), 10)
    assert alike.relative_error == 0
    assert not alike.is_precise(0.5)
    result = estimate(**SMALL, scheme="standard", tolerance=0.9)
    assert result.hits >= 200


def test_results_improve_and_only_the_last_has_stopped():
    results = list(spdecore.run(**SMALL, samples=200_000, workers=1))
    counts = [result.samples for result in results]
    assert counts == sorted(set(counts))
    assert [r.stopped for r in results] == [None] * (len(results) - 1) + ["samples"]


def test_cancel_keeps_what_was_computed():
    run = spdecore.run(**ENDLESS, workers=2)
    for result in run:
        run.cancel()
        last = result
    assert last.stopped == "cancelled"
    assert estimate(**SMALL, samples=last.samples).probability == last.probability


def test_cancel_before_the_start():
    run = spdecore.run(**ENDLESS)
    run.cancel()
    result = run.finish()
    assert (result.stopped, result.samples, result.probability) == ("cancelled", 0, None)


def test_leaving_the_loop_ends_the_threads():
    before = set(threading.enumerate())
    for _ in spdecore.run(**ENDLESS, workers=2):
        started = set(threading.enumerate()) - before
        break
    assert started
    for thread in started:
        thread.join(120)
        assert not thread.is_alive()


@pytest.mark.parametrize("scheme", ["conditional", "standard"])
@pytest.mark.parametrize("engine", ["numba", "numpy"])
def test_an_interrupt_ends_a_path_that_would_take_hours(engine, scheme):
    huge = {"alpha": 1, "modes": 100_000, "epsilon": 1.9e-5, "horizon": 4, "step": 4e-6}
    job, interrupt = make_job({**huge, "scheme": scheme}), Interrupt()
    sampler, _ = prepare(job.model, job.scheme, engine)
    arguments = np.random.default_rng(1), 2, interrupt
    thread = threading.Thread(target=sampler.draw, args=arguments, daemon=True)
    thread.start()
    thread.join(0.3)
    assert thread.is_alive()
    interrupt.set()
    thread.join(120)
    assert not thread.is_alive()


def test_a_time_limit_ends_a_run_and_says_so():
    result = spdecore.estimate(**SMALL, tolerance=1e-9, max_seconds=0.05)
    assert result.stopped == "time"
    assert "budget" in codes(result)


def test_an_engines_failure_reaches_the_caller(monkeypatch):
    monkeypatch.setattr(Source, "_compute", lambda *_: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        estimate(**SMALL)
