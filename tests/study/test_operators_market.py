"""What traders and foresight do on a small, synthetic case that is often short."""

import numpy as np
import pandas as pd
import pytest

import pyflex
from pyflex.results.reader import REPLAY
from tests.properties.simulation import ENGINE, small_case, unit

pytestmark = pytest.mark.slow

# Few commitments, with short windows, so that a replay is quick.
MARKET = {
    "fo": {"percentiles": [5, 25, 50, 75, 95]},
    "rt": {"commit_every_min": 120, "commit_window_min": 150, "dispatch_window_min": 30},
}


def scarce_case():
    """At the peak, about a quarter of the scenarios are short of reserve."""
    load = 200 - 75 * np.cos((np.arange(24) - 5) * np.pi / 12)
    steam = {"start_time_h": 8, "min_up_h": 4, "startup_usd": 400, "initial_hours": -9}
    units = [
        unit("coal", 150, 15, pmin_mw=60, initial_mw=150, must_run=True),
        unit("gas", 90, 30, initial_mw=30, must_run=True),
        unit("steam", 40, 50, pmin_mw=15, no_load_usd_per_h=150, **steam),
        unit("peaker", 35, 90, initial_mw=0, must_run=True),
    ]
    swing = np.repeat(load, 4) * (1 + 0.08 * np.sin(np.arange(96) / 9))
    return small_case(
        units,
        {"load": {0: 0.85 * load, 50: load, 100: 1.14 * load}},
        {"load": swing},
        services=[{"service": "spin", "requirement_mw": 20, "scarcity_usd_per_mw": 1500}],
        traders=[{"trader": "desk", "max_mw": 40}],
    )


def run(out, products, market, **study):
    settings = pyflex.Settings(
        products=products,
        market=MARKET | market,
        study={"scenarios": 200, **study},
        engine=ENGINE,
        executor={"name": "inline"},
        out=str(out),
    )
    return pyflex.run(scarce_case(), settings, report=False)


def mean_over_draws(results, product, values):
    """`values` are by draw, or have a column for each."""
    draws = results.study_table("replays").query("product == @product").set_index("draw").share
    return values @ draws / draws.sum()


def price_gap(results, product):
    """The mean distance between the day-ahead price and the expected real-time price."""
    day_ahead = results.table("da_prices", product).query("service == 'energy'").set_index("time")
    rows = results.table(REPLAY + "rt_prices", product)
    rows = rows.query("service == 'energy' and stage == 'rtc'")
    real_time = rows.groupby([rows.time.dt.floor("h"), "draw"]).price.mean().unstack()
    return (day_ahead.price - mean_over_draws(results, product, real_time)).abs().mean()


@pytest.mark.parametrize("product", ["ir", "fo"])
def test_traders_narrow_the_gap_between_the_markets_and_do_not_lose(tmp_path, product):
    without = run(tmp_path / "without", [product], {"virtuals": False}, replays=12)
    traded = run(tmp_path / "traded", [product], {}, replays=12)
    ledger = traded.table(REPLAY + "ledger", product).query("participant == 'desk'")
    profit = mean_over_draws(traded, product, ledger.groupby("draw").usd.sum())
    assert price_gap(traded, product) < price_gap(without, product)
    assert profit >= 0


def test_perfect_foresight_is_no_dearer_than_any_product(tmp_path):
    products = ["perfect", "none", "ir", "fo", "caiso_ir", "isone_options", "ercot_drrs"]
    results = run(tmp_path, products, {})
    costs = pd.DataFrame(results.summary["products"]).loc["system_cost_usd"]
    assert costs["perfect"] <= (1 + results.settings.solver.gap) * costs.min()
    assert pyflex.verify(tmp_path) == []
