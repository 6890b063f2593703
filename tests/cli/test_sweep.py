"""Sweeps: a folder for each point, and one report."""

import subprocess
import sys

import pytest

import pyflex
from pyflex.cli.main import main
from pyflex.cli.points import Point
from pyflex.cli.sweep import _folder_name
from tests.study import small


@pytest.mark.slow
def test_a_sweep_of_designs(small_case, tmp_path, capsys):
    command = ["-m", *small.overrides(small_case, tmp_path), "task=clear", "study.days=1"]
    command += ["executor=inline", "products=[ir]"]
    assert main([*command, "design=paper,flat_ir"]) == 0
    flat, paper = map(pyflex.Results, sorted(tmp_path.glob("design-*")))
    assert flat.settings.market.ir.up_prices == (55,) * 4
    assert paper.settings.market.ir.up_prices[0] == 1200
    assert flat.table("da_prices").query("service == 'flex_up'").price.max() <= 55

    stored = small.snapshot(flat.path / "progress")
    assert main([*command, "design=paper,flat_ir,fo_each"]) == 0
    assert small.snapshot(flat.path / "progress") == stored

    before = small.snapshot(tmp_path)
    assert main([*command, "design=paper,flat_ir", "seed=1"]) == 2
    assert "seed was 0" in capsys.readouterr().err
    assert small.snapshot(tmp_path) == before

    (tmp_path / "report.html").unlink()
    assert main(["task=report", f"out={tmp_path}"]) == 0
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert all(point.name in page for point in tmp_path.glob("design-*"))
    assert "3 runs side by side" in page
    assert main(["task=verify", f"out={tmp_path}"]) == 0


def test_a_points_folder_is_one_plain_name_of_its_own():
    values = ["../x", "..\\x", "__x", "/x", "Ä", "Ö", "a" * 300, "a" * 301]
    names = [_folder_name(Point(pyflex.Settings(), {"system.path": v})) for v in values]
    assert len(set(names)) == len(values)
    assert all(n.startswith("path-") and not set(n) & set("/\\") and len(n) < 100 for n in names)


@pytest.fixture
def sweep(small_case, tmp_path, monkeypatch):
    """Two quick points, from an empty folder."""
    monkeypatch.chdir(tmp_path)
    words = ["task=clear", "study.days=1", "executor=inline", "products=[none]", "seed=3,4"]
    return ["-m", *small.overrides(small_case, "null"), *words]


@pytest.mark.slow
def test_points_with_an_out_of_their_own(sweep, tmp_path, capsys):
    assert main([*sweep, "out=runs/job${hydra:job.num}"]) == 0
    assert [pyflex.Results(f"runs/job{number}").settings.seed for number in (0, 1)] == [3, 4]
    page, *points = sorted((tmp_path / "runs").iterdir())
    assert len(points) == 2 and "2 runs side by side" in page.read_text(encoding="utf-8")
    assert capsys.readouterr().out.endswith(f"{page.name}\n")


@pytest.mark.slow
def test_a_sweep_in_hydras_folder(sweep, tmp_path):
    assert main([*sweep, "hydra.sweep.dir=there", "hydra.sweep.subdir=s${seed}"]) == 0
    assert pyflex.Results("there/s4").settings.seed == 4
    assert (tmp_path / "there/s4/.hydra/overrides.yaml").is_file()
    assert main(["task=report", "out=there"]) == 0


def test_a_sweep_stops_at_a_point_that_fails(sweep, small_case, tmp_path, capsys):
    assert main([*sweep, "seed=0", f"system.path=nowhere,{small_case}", "out=all"]) == 2
    assert capsys.readouterr().err.startswith("Error: ")
    assert not list(tmp_path.rglob("summary.json"))


@pytest.mark.slow
def test_a_launcher_plugin_runs_the_points_and_either_launcher_resumes(sweep, tmp_path):
    launcher = ["hydra/launcher=joblib", "hydra.launcher.n_jobs=2", "executor=local", "workers=1"]
    command = [sys.executable, "-m", "pyflex", *sweep, *launcher]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0 and "Traceback" not in done.stderr, done.stderr
    assert "Point 2: " in done.stderr and "Comparison: " in done.stdout
    (root,) = tmp_path.glob("*/*")
    points = sorted(root.glob("seed-*"))
    others = {path.name for path in root.iterdir() if path not in points}
    assert len(points) == 2 and others - {".lock"} == {"report.html", "sweep.json"}

    stored = [small.snapshot(point / "progress") for point in points]
    assert main(sweep) == 0
    assert [small.snapshot(point / "progress") for point in points] == stored
    assert list(tmp_path.glob("*/*")) == [root]


def test_hydras_own_launcher_stops_at_a_point_that_fails_too(sweep, small_case, tmp_path, capsys):
    words = ["seed=0", f"system.path=nowhere,{small_case}", "out=all", "hydra.job.name=mine"]
    assert main([*sweep, *words]) == 2
    assert capsys.readouterr().err.startswith("Error: system.path: there is no")
    assert not list(tmp_path.iterdir())


def test_hydras_folders_are_those_of_the_results_whatever_the_time(sweep, tmp_path):
    assert main([*sweep, "seed=3,4,3", "hydra.sweep.dir=at${now:%S.%f}"]) == 0
    (root,) = tmp_path.iterdir()
    assert [pyflex.Results(root / number).settings.seed for number in "01"] == [3, 4]
    assert "seed=4" in (root / "1/.hydra/overrides.yaml").read_text()
