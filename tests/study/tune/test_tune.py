"""Tuning a system whose out-of-sample cost can be worked by hand for any percentiles."""

import json
import shutil
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import pyflex
from pyflex.audit import verify
from pyflex.case.build import make_case
from pyflex.errors import InputError
from pyflex.settings import Settings
from pyflex.study.experiments.tune import tune

LOADS = {"choose": np.arange(90.0, 111.0), "report": np.arange(130.0, 171.0, 2)}
SETTINGS = Settings(
    task="tune",
    market={"fo": {"percentiles": [40, 60], "volume_penalty": 0.1}},
    solver={"gap": 0},
    study={"out_of_sample": {"check_scenarios": 0}},
    tune={"budget": 4, "choose_weeks": 1, "report_weeks": 1, "days": 1},
    executor={"name": "inline"},
)


def by_hand(sample, percentiles):
    """Gas at $20 follows load between the outer levels, and load above them costs $4,500."""
    load = LOADS[sample]
    high, low = np.percentile(load, [100 - percentiles[0], 100 - percentiles[-1]])
    cost = 20 * load.clip(low, high) + 4500 * (load - high).clip(min=0)
    return 24 * cost.mean(), 24 * (high - low)


@pytest.fixture(scope="module")
def case():
    hours = pd.date_range("2018-01-01", periods=48, freq="h")
    rows = [
        (time, scenario, mw)
        for time in hours
        for scenario, mw in enumerate(LOADS["choose" if time.day == 1 else "report"])
    ]
    return make_case(
        name="town",
        units=pd.DataFrame({"unit": ["gas"], "pmax_mw": 300.0, "cost_usd_per_mwh": 20.0}),
        resources=pd.DataFrame({"resource": ["load"], "kind": "load"}),
        forecast=pd.DataFrame(rows, columns=["time", "scenario", "load"]),
    )


@pytest.fixture(scope="module")
def tuned(case, tmp_path_factory):
    out = tmp_path_factory.mktemp("tune")
    tune(case, SETTINGS, out)
    return out, json.loads((out / "tune.json").read_text())


def test_every_trial_costs_what_it_should(tuned):
    trials = tuned[1]["trials"]
    assert [(t["sample"], t["candidate"]) for t in trials] == [
        *[("choose", number) for number in range(4)],
        ("report", 0),
        ("report", 3),
    ]
    for trial in trials:
        expected = by_hand(trial["sample"], trial["percentiles"])
        assert (trial["cost_usd"], trial["volume_mwh"]) == approx(expected)


def test_the_gain_is_measured_on_the_held_out_day(tuned):
    outcome = tuned[1]
    assert outcome["days"] == {"choose": ["2018-01-01"], "report": ["2018-01-02"]}
    # The 40th percentile is 0.253 standard deviations out; 1.4 times that is the 36.1st.
    assert (
        outcome["overrides"] == "'market.fo.percentiles=[36.1,63.9]' market.fo.volume_penalty=0.1"
    )
    saved = by_hand("report", (40, 60))[0] - by_hand("report", (36.1, 63.9))[0]
    assert outcome["gain"]["report"]["usd"] == approx(saved)
    assert "larger than the gaps" in outcome["conclusion"][1]


def test_the_folder_passes_the_audit(tuned):
    assert verify(tuned[0]) == []


def test_an_interrupted_search_goes_on_to_the_same_end(case, tuned, tmp_path):
    def interrupt(done, total, doing):
        if doing.startswith("choose-003"):
            raise KeyboardInterrupt

    small = tune(case, replace(SETTINGS, tune=replace(SETTINGS.tune, budget=1)), tmp_path)
    assert small["chosen"] == 0
    assert small["gain"]["report"] == {"usd": 0, "low_usd": 0, "high_usd": 0, "by_week_usd": [0]}
    with pytest.raises(KeyboardInterrupt):
        tune(case, SETTINGS, tmp_path, interrupt)
    written = {file: file.stat().st_mtime_ns for file in tmp_path.glob("*/*/da_solves.parquet/*")}
    assert len(written) == 4
    assert tune(case, SETTINGS, tmp_path) == tuned[1]
    assert written == {file: file.stat().st_mtime_ns for file in written}


def test_other_settings_in_the_same_folder_are_refused(case, tuned, tmp_path):
    out = shutil.copytree(tuned[0], tmp_path / "copy")
    with pytest.raises(InputError, match="seed was 0 and is now 1"):
        tune(case, replace(SETTINGS, seed=1), out)
    assert json.loads((out / "tune.json").read_text()) == tuned[1]


def test_it_needs_flexibility_options(case, tmp_path):
    with pytest.raises(InputError, match="products must include fo"):
        tune(case, replace(SETTINGS, products=("ir",)), tmp_path)


def test_a_product_like_fo_is_tuned_from_its_own_settings(case, tuned, tmp_path):
    define = {"fo_2": {"like": "fo", "market": {"fo": SETTINGS.market.fo.to_dict()}}}
    settings = replace(SETTINGS, products=["ir", "fo_2"], define=define, market={})
    found = tune(case, settings, tmp_path)
    _, as_fo = tuned
    assert found["trials"] == as_fo["trials"]
    assert found["overrides"] == as_fo["overrides"].replace("market.", "++define.fo_2.market.")
    assert pyflex.verify(tmp_path) == []
