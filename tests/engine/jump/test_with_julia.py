"""These run where Julia and its packages are already installed, and skip elsewhere."""

import gc
import json
import pickle
import signal
import subprocess
import sys
import time

import pytest

from pyflex.engine import WarmStart
from pyflex.engine.doctor import examine
from pyflex.engine.jump.runtime import package_folder
from pyflex.errors import EngineError
from tests.engine.by_hand import PROBLEMS
from tests.engine.mixed import mixed_problem
from tests.properties import simulation
from tests.properties.systems import committed_case, random_market


def test_the_julia_tests_pass(jump):
    from juliacall import Main

    Main.seval(f'include(raw"{package_folder() / "test" / "runtests.jl"}")')  # a failure raises
    assert Main.seval("@isdefined solve_small")


def test_every_known_answer_is_found(jump):
    assert [check for check in examine(jump, PROBLEMS) if not check.passed] == []


@pytest.mark.parametrize("seed", range(6))
def test_with_the_commitment_given_both_engines_award_and_pay_alike(jump, seed, monkeypatch):
    runs = []
    for engine in ("highs", "jump"):
        monkeypatch.setattr(simulation, "ENGINE", engine)
        runs.append(
            simulation.simulate(committed_case(seed), ("ir", "fo")[seed % 2], random_market(seed))
        )
    simulation.assert_same(*runs)


def test_a_julia_error_becomes_one_that_a_worker_can_send(jump):
    with pytest.raises(
        EngineError, match="in Julia: the tables are of contract version 0"
    ) as caught:
        jump.solve(mixed_problem(0).edit("solver_options", version=0).to_arrow())
    assert str(pickle.loads(pickle.dumps(caught.value))) == str(caught.value)


def test_julia_keeps_an_lp_for_as_long_as_its_basis_lives(jump):
    from juliacall import Main

    tables = mixed_problem(0).to_arrow()
    _, basis = jump.solve(tables)
    kept = f"haskey(PyFlex.SESSIONS, {basis.number})"
    assert jump.solve(tables, WarmStart((0, 1, 2, 3), 0, (basis,)))[1] is basis and Main.seval(kept)
    del basis
    gc.collect()
    jump.solve(tables)
    assert not Main.seval(kept)


def test_ctrl_c_stops_a_run_and_the_same_command_resumes_it(jump, tmp_path, python):
    out = tmp_path / "out"
    command = ["-m", "pyflex", "engine=jump", "system.scale=0.05", "solver.gap=0.05"]
    command += ["products=[fo]", "workers=1", f"out={out}"]
    with subprocess.Popen(
        [sys.executable, *command],
        stderr=subprocess.PIPE,
        text=True,
        # A shell's background job would hand down an ignored Ctrl-C.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as run:
        while run.poll() is None and not any(out.glob("da_prices.parquet/*.parquet")):
            time.sleep(0.02)
        run.send_signal(signal.SIGINT)
        assert "Stopped" in run.communicate()[1] and run.returncode == 130
    assert not (out / "summary.json").exists()
    assert python(*command).returncode == 0
    assert json.loads((out / "summary.json").read_text())["products"]["fo"]["days"] == 2
    assert python("-m", "pyflex", "task=verify", f"out={out}").returncode == 0
