"""Properties of the whole ledger, on seeded random days."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from tests.presets import preset
from tests.settlement.given import case_of, fo_market, levels_of, settle, tables_of

UNITS = {"u0": -5.0, "u1": 20.0, "u2": 45.0}
BUYERS = {"town": "load", "mill": "load", "wind": "wind", "sun": "solar"}


@pytest.fixture(scope="module")
def case():
    return case_of(UNITS, BUYERS)


def random_day(seed):
    """Three hours in which supply meets demand, of energy and of each tier's options."""
    rng = np.random.default_rng(seed)

    def balanced(count):
        mw = {name: rng.uniform(10, 30, count) for name in (*UNITS, "wind", "sun")}
        total = sum(mw.values())
        return mw | {"town": -0.6 * total, "mill": -0.4 * total}

    awards, prices = [], [("energy", 0, rng.uniform(0, 50, 3))]
    for way in ("up", "down"):
        for tier in (1, 2):
            held = rng.uniform(0, 5, (4, 3)) * (rng.random((4, 3)) < 0.5)
            sold = rng.dirichlet(np.ones(3))[:, None] * held.sum(axis=0)
            awards += [(n, "buy", way, tier, mw) for n, mw in zip(BUYERS, held, strict=True)]
            awards += [(n, "sell", way, tier, mw) for n, mw in zip(UNITS, sold, strict=True)]
            prices.append((f"flex_{way}", tier, rng.normal(0, 20, 3)))
    schedule, dispatch = balanced(3), balanced(12)
    return tables_of(
        hours=3,
        da_schedule=schedule,
        da_prices=prices,
        flex_awards=awards,
        da_levels=levels_of(**{n: [schedule[n] + step for step in (-5, 0, 5)] for n in BUYERS}),
        da_costs=[(name, 400, 100, 0) for name in UNITS],
        rt_dispatch=dispatch,
        rt_actuals={name: dispatch[name] for name in BUYERS},
        rt_prices=[("rtc", "energy", rng.uniform(-30, 120, 12))],
    )


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("trigger", ["joint", "each"])
@pytest.mark.parametrize("seed", range(5))
def test_options_leave_the_operator_nothing(case, seed, trigger):
    market = replace(fo_market(10, 50, 90, trigger=trigger), make_whole=True)
    ledger = settle(case, preset("fo", market), random_day(seed))["ledger"]
    assert {"flex_up", "flex_down"} <= set(ledger[ledger.stage == "rt"]["item"])
    assert "operator" not in set(ledger.participant)
    assert np.isfinite(ledger.usd).all()
    assert ledger.groupby(["time", "stage", "item"]).usd.sum().abs().max() < 1e-6
    assert not ledger.duplicated(["time", "participant", "stage", "item"]).any()


def test_the_order_of_rows_does_not_matter(case):
    tables, market = random_day(0), fo_market(10, 50, 90)
    shuffled = {name: frame.sample(frac=1, random_state=1) for name, frame in tables.items()}
    expected = settle(case, preset("fo", market), tables)
    for name, frame in settle(case, preset("fo", market), shuffled).items():
        pd.testing.assert_frame_equal(frame, expected[name])


def test_empty_tables_keep_their_types(case):
    full = settle(case, preset("fo", fo_market(10, 50, 90)), random_day(0))
    empty = settle(case, preset("fo", fo_market(10, 50, 90)), tables_of(da_schedule={"u0": 0}))
    for name, frame in empty.items():
        assert frame.empty
        pd.testing.assert_series_equal(frame.dtypes, full[name].dtypes)
