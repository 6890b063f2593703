"""What was written against release 0.1.0 still runs, and what it stored still opens."""

import json
import runpy
import shlex
from pathlib import Path

import pandas as pd
import pytest
import yaml

import pyflex
from pyflex.cli.main import main
from pyflex.report import DAY_FIGURES, DRAWINGS
from pyflex.results.rules import add_later_settings, differing
from pyflex.validation import flatten
from tests.releases.conftest import COMMANDS, RELEASE


def test_its_program_runs(pinned):
    Path("mine").rename("theirs")
    runpy.run_path(RELEASE / "program.py")
    assert set(pinned["public"]) <= set(pyflex.__all__)


def test_its_commands_run(pinned):
    for line in COMMANDS["run"]:
        assert main(shlex.split(line)) == 0, line


def test_its_commands_give_the_same_settings(pinned, capsys):
    for line, then in pinned["settings"].items():
        assert main([*shlex.split(line), "--cfg", "job"]) == 0, line
        now = yaml.safe_load_all(capsys.readouterr().out)
        for before, after in zip(then, now, strict=True):
            read = flatten(add_later_settings(before))
            unlisted = [key for key in flatten(after) if key not in read and "system." not in key]
            assert not unlisted, "list each new setting in pyflex.results.rules.CHANGES"
            assert read.keys() <= flatten(after).keys(), line
            assert not differing(read, flatten(after), 1), f"a changed default, in: {line}"


@pytest.mark.parametrize("name", COMMANDS["stored"])
def test_its_results_pass_the_audit_and_are_drawn(name, pinned):
    folder = Path(pinned["folders"][name])
    assert main(["task=verify", f"out={folder}"]) == 0
    assert main(["task=report", f"out={folder}"]) == 0
    assert "synthetic" in (folder / "report.html").read_text(encoding="utf-8").lower()


def test_a_study_opens_whole(pinned):
    results = pyflex.Results("study")
    stored = json.loads(Path("study/summary.json").read_bytes())
    assert flatten(stored).items() <= flatten(results.summary).items()
    for path in Path("study").glob("*.parquet"):
        raw = pd.read_parquet(path)
        opened = results.table(path.stem)[raw.columns]
        pd.testing.assert_frame_equal(
            *(t.sort_values(list(raw), ignore_index=True) for t in (opened, raw)), check_dtype=False
        )
    for name, columns in pinned["analyses"].items():
        assert set(columns) <= set(map(str, pyflex.analyse(results, name).columns)), name
    assert set(pinned["figures"]) <= {*DRAWINGS, *DAY_FIGURES}


def test_its_exported_case_opens_whole(pinned):
    case = pyflex.load_case("folder", "exported")
    for name, key in (("units", "unit"), ("storage", "unit"), ("services", "service")):
        stored = pd.read_csv(f"exported/{name}.csv", index_col=key).select_dtypes("number")
        stored = stored.dropna(axis="columns", how="all")
        opened = getattr(case, name).loc[stored.index, stored.columns]
        pd.testing.assert_frame_equal(opened, stored, check_dtype=False, check_index_type=False)
    assert case.synthetic and len(case.forecast.hours) == 24 and len(case.actuals) == 96


def test_its_unfinished_run_is_not_taken_for_results(pinned):
    with pytest.raises(pyflex.InputError, match="not finished"):
        pyflex.Results("unfinished")
