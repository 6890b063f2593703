"""Outages, fuel prices and offers by the hour, worked by hand. Every run is also audited."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from pyflex.markets.state import given_state
from pyflex.settings import Market
from pyflex.surrogate.out_of_sample.awards import read_awards
from pyflex.surrogate.out_of_sample.exact import solve_exact
from pyflex.surrogate.out_of_sample.fast import solve_fast
from tests.properties import simulation
from tests.properties.simulation import START, simulate, small_case, unit

SLOW = {"start_time_h": 6, "min_up_h": 8, "min_down_h": 8, "initial_hours": 1}
GAS = unit("gas", 100, 50, initial_mw=0)


def at(hours):
    return START + pd.Timedelta(hours=hours)


def outage(name, start, end, mw=0, forced=False):
    return {"unit": name, "start": at(start), "end": at(end), "available_mw": mw, "forced": forced}


def flat(units, hours, **tables):
    load = {"load": [80] * hours}
    return small_case(units, load, load, **tables)


def output(run, stage, name):
    table = "da_schedule" if stage == "da" else "rt_dispatch"
    return pytest.approx(run.values(table, "mw", participant=name), abs=1e-5)


def test_a_planned_outage_overrides_must_run_the_ramp_down_and_minimum_times():
    coal = unit("coal", 100, 20, pmin_mw=30, ramp_mw_per_h=20, must_run=True, initial_mw=80)
    case = flat([coal | SLOW | {"startup_usd": 700}, GAS], 4, outages=[outage("coal", 1.5, 1.75)])
    run = simulate(case)
    assert output(run, "da", "coal") == [80, 0, 30, 50]
    assert output(run, "rt", "coal") == [80] * 4 + [0] * 4 + [*range(30, 70, 5)]
    assert run.cost("da") == pytest.approx(160 * 20 + 160 * 50 + 700)
    assert run.total("rt_shortfalls", "usd") == 0


def test_a_trip_sets_off_a_commitment_and_a_slow_unit_pays_to_come_back():
    coal = unit("coal", 100, 20, pmin_mw=30, startup_usd=700, initial_mw=80, **SLOW)
    gas = GAS | {"pmin_mw": 10, "startup_usd": 90}
    run = simulate(flat([coal, gas], 2, outages=[outage("coal", 0.4, 1.1, 29, forced=True)]))
    assert output(run, "da", "coal") == [80, 80]
    assert output(run, "rt", "gas") == [0, 80, 80, 80, 80, 0, 0, 0]
    assert run.table("rt_solves").time.tolist() == [at(0), at(0.25), at(1)]
    assert run.cost("rt") == pytest.approx(80 * (50 - 20) + 90 + 700)
    assert run.values("rt_prices", "price", stage="rtc", service="energy")[:2] == [20, 50]


def test_day_ahead_learns_of_a_trip_on_the_next_day_and_starts_from_it():
    """Days of two hours. Out for 1.5 + 1 hours, the unit is past its hot start."""
    coal = unit("coal", 100, 20, pmin_mw=30, initial_mw=80, **SLOW)
    starts = {"unit": "coal", "after_hours_off": [0, 2], "startup_usd": [100, 400]}
    trip = [outage("coal", 0.5, 3, forced=True)]
    run = simulate(flat([coal, GAS], 4, outages=trip, startups=starts), day_hours=2)
    assert output(run, "da", "coal") == [80, 80, 0, 80]
    assert run.cost("da") == pytest.approx(240 * 20 + 80 * 50 + 400)
    assert run.cost("rt") == pytest.approx(120 * (50 - 20))


def test_an_outage_from_before_the_case_wins_over_its_initial_state():
    coal = unit("coal", 100, 20, pmin_mw=30, initial_mw=80, **SLOW)
    run = simulate(flat([coal, GAS], 2, outages=[outage("coal", -5, 1, forced=True)]))
    assert output(run, "da", "coal") == [0, 80] and run.cost("rt") == pytest.approx(0)


def test_a_later_outage_does_not_shape_an_unknown_initial_state():
    coal = unit("coal", 100, 20, pmin_mw=30, startup_usd=500, start_time_h=6, min_down_h=8)
    run = simulate(flat([coal, GAS], 2, outages=[outage("coal", 1, 9)]))
    assert run.cost("da") == pytest.approx(80 * 20 + 80 * 50)


def test_a_forced_derate_is_made_up_at_the_strikes():
    coal = unit("coal", 100, 20, ramp_down_mw_per_h=4, initial_mw=80, **SLOW)
    derates = [outage("coal", 1, 3, 50, True), outage("coal", 2, 3, 20, True)]
    run = simulate(flat([coal, GAS], 3, outages=derates))
    assert run.cost("rt") == pytest.approx((30 + 60) * (50 - 20))


def test_a_block_below_pmin_sets_no_strike_and_a_stop_saves_only_what_it_cost():
    offers = {"unit": "steam", "up_to_mw": [60, 100], "price_usd_per_mwh": [4, 26]}
    steam = unit("steam", 100, None, pmin_mw=60, initial_mw=80, **SLOW)
    series, trip = ({"load": [80, 80]}, {"load": [65, 80]}), [outage("steam", 1, 2, forced=True)]
    run = simulate(small_case([steam, GAS], *series, offers=offers, outages=trip))
    assert run.values("rt_prices", "price", stage="rtd", service="energy")[0] == 26
    assert run.cost("da") + run.cost("rt") == pytest.approx(60 * 4 + 5 * 26 + 80 * 50)


def test_fuel_prices_and_hourly_offers_turn_the_merit_order():
    burner = unit("cc", 100, 2, fuel="gas", heat_rate_mmbtu_per_mwh=7, pmin_mw=10, initial_mw=80)
    burner |= {"no_load_mmbtu_per_h": 10, "startup_mmbtu": 5}
    offers = {
        "unit": "coal",
        "time": [at(0), at(2)],
        "up_to_mw": 100,
        "price_usd_per_mwh": [25, 60],
    }
    prices = {"time": [at(-30), at(1)], "gas": [2, 5]}
    units = [burner, unit("coal", 100, None, initial_mw=0)]
    series = {"load": [80] * 3}, {"load": [90] * 3}
    run = simulate(small_case(units, *series, offers=offers, fuel_prices=prices))
    assert run.values("da_prices", "price", service="energy") == [16, 25, 37]
    assert run.cost("da") == pytest.approx(80 * (16 + 25 + 37) + 10 * (2 + 5) + 5 * 5)
    assert run.cost("rt") == pytest.approx(10 * (16 + 25 + 37))


def test_a_store_that_is_out_neither_charges_nor_discharges():
    cell = [{"unit": "B", "power_mw": 20, "energy_mwh": 20, "initial_mwh": 0}]
    series = {"load": [50, 50, 120]}
    outages = [outage("B", 0, 1), outage("B", 1, 2, 10), outage("B", 2.5, 3, forced=True)]
    case = small_case([unit("coal", 100, 20), GAS], series, series, storage=cell, outages=outages)
    run = simulate(case)
    assert output(run, "da", "B") == [0, -10, 8.5]
    assert run.values("rt_dispatch", "mw", participant="B")[-2:] == [0, 0]


def test_system_cost_is_what_was_burnt_though_fuel_prices_and_strikes_change():
    """The store's strikes are 20 / 0.8 and 20 x 0.8 in the first hour, so a MWh is worth 22.50."""
    base = unit("base", 100, 0, fuel="gas", heat_rate_mmbtu_per_mwh=10, initial_mw=70)
    cell = {"unit": "B", "power_mw": 20, "energy_mwh": 60, "round_trip_efficiency": 0.8}
    case = small_case(
        [base, unit("peak", 90, 70, initial_mw=0)],
        {"load": [70, 115, 70, 115]},
        {"load": [60, 125, 90, 100]},
        storage=[cell],
        fuel_prices={"time": [at(0), at(2)], "gas": [2, 4]},
        outages=[outage("base", 1.25, 2, 60, True), outage("B", 3, 4, 5, True)],
    )
    run = simulate(case, day_hours=2)
    burnt = np.dot(run.values("rt_dispatch", "mw", participant="base"), np.repeat([20, 40], 8)) / 4
    burnt += 70 * run.total("rt_dispatch", "mw", participant="peak") / 4
    taken = 30 - run.values("rt_storage", "stored_mwh")[-1]
    assert abs(taken) > 1
    assert run.cost("da") + run.cost("rt") == pytest.approx(burnt + 22.5 * taken)


