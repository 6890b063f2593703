"""The four pricing schemes, crumbs and lost opportunities. Every run is also audited."""

from itertools import product as every

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.optimize import linprog

from pyflex.settings import Market, Solver
from tests.properties.simulation import simulate, small_case, unit
from tests.properties.systems import random_case, random_market

SCHEMES = ["commitment", "fixed", "fast_start", "relaxed"]
OFF = {"initial_hours": -9}
SPIN = {"service": "spin", "direction": "up", "scarcity_usd_per_mw": 4500}


def energy_prices(run, table="da_prices"):
    return run.values(table, "price", service="energy")


@pytest.mark.parametrize(
    ("pricing", "start_time_h", "price", "lost"),
    [
        ("commitment", 0, 10, {"peak": 1700}),
        ("fixed", 0, 10, {"peak": 1700}),
        ("fast_start", 0, 40, {"peak": 500, "base": 600}),
        ("fast_start", 4, 10, {"peak": 1700}),
        ("relaxed", 4, 40, {"peak": 500, "base": 600}),
    ],
)
def test_a_unit_at_its_minimum_sets_the_price_only_if_its_status_is_relaxed(
    pricing, start_time_h, price, lost
):
    """Load is 120 MW. The peaker makes 40, and at its full 90 MW would cost 30 + 900 / 90 a MWh."""
    peak = unit("peak", 90, 30, pmin_mw=40, no_load_usd_per_h=900, start_time_h=start_time_h, **OFF)
    case = small_case(
        [unit("base", 100, 10, must_run=True), peak], {"load": [120]}, {"load": [120]}
    )
    run = simulate(case, market=Market(pricing=pricing))
    assert energy_prices(run) == approx([price])
    assert energy_prices(run, "rt_prices") == approx([price if start_time_h == 0 else 10] * 8)
    assert dict(run.table("lost_opportunity")[["participant", "usd"]].values) == approx(lost)
    assert run.cost("da") == approx(800 + 1200 + 900)


