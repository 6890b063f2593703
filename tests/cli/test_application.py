"""What any Hydra application does: own config files, its flags, its folders and callbacks."""

import logging
from pathlib import Path

import pytest
import yaml

import pyflex
from pyflex.cli.main import main
from tests.study import small

OWN = ["--config-dir", "Müller (2)", "--config-name", "mine"]
BASE = "defaults: [config, _self_]\n"


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def clear(small_case):
    """The quickest run, with no `out`."""
    words = [word for word in small.overrides(small_case, "") if word != "out="]
    return [*words, "task=clear", "study.days=1", "executor=inline", "products=[none]"]


def write(text, name="mine"):
    file = Path("Müller (2)", f"{name}.yaml")
    file.parent.mkdir(parents=True, exist_ok=True)
    file.write_text(text, encoding="utf-8")


def listed(folder="."):
    return sorted(path.name for path in Path(folder).iterdir())


@pytest.mark.parametrize("flag", ["--config-dir", "--config-path"])
def test_a_config_file_of_ones_own(flag, capsys):
    write("defaults: [config, override design: fo_each, _self_]\nseed: 3\nsolver: {gap: 0.02}\n")
    assert main([flag, *OWN[1:], "--cfg", "job", "seed=4"]) == 0
    shown = pyflex.Settings.from_dict(yaml.safe_load(capsys.readouterr().out))
    market = {"fo": {"trigger": "each"}}
    assert shown == pyflex.Settings(seed=4, solver={"gap": 0.02}, market=market)


def test_a_file_that_stands_alone_runs_and_hydra_leaves_nothing(small_case):
    write(
        f"data: '{small_case}'\nsystem: {{name: folder, path: '${{data}}'}}\nout: 2018\n"
        "task: clear\nproducts: [none]\nexecutor: {name: inline}\n"
    )
    assert main([*OWN, "+study.days=1"]) == 0
    assert pyflex.Results("2018").summary["products"]["none"]["days"] == 1
    assert listed() == ["2018", "Müller (2)"]
    assert not [*Path().rglob("*.log"), *Path().rglob(".hydra")]


def test_a_group_of_ones_own(capsys):
    write("# @package _global_\nseed: 8\n", "experiment/one")
    assert main([*OWN[:2], "+experiment=one", "--cfg", "job", "--package", "seed"]) == 0
    assert capsys.readouterr().out == "8\n"


def test_a_file_that_asks_for_a_sweep(small_case, capsys):
    write(BASE + "task: check\nhydra: {mode: MULTIRUN, sweeper: {params: {seed: '1,2'}}}\n")
    assert main([*OWN, "system=folder", f"system.path={small_case}"]) == 0
    assert "Point 2 of 2: seed=2" in capsys.readouterr().out
    assert listed() == ["Müller (2)"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (BASE + "sead: 1", "Did you mean seed?"),
        (BASE + "solver: {gapp: 1}", "Did you mean solver.gap?"),
        (BASE + "design: flat_ir", "`- override design: flat_ir`"),
        (BASE + "seed: [1", 'mine.yaml", line 2'),
        ("system: {path: '???'}", "system.path must be given"),
        ("defaults: [confg, _self_]", "no config file `confg`"),
        ("- 1", "mine"),
    ],
)
def test_a_mistake_in_ones_own_file(text, message, capsys):
    write(text)
    assert main(OWN) == 2
    assert message in capsys.readouterr().err
    assert listed() == ["Müller (2)"]


def test_a_file_that_pyflexs_own_hides_is_named(capsys):
    write("seed: 5\n", "config")
    assert main([*OWN[:2], "--cfg", "job"]) == 0
    assert "config.yaml is not read" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("typed", "text"),
    [
        ("--info", "Defaults Tree"),
        ("design=flat_ir --info defaults", "design/flat_ir"),
        ("--hydra-help", "hydra/launcher: basic"),
        ("-sc install=bash", "COMP_LINE"),
        ("--cfg hydra hydra.job.name=mine", "name: mine"),
        ("--cfg job out=runs/seed${seed}", "out: runs/seed${seed}\n"),
        ("--cfg job out=runs/seed${seed} --resolve", "out: runs/seed0\n"),
        ("--cfg job workers=${tune.days} --package _global_", "workers: ${tune.days}\n"),
        ("--cfg job --package solver", "# @package solver\ngap: 0.005\n"),
    ],
)
def test_hydras_flags(typed, text, capsys):
    handlers = logging.getLogger().handlers[:]
    assert main(typed.split()) == 0
    assert text in capsys.readouterr().out
    assert listed() == [] and logging.getLogger().handlers == handlers


def test_out_is_interpolated(clear):
    assert main([*clear, "seed=7", "out=${seed}"]) == 0
    assert listed() == ["7"] and pyflex.Results("7").settings.seed == 7


def test_a_folder_of_hydras_that_was_asked_for_holds_the_results(clear):
    assert main([*clear, "hydra.run.dir=Köln 1"]) == 0
    assert {".hydra", "pyflex.log", "summary.json"} <= set(listed("Köln 1"))
    assert main(["task=verify", "out=Köln 1"]) == 0
    assert listed() == ["Köln 1"]


def test_a_job_that_works_in_hydras_folder_still_finds_its_input(clear, tmp_path):
    small.write_case(tmp_path / "case", days=1)
    words = ["system.path=case", "hydra.job.chdir=true", "hydra.run.dir=there", "out=mine"]
    assert main([*clear, *words]) == 0
    assert pyflex.Results("there/mine").products == ["none"]
    assert Path.cwd() == tmp_path


def test_callbacks(small_case):
    target = "hydra.experimental.callbacks.PickleJobInfoCallback"
    words = [f"+hydra.callbacks.keep._target_={target}", "hydra.run.dir=there"]
    assert main(["task=check", "system=folder", f"system.path={small_case}", *words]) == 0
    assert {"config.pickle", "job_return.pickle"} <= set(listed("there/.hydra"))
