"""Where a job is done never changes its result."""

import os
import socket
from dataclasses import replace

import psutil
import pytest

import pyflex
from pyflex.study import executors
from pyflex.study.plan import make_plan
from pyflex.study.run import run_plan
from tests.study import small


def test_local_processes_give_the_results_of_one(small_case, small_run, tmp_path):
    small.run(small_case, tmp_path, executor={"name": "local"}, workers=2)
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


def test_dask_uses_both_workers_outlives_one_and_gives_the_same_results(
    client, small_case, small_run, tmp_path
):
    def holds_the_case():
        from pyflex.study import worker

        return bool(worker._cases)

    victim = psutil.Process(min(client.run(os.getpid).values()))

    def watch(done, total, doing):
        if done >= 5 and not used:
            used.extend(client.run(holds_the_case).values())
            victim.kill()

    used = []
    case = pyflex.load_case("folder", small_case)
    executor = {"name": "dask", "address": client.scheduler.address}
    settings = replace(pyflex.Results(small_run).settings, executor=executor)
    run_plan(case, settings, make_plan(case, settings), tmp_path, watch)
    assert used == [True, True]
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