@pytest.mark.parametrize(
    ("pricing", "price"), [("fixed", 0.25 * 60), ("commitment", 0.25 * (60 + 400 / 100))]
)
def test_relaxed_standby_puts_its_start_in_the_price(pricing, price):
    """The base unit is full at 90 MW, and the jet stands by for the 20 MW above that."""
    jet = unit("jet", 100, 60, startup_usd=400, **OFF)
    case = small_case([unit("base", 90, 10, must_run=True), jet], {"load": {25: [90], 75: [110]}})
    run = simulate(
        case, "fo", Market(pricing=pricing, fo={"percentiles": [25, 75], "volume_penalty": 0})
    )
    assert run.total("flex_awards", "mw", participant="jet") == approx(20)
    assert run.values("da_prices", "price", service="flex_up") == approx([price])


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_the_schedule_is_the_same_under_all_four(seed):
    case = random_case(seed, hours=3, units=5, storage=seed % 2, actuals=True)
    runs = [
        simulate(case, ("fo", "ir")[seed // 2], random_market(seed, pricing=p)) for p in SCHEMES
    ]
    for run, name in every(runs[1:], ("da_schedule", "flex_awards", "rt_dispatch", "rt_costs")):
        pd.testing.assert_frame_equal(run.table(name), runs[0].table(name), atol=1e-5)
    # Each relaxes more than the one before.
    bounds = [runs[n].total("da_solves", "pricing_objective_usd") for n in (1, 0, 2, 3)]
    assert (np.diff(bounds) <= 0.01).all()


@pytest.mark.parametrize(
    ("short", "forgiven", "price"), [(0.0075, 0.1, 0), (0.0075, 0, 4500), (0.5, 0.1, 4500)]
)
def test_a_crumb_is_reported_but_sets_no_price(short, forgiven, price):
    services = [SPIN | {"requirement_mw": 20 + short}]
    case = small_case(
        [unit("only", 100, 10, must_run=True)], {"load": [80]}, {"load": [80]}, services=services
    )
    run = simulate(case, market=Market(forgiven_mw=forgiven))
    assert run.values("da_prices", "price", service="spin") == approx([price])
    assert run.values("rt_prices", "price", service="spin") == approx([price] * 8)
    assert [run.total(f"{stage}_shortfalls", "mwh") for stage in ("da", "rt")] == approx(
        [short] * 2
    )


def test_a_shortfall_that_the_gap_allows_is_still_covered(monkeypatch):
    """Leaving the small unit off costs 2 MW x $4,500, which a gap of 50% would accept."""

    def first_schedule_is_short(search):
        search.try_schedule(
            search.problem, search.problem.commitment.on_min, search.problem.flex_offers.standby_min
        )
        search.prove(50_000.0)

    monkeypatch.setattr("pyflex.engine.search.fast.run", first_schedule_is_short)
    units = [
        unit("big", 1020, 50, must_run=True),
        unit("small", 10, 60, pmin_mw=1, startup_usd=100, **OFF),
    ]
    run = simulate(
        small_case(units, {"load": [1000]}, services=[SPIN | {"requirement_mw": 22}]),
        solver=Solver(gap=0.5),
    )
    assert run.table("da_shortfalls").empty and run.cost("da") == approx(999 * 50 + 60 + 100)


def best_profit(row, prices):
    """By trying every status of a unit that starts from off, with an LP for its output."""
    best, count = 0.0, len(prices)
    step = np.eye(count + 1, count) - np.eye(count + 1, count, k=-1)
    for on in map(np.array, every([0, 1], repeat=count)):
        starts, stops = np.diff(on, prepend=0) > 0, np.diff(on, append=on[-1]) < 0
        top = np.where(starts | stops, max(row["pmin_mw"], row["ramp_mw_per_h"]), row["pmax_mw"])
        margin, span = (
            prices - row["cost_usd_per_mwh"],
            (np.minimum(top, row["pmax_mw"]) - row["pmin_mw"]) * on,
        )
        ramps = np.vstack([step[:-1], -step[:-1]])
        above = -linprog(
            -margin, ramps, [row["ramp_mw_per_h"]] * 2 * count, bounds=[(0, mw) for mw in span]
        ).fun
        fixed = (
            on @ (margin * row["pmin_mw"] - row["no_load_usd_per_h"])
            - starts.sum() * row["startup_usd"]
        )
        best = max(best, above + fixed)
    return best


@pytest.mark.parametrize("seed", range(4))
def test_lost_opportunity_is_the_best_of_all_a_units_schedules_less_its_own(seed):
    rng = np.random.default_rng(seed)
    ranges = {
        "pmin_mw": (10, 30),
        "ramp_mw_per_h": (25, 50),
        "no_load_usd_per_h": (0, 300),
        "startup_usd": (0, 600),
    }
    rows = [
        unit(
            f"u{n}",
            100,
            rng.uniform(10, 50),
            **{k: rng.uniform(*r) for k, r in ranges.items()},
            **OFF,
        )
        for n in range(3)
    ]
    case = small_case(
        [*rows, unit("dear", 400, 70, must_run=True)], {"load": rng.uniform(60, 220, 4)}
    )
    run = simulate(case, market=Market(pricing=SCHEMES[seed]))
    costs = run.table("da_costs").groupby("participant").sum(numeric_only=True).sum(axis=1)
    for row in rows:
        own = run.total("ledger", "usd", participant=row["unit"]) - costs.get(row["unit"], 0)
        expected = best_profit(row, np.array(energy_prices(run))) - own
        assert run.total("lost_opportunity", "usd", participant=row["unit"]) == approx(
            expected, abs=0.02
        )
    assert run.total("lost_opportunity", "usd") > 0


def test_no_sliver_of_reserve_is_left_short_where_covering_it_is_cheaper(monkeypatch):
    """Spin is 0.2 MW short, for $900. A hundredth of a small unit covers that in the LP. A whole
    one costs $410, and both losses are far within the gap."""

    def first_schedule_is_short(search):
        bounds, offers = search.problem.commitment, search.problem.flex_offers
        search.try_schedule(search.problem, bounds.on_min, offers.standby_min)
        search.prove(999_000.0)

    monkeypatch.setattr("pyflex.engine.search.fast.run", first_schedule_is_short)
    units = [
        unit("big", 20_020, 50, must_run=True),
        unit("small", 21, 60, pmin_mw=1, startup_usd=400, **OFF),
    ]
    case = small_case(units, {"load": [20_000]}, services=[SPIN | {"requirement_mw": 20.2}])
    run = simulate(case, solver=Solver(gap=0.05))
    assert run.table("da_shortfalls").empty and run.cost("da") == approx(1_000_000 + 410)
