"""From what is typed to settings."""

from pathlib import Path

import pytest
import yaml

import pyflex
from pyflex.cli.arguments import parse
from pyflex.cli.config import CONF, compose_points
from pyflex.settings import Study
from pyflex.validation import flatten


def points(*words):
    return compose_points(parse(words))


def settings(*words):
    (point,) = points(*words)
    return point.settings


def test_the_command_line_and_python_have_the_same_defaults():
    assert settings() == pyflex.Settings()
    assert settings("study=paper").study == Study.paper()


def test_every_setting_can_be_overridden_and_is_documented():
    keys = flatten(pyflex.Settings().to_dict()).keys() - {"system.name", "executor.name"}
    listed = yaml.safe_load((CONF / "config.yaml").read_text())
    assert flatten(listed).keys() - {"defaults"} == keys
    page = (Path(__file__).parents[2] / "docs" / "cli.md").read_text(encoding="utf-8")
    assert [key for key in keys if f"`{key}`" not in page] == []


@pytest.mark.parametrize(
    "path",
    [
        *("Müller", "My case (2)", "2018", "001", "1e3", "true", "a,b", "[1]", "it's", "a=b"),
        *("${HOME}", "???", r"C:\Users\me", "数据/案例", "~/x", "-x", "range(3)", "a: b # c"),
    ],
)
def test_paths_are_taken_as_typed(path):
    found = settings("system=folder", f"system.path={path}", f"out={path}")
    assert found.system.path == found.out == path


@pytest.mark.parametrize(
    ("word", "key", "value"),
    [
        ("out='My case'", "out", "My case"),
        ("out=null", "out", None),
        ("products=[fo]", "products", ["fo"]),
        ("products=none", "products", ["none"]),
        ("study.start=2020-07-06", "study.start", "2020-07-06"),
        ("study.start=20200706", "study.start", "2020-07-06"),
        ("study.weeks=all", "study.weeks", "all"),
        ("system.encoding=1252", "system.encoding", "1252"),
        ("system.timezone=America/Chicago", "system.timezone", "America/Chicago"),
        ("system.exclude=[001, 'a,b',Süd 2]", "system.exclude", ["001", "a,b", "Süd 2"]),
        ("system.exclude=[]", "system.exclude", []),
        ("solver.gap=1e-3", "solver.gap", 0.001),
        ("+seed=3", "seed", 3),
        ("engine=jump", "engine", "jump"),
        ("market.fo.percentiles=[20,40,100]", "market.fo.percentiles", [20, 40, 100]),
        ("design=flat_ir", "market.ir.up_prices", [55] * 4),
        ("design=fo_each", "market.fo.trigger", "each"),
        ("design=[flat_ir,fo_each]", "market.ir.down_prices", [55] * 4),
    ],
)
def test_overrides(word, key, value):
    assert flatten(settings(word).to_dict())[key] == value


def test_a_preset_of_ones_own(tmp_path):
    folder = tmp_path / "Müller (2)"
    (folder / "design").mkdir(parents=True)
    preset = "# @package _global_\nmarket:\n  fo:\n    volume_penalty: 7\n"
    (folder / "design" / "mine.yaml").write_text(preset)
    assert settings("--config-dir", str(folder), "design=mine").market.fo.volume_penalty == 7

    (folder / "design" / "bare.yaml").write_text(preset.partition("\n")[2])
    with pytest.raises(pyflex.InputError, match="design=bare must begin with"):
        settings("--config-dir", str(folder), "design=bare")


def test_a_sweep_is_every_combination():
    found = points("-m", "seed=range(2)", "products=[ir],[ir,fo]", "solver.gap=0.1")
    assert [(p.settings.seed, p.settings.products) for p in found] == [
        (seed, products) for seed in (0, 1) for products in (("ir",), ("ir", "fo"))
    ]
    assert all(list(p.swept) == ["seed", "products"] for p in found)


def test_a_sweep_over_paths():
    found = points("-m", "system=folder", "system.path=Müller,2018,'a,b'")
    assert [p.settings.system.path for p in found] == ["Müller", "2018", "a,b"]
