"""Pure functions from a day's results to ledger rows."""

import numpy as np
import pandas as pd

from pyflex.case.model import Case
from pyflex.settings import Market, Product
from pyflex.settlement.day import SIGNS, Array, Day, Tables
from pyflex.settlement.energy import settle_energy, settle_services
from pyflex.settlement.flexibility_options import Options
from pyflex.settlement.imbalance_reserves import settle_reserves
from pyflex.settlement.ledger import NEGLIGIBLE_USD, ledger_rows
from pyflex.settlement.make_whole import settle_uplift, uplift_needed

NEGLIGIBLE_MWH = 1e-7


def settle(case: Case, market: Market, product: Product, tables: Tables) -> dict[str, pd.DataFrame]:
    """Settle one day's day-ahead tables, and its real-time tables if they are there.

    Returns:
        `ledger`: time, participant, stage, item and usd, where received is positive.
        `uplift`: time (the day's first hour), participant and usd.
        `exposure`: time, participant, direction, mwh and usd.
    """
    day = Day(case, tables, market.rt.settlement_price)
    entries = [*settle_energy(day), *settle_services(day)]
    if product == "ir":
        entries += settle_reserves(day)
    options = [Options(day, market.fo, direction) for direction in SIGNS if product == "fo"]
    for direction in options:
        entries += direction.entries()
    uplift = uplift_needed(day, entries)
    if market.make_whole:
        entries.append(settle_uplift(day, uplift))
    return {
        "ledger": ledger_rows(day.participants, entries),
        "uplift": _uplift_rows(day, uplift),
        "exposure": _exposure_rows(day, options),
    }


def _uplift_rows(day: Day, usd: Array) -> pd.DataFrame:
    who = np.flatnonzero(usd > NEGLIGIBLE_USD)
    times = day.hours[:1].repeat(len(who))
    return pd.DataFrame({"time": times, "participant": day.participants[who], "usd": usd[who]})


def _exposure_rows(day: Day, options: list[Options]) -> pd.DataFrame:
    mwh, usd = np.zeros((2, len(SIGNS), len(day.participants), len(day.intervals)))
    if day.has_real_time:
        for position, direction in enumerate(options):
            mwh[position], usd[position] = direction.uncovered()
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
