"""Random meshed grids against plain models in bus angles. Every run is also audited."""

from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from pyflex.settings import Solver
from tests.properties.networks import at_buses, flows, nodal_market, on_grid
from tests.properties.reference_network import (
    NodalClearing,
    NodalRealTime,
    NodalThroughTime,
    survivable,
)
from tests.properties.simulation import assert_same, simulate
from tests.properties.systems import committed_case, random_case

PRODUCTS = ("fo", "ir", "none")


def congested(run, stage):
    return run.table(f"{stage}_flows").query("line.str.startswith('L')").shadow_price.any()


@cache
def problem_and_optimum(seed):
    outages = seed % 5 == 4
    storage = seed % 4 > 1 and not outages
    case = random_case(seed, hours=2 + outages, units=4, storage=storage, through_time=outages)
    case, product, market = on_grid(case, seed), PRODUCTS[seed % 3], nodal_market(seed)
    model = (NodalThroughTime if outages else NodalClearing)(case, market, product)
    return (case, product, market), model.solve()


def assert_encloses_the_optimum(seed, strategy, gap):
    problem, optimum = problem_and_optimum(seed)
    run = simulate(*problem, Solver(strategy=strategy, gap=gap))
    found, rounding = run.table("da_solves").iloc[0], 0.05 + 1e-6 * abs(optimum)
    assert congested(run, "da")
    assert found.gap_met
    assert found.bound_usd - rounding <= optimum <= found.objective_usd + rounding
    assert found.objective_usd - optimum <= gap * abs(found.cost_usd) + rounding


@pytest.mark.parametrize("seed", (0, 1, 26))
def test_lazy_limits_give_the_optimum_of_every_row_written_out(seed):
    assert_encloses_the_optimum(seed, "plain", 0.0)


@pytest.mark.parametrize("seed", (0, 4))
def test_fast_is_within_its_gap_and_its_bound_is_true(seed):
    assert_encloses_the_optimum(seed, "fast", (0.0, 0.005, 0.05, 0.5)[seed % 4])


@pytest.mark.parametrize("seed", (1, 26))
def test_so_it_is_by_its_route_for_large_fleets(seed, as_a_large_fleet):
    assert_encloses_the_optimum(seed, "fast", (0.5, 0.05, 0.005, 0.0)[seed % 4])


@pytest.mark.parametrize("seed", [0])
def test_and_by_its_route_for_huge_fleets(seed, as_a_huge_fleet):
    assert_encloses_the_optimum(seed, "fast", (0.5, 0.05)[seed % 2])


@pytest.mark.parametrize("seed", (10, 11))
def test_blocks_of_time_lead_to_a_schedule_and_a_bound_that_agree_with_plain(seed, in_blocks):
    case = random_case(seed, hours=7, units=5, storage=seed % 3 > 0, through_time=seed % 4 > 1)
    problem = on_grid(case, seed), PRODUCTS[seed % 2], nodal_market(seed)
    fast, plain = (
        simulate(*problem, Solver(strategy=strategy, gap=0.01)).table("da_solves").iloc[0]
        for strategy in ("fast", "plain")
    )
    assert in_blocks and fast.gap_met
    assert max(fast.bound_usd, plain.bound_usd) <= min(fast.objective_usd, plain.objective_usd) + 1


@pytest.mark.parametrize("seed", range(2))
def test_free_mw_at_any_bus_save_no_more_than_its_prices(seed):
    """With no status to choose the cost is convex, so either way this holds of true duals alone."""
    case = on_grid(replace(committed_case(seed), actuals=None), seed)
    product, market = PRODUCTS[seed % 3], nodal_market(seed, forgiven_mw=0)
    run = simulate(case, product, market)
    prices, cost = run.table("da_bus_prices"), run.total("da_solves", "objective_usd")
    assert congested(run, "da")
    keys = [
        ("energy", t, row.bus)
        if row.service == "energy"
        else (row.service.removeprefix("flex_"), max(row.tier - 1, 0), t, row.bus)
        for row, t in zip(
            prices.itertuples(), case.forecast.hours.get_indexer(prices.time), strict=True
        )
    ]
    mw = np.random.default_rng(seed).uniform(-0.02, 0.02, len(prices))
    for gift in (mw, -mw):
        least = NodalClearing(case, market, product, gifts=zip(keys, gift, strict=True)).solve()
        assert cost - least <= gift @ prices.price + 0.01


def test_the_pricing_lp_is_no_dearer_where_storage_would_rather_waste_energy():
    """Below a price of zero a store is held to one direction, which must allow its schedule."""
    case = on_grid(random_case(21, hours=4, units=3, storage=True), 21, buses=4, rating=0.25)
    run = simulate(case, "fo", nodal_market(21, overload_price=5000), Solver(gap=0.05))
    found = run.table("da_solves").iloc[0]
    assert min(run.values("da_bus_prices", "price", service="energy")) < 0
    assert found.pricing_objective_usd <= found.objective_usd + 0.05


@pytest.mark.parametrize("seed", [1])
def test_real_time_finds_the_optimum_of_every_row_written_out(seed):
    case = on_grid(random_case(seed, hours=2, units=4, actuals=True), seed)
    market = nodal_market(seed, rt={"dispatch_window_min": 120}, sequence="paper")
    run = simulate(case, PRODUCTS[seed % 3], market)
    model = NodalRealTime(case, market, run.days[0])
    cost = model.cost_of(run)
    assert congested(run, "rt")
    assert cost == approx(model.least_cost(), abs=0.05, rel=1e-6)


