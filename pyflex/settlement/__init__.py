"""Pure functions from a day's results to ledger rows."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from pyflex.markets.results import DayAheadResult, RealTimeResult
from pyflex.products import Product
from pyflex.products.arrays import SIGNS, Array
from pyflex.settlement.custom import Settlement, resettled
from pyflex.settlement.day import Day
from pyflex.settlement.energy import settle_energy
from pyflex.settlement.flexibility_options import Options
from pyflex.settlement.ledger import NEGLIGIBLE_USD, ledger_rows
from pyflex.settlement.make_whole import ruc_losses, settle_uplift, uplift_needed
from pyflex.settlement.reserves import settle_reserve, settle_service

NEGLIGIBLE_MWH = 1e-7


def settle(
    product: Product,
    day_ahead: DayAheadResult,
    real_time: RealTimeResult | None = None,
    rules: type[Settlement] | None = None,
) -> dict[str, pd.DataFrame]:
    """Settle one day's day-ahead market, and its real time if that was run.

    A user's `rules` decide the payments of the product's own items.

    Returns:
        `ledger`: time, participant, stage, item and usd, where received is positive.
        `uplift`: time (the day's first hour), participant and usd.
        `exposure`: time, participant, direction, mwh and usd.
        `basis_risk`, on a network: time, participant, direction and usd.
    """
    market = product.market
    day = Day(day_ahead, real_time, market.strike_markup)
    options = [Options(day, product.options, way) for way in SIGNS] if product.options else []
    entries = list(settle_energy(day))
    for service in day.case.services.index:
        entries += settle_service(day, service)
    for reserve in product.reserves:
        entries += settle_reserve(day, reserve)
    for each in options:
        entries += each.entries()
    if rules is not None:
        entries = resettled(rules, day, product, entries)
    exercised = options if day.has_real_time else []
    uplift = uplift_needed(day, product, entries)
    paid = uplift if market.make_whole else np.minimum(uplift, ruc_losses(day, entries))
    entries.append(settle_uplift(day, paid))
    settled = {
        "ledger": ledger_rows(day.who.names, entries),
        "uplift": _uplift_rows(day, uplift),
        "exposure": _exposure_rows(day, (each.uncovered() for each in exercised)),
    }
    if day.on_network:
        missed = (each.basis_risk() for each in exercised)
        # Any amount is worth a row, whatever its sign.
        settled["basis_risk"] = _exposure_rows(day, ((abs(usd), usd) for usd in missed))
        del settled["basis_risk"]["mwh"]
    return settled


def _uplift_rows(day: Day, usd: Array) -> pd.DataFrame:
    who = np.flatnonzero(usd > NEGLIGIBLE_USD)
    times = day.hours[:1].repeat(len(who))
    return pd.DataFrame({"time": times, "participant": day.who.names[who], "usd": usd[who]})


def _exposure_rows(day: Day, uncovered: Iterable[tuple[Array, Array]]) -> pd.DataFrame:
    mwh, usd = np.zeros((2, len(SIGNS), len(day.who.names), len(day.intervals)))
    for position, amounts in enumerate(uncovered):
        mwh[position], usd[position] = amounts
    rows = way, who, when = np.nonzero(mwh > NEGLIGIBLE_MWH)
    return pd.DataFrame(
        {
            "time": day.intervals[when],
            "participant": day.who.names[who],
            "direction": pd.Index(list(SIGNS), dtype=str)[way],
            "mwh": mwh[rows],
            "usd": usd[rows],
        }
    )
