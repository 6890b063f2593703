"""Where a job is done never changes its result."""

import os
import re
import socket
import time
from dataclasses import replace

import psutil
import pytest

import pyflex
from pyflex.study.experiments.resolve.design import Step
from pyflex.study.planning.plan import make_plan
from pyflex.study.runner import executors, worker
from pyflex.study.runner.run import run_plan
from tests.study import small


@pytest.mark.slow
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


@pytest.mark.slow
@pytest.mark.parametrize("name", ["inline", "local", "dask"])
def test_a_long_solve_shows_its_gap_and_is_stopped_in_the_middle(name, request, tmp_path):
    def watch(done, total, doing):
        if re.search(r"fo day-ahead \(.*gap.*, 0% asked, \d+ of 200 s\)", doing):
            raise KeyboardInterrupt

    executor = {"name": name}
    if name == "dask":
        executor["address"] = (client := request.getfixturevalue("client")).scheduler.address
    solver = {"gap": 0, "strategy": "plain", "time_limit_s": 200}
    settings = pyflex.Settings(task="clear", products=["fo"], solver=solver, executor=executor)
    case = pyflex.load_case(scale=0.04)
    with pytest.raises(KeyboardInterrupt):
        run_plan(case, settings, make_plan(case, settings), tmp_path, watch)
    assert not list(tmp_path.glob("da_solves.parquet/*"))
    if name == "dask":
        deadline = time.monotonic() + 100
        while any(client.run(worker.standings).values()):
            assert time.monotonic() < deadline
            time.sleep(0.1)


@pytest.mark.slow
def test_defined_products_replays_and_variants_are_the_same_on_dask(
    client, small_case, tmp_path, monkeypatch
):
    steps = [Step("day", 0, 1), Step("screen", 0, 1)]
    monkeypatch.setattr(
        "pyflex.study.experiments.resolve.next_steps",
        lambda design, *_: [] if design.days[0] else steps,
    )
    study, only = {"scenarios": 50, "replays": 1, "budget_min": 100}, {"only": ["foresight"]}
    given = {"task": "sensitivity", "study": study, "sensitivity": only}
    ramp = {"name": "ramp_up", "direction": "up", "mw": [20], "prices": [55]}
    given |= {"products": ["fo", "ramp"], "define": {"ramp": {"reserves": [ramp]}}}
    there, here = (
        small.run(small_case, tmp_path / executor["name"], executor=executor, **given)
        for executor in ({"name": "dask", "address": client.scheduler.address}, {"name": "inline"})
    )
    assert {"replay_ledger", "screened_da_solves"} <= set(there.names)
    small.assert_same_results(there.path, here.path)
    varied = [pyflex.analyse(each, "sensitivity") for each in (there, here)]
    assert len(varied[0]) == 1 and varied[0].equals(varied[1])


@pytest.mark.slow
def test_dask_uses_both_workers_outlives_one_and_gives_the_same_results(
    client, small_case, small_run, tmp_path
):
    def holds_the_case():
        from pyflex.study.runner import worker

        return any(case.name != "ercot_like" for case in worker._cases.values())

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
