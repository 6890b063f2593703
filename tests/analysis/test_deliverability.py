"""Two runs' observations, made up, and the paired interval worked by hand."""

import pandas as pd
import pytest
from pytest import approx

from pyflex import Settings
from pyflex.analysis import deliverability
from pyflex.analysis.deliverability import Twins

DAYS = pd.date_range("2020-01-01", periods=9)


class Run:
    """Days of one stratum of 365. `draws` has each draw's share, and its real-time cost by day."""

    settings = Settings()

    def __init__(self, da_usd, draws):
        self.products = ["ir"]
        days = pd.DataFrame({"day": DAYS[: len(da_usd)], "da_cost_usd": da_usd, "product": "ir"})
        days = days.assign(stratum=0, stratum_days=365, weight=365 / len(days), da_gap_usd=0.5)
        rows = pd.concat(
            days.assign(draw=draw, rank=draw, share=share, rt_cost_usd=usd)
            for draw, (share, usd) in enumerate(draws, 1)
        )
        self.rows = rows.sort_values(["day", "draw"]).assign(
            system_cost_usd=lambda rows: rows.da_cost_usd + rows.rt_cost_usd,
            **dict.fromkeys(["rt_penalty_usd", "luck_usd", "luck_penalty_usd"], 0.0),
        )


@pytest.fixture
def costs(monkeypatch):
    monkeypatch.setattr(deliverability, "observed", lambda run: run.rows)
    monkeypatch.setattr(deliverability, "has_real_time", lambda run: True)
    monkeypatch.setattr(deliverability, "period_days", lambda run: 365)
    return lambda *runs: deliverability.costs(Twins(*runs)).set_index("amount")


def test_the_interval_is_of_the_paired_days_that_both_runs_have(costs):
    usual = [1000.0 * n for n in range(1, 9)]
    dearer = [usd + more for usd, more in zip(usual, [8, 12] * 4, strict=True)]
    draws = [(0.5, 0.0), (0.5, 0.0)]
    row = costs(Run([*dearer, 1e9], draws), Run(usual, draws)).loc["Day-ahead cost"]
    assert (row.system_wide_usd, row.change_usd) == approx((365 * 4500, 365 * 10))
    # Eight differences of 10 ± 2 have a variance of 32/7. Student's t is 2.3646 at 7 degrees.
    margin = 365 * 2.3646 * ((1 - 8 / 365) * 32 / 7 / 8) ** 0.5
    assert (row.high_usd - 3650, 3650 - row.low_usd) == approx((margin, margin), rel=1e-4)
    assert row.gap_band_usd == approx(365 * 0.5)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_draw_that_only_one_run_has_gives_its_share_back(costs, sign):
    more = Run([0.0] * 8, [(0.5, 10.0), (0.35, 30.0), (0.15, 1e6)])
    fewer = Run([0.0] * 8, [(0.5, 20.0), (0.5, 60.0)])
    table = costs(*[more, fewer][::sign])
    assert table.change_usd["Real-time cost and penalties"] == approx(sign * 365 * -20)
    assert table.change_usd["System cost"] == approx(sign * 365 * -20)


def test_too_few_days_or_penalties_give_no_interval(costs):
    draws = [(1.0, 5.0)]
    assert costs(Run([2.0] * 6, draws), Run([1.0] * 9, draws)).low_usd.isna().all()
    table = costs(Run([2.0] * 9, draws), Run([1.0] * 9, draws))
    assert list(table.index[table.low_usd.isna()]) == ["Those penalties alone"]
