"""The harness's arithmetic on made-up records, and its handling of real processes."""

import math
import sys
from dataclasses import replace

import pytest

from benchmarks import machine
from benchmarks.catalogue import Catalogue
from benchmarks.jobs import Job, Limits, borrowed, settled, with_needs
from benchmarks.main import main
from benchmarks.measures import MEASURES
from benchmarks.rows import Row, evaluate, ratio
from benchmarks.schedule import Schedule, read_records
from benchmarks.tables import markdown

DAY = "2018-08-15"
# Stands in for a peer's Python. It is called as `PROGRAM -u -m benchmarks.work FOLDER`.
PEER = """#!/bin/sh
case "$4" in
  */slow) touch "$4/began"; sleep 600 ;;
  */broken) echo "no licence"; exit 3 ;;
  *) echo '{"seconds": 0.05, "gap": 0.002}' > "$4/result.json" ;;
esac
"""


def race(*rivals, **changes):
    """A row of rivals' (status, seconds), each against 2 s, with a target of 10 times."""
    records, samples = {"ours": {"status": "done", "seconds": 2} | changes}, []
    for i, (status, seconds) in enumerate(rivals):
        records[str(i)] = {"status": status, "seconds": seconds, "rival": True}
        records[str(i)] |= {"objective_usd": 100, "bound_usd": 99}
        samples.append([Job(str(i), ""), Job("ours", "")])
    return evaluate(Row("Race", samples, ratio(), "times", at_least=10), records)


def printed(row):
    return markdown({"measures": {"race": [row]}, "jobs": {}, "scale": 1, "hardware": "any"})


@pytest.mark.parametrize(
    ("rivals", "cells"),
    [
        (
            [("done", 30), ("done", 8), ("done", 22), ("failed", 0)],
            "3 | 11.0 times | 4.0 times | at least 10 times | yes",
        ),
        (
            [("cut off", 24.39), ("cut off", 24.39), ("done", 8)],
            "3 (2 cut off) | at least 12.1 times | 4.0 times | at least 10 times | yes",
        ),
        (
            [("cut off", 24), ("done", 10), ("done", 8)],
            "3 (1 cut off) | 5.0 times | 4.0 times | at least 10 times | no",
        ),
        (
            [("cut off", 8), ("cut off", 12)],
            "2 (2 cut off) | at least 5.0 times | at least 4.0 times | at least 10 times "
            "| not shown",
        ),
    ],
)
def test_a_cut_off_rival_gives_only_a_lower_bound(rivals, cells):
    assert f"| Race | {cells} |" in printed(race(*rivals))


def test_a_wrong_answer_meets_no_target_however_quick():
    assert race(("done", 200), objective_usd=99.5, bound_usd=98)["met"]
    assert "no: gap not proven" in printed(race(("done", 200), gap_met=False))
    assert "no: a bound exceeds" in printed(race(("done", 200), objective_usd=98, bound_usd=97))


def test_workers_must_give_the_same_results():
    row = next(MEASURES["workers"](Catalogue()))
    one, two = (job.name for job in row.samples[0])
    for digest, met in (("a", True), ("b", False)):
        records = {
            one: {"status": "done", "seconds": 10, "digest": "a"},
            two: {"status": "done", "seconds": 5, "digest": digest},
        }
        assert evaluate(row, records)["met"] is met


def test_one_name_is_one_piece_of_work_and_measures_share_it():
    catalogue = Catalogue()
    work, count = {}, 0
    for rows in MEASURES.values():
        jobs = with_needs(job for row in rows(catalogue) for jobs in row.samples for job in jobs)
        count += len(jobs)
        for job in jobs:
            assert work.setdefault(job.name, job.arguments) == job.arguments
    assert len(work) < count
    assert sum(name.startswith("start_x1_") for name in work) == 6


def test_limits_follow_the_target_and_a_cut_off_job_waits_for_a_longer_one():
    plain = Catalogue().plain(DAY, "fo", 0.005, 10)
    records = {plain.pace.name: {"status": "done", "seconds": 5}}
    limits = (Limits(), Limits(seconds=40), Limits(times=3), Limits(times=math.inf))
    assert [each.of(plain, records) for each in limits] == [60, 40, 15, 900]
    records[plain.name] = {"status": "cut off", "limit_s": 60}
    records[plain.name] |= {"limit_most_s": 900, "limit_times": 12}
    assert [settled(plain, records, each) for each in limits] == [True, True, True, False]


