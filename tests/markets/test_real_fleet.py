"""Reserve demand curves, energy limits and who may sell what. Every value is worked by hand."""

import pytest
from pytest import approx

from pyflex.errors import InputError
from pyflex.settings import Market
from tests.properties.simulation import simulate, small_case, unit

BASE = unit("base", 100, 10, must_run=True, initial_mw=80)
PEAK = unit("peak", 100, 50, must_run=True, initial_mw=0)
SPIN = {"service": "spin", "direction": "up"}
CURVE = [
    {"service": "spin", "up_to_mw": mw, "price_usd_per_mw": price}
    for mw, price in ((10, 1000), (20, 200), (30, 40))
]


def test_a_demand_curve_prices_reserve_and_energy_in_both_markets():
    case = small_case([BASE], {"load": [75]}, {"load": [85]}, services=[SPIN], service_curves=CURVE)
    found = simulate(case)
    assert found.values("da_prices", "price") == approx([10 + 40, 40])
    assert found.total("da_shortfalls", "usd") == approx(5 * 40)
    assert found.values("rt_prices", "price", stage="rtd") == approx([10 + 200, 200] * 4)
    assert found.total("rt_shortfalls", "usd") == approx(10 * 40 + 5 * 200)


def test_no_load_is_shed_to_hold_a_stack_of_reserves_that_is_worth_more():
    services = [
        SPIN | {"requirement_mw": 10, "scarcity_usd_per_mw": 8000},
        SPIN | {"service": "all", "requirement_mw": 10, "scarcity_usd_per_mw": 4000},
    ]
    services[1]["includes"] = "spin"
    found = simulate(small_case([BASE], {"load": [95]}, {"load": [95]}, services=services))
    for stage in ("da", "rt"):
        assert found.total(f"{stage}_shortfalls", "mwh", item="lost_load") == 0
        assert max(found.values(f"{stage}_prices", "price")) == approx(9000, abs=0.02)


HYDRO = unit("hydro", 40, 1, daily_energy_mwh=50, initial_mw=0, initial_hours=5)


def test_limited_energy_goes_to_the_dearest_hours():
    found = simulate(small_case([BASE, PEAK, HYDRO], {"load": [60, 130, 130, 60]}))
    mw = found.values("da_schedule", "mw", participant="hydro")
    assert (mw[0], mw[1] + mw[2], mw[3]) == approx((0, 50, 0))
    assert found.values("da_energy_values", "price") == approx([50 - 1] * 4)
    assert found.cost("da") == approx(320 * 10 + 50 * 1 + 10 * 50)


def test_real_time_keeps_the_energy_for_a_peak_that_it_cannot_see():
    load = {"load": [60] * 6 + [130, 130]}
    found = simulate(small_case([BASE, PEAK, HYDRO], load, load))
    mw = found.values("rt_dispatch", "mw", participant="hydro")
    assert (sum(mw[:24]), sum(mw[24:]) / 4) == approx((0, 50))
    assert found.cost("rt") == approx(0, abs=1e-4)


def test_real_time_spends_it_sooner_to_serve_load_and_never_exceeds_the_limit():
    forecast = [60] * 6 + [130, 130]
    case = small_case([BASE, PEAK, HYDRO], {"load": forecast}, {"load": [230] * 2 + forecast[2:]})
    found = simulate(case)
    assert found.total("rt_dispatch", "mw", participant="hydro") / 4 == approx(50)
    assert found.total("rt_shortfalls", "mwh", item="lost_load") == approx(2 * 30 - 50)


def test_each_day_has_its_own_limit():
    load = {"load": [130] * 4}
    found = simulate(small_case([BASE, PEAK, HYDRO], load, load), day_hours=2)
    for day in found.days:
        assert day["rt_dispatch"].query("participant == 'hydro'").mw.sum() / 4 == approx(50)


@pytest.mark.parametrize(
    ("changes", "sequence", "mw"),
    [
        ({}, "operator", 20 + 60 * 0.25),
        ({"start_time_h": 0.75}, "operator", 0),
        ({"initial_hours": -2}, "operator", 0),
        ({}, "paper", 0),
    ],
)
def test_a_slow_unit_holds_offline_reserve_if_it_can_respond_in_time(changes, sequence, mw):
    slow = unit("slow", 80, 900, pmin_mw=20, ramp_mw_per_h=60, min_up_h=8, min_down_h=8)
    slow |= {"start_time_h": 0.25, "initial_hours": -24} | changes
    service = SPIN | {"requirement_mw": 50, "scarcity_usd_per_mw": 5, "response_min": 30}
    case = small_case([BASE, slow], {"load": [100]}, services=[service | {"offline": True}])
    found = simulate(case, market=Market(sequence=sequence))
    assert found.total("da_reserves", "mw", participant="slow") == approx(mw)


@pytest.mark.parametrize("product", ["ir", "fo"])
def test_a_unit_that_sells_no_flexibility(product):
    load = {"load": {0: [60], 50: [80], 100: [100]}}
    sellers = simulate(small_case([BASE, PEAK], load), product).table("flex_awards").participant
    assert "base" in set(sellers)
    case = small_case([BASE | {"sells_flexibility": False}, PEAK], load)
    assert "base" not in set(simulate(case, product).table("flex_awards").participant)


def test_a_must_run_unit_is_not_made_whole():
    dear = unit("dear", 50, 40, pmin_mw=20, must_run=True, initial_mw=20)
    found = simulate(small_case([BASE, dear], {"load": [80]}), market=Market(make_whole=True))
    assert found.total("ledger", "usd", participant="dear") == approx(20 * 10)
    assert found.table("uplift").empty


def test_a_limit_that_the_initial_state_makes_impossible_is_refused():
    # From 100 MW, a ramp of 10 MW an hour leaves at least 90 + 80 MWh.
    units = [unit("hydro", 100, 1, daily_energy_mwh=150, initial_mw=100, ramp_mw_per_h=10)]
    case = small_case([*units, unit("gas", 200, 30)], {"load": [150, 150]})
    with pytest.raises(InputError, match="hydro must make 20 MWh more than its daily_energy_mwh"):
        simulate(case)


def test_a_must_run_units_limit_need_cover_only_the_hours_that_the_case_has():
    hydro = unit("hydro", 100, 1, pmin_mw=20, must_run=True, daily_energy_mwh=40)
    found = simulate(small_case([hydro, unit("gas", 200, 30)], {"load": [150, 150]}))
    assert found.values("da_schedule", "mw", participant="hydro") == approx([20, 20])
    with pytest.raises(InputError, match="hydro must run for 3 h at 20 MW"):
        small_case([hydro], {"load": [50] * 3})
