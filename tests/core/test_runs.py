"""Runs repeat exactly, stop when told to, and share a pool fairly."""

import itertools
import threading
from collections import deque
from types import SimpleNamespace

import numpy as np
import pytest

import spdecore
from spdecore.engines import prepare
from spdecore.engines.base import Draws, Interrupt
from spdecore.job import make_job
from spdecore.sampling import driver as driver_module
from spdecore.sampling.driver import Driver
from spdecore.sampling.pool import Pool, Share
from spdecore.sampling.summary import Summary
from spdecore.sampling.tally import Tally, is_precise
from tests.core.support import codes, estimate

SMALL = {"modes": 3, "epsilon": 0.1, "horizon": 2}
ENDLESS = {**SMALL, "samples": 10**15}


def numbers(result):
    return {**result.to_dict(), "seconds": None, "trace": result._trace}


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


def test_batches_merge_in_order_whenever_they_come_back():
    def summary(batch):
        logs = np.random.default_rng(batch.number).normal(size=batch.size)
        return Summary.of(Draws(logs, np.ones(batch.size, dtype=int)), 10)

    found = []
    for order in (1, -1):
        tally = Tally(make_job({"tolerance": 0.05}), 100)
        for batch in [tally.next_batch() for _ in range(30)][::order]:
            tally.add(batch, summary(batch))
        found.append((tally.stopped, tally.summary.samples, tally.summary.log_sum))
    assert found[0] == found[1]
    assert found[0][0] == "tolerance"


def test_a_tolerance_never_fires_on_a_few_lucky_paths():
    alike = Summary.of(Draws(np.full(30, -20.0), np.ones(30, dtype=int)), 10)
    assert alike.relative_error == 0
    assert not is_precise(alike, 0.5)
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
    sampler, _ = prepare(job.problem, job.scheme, engine)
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
    monkeypatch.setattr(driver_module, "compute", lambda *_: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        estimate(**SMALL)


class Bench:
    """A pool whose tasks run only when told to, on a clock that ticks once at each reading."""

    def __init__(self, workers):
        self.pool, self.queue = Pool(workers), deque()
        self.pool.executor = SimpleNamespace(submit=lambda *call: self.queue.append(call))
        self.ticks = itertools.count()

    def start(self, share=None, budget=None, **settings):
        driver, share = Driver(make_job({**ENDLESS, **settings}), budget), share or Share(self.pool)
        share.start(driver)
        return driver, share

    def serve(self, tasks):
        for _ in range(tasks):
            if self.queue:
                function, task = self.queue.popleft()
                function(task)


@pytest.fixture
def bench(monkeypatch):
    bench = Bench(2)
    clock = SimpleNamespace(perf_counter=bench.ticks.__next__, thread_time=bench.ticks.__next__)
    monkeypatch.setattr(driver_module, "time", clock)
    return bench


def test_pause_stops_work_and_clock_and_resuming_changes_nothing(bench):
    driver, share = bench.start(samples=3000)
    bench.serve(4)
    driver.pause(True)
    bench.serve(100)
    paused = driver.result()
    assert 0 < paused.samples < 3000
    for _ in range(50):
        next(bench.ticks)
    assert driver.result().seconds == paused.seconds
    driver.pause(False)
    share.pump()
    bench.serve(100)
    assert driver.result().probability == estimate(**SMALL, samples=3000).probability


def test_a_batch_queued_before_a_cancel_never_counts(bench):
    driver, _ = bench.start()
    bench.serve(3)
    driver.cancel()
    samples = driver.samples
    assert bench.queue
    bench.serve(10)
    assert (driver.samples, len(bench.queue)) == (samples, 0)
    assert not bench.pool.busy


def test_a_budget_limits_computing(bench):
    driver, _ = bench.start(budget=10)
    bench.serve(100)
    assert driver.result().stopped == "time"
    assert 10 <= driver.computed < 13


def test_users_share_equally_however_many_runs_they_have(bench):
    first, greedy = bench.start()
    many = [first, *(bench.start(greedy)[0] for _ in range(2))]
    one, _ = bench.start()
    bench.serve(60)
    # Each batch costs one tick, and so does each set-up.
    assert abs(sum(d.computed for d in many) - one.computed) < 8
    assert np.ptp([d.computed for d in many]) < 3
    assert one.computed > 20
    assert len(bench.queue) == 2


def test_a_newcomer_waits_for_one_round_only(bench):
    for _ in range(3):
        bench.start()
    bench.serve(20)
    late, _ = bench.start()
    bench.serve(4)
    assert late.samples > 0
