"""Faults that users of other market simulators have met. Every value is worked by hand."""

import numpy as np
import pytest
from pytest import approx

from pyflex.errors import InputError
from pyflex.settings import Market
from tests.properties.simulation import simulate, small_case, unit

BASE = unit("base", 100, 10, must_run=True, initial_mw=80)
SPARE = unit("spare", 300, 90, must_run=True, initial_mw=0, initial_hours=5)
ONE_TIER = Market(fo={"percentiles": (20, 80), "volume_penalty": 0.01})


def exact(units, load, **tables):
    return small_case(units, {"load": load}, {"load": load}, **tables)


def output(run, table, name):
    return run.values(table, "mw", participant=name)


def steam(**columns):
    limits = {"pmin_mw": 100, "ramp_mw_per_h": 60, "start_time_h": 4, "initial_mw": 160}
    return unit("steam", 200, 10, **limits, **columns)


def test_a_slow_unit_ramps_down_to_its_day_ahead_stop():
    run = simulate(exact([steam(), SPARE], [160, 160, 20]))
    assert output(run, "da_schedule", "steam") == approx([160, 100, 0])
    assert output(run, "rt_dispatch", "steam") == approx([160] * 4 + [145, 130, 115, 100] + [0] * 4)
    assert run.table("rt_shortfalls").empty


def test_a_stop_that_real_time_cannot_reach_is_a_priced_and_reported_slack():
    """It may stop from 160 MW in an hour, and so from 115 MW in a quarter: 45 MW too many."""
    run = simulate(exact([steam(shutdown_limit_mw=160), SPARE], [20, 20]))
    assert output(run, "rt_dispatch", "steam") == [0] * 8
    slack = run.table("rt_shortfalls")
    assert slack[["item", "participant"]].to_numpy().tolist() == [["ramp", "steam"]]
    assert (slack.mwh[0], slack.usd[0]) == approx((11.25, 11_250))


def test_initial_output_above_pmax_is_an_error_that_names_the_unit_and_both_numbers():
    with pytest.raises(InputError) as error:
        exact([unit("Big Brown", 100, 10, initial_mw=150)], [50])
    assert all(text in str(error.value) for text in ("Big Brown", "150", "100"))


@pytest.mark.parametrize("start_time", [0.1, 4])
def test_a_unit_idling_at_zero_stays_on_without_a_new_start(start_time):
    costs = {"no_load_usd_per_h": 1, "startup_usd": 500}
    idler = unit("idler", 50, 50, initial_mw=20, start_time_h=start_time, **costs)
    run = simulate(exact([BASE, idler], [120, 80, 80, 120]), day_hours=4)
    assert output(run, "rt_dispatch", "idler") == approx([20] * 4 + [0] * 8 + [20] * 4)
    assert all(run.values("rt_dispatch", "on", participant="idler"))
    assert run.cost("da") == approx(360 * 10 + 40 * 50 + 4)
    assert run.cost("rt") == approx(0)


def peaker(**columns):
    return unit("peaker", 50, 50, **{"pmin_mw": 10, "initial_hours": -9, **columns})


def test_a_minimum_up_time_is_rounded_up_to_whole_hours_day_ahead():
    run = simulate(small_case([BASE, peaker(min_up_h=2.2)], {"load": [120, 80, 80, 80, 80]}))
    assert output(run, "da_schedule", "peaker") == approx([20, 10, 10, 0, 0])


def test_a_minimum_up_time_is_rounded_up_to_whole_quarters_in_real_time():
    case = small_case([BASE, peaker(min_up_h=2.2)], {"load": [80] * 3}, {"load": [120] + [80] * 11})
    assert output(simulate(case), "rt_dispatch", "peaker") == approx([20] + [10] * 8 + [0] * 3)


def test_a_start_at_23_with_30_hours_minimum_runs_until_5_two_days_later():
    """It cannot start earlier, having 23 more hours to rest."""
    load = [80] * 23 + [120] + [80] * 48
    run = simulate(small_case([BASE, peaker(min_up_h=30, min_down_h=32)], {"load": load}))
    on = run.values("da_schedule", "on", participant="peaker")
    assert on == [False] * 23 + [True] * 30 + [False] * 19


def test_a_ramp_limited_must_run_unit_ramps_from_its_last_output():
    slow = unit("slow", 200, 10, must_run=True, ramp_mw_per_h=20, initial_mw=40)
    run = simulate(exact([slow, SPARE], [200] * 4), day_hours=2)
    assert output(run, "da_schedule", "slow") == approx([60, 80, 100, 120])
    assert output(run, "rt_dispatch", "slow") == approx(list(range(45, 125, 5)))


def test_the_price_of_a_milp_is_the_marginal_offer():
    fixed = {"pmin_mw": 20, "no_load_usd_per_h": 100, "startup_usd": 300, "initial_hours": -9}
    run = simulate(exact([unit("a", 100, 20, **fixed), unit("b", 100, 35, **fixed)], [150]))
    assert run.values("da_prices", "price", service="energy") == approx([35])
    assert run.values("rt_prices", "price", service="energy") == approx([35] * 8)
    assert run.cost("da") == approx(100 * 20 + 50 * 35 + 2 * 400)


