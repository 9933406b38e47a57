"""Sweeps on a real Dask scheduler and worker processes, all on loopback."""

import os
import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

import spdecore
from spdecore import InputError

distributed = pytest.importorskip("distributed")

SETTINGS = {
    "preset": "paper",
    "modes": 2,
    "horizon": 2,
    "step": 0.02,
    "engine": "numpy",
    "progress": False,
}


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.03)
    return found


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return server.getsockname()[1]


def numbers(found):
    return [{**result.to_dict(), "seconds": None} for result in found]


class Cluster:
    def __init__(self, folder):
        self.folder, self.processes = folder, {}
        port = free_port()
        self.address = f"tcp://127.0.0.1:{port}"
        self.start("scheduler", "scheduler", "--port", port)

    def start(self, name, *arguments):
        local = ["--host", "127.0.0.1", "--no-dashboard"]
        local += ["--dashboard-address", f"127.0.0.1:{free_port()}"]
        with (self.folder / f"{name}.log").open("w") as log:
            self.processes[name] = subprocess.Popen(
                [sys.executable, "-m", "dask", *map(str, arguments), *local],
                cwd=self.folder,
                env={**os.environ, "DASK_TEMPORARY_DIRECTORY": str(self.folder)},
                stdout=log,
                stderr=log,
            )

    def add_worker(self, name):
        own = ["--name", name, "--worker-port", free_port()]
        self.start(name, "worker", self.address, "--nthreads", 1, "--no-nanny", *own)


@pytest.fixture
def cluster(tmp_path):
    cluster = Cluster(tmp_path)
    try:
        with distributed.Client(cluster.address, timeout=60, set_as_default=False) as client:
            cluster.client = client
            yield cluster
    finally:
        for process in cluster.processes.values():
            process.kill()
            process.wait()


@pytest.fixture
def background():
    pool = ThreadPoolExecutor(1)
    yield pool.submit
    pool.shutdown(wait=False)


def test_workers_share_the_work_and_a_killed_one_changes_no_number(
    cluster, background, tmp_path, monkeypatch
):
    monkeypatch.setattr("spdecore.sampling.cluster.Cluster.task_seconds", 0.05)
    stops = {"samples": 12_000, "tolerance": 0.027}
    grid = {"vary": {"epsilon": [0.2, 0.1], "seed": range(5)}, **stops, **SETTINGS}
    local, out = spdecore.sweep(**grid), tmp_path / "run.jsonl"
    assert {result.stopped for result in local} == {"samples", "tolerance"}
    cluster.add_worker("doomed")
    cluster.add_worker("survivor")
    cluster.client.wait_for_workers(2, timeout=60)
    assert_one_large_cell_is_shared(cluster)
    workers = cluster.client.scheduler_info()["workers"]
    doomed = next(address for address, info in workers.items() if info["name"] == "doomed")

    running = background(spdecore.sweep, scheduler=cluster.address, out=out, **grid)
    wait_until(lambda: out.exists() and out.stat().st_size and cluster.client.processing()[doomed])
    cluster.processes["doomed"].kill()
    assert len(out.read_bytes().splitlines()) < len(local)
    assert numbers(running.result(timeout=120)) == numbers(local)
    assert numbers(spdecore.load_sweep(out)) == numbers(local)
    assert len(out.read_bytes().splitlines()) == len(local)
    assert len(cluster.client.nthreads()) == 1

    monkeypatch.setattr("spdecore.sampling.cluster.VERSION", "99.0")
    with pytest.raises(InputError, match=r"it has spdecore .* every worker have spdecore 99\.0"):
        spdecore.sweep(scheduler=cluster.address, **grid)


def assert_one_large_cell_is_shared(cluster):
    cell = {"vary": {"epsilon": [0.1]}, "samples": 20_000, **SETTINGS}
    found = spdecore.sweep(scheduler=cluster.address, **cell)
    assert numbers(found) == numbers(spdecore.sweep(**cell))

    def uses():
        from spdecore.sampling.cluster import source_for

        return tuple(source_for.cache_info()[:2])

    reused, prepared = zip(*cluster.client.run(uses).values(), strict=True)
    assert prepared == (1, 1)
    assert sum(reused) > 0


def test_cancelled_work_is_not_called_a_lost_connection(cluster, background):
    running = background(spdecore.sweep, vary={"seed": [1]}, scheduler=cluster.address, **SETTINGS)

    def cancel(dask_scheduler):
        wanted = [
            (key, c.client_key) for key, t in dask_scheduler.tasks.items() for c in t.who_wants
        ]
        for key, client in wanted:
            dask_scheduler.stimulus_cancel([key], client, force=True, reason="test", msg="")
        return wanted

    wait_until(lambda: cluster.client.run_on_scheduler(cancel))
    with pytest.raises(InputError, match=r"scheduler: The scheduler .* cancelled the work"):
        running.result(timeout=60)


def test_a_scheduler_that_dies_ends_the_sweep(cluster, background):
    running = background(spdecore.sweep, table=5, scheduler=cluster.address, progress=False)
    wait_until(
        lambda: cluster.client.run_on_scheduler(lambda dask_scheduler: len(dask_scheduler.tasks))
    )
    cluster.client.close()
    cluster.processes["scheduler"].kill()
    with pytest.raises(InputError, match=r"scheduler: The connection to .* was lost"):
        running.result(timeout=60)


@pytest.mark.parametrize("listens", [False, True])
def test_an_unreachable_scheduler_is_reported(listens, tmp_path, monkeypatch):
    monkeypatch.setattr("spdecore.sampling.cluster._CONNECT_SECONDS", 0.2)
    with socket.socket() as port:
        port.bind(("127.0.0.1", 0))
        if listens:
            port.listen()
        address = f"127.0.0.1:{port.getsockname()[1]}"
        with pytest.raises(
            InputError, match=f"scheduler: The scheduler '{address}' does not answer"
        ):
            spdecore.sweep(table=5, scheduler=address, out=tmp_path / "run.jsonl")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("address", ["", "nonsense://127.0.0.1:1", "127.0.0.1:port", 8786])
def test_a_malformed_address_is_refused(address):
    with pytest.raises(InputError, match=r"scheduler: .*such as tcp://"):
        spdecore.sweep(table=5, scheduler=address)


def test_a_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match=r"pip install 'spdecore\[cluster\]'"):
        spdecore.sweep(table=5, scheduler=f"127.0.0.1:{free_port()}")
