"""The audit from the command line, and on presets, chosen weeks and tunings."""

import json
import subprocess
import sys

import pytest

import pyflex
from pyflex.audit import verify
from pyflex.cli.main import main
from pyflex.settings import Settings
from tests.audit.runs import change_one, store
from tests.properties.simulation import ENGINE, small_case, unit


def test_it_exits_0_or_1_and_names_what_is_off(folder, capsys):
    command = ["task=verify", f"out={folder}"]
    assert main(command) == 0
    change_one(folder, "da_costs", "no_load_usd", 5, "participant == 'gas' and time.dt.hour == 7")
    assert main(command) == 1
    shown = " ".join(capsys.readouterr().out.split())
    assert "[fo, gas, 2018-06-04 07:00]: no_load_usd is 45 but should be 40" in shown


def test_a_folder_without_results_exits_2(tmp_path, capsys):
    assert main(["task=verify", f"out={tmp_path}"]) == 2
    assert "not a results folder" in " ".join(capsys.readouterr().err.split())


def test_it_loads_no_code_of_the_engines_markets_or_settlement(eventful_day):
    script = "import sys, pyflex; assert not pyflex.verify(sys.argv[1]); print(*sys.modules)"
    loaded = subprocess.check_output(
        [sys.executable, "-c", script, eventful_day], text=True
    ).split()
    assert "pyflex.audit.money.ledger" in loaded
    barred = ("pyflex.engine", "pyflex.markets", "pyflex.settlement", "pyflex.forecast", "highspy")
    assert [name for name in loaded if name.startswith(barred)] == []


def simple_case(days):
    """One unit, and a load whose level and error differ from week to week."""
    load = [100 + 10 * (hour // 168) ** 2 + hour % 24 for hour in range(24 * days)]
    spread = {q: [mw + (q - 50) / 5 for mw in load] for q in (0, 50, 100)}
    actual = [mw + (hour * 7) % 23 - 11 for hour, mw in enumerate(load)]
    gas = unit("gas", 300, 20, must_run=True, initial_mw=100, flex_bid_up_usd_per_mw=1)
    return small_case([gas], {"load": spread}, {"load": actual})


def test_each_point_of_a_sweep_is_held_to_its_own_preset(tmp_path):
    flat = {"ir": {"up_prices": (55,) * 4, "down_prices": (55,) * 4}}
    for name, market in (("paper", {}), ("flat_ir", flat)):
        store(tmp_path / name, simple_case(1), task="clear", products=("ir",), market=market)
    assert verify(tmp_path) == []
    (tmp_path / "paper/settings.yaml").replace(tmp_path / "flat_ir/settings.yaml")
    finding = verify(tmp_path, digests=False)[0]
    assert finding.place.startswith("flat_ir, ir, flex_up, step 1")
    assert finding.problem.startswith("the step's price is 55 but should be 1,200")


def test_options_are_held_to_the_trigger_that_was_set(folder):
    file = folder / "settings.yaml"
    file.write_text(file.read_text().replace("trigger: joint", "trigger: each"))
    found = verify(folder, digests=False)
    assert any(f.tables[0] == "ledger" and "flex_" in f.place for f in found)


def test_the_tables_that_chose_the_weeks(tmp_path):
    study = {"weeks": 1, "scenarios": 5}
    out = store(tmp_path / "run", simple_case(21), task="clear", products=("none",), study=study)
    assert verify(out) == []
    changes = {
        "study/weeks": ("weight", 1),
        "study/forecast_hours": ("actual_mw", 1),
        "study/week_fit": ("weighted_mean", 0.01),
        "study/calibration": ("observed", 0.01),
    }
    for table, change in changes.items():
        change_one(out, table, *change)
    found = [finding.tables for finding in verify(out, digests=False)]
    assert ("study/weeks",) in found
    assert ("study/weeks", "study/forecast_hours") in found
    assert ("study/week_fit", "study/weeks") in found
    assert ("study/calibration", "study/forecast_hours") in found


@pytest.fixture(scope="module")
def tuning(tmp_path_factory):
    out = tmp_path_factory.mktemp("audit") / "tuning"
    settings = Settings(
        market={"fo": {"percentiles": (40, 60), "volume_penalty": 0.1}},
        study={"scenarios": 20, "out_of_sample": {"check_scenarios": 0}},
        tune={"budget": 2, "choose_weeks": 1, "report_weeks": 1, "days": 1},
        engine=ENGINE,
        executor={"name": "inline"},
        out=str(out),
    )
    return out, pyflex.tune(simple_case(2), settings)


def test_a_tuning_passes_and_its_claims_are_recomputed(tuning):
    out, record = tuning
    assert verify(out) == []
    record["trials"][1]["volume_mwh"] += 1
    record["gain"]["report"]["usd"] += 1
    record["overrides"] = record["overrides"].replace("[", "[1,")
    (out / "tune.json").write_text(json.dumps(record))
    found = [finding.problem.split()[0] for finding in verify(out)]
    assert sorted(found) == ["gain.report.usd", "overrides", "volume_mwh"]

    change_one(out / f"candidates/choose-{record['chosen']:03d}", "oos_costs", "total_usd", 1e7)
    assert any("the chosen one's cost" in finding.problem for finding in verify(out))
