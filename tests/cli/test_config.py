"""From what is typed to settings."""

import io
import os
from contextlib import redirect_stdout
from pathlib import Path

import pytest
import yaml

import pyflex
from pyflex.cli.application import run
from pyflex.cli.arguments import parse
from pyflex.cli.searchpath import CONF
from pyflex.settings import Study
from pyflex.validation import flatten


def points(*words):
    with redirect_stdout(io.StringIO()) as shown:
        assert run(parse(["--cfg", "job", *words])) == 0
    return [pyflex.Settings.from_dict(values) for values in yaml.safe_load_all(shown.getvalue())]


def settings(*words):
    (point,) = points(*words)
    return point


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
        *("$HOME", "C:\\", r"C:\Users\me", "数据/案例", "~/x", "-x", "range(3)", "a: b # c"),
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
        ("++seed=3", "seed", 3),
        ("+system=folder", "system.name", "folder"),
        ("~seed", "seed", 0),
        ("out=???", "out", os.path.join(".", "???")),
        ("study.days=${tune.days}", "study.days", 2),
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
    assert [(p.seed, p.products) for p in found] == [
        (seed, products) for seed in (0, 1) for products in (("ir",), ("ir", "fo"))
    ]


def test_a_sweep_over_paths():
    found = points("-m", "system=folder", "system.path=Müller,2018,'a,b'")
    assert [p.system.path for p in found] == ["Müller", "2018", "a,b"]


@pytest.mark.parametrize(
    ("word", "key", "values"),
    [
        ("design=glob(*)", "market.fo.trigger", ["joint", "each", *["joint"] * 3]),
        ("design=glob(f*,exclude=fo*)", "market.ir.up_prices", [[55] * 4]),
        ("seed=choice(4,2)", "seed", [4, 2]),
        ("seed=sort(4,2)", "seed", [2, 4]),
        ("solver.gap=range(0.25,1,0.5)", "solver.gap", [0.25, 0.75]),
        ("system.path=range(2018,2020)", "system.path", ["2018", "2019"]),
        ("system.path=choice(Müller, 001)", "system.path", ["Müller", "001"]),
        ("system.path=${oc.env:PYFLEX_UNSET,a},b", "system.path", ["a", "b"]),
        ("system.exclude=[001],[Süd,b]", "system.exclude", [["001"], ["Süd", "b"]]),
    ],
)
def test_sweeps(word, key, values):
    assert [flatten(point.to_dict())[key] for point in points("-m", word)] == values


def test_a_glob_finds_presets_of_ones_own(tmp_path):
    (tmp_path / "design").mkdir()
    (tmp_path / "design" / "mine.yaml").write_text("# @package _global_\nseed: 9\n")
    found = points("-m", "--config-dir", str(tmp_path), "design=glob(*)")
    assert [point.seed for point in found] == [0, 0, 0, 9, 0, 0]


def test_interpolation_in_a_sweep(monkeypatch):
    monkeypatch.setenv("PYFLEX_PLACE", "Süd (2)")
    out = "out=${oc.env:PYFLEX_PLACE}/Köln ${seed}-${hydra:job.num}/${now:%S.%f}"
    first, second = (Path(point.out) for point in points("-m", "--resolve", "seed=5,6", out))
    assert (first.parent, second.parent) == (Path("Süd (2)/Köln 5-0"), Path("Süd (2)/Köln 6-1"))
    assert first.name == second.name and 0 <= float(first.name) < 62


def test_a_path_that_is_there_or_is_escaped_is_no_interpolation(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("${seed}").mkdir()
    found = settings("--resolve", "system.path=${seed}", r"out=a\${seed}")
    assert (found.system.path, found.out) == ("${seed}", "a${seed}")
