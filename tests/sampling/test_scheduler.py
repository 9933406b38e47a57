"""The scheduler, on a pool whose tasks run when told to and a clock that is wound by hand."""

import inspect
import random
import sys
from collections import deque
from concurrent.futures import Future
from types import SimpleNamespace

import pytest

from spdecore import InputError
from spdecore.job import make_job
from spdecore.sampling import driver
from spdecore.sampling.batches import Guards, Outcome
from spdecore.sampling.scheduler import Pool, Runs
from tests.support import codes, estimate, numbers

SMALL = {"modes": 3, "epsilon": 0.1, "horizon": 2}


def jobs(count=1, **settings):
    return [(i, make_job({**SMALL, "samples": 10**15, **settings})) for i in range(count)]


class Bench(Pool):
    """A set-up costs half a second, and a batch one."""

    task_seconds = 1e-9

    def __init__(self):
        super().__init__(2)
        self.queue, self.now = deque(), 0.0

    def submit(self, *task):
        self.queue.append((future := Future(), task))
        return future

    def start(self, jobs, together=True, **limits):
        runs = Runs(self, jobs, together, **limits)
        runs.poll()
        return runs

    def serve(self, tasks, place=0, seconds=1.0):
        for _ in range(tasks):
            if self.queue:
                self.queue.rotate(-place)
                future, (source, batches, _) = self.queue.popleft()
                self.queue.rotate(place)
                try:
                    done, set_up, _ = source.draw(batches, 1e-9)
                except Exception as error:
                    future.set_exception(error)
                    continue
                self.now += seconds * len(done)
                timed = [batch._replace(seconds=seconds) for batch in done]
                future.set_result(Outcome(timed, set_up and set_up._replace(seconds=0.5)))


@pytest.fixture
def bench(monkeypatch):
    bench = Bench()
    monkeypatch.setattr(driver, "time", SimpleNamespace(perf_counter=lambda: bench.now))
    return bench


def result(runs, key=0):
    runs.poll()
    return runs.results[key]


@pytest.mark.parametrize("together", [True, False])
@pytest.mark.parametrize("stop", [{"samples": 3001}, {"samples": 10**6, "tolerance": 0.03}])
def test_the_order_of_return_changes_nothing(bench, stop, together):
    bench.threads, rng = 7, random.Random(1)
    runs = bench.start(jobs(2, **stop, max_seconds=1e6), together)
    while bench.queue:
        bench.serve(1, rng.randrange(7))
    expected = numbers(estimate(**SMALL, **stop))
    assert numbers(result(runs, 0)) == numbers(result(runs, 1)) == expected
    assert not runs.busy
    assert not bench.busy


def test_pause_stops_work_and_clock_and_resuming_changes_nothing(bench):
    runs = bench.start(jobs(samples=3000, max_seconds=1000))
    bench.serve(4)
    runs.pause(True)
    bench.serve(100)
    assert 0 < result(runs).samples < 3000
    assert not bench.busy
    paused_at, bench.now = bench.now, bench.now + 5000
    runs.pause(False)
    runs.poll()
    bench.serve(100)
    assert result(runs).probability == estimate(**SMALL, samples=3000).probability
    assert result(runs).seconds == 0.5 + 4 + (bench.now - paused_at - 5000)


def test_a_paused_owner_waits_and_does_not_spin(bench, monkeypatch):
    runs, waits = bench.start(jobs()), []
    runs.pause(True)
    bench.serve(10)
    monkeypatch.setattr(bench.changed, "wait", waits.append)
    runs.poll(5)
    runs.cancel()
    runs.poll(7)
    runs.poll(9)
    assert waits == [5]


@pytest.mark.parametrize("together", [True, False])
def test_a_batch_queued_before_a_cancel_never_counts(bench, together):
    runs = bench.start(jobs(), together)
    bench.serve(3)
    runs.cancel()
    assert bench.queue
    bench.serve(10)
    assert (result(runs).stopped, result(runs).samples) == ("cancelled", 3 * 64)
    assert not any([bench.queue, bench.busy, runs.busy])


def test_a_cancel_between_any_two_lines_gives_a_last_result(bench):
    """That is where a signal handler runs."""

    def poll_and_cancel(runs, countdown):
        def trace(frame, event, _):
            nonlocal countdown
            if (countdown := countdown - 1) == 0:
                runs.cancel()
            return trace if "sampling" in frame.f_code.co_filename else None

        previous = sys.gettrace()
        sys.settrace(trace)
        try:
            runs.poll()
        finally:
            sys.settrace(previous)
        return countdown <= 0

    same = jobs()
    for line in range(1, 10_000):
        runs = bench.start(same)
        bench.serve(1)
        if not poll_and_cancel(runs, line):
            break
        bench.serve(10)
        assert (result(runs).stopped, runs.busy) == ("cancelled", False)
    assert line > 30


