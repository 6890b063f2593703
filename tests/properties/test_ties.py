"""The rule for ties, by hand and under other orders and names. Every run is also audited."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from pyflex import load_case
from pyflex.results.store import Inputs
from pyflex.settings import Market, Settings, Solver
from pyflex.study.planning.jobs import Job
from pyflex.study.planning.plan import Block
from pyflex.study.runner.work import perform
from tests.properties.simulation import assert_same, simulate, small_case, unit
from tests.properties.systems import committed_case, random_case, random_market

ON = {"must_run": True}
LOAD = {"load": {0: [70], 50: [100], 100: [130]}}
SPIN = {"service": "spin", "direction": "up", "requirement_mw": 30, "scarcity_usd_per_mw": 900}


def by_unit(run, table, **equal):
    return [run.total(table, "mw", participant=name, **equal) for name in "abc"]


@pytest.mark.parametrize(
    ("rule", "expected"),
    [("pro_rata", [5, 10, 15]), ("cheapest", [20, 10, 0]), ("dearest", [0, 0, 30])],
)
def test_free_reserves_go_by_the_rule(rule, expected):
    """After 100 MW of energy the units could hold 20, 40 and, for its ramp, 60 MW."""
    units = [
        unit("a", 120, 10, **ON),
        unit("b", 40, 20, **ON),
        unit("c", 500, 30, ramp_mw_per_h=60, **ON),
    ]
    market = Market(ir={"up_percentiles": [50, 100], "up_prices": [500], "ties": rule})
    run = simulate(small_case(units, LOAD), "ir", market)
    assert by_unit(run, "flex_awards", direction="up") == approx(expected, abs=1e-5)
    assert by_unit(run, "tie_awards", rule="dearest", direction="up") == approx(
        [0, 0, 30], abs=1e-5
    )
    assert run.values("da_prices", "price", service="flex_up") == [0]


def test_equal_offers_share_by_size_in_both_markets():
    units = [unit("a", 100, 20, **ON), unit("b", 300, 20, **ON), unit("c", 50, 90, **ON)]
    run = simulate(small_case(units, {"load": [100]}, {"load": [180]}))
    assert by_unit(run, "da_schedule") == approx([25, 75, 0], abs=1e-5)
    assert by_unit(run, "rt_dispatch") == approx([4 * 45, 4 * 135, 0], abs=1e-4)


def test_ancillary_awards_go_by_room_in_both_markets():
    units = [unit("a", 120, 10, **ON), unit("b", 40, 20, **ON), unit("c", 60, 30, **ON)]
    run = simulate(small_case(units, {"load": [100]}, {"load": [70]}, services=[SPIN]))
    assert by_unit(run, "da_reserves") == approx([5, 10, 15], abs=1e-5)
    assert by_unit(run, "rt_reserves") == approx([4 * 10, 4 * 8, 4 * 12], abs=1e-4)


def test_the_day_befores_awards_give_real_time_no_more_ramp():
    """After a warm-up with 30 MW of IR, `a` can still rise only 10 MW in a quarter hour."""
    units = [unit("a", 200, 10, ramp_mw_per_h=40, **ON), unit("b", 60, 20, **ON)]
    case = small_case(units, LOAD, {"load": [100, 110, 110, 110]}, services=[SPIN])
    market = Market(ir={"up_percentiles": [50, 100], "up_prices": [500]})
    run = simulate(case, "ir", market, warm_up_product="ir")
    assert run.total("rt_initial_state", "up_mw") == 0
    assert run.values("rt_reserves", "mw", participant="b")[1] == approx(30)


def reordered(case, rng, names=None):
    """The case with every table's rows shuffled, and its units under other `names`."""

    def shuffled(table):
        return table.iloc[rng.permutation(len(table))].rename(index=names or {})

    units, tables = shuffled(case.units), {}
    for name in ("offers", "startups"):
        rows = getattr(case, name).replace({"unit": names or {}})
        places = np.argsort(units.index.get_indexer(rows.unit), kind="stable")
        tables[name] = rows.iloc[places].reset_index(drop=True)
    others = {name: shuffled(getattr(case, name)) for name in ("resources", "services", "storage")}
    return replace(case, units=units, **tables, **others)


@pytest.mark.parametrize("seed", range(4))
def test_the_order_of_rows_changes_nothing_even_at_a_loose_gap(seed):
    case = random_case(seed, hours=3, units=7, storage=seed % 2, actuals=True)
    rules = ("ir", "fo")[seed // 2], random_market(seed), Solver(gap=0.05)
    other = reordered(case, np.random.default_rng(seed))
    assert list(other.units.index) != list(case.units.index)
    assert_same(simulate(case, *rules), simulate(other, *rules))


@pytest.mark.parametrize("seed", [0, 1, 3, 4])
def test_with_the_commitment_given_nor_do_the_names(seed):
    """Other names give the solver another order, so only the rule can make the results agree."""
    case = committed_case(seed)
    names = dict(zip(case.units.index, [f"z{n}" for n in range(6, 0, -1)], strict=True))
    other, rules = (
        reordered(case, np.random.default_rng(0), names),
        (("ir", "fo")[seed % 2], random_market(seed)),
    )
    one = simulate(case, *rules)
    assert one.table("da_solves").ties_broken.all()
    assert_same(one, simulate(other, *rules), names)


def test_rounding_does_not_defeat_the_rule():
    """On this day, so few awards are optimal that a solver can take them for none."""
    case, day = load_case(scale=0.05), pd.Timestamp("2018-01-03")
    settings = Settings(study={"scenarios": 100}, solver={"gap": 0.05})
    block = Block((day,), own_warm_up=True)
    start = perform(case, settings, Job("start", block, 0, "ir"), Inputs(None, []))
    cleared = perform(case, settings, Job("da", block, 0, "ir"), Inputs(start.state, []))
    assert cleared.totals["da_ties_left"] == 0
