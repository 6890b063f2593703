"""How far a varied assumption moves the difference between two products, and how sure that is."""

from dataclasses import dataclass, replace

import pandas as pd

from pyflex.statistics.evidence import cost_evidence, less_control_variate
from pyflex.statistics.verdict import Comparison, Pair, compare

_KEYS = ["product", "day", "draw"]
# Each cost, and the part of it that is penalties.
PENALTIES = {
    "system_cost_usd": "rt_penalty_usd",
    "foreseen_usd": "foreseen_penalty_usd",
    "luck_usd": "luck_penalty_usd",
}


@dataclass(frozen=True)
class Costs:
    """A run's rows of a pair's products, with every column of `PENALTIES`."""

    pair: Pair
    simulated: pd.DataFrame
    day_ahead_only: pd.DataFrame

    def compared(self) -> Comparison:
        rows = cost_evidence(self.simulated, self.pair)
        more = less_control_variate(self.day_ahead_only)
        return compare(rows, self.pair, "system_cost_usd", 0.0, more)

    def repriced(self, factor: float) -> "Costs":
        """What the same schedules would cost more, with their penalties times `factor`."""
        simulated = _repriced(self.simulated, factor)
        day_ahead_only = _repriced(self.day_ahead_only, factor)
        return Costs(self.pair, simulated, day_ahead_only)

    def less(self, base: "Costs", factor: float) -> "Costs":
        """What these cost more than the repriced `base`, which stands in for a product not here."""
        simulated = _less(self.simulated, base.simulated, factor)
        day_ahead_only = _less(self.day_ahead_only, base.day_ahead_only, factor)
        return Costs(self.pair, simulated, day_ahead_only)


def shift(study: Costs, base: Costs, varied: Costs, factor: float) -> Comparison:
    """The paired change from the `base` run to the `varied` one, on their common days and draws.

    Scarcity is too rare for so few days. So a `factor` on its prices is applied to all the days of
    the `study`, and the varied days give only what the markets then do otherwise.
    """
    response = varied.less(base, factor).compared()
    if factor == 1:
        return response
    repricing = study.repriced(factor).compared()
    return replace(response, difference=response.difference + repricing.difference)


def _repriced(rows: pd.DataFrame, factor: float) -> pd.DataFrame:
    return rows.assign(**{cost: (factor - 1) * rows[part] for cost, part in PENALTIES.items()})


def _less(new: pd.DataFrame, old: pd.DataFrame, factor: float) -> pd.DataFrame:
    if new.empty:
        return new
    costs = list(PENALTIES)
    old = old[old.day.isin(new.day)].set_index(_KEYS)
    unchanged = old.drop(new["product"].unique(), level="product")
    rows = pd.concat([new.set_index(_KEYS), unchanged])
    rows[costs] -= old[costs] + _repriced(old, factor)[costs]
    return rows.sort_index().reset_index()
