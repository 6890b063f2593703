"""The command as a user meets it."""

import re
import shutil
from typing import get_args

import pytest
import yaml

import pyflex
from pyflex.cli.main import main
from pyflex.settings import Task
from tests.study import small

MISTAKES = {
    "solver.gapp=0.1": "Did you mean solver.gap?",
    "volume_penalty=1": "Did you mean market.fo.volume_penalty?",
    "+colour=red": "no setting `colour`",
    "solver.gap=-1": "solver.gap must",
    "solver.gap=nan": "solver.gap must",
    "solver.gap=half": "solver.gap must be a number",
    "solver.gap=": "solver.gap must",
    "solver.gap=${nowhere}": "solver.gap",
    "solver.gap=???": "solver.gap",
    "solver=3": "solver",
    "study.days=0": "study.days must",
    "study.days=1.5": "study.days must be a whole number",
    "study.start=2020-02-30": "study.start must be a date",
    "workers=0": "workers must",
    "seed=1e400": "seed must",
    "market.fo.percentiles=[50,20]": "market.fo.percentiles must rise",
    "market.fo.percentiles=[50,": "market.fo.percentiles",
    "market.fo.volume_penalty=1,2": "Add -m",
    "products=[xx]": "products must",
    "products=[]": "products must",
    "task=dance": "task must be one of",
    "system=mars": "Choose one of: ercot_like, folder",
    "system=null": "system",
    "design=": "design",
    "engine=gurobi": "engine must",
    "executor=dask": "executor.address must",
    "system=folder": "needs system.path",
    "system=folder system.path=nowhere": "no file or folder nowhere",
    "task=verify out=nowhere": "nowhere is not a results folder",
    "task=report out=nowhere": "nowhere is not a results folder",
    "task=report out=~no_such_user": "~no_such_user is not a results folder",
    "system=folder system.path=~$case.xlsx": "no file or folder ~$case.xlsx",
    "hydra.run.dri=x": "`--cfg hydra` lists",
    "hydra.job.chdir=perhaps": "perhaps",
    "hydra.job.env_copy=[PYFLEX_UNSET]": "PYFLEX_UNSET",
    "hydra/launcher=rocket": "There is no hydra/launcher=rocket",
    "+experiment=one": "experiment",
    "out=${oc.env:PYFLEX_UNSET}": "'PYFLEX_UNSET' not found",
    "out=${HOME}/x": "${oc.env:NAME}",
    "out=${out}": "out cannot be read",
    "out=${seed": "out",
    "--config-name absent": "no config file `absent`",
    "--config-path nowhere": "no folder nowhere",
    "--resolve": "go with --cfg",
    "--cfg job --package nothing": "'nothing' not found",
    "--cfg job --resolve seed=${nowhere}": "nowhere",
    "--cfg job --info": "only one of",
    "--info all system=mars": "Choose one of",
    "-m --cfg hydra": "only one of",
    "-m design=glob(z*)": "no values to sweep",
    "-m hydra.job.name=a,b": "not supported",
    "-m task=check seed=0,1 hydra.launcher._target_=none.Such": "none.Such",
    "task=export": "needs `out`",
    "study": "KEY=VALUE",
    "--fast": "--fast",
    "--config-dir nowhere": "no folder nowhere",
    "-m seed=0,-1": "seed must",
    "-m seed=range(5000)": "at most 1,000 points",
    "-m seed=interval(0,1)": "seed",
    "-m seed=range(0,5,0)": "seed",
}


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("typed", MISTAKES)
def test_a_mistake_exits_2_is_named_and_writes_nothing(typed, tmp_path, capsys):
    assert main(typed.split()) == 2
    assert MISTAKES[typed] in capsys.readouterr().err
    assert not list(tmp_path.iterdir())


def test_an_out_that_is_a_file(small_case, tmp_path, capsys):
    (tmp_path / "taken").write_text("mine")
    assert main(small.overrides(small_case, "taken")) == 2
    assert "taken" in capsys.readouterr().err
    assert (tmp_path / "taken").read_text() == "mine"


def test_help_shows_every_task(capsys):
    assert main(["--help"]) == 0
    assert set(re.findall(r"task=(\w+)", capsys.readouterr().out)) == set(get_args(Task))


def test_cfg_prints_the_resolved_settings(capsys):
    assert main(["--cfg", "job", "seed=4"]) == 0
    assert pyflex.Settings(**yaml.safe_load(capsys.readouterr().out)) == pyflex.Settings(seed=4)


@pytest.mark.slow
def test_the_closing_table_shows_the_stored_totals(small_case, small_run, capsys):
    shutil.copytree(small_run, "2018")
    assert main(small.overrides(small_case, "2018")) == 0
    shown = capsys.readouterr().out
    totals = pyflex.Results("2018").summary["products"]
    costs = [f"{totals[product]['system_cost_usd']:,.0f}" for product in ("ir", "fo")]
    assert re.search(r"System cost, \$ +" + " +".join(costs), shown)
    assert re.search(r"Report: 2018.report\.html", shown)


@pytest.mark.slow
def test_export_check_clear_verify_and_report(small_case, tmp_path, capsys):
    case = ["system=folder", "system.path=Müller [1] (2)"]
    assert main(["task=export", *small.overrides(small_case, "Müller [1] (2)")]) == 0
    assert main(["task=check", *case]) == 0
    assert "No problems found" in capsys.readouterr().out

    case += ["study.days=1", "executor=inline"]
    assert main(["task=clear", *case]) == 0
    assert "eal-time" not in capsys.readouterr().out.partition("totals over")[2]
    (out,) = (tmp_path / "runs").iterdir()
    (out / "report.html").unlink()
    assert main(["task=report", *case]) == 0
    assert (out / "report.html").is_file()
    assert main(["task=verify", *case]) == 0

    prices = out / "da_prices.parquet"
    shutil.copy(prices / "ir-2021-03-01.parquet", prices / "fo-2021-03-01.parquet")
    assert main(["task=verify", f"out={out}"]) == 1


def test_users_names_stay_text_and_never_become_paths(small_case, tmp_path):
    case = shutil.copytree(small_case, tmp_path / "in" / "case")
    names = {"coal": "../x", "gas": "=1+1", "peaker": "<script>[red]"}
    units = small.UNITS
    for old, new in names.items():
        units = units.replace(old, new)
    (case / "units.csv").write_text(units)
    results = small.run(case, tmp_path / "in" / "out", task="clear", products=["fo"])
    assert set(results.table("da_schedule").participant) >= set(names.values())
    written = {path.stem for path in tmp_path.rglob("*")}
    assert not written & {"x", "=1+1", "<script>[red]"}
