"""A results folder belongs to one run."""

import json
import shutil
import subprocess
import sys
from dataclasses import replace

import pandas as pd
import pytest

import pyflex
from pyflex.results.lock import lock
from pyflex.study.planning.plan import make_plan
from pyflex.study.runner.identity import results_folder
from tests.study import small


@pytest.fixture
def out(small_run, tmp_path):
    return shutil.copytree(small_run, tmp_path / "out")


def assert_refused(case, out, message, **settings):
    before = small.snapshot(out)
    with pytest.raises(pyflex.InputError, match=message):
        small.run(case, out, **settings)
    assert small.snapshot(out) == before


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"seed": 1}, "seed was 0 and is now 1"),
        ({"solver": {"gap": 0.01}}, "solver.gap was 0.005 and is now 0.01"),
        ({"products": ["fo"]}, "products was"),
        ({"task": "clear"}, "task was study and is now clear"),
        ({"study": {"scenarios": 50, "days": 1}}, "other days: study.days"),
    ],
)
def test_other_settings_are_refused(settings, message, small_case, out):
    assert_refused(small_case, out, message, **settings)


@pytest.mark.parametrize(
    ("table", "column"), [("units", "pmax_mw"), ("actuals", "town"), ("quantiles", "ridge")]
)
def test_changed_input_is_refused(table, column, small_case, out, tmp_path):
    case = shutil.copytree(small_case, tmp_path / "case")
    file = case / f"{table}.csv"
    frame = pd.read_csv(file)
    frame[column] += 0.01 * (frame.index == 2)
    frame.to_csv(file, index=False)
    assert_refused(case, out, "other input")


def test_the_same_data_elsewhere_and_other_workers_are_the_same_run(small_case, out, tmp_path):
    before = small.snapshot(out)
    moved = shutil.copytree(small_case, tmp_path / "moved")
    small.run(moved, out, executor={"name": "local"}, workers=5, study={"scenarios": 50, "days": 2})
    assert small.snapshot(out) == before


@pytest.mark.parametrize("lost", ["settings.yaml", "run.json"])
def test_results_of_unknown_origin_are_not_adopted(lost, small_case, out):
    (out / lost).unlink()
    assert_refused(small_case, out, "seed was 0", seed=1)
    shutil.rmtree(out / "progress" / "spare")
    assert_refused(small_case, out, "missing or damaged|not from a run")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"pyflex_version": "9.0"}, "results of pyflex 9.0"),
        ({"rules": 99}, r"results of pyflex .* \(rules 99\)"),
        ({"format_version": 2}, "format version 2"),
    ],
)
def test_another_releases_run_is_not_finished(change, message, small_case, out):
    (out / "summary.json").unlink()
    mark = out / "run.json"
    mark.write_text(json.dumps(json.loads(mark.read_text()) | change))
    assert_refused(small_case, out, message)


@pytest.mark.parametrize("name", ["report.html", "settings.yaml", "run.json", "units.parquet"])
def test_a_users_own_file_is_not_overwritten(name, small_case, tmp_path):
    (tmp_path / name).write_text("{}")
    assert_refused(small_case, tmp_path, name)


def test_a_folder_in_use_is_refused_until_it_is_free(small_case, out):
    command = [sys.executable, "-m", "pyflex", *small.overrides(small_case, out)]
    with lock(out, "run.json"):
        second = subprocess.run(command, capture_output=True, text=True)
    assert second.returncode == 2 and "in use by another run" in second.stderr
    assert small.run(small_case, out).products == ["ir", "fo"]


def test_the_default_folder_is_named_by_what_affects_results(small_case):
    case, base = pyflex.load_case("folder", small_case), pyflex.Settings()

    def folder(**changes):
        settings = replace(base, **changes)
        return results_folder(settings, case, make_plan(case, settings))

    assert folder().parent.name == "runs"
    assert folder() == folder(workers=7) == folder(study={"days": 2})
    others = [folder(seed=1), folder(study={"days": 1}), folder(market={"make_whole": True})]
    assert len({folder(), *others}) == 4
