"""What other settings save on the same weighted days, within the error bound from the MIP gaps."""

from dataclasses import dataclass

import pandas as pd

from pyflex.statistics import weighted


@dataclass(frozen=True)
class Gain:
    """Dollars a day saved against the starting settings, and the error bound around that."""

    usd: float
    low_usd: float
    high_usd: float
    by_week_usd: list[float]


def per_day(days: pd.DataFrame, column: str) -> float:
    return weighted.mean(days[column], days["weight"])


def gain(start: pd.DataFrame, chosen: pd.DataFrame) -> Gain:
    """The start might be cheaper by its gap if solved exactly, and so might the choice by its.

    Each has a row a day, with `block`, `weight`, `cost_usd` and `gap_usd`.
    """
    saved = start.assign(cost_usd=start["cost_usd"] - chosen["cost_usd"])
    usd = per_day(saved, "cost_usd")
    by_week = [per_day(week, "cost_usd") for _, week in saved.groupby("block")]
    if chosen is start:
        return Gain(usd, usd, usd, by_week)
    return Gain(usd, usd - per_day(start, "gap_usd"), usd + per_day(chosen, "gap_usd"), by_week)
