"""Pure functions from a day's results to ledger rows."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from pyflex.case.model import Case
from pyflex.products.base.arrays import SIGNS, Array
from pyflex.products.base.day import Day, Tables
from pyflex.settings import Market, Product
from pyflex.settlement.energy import settle_energy, settle_services
from pyflex.settlement.ledger import NEGLIGIBLE_USD, ledger_rows
from pyflex.settlement.make_whole import settle_uplift, uplift_needed

NEGLIGIBLE_MWH = 1e-7


def settle(case: Case, market: Market, product: Product, tables: Tables) -> dict[str, pd.DataFrame]:
    """Settle one day's day-ahead tables, and its real-time tables if they are there.

    Returns:
        `ledger`: time, participant, stage, item and usd, where received is positive.
        `uplift`: time (the day's first hour), participant and usd.
        `exposure`: time, participant, direction, mwh and usd.
        `basis_risk`, on a network: time, participant, direction and usd.
    """
    day = Day(case, tables, market.rt.settlement_price)
    rules = market.product(product)
    entries = [*settle_energy(day), *settle_services(day), *rules.settle(day)]
    uplift = uplift_needed(day, entries)
    if market.make_whole:
        entries.append(settle_uplift(day, uplift))
    settled = {
        "ledger": ledger_rows(day.participants, entries),
        "uplift": _uplift_rows(day, uplift),
        "exposure": _exposure_rows(day, rules.uncovered(day) if day.has_real_time else ()),
    }
    if day.on_network:
        missed = rules.basis_risk(day) if day.has_real_time else ()
        # Any amount is worth a row, whatever its sign.
        settled["basis_risk"] = _exposure_rows(day, ((abs(usd), usd) for usd in missed))
        del settled["basis_risk"]["mwh"]
    return settled


def _uplift_rows(day: Day, usd: Array) -> pd.DataFrame:
    who = np.flatnonzero(usd > NEGLIGIBLE_USD)
    times = day.hours[:1].repeat(len(who))
    return pd.DataFrame({"time": times, "participant": day.participants[who], "usd": usd[who]})


def _exposure_rows(day: Day, uncovered: Iterable[tuple[Array, Array]]) -> pd.DataFrame:
    mwh, usd = np.zeros((2, len(SIGNS), len(day.participants), len(day.intervals)))
    for position, amounts in enumerate(uncovered):
        mwh[position], usd[position] = amounts
    rows = way, who, when = np.nonzero(mwh > NEGLIGIBLE_MWH)
    return pd.DataFrame(
        {
            "time": day.intervals[when],
            "participant": day.participants[who],
            "direction": pd.Index(list(SIGNS), dtype=str)[way],
            "mwh": mwh[rows],
            "usd": usd[rows],
        }
    )
