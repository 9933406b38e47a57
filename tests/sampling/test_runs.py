"""Runs on real threads repeat exactly, and stop when told to."""

import signal
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext
from functools import cache, partial

import numpy as np
import pytest

import spdecore
from spdecore.engines.base import Draws, Interrupt
from spdecore.job import make_job
from spdecore.results.result import record_of
from spdecore.results.summary import Summary
from spdecore.sampling import batches
from spdecore.sampling.batches import Source, prepare
from tests.support import codes, estimate

SMALL = {"modes": 3, "epsilon": 0.1, "horizon": 2}
ENDLESS = {**SMALL, "samples": 10**15}
HUGE = {"alpha": 1, "modes": 100_000, "epsilon": 1.9e-5, "horizon": 4, "step": 4e-6}


@cache
def huge_model():
    return make_job(HUGE).model


def huge_job(scheme):
    return make_job({"scheme": scheme}, huge_model())


def numbers(result):
    return {**result.to_dict(), "seconds": None, "trace": record_of(result).trace}


@pytest.mark.parametrize("stop", [{"samples": 1234}, {"tolerance": 0.06}])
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
    result = estimate(**{**SMALL, "epsilon": 0.2}, scheme="standard", tolerance=0.9)
    assert result.hits >= 200


def test_results_improve_and_only_the_last_has_stopped():
    run, results = spdecore.run(**ENDLESS, workers=1), []
    for result in run:
        results.append(result)
        if len(results) == 5:
            run.cancel()
    counts = [result.samples for result in results]
    assert counts[:5] == sorted(set(counts[:5]))
    assert counts[5] >= counts[4]
    assert [r.stopped for r in results] == [None] * 5 + ["cancelled"]
    assert list(spdecore.run(**SMALL, samples=500))[-1].stopped == "samples"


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
    job, interrupt = huge_job(scheme), Interrupt()
    sampler, _ = prepare(job.model, job.scheme, engine)
    arguments = np.random.default_rng(1), 2, interrupt
    thread = threading.Thread(target=sampler.draw, args=arguments, daemon=True)
    thread.start()
    thread.join(0.1)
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


def test_a_time_limit_cuts_even_the_first_batch_short():
    settings = {**HUGE, "modes": 3000, "epsilon": 1e-4, "scheme": "standard", "engine": "numpy"}
    result = spdecore.estimate(**settings, max_seconds=0.05, workers=1)
    assert (result.stopped, result.samples) == ("time", 0)


def test_a_count_that_was_not_reached_is_a_warning():
    result = spdecore.estimate(**SMALL, samples=10**9, max_seconds=0.02)
    (warning,) = (w for w in result.warnings if w.code == "budget")
    assert "1,000,000,000 paths" in warning.message
    assert "budget" not in codes(spdecore.estimate(**SMALL, max_seconds=0.02))
    assert "budget" not in codes(estimate(**SMALL, samples=100))


def test_cancel_from_another_thread_does_not_wait_for_the_compiler(monkeypatch):
    run, released, compilers = spdecore.run(**ENDLESS), threading.Event(), []

    def compile_slowly(model, scheme, engine, announce):
        compilers.append(threading.current_thread())
        run.cancel()
        released.wait(120)
        return prepare(model, scheme, engine)

    monkeypatch.setattr(batches, "prepare", compile_slowly)
    result = run.finish()
    assert compilers[0].is_alive()
    released.set()
    compilers[0].join(120)
    assert not compilers[0].is_alive()
    assert (result.stopped, result.samples) == ("cancelled", 0)
    assert run.finish() == result


def test_a_signal_handler_can_cancel_while_a_task_is_handed_over(monkeypatch):
    """The executor starts its threads under a lock that closing it needs too."""
    run, start = spdecore.run(**ENDLESS), threading.Thread.start

    def interrupted(thread):
        signal.raise_signal(signal.SIGINT)
        start(thread)

    def handle(*_):
        with monkeypatch.context() as patch:
            patch.setattr(ThreadPoolExecutor, "shutdown", lambda *_, **__: pytest.fail("Deadlock"))
            run.cancel()

    monkeypatch.setattr(threading.Thread, "start", interrupted)
    previous = signal.signal(signal.SIGINT, handle)
    try:
        assert run.finish().stopped == "cancelled"
    finally:
        signal.signal(signal.SIGINT, previous)


@pytest.mark.parametrize("fails", [False, True])
@pytest.mark.parametrize(
    "function", [spdecore.estimate, partial(spdecore.sweep, vary={"seed": [1, 2]})]
)
def test_no_thread_outlives_its_work(function, fails, monkeypatch):
    threads, compute = set(), Source._compute

    def noted(source, sampler, batch):
        threads.add(threading.current_thread())
        return 1 / 0 if fails and batch.number == 3 else compute(source, sampler, batch)

    monkeypatch.setattr(Source, "_compute", noted)
    with pytest.raises(ZeroDivisionError) if fails else nullcontext():
        function(**SMALL, samples=2000, workers=3)
    assert threads
    for thread in threads:
        thread.join(120)
        assert not thread.is_alive()
