"""Release 0.1.0's commands, given again on its folders: today, and after changes yet to come."""

import shlex
import shutil
from pathlib import Path

import pytest
import yaml

import pyflex
from pyflex.cli import tasks
from pyflex.cli.main import main
from pyflex.errors import EngineError, Notice
from pyflex.results import digests, rules
from pyflex.results.rules import Change
from pyflex.sources.ercot_like import fleet
from pyflex.study import plan, run
from tests.releases.conftest import COMMANDS
from tests.study.small import snapshot

STORED = COMMANDS["stored"]
MADE = "was made by pyflex 0.1.0"


@pytest.fixture
def give(pinned, monkeypatch, capsys):
    """Gives a command, which must leave every file as it was, and returns its code and words.

    One that begins to compute ends with code 1. Reports are drawn in other tests.
    """

    def no_pool(*_):
        raise EngineError("began to compute")

    monkeypatch.setattr(run, "open_pool", no_pool)
    monkeypatch.setattr(tasks, "show_summary", lambda *_, **__: None)
    monkeypatch.setattr("pyflex.report.answer.headline", lambda _: "")
    for name in ("write_report", "write_comparison", "write_tune_report"):
        monkeypatch.setattr(f"pyflex.report.{name}", lambda *_: None)

    def give(line):
        before = snapshot(Path())
        code = main(shlex.split(line))
        assert snapshot(Path()) == before
        return code, "".join(capsys.readouterr())

    return give


@pytest.fixture
def later(monkeypatch):
    def change(setting, was, now):
        monkeypatch.setattr(rules, "RULES", rules.RULES + 1)
        added = Change(rules.RULES, setting, was, now)
        monkeypatch.setattr(rules, "CHANGES", [*rules.CHANGES, added])

    return change


@pytest.fixture
def refit(monkeypatch):
    services = fleet.services
    monkeypatch.setattr(fleet, "services", lambda scale: services(1.5 * scale))


@pytest.mark.parametrize("name", STORED)
def test_the_same_command_opens_a_finished_folder_after_a_default_changed(
    name, give, pinned, later
):
    later("solver.time_limit_s", 600, 400)
    later("solver.time_limit_s", 400, 300)
    code, said = give(f"{STORED[name]} solver.time_limit_s=300")
    assert code == 0 and MADE in said and pinned["folders"][name] in said
    assert "solver.time_limit_s=600.0 (now 300.0)" in said


def test_another_command_does_not_open_it(give, later):
    later("solver.time_limit_s", 600, 300)
    code, said = give(f"{STORED['study']} solver.time_limit_s=100")
    assert code == 2 and "solver.time_limit_s was 600.0 and is now 100.0" in said
    code, said = give(f"{STORED['tune']} tune.budget=3 out={next(Path().glob('runs/*-tune-*'))}")
    assert code == 2 and "tune.budget was 2" in said
    for name, other in (("clear", "study.start=2023-05-02"), ("sweep", "seed=1")):
        code, said = give(f"{STORED[name]} {other}")
        assert code == 1 and MADE not in said


def test_a_setting_that_came_later_reads_as_the_release_behaved(give, later):
    """As if make-whole payments had always been made, and only later became a choice."""
    file = Path("study/settings.yaml")
    settings = yaml.safe_load(file.read_bytes())
    del settings["market"]["make_whole"]
    file.write_text(yaml.safe_dump(settings))
    digests.seal(Path("study"))
    later("market.make_whole", True, False)
    assert pyflex.Results("study").settings.market.make_whole
    code, said = give(STORED["study"].replace("market.make_whole=true", ""))
    assert code == 0 and "market.make_whole=True (now False)" in said


def test_a_refitted_built_in_system(give, pinned, refit):
    folder = pinned["folders"]["built_in"]
    for line in (STORED["built_in"], f"{STORED['built_in']} out={folder}"):
        code, said = give(line)
        assert code == 0 and f"{folder} {MADE}" in said and "release's built-in system" in said
    code, said = give(f"{STORED['built_in']} system.error_scale=2 out={folder}")
    assert code == 2 and "system.error_scale was 1.0 and is now 2.0" in said
    assert give(f"{STORED['built_in']} system.error_scale=2")[0] == 1


def test_a_programs_run_on_a_refitted_built_in_system(give, refit):
    stored = pyflex.Results("mine/built_in")
    settings = pyflex.Settings(**stored.settings.to_dict() | {"system": {}})
    case = pyflex.load_case("ercot_like", seed=1, scale=0.02, battery_gw=0.1)
    with pytest.warns(Notice, match=f"{MADE}.*whose options it did not record"):
        assert pyflex.run(case, settings, report=False).summary == stored.summary


def test_another_choice_of_days(give, monkeypatch):
    monkeypatch.setattr(plan, "DEFAULT_DAYS", 3)
    code, said = give(STORED["study"])
    assert code == 0 and "that release's choice of days" in said
    assert give(f"{STORED['study']} study.days=1")[0] == 2


def test_changed_input_is_not_taken_for_the_old(give):
    file = Path("valley/services.csv")
    file.write_text(file.read_text().replace("8", "9"))
    code, said = give(STORED["study"])
    assert code == 2 and "other input" in said and "opens with task=report" in said
    assert give(STORED["clear"])[0] == 1


def test_an_unfinished_run_is_not_finished(give):
    code, said = give(COMMANDS["unfinished"])
    assert code == 2 and "unfinished run of pyflex 0.1.0" in said
    assert "with pyflex 0.1.0 installed, or choose another `out`" in said


@pytest.mark.parametrize(
    ("name", "lost"), [("clear", "summary.json"), ("tune", "tune.json"), ("sweep", "*-10-*")]
)
def test_an_unfinished_default_folder_is_kept_and_the_run_begins_again(name, lost, give, pinned):
    folder = Path(pinned["folders"][name])
    (path,) = folder.glob(lost)
    shutil.rmtree(path) if path.is_dir() else path.unlink()
    code, said = give(STORED[name])
    assert code == 1 and f"{folder} holds this run as pyflex 0.1.0 left it" in said
    code, said = give(f"{STORED[name]} out={folder}")
    assert code == 2 and "with pyflex 0.1.0 installed" in said


@pytest.mark.parametrize(
    "name", ["summary.json", "case/units.parquet", "da_prices.parquet/fo-2023-05-02.parquet"]
)
def test_damage_is_not_mended_under_other_rules(name, give):
    file = Path("study", name)
    file.write_bytes(bytes(file.stat().st_size))
    code, said = give(STORED["study"])
    assert code == 2 and name.partition(".")[0] in said and "with pyflex 0.1.0 installed" in said