@cache
def whole_case(seed, hours=1):
    return random_case(seed, hours, units=4, storage=seed % 2, actuals=True)


@pytest.mark.parametrize("seed", range(2))
def test_limits_too_large_to_bind_give_the_copper_plate(seed):
    case, product = on_grid(whole_case(seed), seed, rating=1e3), PRODUCTS[seed % 3]
    plate = simulate(case, product, nodal_market(seed, network="none"))
    run = simulate(case, product, nodal_market(seed))
    assert_same(plate, run)
    assert run.values("da_bus_prices", "price", service="energy", bus="N2") == approx(
        plate.values("da_prices", "price", service="energy")
    )


@pytest.mark.parametrize("seed", (0, 7))
def test_the_order_of_buses_and_the_order_and_sense_of_lines_change_nothing(seed):
    cases = (on_grid(whole_case(seed), seed, shuffled=flag) for flag in (False, True))
    one, other = (simulate(case, PRODUCTS[seed % 3], nodal_market(seed)) for case in cases)
    assert congested(one, "da") and congested(one, "rt")
    assert_same(one, other)
    for name in ("da_bus_prices", "rt_bus_prices"):
        assert one.values(name, "price", bus="N2") == approx(
            other.values(name, "price", bus="N2"), abs=1e-4
        )


@cache
def two_short_days(seed):
    case = on_grid(whole_case(seed, hours=2), seed, buses=6)
    market = nodal_market(seed, rt={"settlement_price": ("rtd", "rtc")[seed % 4 == 2]})
    return case, market, simulate(case, PRODUCTS[seed % 3], market, Solver(), day_hours=1)


def at(run, name, time):
    rows = run.table(name)
    return rows[rows.time == time]


@pytest.mark.parametrize("seed", (1, 6))
def test_energy_settles_at_each_bus_and_the_rent_is_flow_times_shadow_price(seed):
    case, _, run = two_short_days(seed)
    network, ledger = case.network, run.table("ledger")
    assert congested(run, "da") and congested(run, "rt")
    assert ledger.groupby(["time", "stage"]).usd.sum().abs().max() < 1e-3
    operator = set(ledger["item"][(ledger.participant == "operator") & (ledger.usd.abs() > 0.01)])
    assert not operator & {"energy", *["flex_up", "flex_down"] * (PRODUCTS[seed % 3] == "fo")}
    for hour in case.forecast.hours:
        paid = ledger[(ledger.time == hour) & (ledger.stage == "da")].set_index("participant")
        price = at(run, "da_bus_prices", hour).query("service == 'energy'").set_index("bus").price
        mw = at(run, "da_schedule", hour).set_index("participant").mw
        energy = paid.usd[paid["item"] == "energy"]
        for name, rows in network.shares.groupby("participant"):
            due = mw[name] * (rows.share @ rows.bus.map(price))
            assert energy.get(name, 0.0) == approx(due, abs=0.01)
        rent = 0.0
        for row in at(run, "da_flows", hour).query("shadow_price != 0").itertuples():
            looped = flows(network, pd.Series(dtype=float), row.state).get(row.line, 0.0)
            rent += (row.mw - looped) * row.shadow_price
        assert paid.usd[paid["item"] == "congestion"].sum() == approx(rent, abs=0.05, rel=1e-6)


@pytest.mark.parametrize("seed", (1, 6))
def test_every_real_time_flow_is_within_its_limit_or_reported(seed):
    case, market, run = two_short_days(seed)
    network, kinds = case.network, case.resources.kind
    limits = {"base": network.lines.limit_mw}
    if market.network == "n-1":
        limits |= {f"out:{name}": network.lines.emergency_limit_mw for name in survivable(network)}
    for time, actual in case.actuals.iterrows():
        mw = at(run, "rt_dispatch", time).set_index("participant").mw
        load, told = at_buses(network, actual[kinds == "load"]), at(run, "rt_flows", time)
        net = at_buses(network, mw)
        for row in at(run, "rt_dumped", time).itertuples():
            net[row.bus] -= row.mw
        for row in at(run, "rt_shed", time).itertuples():
            assert row.mw <= load[row.bus] + 1e-4
            net[row.bus] += row.mw
        for link in network.links.itertuples():
            sent = told.mw[told.line == link.Index].item()
            assert link.min_mw - 1e-4 <= sent <= link.max_mw + 1e-4
            net[[link.from_bus, link.to_bus]] += [-sent, sent]
        assert net.sum() == approx(0, abs=1e-3)
        found = {state: flows(network, net, state) for state in limits}
        for row in told[told.line.isin(network.lines.index)].itertuples():
            assert row.mw == approx(found[row.state][row.line], abs=1e-3)
        over = pd.DataFrame({s: (found[s].abs() - limits[s]).clip(lower=0) for s in limits})
        due = over.max(axis=1) if network.shared_overloads else over.sum(axis=1)
        reported = at(run, "rt_shortfalls", time).query("item == 'overload'")
        usd = reported.groupby("participant").usd.sum().reindex(due.index, fill_value=0.0)
        assert (4 * usd / market.overload_price).tolist() == approx(due.tolist(), abs=2e-3)
