"""How far a variant moves the difference between two products, and how sure that is."""

from dataclasses import dataclass, replace
from functools import cache

import pandas as pd

from pyflex.results.reader import part_path
from pyflex.results.schema import SCREENED
from pyflex.statistics.evidence import cost_evidence, less_control_variate
from pyflex.statistics.verdict import Comparison, Pair, compare
from pyflex.study.runner.run import Run, records_of
from pyflex.study.totals.observations import observations, screenings
from pyflex.surrogate.costs import ACTUAL

_KEYS = ["product", "day", "draw"]
_PENALTIES = {
    "system_cost_usd": "rt_penalty_usd",
    "foreseen_usd": "foreseen_penalty_usd",
    "luck_usd": "luck_penalty_usd",
}


@dataclass(frozen=True)
class Costs:
    """A run's rows of a pair's products."""

    pair: Pair
    simulated: pd.DataFrame
    screened: pd.DataFrame

    @classmethod
    def of(cls, run: Run, pair: Pair) -> "Costs":
        records = [(job, record) for job, record in records_of(run) if job.product in pair]
        return cls(
            pair,
            _with_penalty(run, "foreseen", observations(run.settings, run.plan, records)),
            _with_penalty(run, f"{SCREENED}foreseen", screenings(run.settings, run.plan, records)),
        )

    def compared(self) -> Comparison:
        rows = cost_evidence(self.simulated, self.pair)
        return compare(rows, self.pair, "system_cost_usd", 0.0, less_control_variate(self.screened))

    def repriced(self, factor: float) -> "Costs":
        """What the same schedules would cost more, with their penalties times `factor`."""
        return Costs(self.pair, _repriced(self.simulated, factor), _repriced(self.screened, factor))

    def less(self, base: "Costs", factor: float) -> "Costs":
        """What these cost more than the repriced `base`, which stands in for a product not here."""
        parts = (self.simulated, base.simulated), (self.screened, base.screened)
        return Costs(self.pair, *(_less(new, old, factor) for new, old in parts))


def shift(study: Costs, base: Costs, varied: Costs, factor: float) -> Comparison:
    """Scarcity is too rare for the varied days. So a `factor` on its prices is applied to all the
    study's days, and the varied ones give only what the markets then do otherwise."""
    found = varied.less(base, factor).compared()
    if factor == 1:
        return found
    return replace(
        found, difference=found.difference + study.repriced(factor).compared().difference
    )


def _with_penalty(run: Run, table: str, rows: pd.DataFrame) -> pd.DataFrame:
    """With every cost and its penalty, which is missing where the cost is."""

    @cache
    def mean(product: str, day: pd.Timestamp) -> float:
        foreseen = pd.read_parquet(part_path(run.out, table, product, day))
        return foreseen.rt_penalty_usd[foreseen.place != ACTUAL].mean()

    amounts = [*_PENALTIES, *_PENALTIES.values(), "rt_cost_usd"]
    rows = rows.reindex(columns=rows.columns.union(amounts))
    days = rows.loc[rows.foreseen_usd.notna(), ["product", "day"]]
    usd = [mean(*day) for day in days.itertuples(index=False)]
    return rows.assign(foreseen_penalty_usd=pd.Series(usd, days.index, float))


def _repriced(rows: pd.DataFrame, factor: float) -> pd.DataFrame:
    return rows.assign(**{cost: (factor - 1) * rows[own] for cost, own in _PENALTIES.items()})


def _less(new: pd.DataFrame, old: pd.DataFrame, factor: float) -> pd.DataFrame:
    if new.empty:
        return new
    old, costs = old[old.day.isin(new.day)].set_index(_KEYS), list(_PENALTIES)
    rows = pd.concat([new.set_index(_KEYS), old.drop(new["product"].unique(), level="product")])
    rows[costs] -= old[costs] + _repriced(old, factor)[costs]
    return rows.sort_index().reset_index()