def test_a_budget_limits_each_job(bench):
    runs = bench.start(jobs(2), each=10)
    bench.serve(100)
    assert [result(runs, i).stopped for i in (0, 1)] == ["time"] * 2
    assert runs.computed == {0: 10.5, 1: 10.5}
    assert "budget" in codes(result(runs))
    assert not runs.over_budget


@pytest.mark.parametrize(("together", "ending"), [(True, "time"), (False, "cancelled")])
def test_a_total_budget_ends_them_all(bench, together, ending):
    runs = bench.start(jobs(5), together, total=20)
    bench.serve(100)
    assert result(runs).stopped == ending
    assert 20 <= sum(runs.computed.values()) < 21
    assert (runs.over_budget, runs.busy) == (True, False)


def test_the_time_limit_counts_the_first_batch_and_ends_a_run_between_batches(bench):
    runs = bench.start(jobs(max_seconds=10))
    bench.serve(1)
    assert result(runs).seconds == 1.5
    bench.now += 9
    assert (result(runs).stopped, result(runs).samples) == ("time", 64)


def test_only_the_batches_that_a_queued_job_uses_count_against_its_time(bench):
    bench.threads = 3
    runs = bench.start(jobs(max_seconds=10), together=False)
    bench.serve(1)
    bench.now += 1000
    bench.serve(1, place=2, seconds=50.0)
    bench.serve(1, place=1, seconds=6.0)
    assert runs.poll() == []
    bench.serve(1, seconds=3.0)
    assert (result(runs).stopped, result(runs).seconds, result(runs).samples) == ("time", 10.5, 192)


def test_queued_jobs_end_in_order_and_are_made_only_when_due(bench):
    waiting = iter(jobs(6, samples=500))
    runs, ended = bench.start(waiting, together=False), []
    assert waiting.__length_hint__() == 4
    while runs.busy:
        bench.serve(1)
        ended += runs.poll()
    assert ended == list(range(6))


def test_users_share_equally_however_many_jobs_they_have(bench):
    many, one = bench.start(jobs(3)), bench.start(jobs())
    bench.serve(60)
    many.poll(), one.poll()
    assert abs(sum(many.computed.values()) - one.computed[0]) < 8
    assert max(many.computed.values()) - min(many.computed.values()) < 3
    assert one.computed[0] > 20
    assert len(bench.queue) == 2


def test_a_user_with_queued_jobs_gets_no_longer_turns(bench):
    bench.task_seconds = 8
    queued, other = bench.start(jobs(3), together=False), bench.start(jobs())
    bench.serve(60)
    queued.poll(), other.poll()
    assert abs(sum(queued.computed.values()) - other.computed[0]) < 8


def test_a_newcomer_waits_for_one_round_only(bench):
    for _ in range(3):
        bench.start(jobs())
    bench.serve(20)
    late = bench.start(jobs())
    bench.serve(4)
    assert result(late).samples > 0


def test_a_refused_job_leaves_the_others_their_results(bench):
    def admit(sampler):
        if sampler.counts_exits:
            raise InputError("scheme", "Too dear.")

    both = [*jobs(scheme="standard"), (1, make_job({**SMALL, "samples": 200}))]
    runs = bench.start(both, guards=Guards(admit))
    bench.serve(100)
    assert runs.poll() == [0, 1]
    assert (runs.error.message, list(runs.results)) == ("Too dear.", [1])


def test_a_job_that_cannot_be_made_is_an_error(bench):
    def waiting():
        yield from jobs(2, samples=10)
        raise MemoryError

    runs = bench.start(waiting(), together=False)
    bench.serve(10)
    assert result(runs).stopped == "samples"
    assert (type(runs.error), runs.busy) == (MemoryError, False)


def test_a_batch_that_cannot_be_merged_is_an_error(bench, monkeypatch):
    runs = bench.start(jobs())
    monkeypatch.setattr(driver.Driver, "add", lambda *_: 1 / 0)
    bench.serve(10)
    runs.poll()
    assert (type(runs.error), runs.busy, bench.busy) == (ZeroDivisionError, False, set())


def test_a_closed_pool_is_an_error():
    pool = Pool(1)
    pool.close()
    runs = Runs(pool, jobs(3))
    runs.poll(60)
    assert (type(runs.error), runs.busy, runs.results) == (RuntimeError, False, {})


@pytest.mark.parametrize("each", [None, 0])
def test_work_that_ends_at_once_does_not_deepen_the_stack(bench, each):
    def submit(*task):
        future = Bench.submit(bench, *task)
        bench.serve(1)
        return future

    bench.submit, ((_, job),) = submit, jobs(samples=1, alpha=[1], modes=1, scheme="standard")
    depths = []

    def waiting():
        for i in range(20):
            depths.append(len(inspect.stack(0)))
            yield i, job

    runs = bench.start(waiting(), together=False, each=each)
    assert (len(runs.results), runs.error, runs.busy) == (20, None, False)
    assert len(set(depths)) == 1
