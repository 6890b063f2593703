"""Real time's first state, worked by hand.

Load is forecast at 100 MW, and is 160 MW. Day-ahead, `base` serves it all. In real time it has long
since climbed to its 130 MW, and `peaker` has long since started to give the other 30 MW. So energy
costs $80/MWh, and each hour costs 30 x $20 + 30 x $80 more than planned. From the day-ahead state,
the first interval would have only 110 MW and 15 MW, and would shed the rest.
"""

import shutil
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import pyflex
from pyflex.audit import verify
from pyflex.engine import load_engine
from pyflex.forecast.draws import net_load_paths, place_of
from pyflex.markets.real_time import operate_day
from pyflex.markets.results import DayAheadResult
from pyflex.markets.spin_up import spin_up
from pyflex.markets.state import given_state
from pyflex.settings import Solver
from tests.audit.runs import edit, store
from tests.presets import preset
from tests.properties.simulation import ENGINE, EXACT, START, simulate, small_case, unit
from tests.properties.systems import random_case, random_market

BASE = unit("base", 130, 20, pmin_mw=50, ramp_mw_per_h=40, start_time_h=6, must_run=True)
PEAKER = unit("peaker", 60, 80, pmin_mw=15, startup_limit_mw=15, startup_usd=500, min_up_h=2)
PEAKER |= {"start_time_h": 0.1, "ramp_mw_per_h": 240, "no_load_usd_per_h": 1}
HOURLY_USD = 30 * 20 + 30 * 80 + 1
FEW_WINDOWS = {"commit_every_min": 720, "commit_window_min": 780, "dispatch_window_min": 30}
CELL = {"unit": "cell", "power_mw": 5, "energy_mwh": 20, "initial_mwh": 7}


def short_case(hours, base=BASE, peaker=PEAKER, **tables):
    return small_case([base, peaker], {"load": [100] * hours}, {"load": [160] * hours}, **tables)


def run(out, case, foresight="perfect", products=("none",), **study):
    market = {"rt": FEW_WINDOWS | {"foresight": foresight}}
    study = {"scenarios": 10} | study
    return pyflex.Results(store(out, case, market=market, products=products, study=study))


def first_state(tables):
    return tables["rt_initial_state"].set_index("participant")


@pytest.mark.parametrize("foresight", ["perfect", "persistence"])
def test_every_day_is_the_same_wherever_the_run_begins(tmp_path, foresight):
    case = short_case(48)
    both = run(tmp_path / "both", case, foresight)
    second = run(tmp_path / "second", case, foresight, start="2018-06-05")
    for results, days in ((both, 2), (second, 1)):
        assert set(results.table("rt_prices").price) == {80}
        totals = results.summary["products"]["none"]
        assert totals["rt_cost_usd"] == approx(24 * days * HOURLY_USD)
        assert totals["rt_penalty_usd"] == 0
        assert results.table("rt_initial_state").mw.tolist() == approx([130, 30] * days)
        assert verify(results.path) == []


def test_perfect_foresight_meets_no_error_in_either_market(tmp_path):
    results = run(tmp_path / "run", short_case(24), products=("none", "perfect"))
    assert results.table("initial_state").mw.tolist() == approx([100, 0, 130, 30])
    assert results.table("da_shortfalls").empty
    assert results.table("rt_shortfalls").empty
    assert verify(results.path) == []


def test_a_stated_output_holds_and_the_other_unit_makes_up_for_it():
    """The evening's load is the 105 MW of its plan, and the error of 60 MW."""
    found = simulate(short_case(1, base=BASE | {"initial_mw": 105}))
    assert first_state(found.days[0]).mw.tolist() == approx([105, 60])
    assert found.values("rt_dispatch", "mw", participant="base") == approx([115, 125, 130, 130])
    assert found.total("rt_shortfalls", "mwh") == 0


def test_a_unit_stated_to_be_off_pays_for_its_start():
    found = simulate(short_case(1, peaker=PEAKER | {"initial_hours": -5}))
    state = first_state(found.days[0])
    assert state.mw.tolist() == approx([130, 0])
    assert state.hours["peaker"] == 5
    assert found.total("rt_costs", "startup_usd") == 500
    assert found.total("rt_shortfalls", "mwh") == approx((160 - 130 - 15) / 4)


def test_a_unit_started_before_midnight_owes_its_minimum_time_as_in_a_longer_run():
    """Only the last interval before midnight needs the peaker, which then runs for three hours."""
    units = [BASE | {"ramp_mw_per_h": 400}, PEAKER | {"min_up_h": 3}]
    case = small_case(units, {"load": [100] * 8}, {"load": [100] * 15 + [145] + [100] * 16})
    longer = simulate(case, day_hours=4)
    planned = replace(given_state(case), on=np.r_[1.0, 0], hours=np.r_[9.0, 9], mw=np.r_[100.0, 0])
    rules = (case, preset("none"), EXACT, load_engine(ENGINE), DayAheadResult(case, longer.days[1]))
    state = spin_up(*rules, planned, given_state(case), case.actuals.iloc[12:16])
    assert (state.hours[1], *state.mw) == approx((0.25, 130, 15))
    alone = operate_day(*rules, None, state).tables
    assert alone["rt_dispatch"].query("participant == 'peaker'").on.sum() == 11
    pd.testing.assert_frame_equal(alone["rt_costs"], longer.days[1]["rt_costs"])


