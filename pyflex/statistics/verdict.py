"""Which of two products is cheaper, and what it would take to say."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from pyflex.statistics.sample import LEVEL, Estimate
from pyflex.statistics.two_phase import combined, mean_gap

Pair = tuple[str, str]
EQUIVALENT = "equivalent"
UNRESOLVED = "unresolved"
ROUNDING = 1e-7  # of the cost: a smaller difference is the solver's


@dataclass(frozen=True)
class Comparison:
    """The first product less the second, in dollars a day.

    Attributes:
        cost: the first one's.
        gap: the error bound from the MIP gap, which is the larger of their proven day-ahead gaps. A
            better solution lowers one product's objective by at most its gap, and raises neither.
        share: of the cost, within which they are equivalent.
    """

    pair: Pair
    difference: Estimate
    cost: float
    gap: float
    share: float

    @property
    def margin(self) -> float:
        return self.share * abs(self.cost)

    def verdict(self, level: float = LEVEL) -> str:
        reach = self.difference.margin(level) + max(self.gap, ROUNDING * abs(self.cost))
        return _verdict(self.difference.value, reach, self.margin, self.pair)

    def needs(self) -> tuple[float, float]:
        """If the difference stays as it is: how many times the sample, and what gap as a share of
        the cost, would give a verdict. Each of the two may use half the room that there is."""
        usd = abs(self.difference.value)
        sampling = self.difference.margin()
        room = max(usd, self.margin - usd)
        gap = min(self.gap, room / 2)
        times = np.nan
        if math.isfinite(sampling):
            gap = min(self.gap, max(room / 2, room - sampling))
            if room > gap:
                times = max(1.0, (sampling / (room - gap)) ** 2)
        return times, gap / abs(self.cost) if self.cost else 0.0

    def record(self, days: float) -> dict[str, Any]:
        """As summary.json holds it, for a year of so many days."""
        usd = self.difference.value
        sampling = self.difference.margin()
        amounts = {
            "difference_usd": usd,
            "low_usd": usd - sampling,
            "high_usd": usd + sampling,
            "gap_usd": self.gap,
            "margin_usd": self.margin,
        }
        found: dict[str, Any] = {name: days * usd for name, usd in amounts.items()}
        found["verdict"] = self.verdict()
        if found["verdict"] == UNRESOLVED:
            found["needs"] = dict(zip(("sample_times", "gap"), self.needs(), strict=True))
        return found


def verdict_of(record: dict[str, Any], usd: float, pair: Pair) -> str:
    """That of a comparison's record, had the difference been `usd`."""
    if None in (record["high_usd"], record["gap_usd"]):
        return UNRESOLVED
    reach = record["high_usd"] - record["difference_usd"] + max(record["gap_usd"], 1.0)
    return _verdict(usd, reach, record["margin_usd"], pair)


def flips(record: dict[str, Any], usd: float, pair: Pair) -> bool:
    """Whether that is another verdict or, where there is none, another sign."""
    verdict = verdict_of(record, usd, pair)
    turned = verdict == UNRESOLVED and usd * record["difference_usd"] < 0 and abs(usd) >= 1
    return bool(verdict != record["verdict"] or turned)


def is_sure(record: dict[str, Any], usd: float, margin: float, pair: Pair) -> bool:
    """Whether all the differences within `margin` of `usd` flip the verdict, or none does."""
    ends = usd - margin, usd + margin
    nearest = float(np.clip(record["difference_usd"], *ends))
    return margin >= 0 and len({flips(record, each, pair) for each in (*ends, nearest)}) == 1


def _verdict(usd: float, reach: float, margin: float, pair: Pair) -> str:
    if abs(usd) > reach:
        return pair[1] if usd > 0 else pair[0]
    return EQUIVALENT if abs(usd) + reach <= margin else UNRESOLVED


def compare(
    rows: pd.DataFrame,
    pair: Pair,
    column: str,
    share: float,
    day_ahead_only: pd.DataFrame | None = None,
) -> Comparison:
    """`rows` are a `Sample`'s for each `product`, in the same order, with `da_gap_usd`."""
    first, second = pair
    rows = rows[rows["product"].isin(pair)]
    difference = combined(rows, {first: 1, second: -1}, column, day_ahead_only)
    cost = combined(rows, {first: 1}, column, day_ahead_only)
    gap = max(mean_gap(rows, product, day_ahead_only) for product in pair)
    return Comparison(pair, difference, cost.value, gap, share)
