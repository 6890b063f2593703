"""What one day of real time, actual or replayed, means for those who bear its imbalances."""

from collections.abc import Collection, Mapping

import pandas as pd

from pyflex.case.model import UNCERTAIN_KINDS
from pyflex.markets.results import COST_COLUMNS

_NOISE_MW = 1e-4
MONEY = ["sellers_revenue_usd", "sellers_margin_usd", "buyers_payment_usd", "load_bill_usd"]
# Sums over the intervals with an upward error x, in MW, of a real-time cost y, in $ an hour.
MOMENTS = ["up_count", "up_x", "up_y", "up_xx", "up_xy"]


def exposures(
    sellers: pd.Index, kinds: pd.Series, items: Collection[str], tables: Mapping[str, pd.DataFrame]
) -> dict[str, float]:
    """Sellers' and buyers' cash flows are the paper's: the product's `items` and RT energy."""
    ledger, costs = tables["ledger"], tables["rt_costs"]
    imbalance = ledger["item"].isin(list(items))
    imbalance |= (ledger["item"] == "energy") & (ledger.stage == "rt")
    flows = ledger[imbalance]
    revenue = flows.usd[flows.participant.isin(sellers)].sum()
    usd = costs[COST_COLUMNS].sum(axis=1)
    buyers, loads = kinds.index[kinds.isin(UNCERTAIN_KINDS)], kinds.index[kinds == "load"]
    money = (
        revenue,
        revenue - usd[costs.participant.isin(sellers)].sum(),
        -flows.usd[flows.participant.isin(buyers)].sum(),
        -ledger.usd[ledger.participant.isin(loads)].sum(),
    )
    actual, median = (
        tables[name].groupby("time").mw.sum() for name in ("rt_actuals", "da_forecast")
    )
    error = median.reindex(actual.index, method="ffill") - actual
    x = error[error > _NOISE_MW]
    y = 4 * usd.groupby(costs.time).sum().reindex(x.index, fill_value=0.0)
    moments = (len(x), x.sum(), y.sum(), x @ x, x @ y)
    return dict(zip([*MONEY, *MOMENTS], (*money, *moments), strict=True))
