"""Where a job is done never changes its result."""

import socket
import threading

import pytest

import pyflex
from pyflex.study import executors
from tests.study import small


def test_local_processes_give_the_results_of_one(small_case, small_run, tmp_path):
    small.run(small_case, tmp_path, executor={"name": "local"}, workers=3)
    small.assert_same_results(tmp_path, small_run)


@pytest.fixture(scope="module")
def client():
    """A client of a real scheduler with two worker processes, on loopback."""
    distributed = pytest.importorskip("distributed")
    with (
        distributed.LocalCluster(
            n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
        ) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        yield client


def on(client):
    return {"name": "dask", "address": client.scheduler.address}


def test_dask_uses_both_workers_and_gives_the_same_results(client, small_case, small_run, tmp_path):
    def began():
        from pyflex.study import worker

        return bool(worker._cases)

    small.run(small_case, tmp_path, executor=on(client))
    small.assert_same_results(tmp_path, small_run)
    assert list(client.run(began).values()) == [True, True]


def test_dask_goes_on_when_its_workers_die(client, small_case, small_run, tmp_path):
    import psutil

    def pid():
        import os

        return os.getpid()

    workers = [psutil.Process(number) for number in client.run(pid).values()]
    ended = threading.Event()

    def kill_under_way():
        while not ended.wait(0.01):
            if any(tmp_path.glob("progress/*-da.json")):
                for worker in workers:
                    worker.kill()
                return

    killer = threading.Thread(target=kill_under_way)
    killer.start()
    try:
        small.run(small_case, tmp_path, executor=on(client))
    finally:
        ended.set()
        killer.join()
    assert not any(worker.is_running() for worker in workers)
    small.assert_same_results(tmp_path, small_run)


def test_an_absent_scheduler_is_named_and_claims_nothing(small_case, tmp_path, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(executors, "CONNECT_SECONDS", 0.2)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        with pytest.raises(pyflex.InputError, match=f"no Dask scheduler at {address}"):
            small.run(small_case, tmp_path, executor={"name": "dask", "address": address})
    assert not small.snapshot(tmp_path)