def test_a_start_planned_for_midnight_is_not_given_back():
    load = {"load": [145, 145, 130, 130]}
    found = simulate(small_case([BASE, PEAKER], load, load))
    assert found.values("da_costs", "startup_usd", participant="peaker")[0] == 500
    assert found.cost("rt") == approx(0)


def test_storage_starts_with_what_the_case_gives_it():
    found = simulate(short_case(1, storage=[CELL]))
    state = first_state(found.days[0])
    assert state.stored_mwh["cell"] == 7
    assert state.mw[["base", "peaker"]].tolist() == approx([130, 30])


@pytest.mark.parametrize(("since_min", "mw"), [(-30, 0), (0, 30)])
def test_the_spin_up_knows_only_of_a_trip_before_midnight(since_min, mw):
    start = START + pd.Timedelta(minutes=since_min)
    trip = {"unit": "peaker", "start": start, "end": START + pd.Timedelta(hours=1), "forced": True}
    found = simulate(short_case(2, outages=[trip]))
    assert first_state(found.days[0]).mw.tolist() == approx([130, mw])


@pytest.mark.slow
def test_each_replay_spins_up_in_the_weather_that_the_merit_order_foresaw(tmp_path):
    forecast = {"load": {0: [40] * 48, 50: [100] * 48, 100: [185] * 48}}
    case = small_case([BASE | {"pmin_mw": 0}, PEAKER], forecast, {"load": [100] * 48})
    results = run(tmp_path / "run", case, replays=2)
    assert verify(results.path) == []
    for replay in results.study_table("replays").itertuples():
        where = {"day": replay.day, "draw": replay.draw}
        load = -results.table("replay_rt_actuals", **where).mw.to_numpy()
        assert results.table("replay_rt_initial_state", **where).mw.sum() == approx(load[0])
        paths = net_load_paths(case, pd.date_range(replay.day, periods=24, freq="h"), 10, 0)
        assert load == approx(paths[place_of(replay.rank, len(paths))])


@pytest.mark.parametrize("seed", range(3))
def test_a_random_fleet_with_a_partly_stated_state_passes_the_audit(seed):
    case = random_case(seed, hours=2, storage=bool(seed % 2), actuals=True)
    units = case.units.copy()
    units.loc[units.index[1:], "initial_mw"] = np.nan
    units.loc[units.index[2:], "initial_hours"] = np.nan
    found = simulate(replace(case, units=units), "ir", random_market(seed), Solver())
    assert first_state(found.days[0]).mw[units.index].notna().all()


@pytest.fixture(scope="module")
def two_days(tmp_path_factory):
    idle = PEAKER | {"unit": "idle", "cost_usd_per_mwh": 900, "initial_hours": -7}
    load = {"load": [100] * 48}, {"load": [160] * 48}
    case = small_case([BASE, PEAKER, idle], *load, storage=[CELL])
    return run(tmp_path_factory.mktemp("spun") / "run", case).path


@pytest.mark.parametrize(
    ("name", "values", "problem"),
    [
        ("base", {"mw": 110}, "the swing up"),
        ("base", {"mw": 131}, "output plus reserves"),
        ("base", {"hours": 2}, "hours in it"),
        ("peaker", {"on": 0, "mw": 0}, "output plus awards at a start"),
        ("peaker", {"on": 0, "mw": 0}, "startup_usd"),
        ("peaker", {"hours": 9}, "hours in a new status"),
        ("idle", {"on": 1, "mw": 15}, "a status that cannot change"),
        ("cell", {"stored_mwh": 9}, "stored energy"),
    ],
)
def test_a_tampered_first_state_is_found(two_days, tmp_path, name, values, problem):
    def change(rows):
        rows.loc[rows.participant == name, list(values)] = list(values.values())
        return rows

    folder = shutil.copytree(two_days, tmp_path / "run")
    edit(folder, "rt_initial_state", change)
    assert any(problem in found.problem for found in verify(folder, digests=False))


def test_a_later_day_must_start_where_the_one_before_ended(two_days, tmp_path):
    assert verify(two_days) == []
    folder = shutil.copytree(two_days, tmp_path / "run")
    file = max((folder / "rt_initial_state.parquet").iterdir())
    rows = pd.read_parquet(file)
    rows.assign(mw=rows.mw - (rows.participant == "base")).to_parquet(file, index=False)
    (finding,) = verify(folder, digests=False)
    assert "rt_initial_state" in finding.tables


def test_only_upward_reserves_are_carried_into_the_day():
    """The services are not in order of name, as they are in a solve."""
    services = [
        {"service": "z_up", "direction": "up", "requirement_mw": 5},
        {"service": "a_down", "direction": "down", "requirement_mw": 40},
    ]
    state = first_state(simulate(short_case(1, services=services)).days[0])
    assert state.reserve_up_mw["base"] == approx(0)
    assert 5 - 1e-6 <= state.reserve_up_mw["peaker"] <= 30 + 1e-6