@pytest.mark.parametrize(
    ("table", "column", "value", "finding"),
    [
        ("outages", "available_mw", 0.0, "it is on in an outage"),
        ("outages", "available_mw", 40.0, "output plus upward awards is 50 but may be at most 40"),
        ("outages", "start", at(0.25), "rt_solves .*00:15.*: this row is missing"),
        ("outages", "forced", False, "da_schedule.*output plus upward awards is 80"),
        ("fuel_prices", "gas", 3.0, "energy_usd is 1,600 but should be 2,400"),
    ],
)
def test_the_audit_finds_a_run_that_had_other_outages_or_prices(
    table, column, value, finding, monkeypatch
):
    coal = unit("coal", 100, 0, fuel="gas", heat_rate_mmbtu_per_mwh=10, initial_mw=80)
    prices, derate = {"time": [at(0)], "gas": [2]}, [outage("coal", 0.5, 1, 50, True)]
    case = flat([coal, GAS], 1, fuel_prices=prices, outages=derate)
    other = replace(case, **{table: getattr(case, table).assign(**{column: value})})
    system_of = simulation.audited_system
    monkeypatch.setattr(simulation, "audited_system", lambda _, design: system_of(other, design))
    with pytest.raises(AssertionError, match=finding):
        simulate(case)


