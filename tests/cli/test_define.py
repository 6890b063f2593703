"""Products of the user's own on the command line, and the examples of docs/products.md."""

import dataclasses
import re
import shlex
import shutil
from pathlib import Path

import pytest
import yaml

import pyflex
from pyflex.cli.main import main
from pyflex.definitions.definition import Definition
from pyflex.definitions.reserve import Reserve
from tests.cli.test_config import points, settings

ROOT = Path(__file__).parents[2]
PAGE = (ROOT / "docs" / "products.md").read_text(encoding="utf-8")
OWN_FILE = ["--config-dir", "examples", "--config-name", "my_products"]
ISLAND = ["system=folder", "system.path=examples/island", "study.days=1"]
QUICK = ["executor=inline", "solver.gap=0.05"]
CLEAR = [*ISLAND, *QUICK, "task=clear"]


def examples(language):
    return re.findall(rf"```{language}\n(.*?)```", PAGE, re.DOTALL)


def commands(block):
    return [shlex.split(line)[3:] for line in block.splitlines()]


@pytest.fixture(autouse=True)
def beside_the_examples(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)


def test_the_page_shows_the_example_file_and_every_field_with_its_default():
    assert Path("examples/my_products.yaml").read_text().endswith(examples("yaml")[0])
    shown = dict(re.findall(r"^\| `(\w+)` \| (required|`[^`]*`) \|", PAGE, re.MULTILINE))
    for field in [*dataclasses.fields(Reserve), *dataclasses.fields(Definition)]:
        if shown[field.name] != "required":
            default = {} if field.default is dataclasses.MISSING else field.default
            expected = [] if default == () else default
            assert yaml.safe_load(shown[field.name].strip("`")) == expected, field.name


@pytest.mark.slow
def test_the_pages_config_file_runs_and_passes_the_audit(capsys):
    run, verify = commands(examples("sh")[0])
    assert main([*run, *QUICK]) == 0
    assert re.search(r"none +fo +ramp +call", capsys.readouterr().out)
    assert main(verify) == 0
    assert "every check passed" in capsys.readouterr().out


def test_the_pages_overrides_set_what_they_name():
    varied, swept = commands(examples("sh")[1])
    assert settings(*varied).market_of("lean").ir.up_prices == (300, 200, 100, 50)
    assert [point.define["call"].reserves[0].strike.margin for point in points(*swept)] == [
        0,
        10,
        50,
    ]


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:.*the gap leaves day-ahead prices open")
def test_the_pages_python_runs(capsys):
    program = examples("python")[0]
    exec(program)
    assert "ramp_up" in capsys.readouterr().out


@pytest.mark.slow
@pytest.mark.parametrize("number", range(1, len(examples("yaml"))))
def test_the_pages_other_examples_run_as_design_presets(number):
    text = examples("yaml")[number]
    Path("presets/design").mkdir(parents=True)
    Path("presets/design/own.yaml").write_text(f"# @package _global_\n{text}")
    assert main(["--config-dir", "presets", "design=own", *CLEAR, "out=run"]) == 0
    assert pyflex.Results("run").products == yaml.safe_load(text)["products"]


@pytest.mark.slow
def test_a_sweep_resumes_and_a_folder_refuses_another_definition(capsys):
    base = [*OWN_FILE, *CLEAR, "products=[ramp]"]
    sweep = ["-m", *base, "define.ramp.reserves[0].prices=[55],[5]", "out=sweep"]
    assert main(sweep) == 0
    assert "prices=[5]" in Path("sweep/report.html").read_text(encoding="utf-8")
    written = {file: file.stat().st_mtime_ns for file in Path("sweep").glob("*/ledger.parquet/*")}
    assert len(written) == 2
    assert main(sweep) == 0
    assert {file: file.stat().st_mtime_ns for file in written} == written
    (point,) = Path("sweep").glob("prices-_5-*")
    assert main([*base, f"out={point}"]) == 2
    assert "define.ramp" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("words", "field"),
    [
        (["define.ramp.reserves.0.prices=[1,2]"], "define.ramp.reserves[0].prices"),
        (["define.ramp.reserves.0.respons_min=5"], "define.ramp.reserves[0].respons_min"),
        (["define.ramp.reserves.3.prices=[1]"], "define.ramp.reserves"),
        (["define.call.reserves.0.strike=high"], "define.call.reserves[0].strike"),
        (["define.lean.like=irr"], "define.lean.like"),
        (["define.call.market.pricing=x"], "define.call.market.pricing"),
        (["task=check", "define.ramp.reserves.0.includes=[x]"], "define.ramp.reserves[0].includes"),
        (["define.ramp.reserves.0.includes=[x]"], "define.ramp.reserves[0].includes"),
        (["-m", "define.ramp.reserves.0.includes=[],[x]"], "define.ramp.reserves[0].includes"),
    ],
)
def test_a_mistake_is_named_before_any_folder_is_made(words, field, capsys):
    assert main([*OWN_FILE, *ISLAND, "out=run", *words]) == 2
    assert field in capsys.readouterr().err
    assert [path.name for path in Path().iterdir()] == ["examples"]


def test_a_definition_that_is_not_run_is_pointed_out(capsys):
    assert main([*ISLAND, "task=check", "define.lean.like=ir"]) == 0
    assert "lean is defined, but is not run" in capsys.readouterr().out
