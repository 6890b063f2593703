"""Whole runs of small random systems, over two short days. The audit checks every limit in each."""

from functools import cache

import numpy as np
import pytest

from pyflex.settings import Solver
from tests.properties.plain_settlement import PlainSettlement
from tests.properties.reference_real_time import RealTime
from tests.properties.simulation import simulate, small_case, unit
from tests.properties.systems import random_case, random_market

DESIGNS = {
    "fo": ("fo", False, {}),
    "ir": ("ir", False, {}),
    "fo with storage": ("fo", True, {"make_whole": True}),
    "ir with storage": ("ir", True, {"rt": {"settlement_price": "rtd"}}),
    "fo for each buyer": ("fo", True, {"fo": {"trigger": "each"}}),
    "commitment every 15 minutes": ("ir", False, {"rt": {"commit_every_min": 15}}),
    "persistence": ("fo", True, {"rt": {"foresight": "persistence"}}),
    "none": ("none", True, {}),
}
OPTIONS = [name for name, design in DESIGNS.items() if design[0] == "fo"]


@cache
def run_of(design):
    seed = 100 + list(DESIGNS).index(design)
    product, storage, settings = DESIGNS[design]
    case = random_case(seed, hours=4, storage=storage, actuals=True)
    market = random_market(seed, **settings)
    return case, market, product, simulate(case, product, market, Solver(), day_hours=2)


@pytest.mark.parametrize("design", DESIGNS)
def test_supply_meets_demand_at_both_stages(design):
    case, _, _, run = run_of(design)
    for table, intervals in (("da_schedule", 4), ("rt_dispatch", 16)):
        net = run.table(table).groupby("time").mw.sum()
        assert net.tolist() == pytest.approx([0] * intervals, abs=1e-4)
    served = run.values("rt_dispatch", "mw", participant="town")
    assert served == pytest.approx((-case.actuals.town).tolist())


@pytest.mark.parametrize("design", DESIGNS)
def test_each_settlement_equals_a_plain_recomputation(design):
    case, market, product, run = run_of(design)
    for day in run.days:
        rows = day["ledger"][day["ledger"]["item"] != "make_whole"]
        ledger = rows.groupby(["participant", "stage", "item"]).usd.sum().to_dict()
        plain = PlainSettlement(case, market, product, day).usd
        for key in {*ledger, *plain}:
            assert ledger.get(key, 0.0) == pytest.approx(plain[key], abs=0.01), key
        assert day["ledger"].usd.sum() == pytest.approx(0, abs=1e-4)


@pytest.mark.parametrize("design", OPTIONS)
def test_options_leave_the_operator_nothing_at_either_stage(design):
    ledger = run_of(design)[3].table("ledger")
    options = ledger[ledger["item"].isin(["flex_up", "flex_down"])]
    assert set(options.stage[options.usd.abs() > 1]) == {"da", "rt"}
    assert (options.usd[options.participant == "operator"].abs() < 0.01).all()


def assert_real_time_is_optimal(seed):
    """With every window reaching the end, rolling must find the best of the whole two hours."""
    case = random_case(seed, hours=2, units=4, actuals=True)
    rt = {"dispatch_window_min": 120, "offers": ("strikes", "curve")[seed // 2 % 2]}
    market = random_market(seed, rt=rt, sequence="paper")
    run = simulate(case, ("ir", "fo")[seed % 2], market)
    model = RealTime(case, market, run.days[0])
    cost = model.cost_of(run)
    assert cost == pytest.approx(model.least_cost(), abs=0.05, rel=1e-6)


@pytest.mark.parametrize("seed", range(4))
def test_real_time_finds_the_optimum_of_an_independent_model(seed):
    assert_real_time_is_optimal(seed)


def test_commitment_runs_as_often_as_asked():
    assert len(run_of("commitment every 15 minutes")[3].table("rt_solves")) == 16
    assert len(run_of("ir")[3].table("rt_solves")) == 4


@pytest.mark.parametrize(("seed", "product"), [(0, "none"), (1, "ir"), (2, "fo"), (3, "fo")])
def test_from_a_steady_state_real_time_repeats_an_exact_flat_forecast(seed, product):
    """The steady state is the merit order: no-load costs are too small to upset it."""
    rng = np.random.default_rng(seed)
    pmax, prices = rng.uniform(40, 120, 5), np.array([10, 25, 40, 55, 70]) + rng.uniform(0, 9, 5)
    marginal = int(rng.integers(1, 4))
    steady = pmax * np.select([np.arange(5) < marginal, np.arange(5) == marginal], [1, 0.6])
    units = [
        unit(f"G{n}", pmax[n], prices[n], pmin_mw=0.3 * pmax[n], initial_mw=steady[n])
        | {"ramp_mw_per_h": rng.uniform(20, 200), "start_time_h": rng.choice([0.2, 4])}
        | {"no_load_usd_per_h": rng.uniform(1, 30), "startup_usd": rng.uniform(50, 500)}
        for n in range(5)
    ]
    series = {"load": [steady.sum() + 20] * 4, "wind": [20] * 4}
    battery = [{"unit": "B", "power_mw": 10, "energy_mwh": 20}]
    case = small_case(units, series, series, **({"storage": battery} if seed % 2 else {}))
    run = simulate(case, product)
    for n, mw in enumerate(steady):
        assert run.values("da_schedule", "mw", participant=f"G{n}") == pytest.approx([mw] * 4)
        assert run.values("rt_dispatch", "mw", participant=f"G{n}") == pytest.approx([mw] * 16)
    assert run.cost("rt") == pytest.approx(0, abs=1e-4)
    assert run.total("rt_shortfalls", "usd") == 0
    assert run.total("ledger", "usd", stage="rt", participant="load") == pytest.approx(0, abs=1e-4)


def test_every_limit_holds_by_the_route_for_large_fleets(as_a_large_fleet):
    case = random_case(110, hours=2, units=8, storage=True, actuals=True)
    run = simulate(case, "fo", random_market(110), Solver(gap=0.02))
    assert run.table("rt_solves").gap_met.tolist() == [True, True]
