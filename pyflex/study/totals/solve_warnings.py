"""Warnings of solves that stopped early, of unequal gaps, and of prices that a gap leaves open."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from pyflex.products import product_of
from pyflex.settings import Settings
from pyflex.study.totals.observations import Records

# One product counts as solved much more loosely when its gap is this many times another's,
# and wider by at least this share of the day-ahead cost.
LOOSE_RATIO = 2.0
LOOSE_MARGIN = 0.001
# A day's mean price counts as open when it differs by this share, and by at least so many $/MWh.
OPEN_PRICE_SHARE = 0.1
OPEN_PRICE = 1.0


def find_warnings(products: dict[str, dict[str, Any]], settings: Settings) -> list[str]:
    """Solves that stopped above the asked gap, unequal gaps, an idle product."""
    found = []
    for name, totals in products.items():
        if product_of(settings, name).percentiles and not totals["uncertain_hours"]:
            found.append(
                f"{name}: the forecast is certain in every hour, so no flexibility is bought. "
                "A point forecast takes its uncertainty from other days that have actuals."
            )
        if left := totals.get("ties_left"):
            found.append(
                f"{name}: on {left} day(s) rounding defeated the rule for ties, and equal sellers "
                "have the awards that the solver gave them."
            )
        if missed := totals.get("replays", {}).get("gaps_missed"):
            found.append(f"{name}: {missed} solve(s) of its replays stopped above the asked gap.")
        for stage, title in (("da", "day-ahead"), ("rt", "real-time")):
            if missed := totals.get(f"{stage}_gaps_missed"):
                worst = totals[f"{stage}_gap_max"]
                proven = f"the worst at {worst:.3%}" if math.isfinite(worst) else "one unbounded"
                asked = f"the asked gap of {settings.solver.gap:.3%}"
                if stage == "da" and settings.study.budget_min:
                    asked = "the gap that the study asked of each"
                found.append(
                    f"{name}: {missed} {title} solve(s) stopped above {asked}, {proven}. "
                    "A longer solver.time_limit_s may help."
                )
    gaps = {name: totals["da_gap"] for name, totals in products.items()}
    tight = min(gaps, key=gaps.__getitem__)
    loose = max(gaps, key=gaps.__getitem__)
    if gaps[loose] > max(LOOSE_RATIO * gaps[tight], gaps[tight] + LOOSE_MARGIN):
        found.append(
            f"{loose} was solved more loosely than {tight}: their proven day-ahead gaps are "
            f"{gaps[loose]:.3%} and {gaps[tight]:.3%}. A difference in cost of that size may be "
            "the solver's. A smaller solver.gap narrows it."
        )
    return found


def day_ahead_only_warnings(day_ahead_only: pd.DataFrame) -> Iterator[str]:
    for product, rows in day_ahead_only.groupby("product"):
        of_clearings = rows.da_gaps_missed[rows.draw == 0].sum()
        of_replays = np.nansum(rows.get("rt_gaps_missed", 0))
        if missed := of_clearings + of_replays:
            yield (
                f"{product}: {missed:.0f} solve(s) of the day-ahead-only sample stopped above the "
                "asked gap."
            )


def open_prices(records: Records) -> Iterator[str]:
    """Days on which schedules that are equally good, as far as the gap shows, differ in price."""
    days: dict[str, list[tuple[float, str]]] = {}
    for job, record in records:
        low = record["totals"].get("da_price_low", 0.0)
        high = record["totals"].get("da_price_high", 0.0)
        if high - low > max(OPEN_PRICE, OPEN_PRICE_SHARE * abs(low + high) / 2):
            said = f"${low:,.2f} to ${high:,.2f}/MWh on {job.day:%Y-%m-%d}"
            days.setdefault(job.product, []).append((high - low, said))
    for product, found in days.items():
        yield (
            f"{product}: the gap leaves day-ahead prices open on {len(found)} day(s). Among the "
            f"schedules seen within it, the mean price ran from {max(found)[1]}. Payments follow "
            "those prices. A smaller solver.gap narrows the choice."
        )