@pytest.mark.parametrize(
    ("record", "answers"),
    [
        ({"status": "done", "gap": 0.0004, "seconds": 50}, True),
        ({"status": "done", "gap": 0.004, "seconds": 50}, False),
        ({"status": "cut off", "seconds": 50}, True),
        ({"status": "cut off", "seconds": 20}, False),
    ],
)
def test_a_looser_run_answers_for_a_tighter_one_only_if_it_showed_as_much(record, answers):
    tight = Catalogue().plain(DAY, "fo", 0.001, 3)
    assert (borrowed(tight, {tight.looser.name: record}, limit_s=30) is not None) is answers


@pytest.mark.skipif(sys.platform == "win32", reason="the harness needs POSIX processes")
def test_results_are_saved_rivals_stopped_and_only_failures_run_again(tmp_path):
    program = tmp_path / "peer"
    program.write_text(PEER)
    program.chmod(0o755)
    quick, broken = Job("quick", "peer_a.run"), Job("broken", "peer_a.run")
    slow = Job("slow", "peer_a.run", rival=True, pace=quick, ratio=2)
    follower = Job("follower", "peer_a.run", {"gap": 0.005}, gap_from=quick, alone=True)
    jobs = with_needs([slow, follower, Job("orphan", "peer_a.run", inputs={"start": broken})])
    schedule = Schedule(tmp_path, {}, side_by_side=2, peer_python=str(program))

    assert not schedule.run(jobs)
    records = read_records(tmp_path)
    statuses = {name: record["status"] for name, record in records.items()}
    assert statuses == {"quick": "done", "follower": "done", "slow": "cut off", "broken": "failed"}
    assert records["slow"]["limit_s"] == pytest.approx(1.2 * 2 * 0.05)
    assert records["broken"]["error"] == "exit 3: no licence"
    assert '"gap": 0.002' in (tmp_path / "jobs/follower/request.json").read_text()
    again = replace(schedule, records=records).missing(jobs)
    assert [job.name for job in again] == ["broken", "orphan"]


@pytest.mark.skipif(sys.platform == "win32", reason="the harness needs POSIX processes")
def test_a_job_for_an_earlier_checkout_imports_that_pyflex(tmp_path):
    (tmp_path / "old/pyflex").mkdir(parents=True)
    (tmp_path / "old/pyflex/__init__.py").write_text("raise SystemExit('the old one')")
    job = Catalogue().start(DAY).by_checkout(tmp_path / "old")
    assert not Schedule(tmp_path, {}).run([job])
    assert read_records(tmp_path)[job.name]["error"] == "exit 1: the old one"


@pytest.mark.parametrize(
    ("objective", "bound", "met"),
    [
        (5.77e6, 5.76e6, [True, True]),
        (5.75e6, 5.74e6, [False, True]),
        (5.79e6, 5.78e6, [True, False]),
    ],
)
def test_a_case_is_held_to_its_published_cost_and_bound(objective, bound, met):
    records = {
        "fast_ucjl_case118": {"status": "done", "objective_usd": objective, "bound_usd": bound}
    }
    rows = list(MEASURES["ucjl"](Catalogue()))[:2]
    assert [evaluate(row, records)["met"] for row in rows] == met


@pytest.mark.parametrize("julia", [None, "julia"])
def test_jump_is_measured_only_where_julia_is_installed(julia, tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(machine, "julia", lambda: julia)
    monkeypatch.setenv("PYTHON_JULIAPKG_EXE", "")  # so that it is put back afterwards
    assert main(["full", "--list", "--out", str(tmp_path)]) == 0
    assert ("_jump" in capsys.readouterr().out) is bool(julia)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["prescient"], "prescient needs --data"),
        (["egret-ca", "--data", "."], "2014-09-01_reserves_3.json"),
        (["ucjl", "--data", "."], "holds ucjl/case118-2017-02-01.json.gz"),
        (["texas-network"], "holds texas-7k"),
        (["earlier", "--earlier", "nowhere"], "earlier needs --earlier"),
        (["--table"], "There are no results"),
    ],
)
def test_a_mistake_is_named(arguments, message, tmp_path, capsys):
    assert main(["full", *arguments, "--out", str(tmp_path)]) == 2
    assert message in capsys.readouterr().err


def test_another_machines_results_are_not_mixed_in(tmp_path, capsys):
    (tmp_path / "hardware.txt").write_text("an abacus")
    assert main(["quick", "demo", "--out", str(tmp_path)]) == 2
    assert "measured on an abacus" in capsys.readouterr().err


@pytest.mark.parametrize(("always", "met"), [(False, True), (True, False)])
def test_a_target_for_every_sample_is_missed_by_one(always, met):
    records = {str(s): {"status": "done", "seconds": s} for s in (1, 2, 3, 4)}
    samples = [[Job(rival, ""), Job("2", "")] for rival in "134"]
    row = Row("Race", samples, ratio(), "times", at_least=1, always=always)
    assert evaluate(row, records)["met"] is met