@pytest.mark.parametrize("forecast", [130, 90], ids=["bought hourly", "bought by quarters"])
def test_a_flat_load_has_the_same_price_and_cost_at_60_and_15_minutes(forecast):
    units = [BASE, peaker(no_load_usd_per_h=40, startup_usd=70)]
    run = simulate(small_case(units, {"load": [forecast] * 3}, {"load": [130] * 3}))
    assert run.values("rt_prices", "price", service="energy") == approx([50] * 24)
    assert run.values("da_prices", "price") == approx([50 if forecast == 130 else 10] * 3)
    assert run.cost("da") + run.cost("rt") == approx(3 * (100 * 10 + 30 * 50 + 40) + 70)


HOT_WARM_COLD = [
    {"unit": "peaker", "after_hours_off": hours, "startup_usd": usd}
    for hours, usd in ((0, 100), (2, 200), (4, 400))
]


@pytest.mark.parametrize(("hours_off", "usd"), [(1, 100), (2, 200), (3, 200), (4, 400)])
def test_time_off_across_midnight_sets_the_start_up_cost(hours_off, usd):
    units = [BASE, peaker(initial_hours=9, initial_mw=20, no_load_usd_per_h=900)]
    load = [120] * 23 + [80] * hours_off + [120]
    run = simulate(small_case(units, {"load": load}, startups=HOT_WARM_COLD))
    assert run.total("da_costs", "startup_usd") == approx(usd)


@pytest.mark.parametrize(("quarters_off", "usd"), [(7, 100), (8, 200), (16, 400)])
def test_time_off_across_windows_and_days_sets_the_real_time_start_up_cost(quarters_off, usd):
    units = [BASE, peaker(initial_hours=9, initial_mw=20, no_load_usd_per_h=4000)]
    actual = ([120] + [80] * quarters_off + [120] + [80] * 20)[:20]
    case = small_case(units, {"load": [80] * 5}, {"load": actual}, startups=HOT_WARM_COLD)
    assert simulate(case, day_hours=2).total("rt_costs", "startup_usd") == approx(usd)


@pytest.mark.parametrize(("load", "inner"), [(70, 2000), (92, 2000 + 4500)])
def test_inner_reserve_prices_include_the_outer_scarcity_price(load, inner):
    services = [
        {"service": "reg_up", "requirement_mw": 5, "includes": ""},
        {"service": "spin", "requirement_mw": 10, "includes": "reg_up"},
        {"service": "non_spin", "requirement_mw": 50, "includes": "reg_up+spin"},
    ]
    run = simulate(exact([BASE], [load], services=services))
    expected = {"reg_up": inner, "spin": inner, "non_spin": 2000, "energy": 10 + inner}
    for service, price in expected.items():
        assert run.values("da_prices", "price", service=service) == approx([price])
        assert run.values("rt_prices", "price", service=service) == approx([price] * 8)
    for table in ("da_shortfalls", "rt_shortfalls"):
        assert run.total(table, "mwh", item="non_spin") == approx(50 - (100 - load))


@pytest.mark.parametrize("product", ["fo", "ir"])
def test_solar_at_night_gives_no_award_and_no_nan(product):
    series = {"load": [80], "solar": [0]}
    with np.errstate(divide="raise"):
        run = simulate(small_case([BASE], series, series), product)
    assert run.table("flex_awards").empty
    tables = [table for name, table in run.days[0].items() if name != "rt_initial_state"]
    assert not any(table.isna().any().any() for table in tables)
    assert set(run.table("ledger")["item"]) == {"energy"}
    assert run.cost("da") == approx(800)


@pytest.mark.parametrize(("wind", "payoff"), [(5, (90 - 10) * 10), (70, 0)])
def test_beyond_the_outermost_levels_options_pay_up_to_what_is_held(wind, payoff):
    """Wind is scheduled at 40 MW, with 10 MW of options down to 30 MW, all from `base`."""
    units = [BASE | {"strike_down_usd_per_mwh": 0}, SPARE | {"strike_down_usd_per_mwh": 0}]
    forecast = {"load": [125], "wind": {0: [30], 20: [30], 80: [40], 100: [40]}}
    run = simulate(small_case(units, forecast, {"load": [125], "wind": [wind]}), "fo", ONE_TIER)
    assert run.values("flex_awards", "mw", side="buy", direction="up") == approx([10])
    paid = {
        name: run.total("ledger", "usd", participant=name, stage="rt", item="flex_up")
        for name in ("wind", "base", "operator")
    }
    assert paid == approx({"wind": payoff, "base": -payoff, "operator": 0})
    assert run.total("ledger", "usd") == approx(0, abs=1e-6)


def test_persistence_does_not_see_a_step_coming_and_perfect_foresight_does():
    """Load steps up 40 MW at 01:00. Seeing that, `slow` climbs 10 MW a quarter to meet it."""
    slow = unit("slow", 100, 20, must_run=True, ramp_mw_per_h=40, initial_mw=0, initial_hours=5)
    dear = SPARE | {"cost_usd_per_mwh": 900}
    case = small_case([BASE, slow, dear], {"load": [100, 100]}, {"load": [100, 140]})
    seen = simulate(case)
    blind = simulate(case, market=Market(rt={"foresight": "persistence"}))
    assert output(seen, "rt_dispatch", "slow") == approx([0, 10, 20, 30, 40, 40, 40, 40])
    assert output(blind, "rt_dispatch", "slow") == approx([0, 0, 0, 0, 10, 20, 30, 40])
