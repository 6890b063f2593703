"""No task deletes or overwrites a file that pyflex did not write, or writes among its input."""

import shutil
from pathlib import Path

import pytest

import pyflex
from pyflex.cli.main import main
from tests.releases.conftest import HERE
from tests.study import small

MINE = '{"format_version": 1, "mine": true}'
QUICK = ["task=clear", "study.days=1", "products=[none]", "executor=inline"]
TASKS = {
    "clear": QUICK,
    "study": ["executor=inline"],
    "resolve": ["study=resolve", "executor=inline"],
    "sensitivity": ["task=sensitivity", "executor=inline"],
    "tune": ["task=tune", "executor=inline"],
    "sweep": ["-m", *QUICK, "seed=0,1"],
}
NAMES = ["sensitivity.json", "summary.json", "digests.json", "tune.json", "sweep.json"]
NAMES += ["report.html", ".lock"]


@pytest.fixture
def refused(capsys):
    def check(words, folder, message):
        before = small.snapshot(folder)
        assert main(words) == 2
        assert message in " ".join(capsys.readouterr().err.split())
        assert small.snapshot(folder) == before

    return check


@pytest.fixture(scope="module")
def cleared(small_case, tmp_path_factory):
    out = tmp_path_factory.mktemp("ownership") / "out"
    assert main([*small.overrides(small_case, out), *QUICK]) == 0
    return out


@pytest.mark.slow
@pytest.mark.parametrize("task", TASKS)
def test_a_new_run_keeps_a_users_file(task, small_case, tmp_path, refused):
    for name in NAMES:
        (tmp_path / name).write_text(MINE)
        refused([*TASKS[task], *small.overrides(small_case, tmp_path)], tmp_path, name)
        assert (tmp_path / name).read_text() == MINE
        (tmp_path / name).unlink()


@pytest.mark.parametrize("name", NAMES[:-1])
def test_a_resumed_run_keeps_a_file_that_was_put_there_since(
    name, small_case, cleared, tmp_path, refused
):
    out = shutil.copytree(cleared, tmp_path / "out")
    (out / "summary.json").unlink()
    (out / "digests.json").unlink()
    (out / name).write_text(MINE)
    refused([*small.overrides(small_case, out), *QUICK], out, f"{name} was not written by pyflex")


def test_only_a_page_that_pyflex_drew_is_drawn_over(cleared, tmp_path, refused):
    out = shutil.copytree(cleared, tmp_path / "out")
    assert main(["task=report", f"out={out}"]) == 0
    (out / "report.html").write_text("<p>My own account of this run</p>")
    refused(["task=report", f"out={out}"], out, "report.html was not written by pyflex")
    with pytest.raises(pyflex.InputError, match="was not written by pyflex"):
        pyflex.compare([pyflex.Results(out)] * 2, out / "report.html")
    assert "My own" in (out / "report.html").read_text()


def test_a_users_other_files_stay_through_a_run(small_case, tmp_path):
    for name in ("notes.txt", "sensitivity.csv"):
        (tmp_path / name).write_text(MINE)
    before = small.snapshot(tmp_path)
    assert main([*small.overrides(small_case, tmp_path), *QUICK]) == 0
    assert before.items() <= small.snapshot(tmp_path).items()


@pytest.mark.parametrize("task", [*TASKS, "export"])
def test_out_is_not_the_cases_folder(task, small_case, tmp_path, refused, monkeypatch):
    case = shutil.copytree(small_case, tmp_path / "case")
    (tmp_path / "link").symlink_to(case)
    monkeypatch.chdir(tmp_path)
    for out in (case, "link", "case/new/..", "./case/"):
        words = [*TASKS.get(task, ["task=export"]), *small.overrides("case", out)]
        refused(words, case, "is the folder that holds the input")
    assert sorted(case.iterdir()) == sorted(case / file.name for file in small_case.iterdir())


@pytest.mark.parametrize(
    ("system", "path", "out"),
    [
        ("folder", "valley", "valley"),
        ("rts_gmlc", "gmlc", "gmlc"),
        ("texas7k", "texas", "texas"),
        ("pglib", "pglib.json", "."),
    ],
)
def test_nor_is_it_that_of_any_other_system(system, path, out, tmp_path, refused, monkeypatch):
    shutil.copytree(HERE / "v0_1_0" / "inputs", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    message = "is the folder that holds the input"
    refused([*QUICK, f"system={system}", f"system.path={path}", f"out={out}"], Path(), message)
    options = {"exclude": ["wind"]} if system == "texas7k" else {}
    case = pyflex.load_case(system, path, **options)
    for task in (pyflex.run, pyflex.tune):
        with pytest.raises(pyflex.InputError, match=message):
            task(case, pyflex.Settings(task="clear", out=out))


def test_nor_is_it_the_folder_of_the_scenarios(small_case, tmp_path, refused):
    for asset, mw in (("load/town", 150), ("wind/ridge", 30)):
        file = tmp_path / "20210301" / f"{asset}.csv"
        file.parent.mkdir(parents=True)
        rows = [["Type", "Index", *(f"{hour:02d}00" for hour in range(24))]]
        for number, kind in enumerate(("Actual", "Forecast", "Simulation", "Simulation")):
            rows.append([kind, number, *[mw + number] * 24])
        file.write_text("".join(",".join(map(str, row)) + "\n" for row in rows))
    message = "is the folder that holds the input"
    words = [*small.overrides(small_case, tmp_path), *QUICK, f"system.scenarios={tmp_path}"]
    refused(words, tmp_path, message)
    case = pyflex.load_case("folder", small_case, scenarios=tmp_path)
    with pytest.raises(pyflex.InputError, match=message):
        pyflex.run(case, pyflex.Settings(task="clear", study={"days": 1}, out=tmp_path))


def test_a_folder_inside_the_case_may_hold_results(small_case, tmp_path):
    case = shutil.copytree(small_case, tmp_path / "case")
    for _ in range(2):
        assert main([*small.overrides(case, case / "results"), *QUICK]) == 0