@pytest.fixture(scope="module")
def tripped_seller():
    """Load is 60 to 80 MW. Coal sells 20 MW upward at a strike of 10 x gas, and trips in hour 2."""
    coal = unit("coal", 100, 0, fuel="gas", heat_rate_mmbtu_per_mwh=10, initial_mw=60, **SLOW)
    coal["flex_bid_down_usd_per_mw"] = 1
    forecast = {"load": {0: [60, 60], 25: [60, 60], 75: [80, 80], 100: [80, 80]}}
    case = small_case(
        [coal, GAS],
        forecast,
        {"load": [80, 80]},
        fuel_prices={"time": [at(0), at(1)], "gas": [2, 3]},
        outages=[outage("coal", 1, 2, forced=True)],
    )
    rules = {"percentiles": (25, 75), "volume_penalty": 0.01, "scarcity_up": 900}
    return case, simulate(case, "fo", Market(fo=rules, make_whole=True))


def test_a_seller_that_trips_still_owes_its_options_and_is_not_made_whole(tripped_seller):
    _, run = tripped_seller
    sold = run.values("flex_awards", "mw", participant="coal", side="sell", direction="up")
    assert sold == pytest.approx([20, 20])
    owed = 20 * (50 - 30)
    paid = run.total("ledger", "usd", participant="coal", stage="rt", item="flex_up")
    assert paid == pytest.approx(-owed)
    assert run.total("exposure", "usd", participant="coal") == pytest.approx(owed)
    assert run.total("uplift", "usd", participant="coal") == pytest.approx(0, abs=0.01)


def test_out_of_sample_a_trip_takes_the_schedule_and_the_award(tripped_seller):
    case, run = tripped_seller
    awards = read_awards(case, run.days[0], case.forecast.hours, given_state(case).to_frame())
    need = np.array([70.0, 70.0]) - awards.scheduled
    expected = 10 * 20 - 60 * 30 + 70 * 1000
    assert solve_fast(awards, need[None], (1000.0,), 0.0).total_usd[0, 0] == pytest.approx(expected)
    assert solve_exact(awards, need, 1000.0, 0.0, 0.01).usd == pytest.approx(expected)
