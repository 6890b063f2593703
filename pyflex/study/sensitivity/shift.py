"""How far a variant moves the difference between two products, and how sure that is."""

from dataclasses import dataclass, replace

import pandas as pd

from pyflex.evidence.verdict import Comparison, Pair, compare
from pyflex.results.reader import SCREENED, part_path
from pyflex.study.observations import less_luck, observations, screenings
from pyflex.study.run import Run, records_of

_KEYS = ["product", "day", "draw"]
_PENALTIES = {"system_cost_usd": "rt_penalty_usd", "foreseen_usd": "foreseen_penalty_usd"}


@dataclass(frozen=True)
class Costs:
    """A run's rows of a pair's products, less luck."""

    pair: Pair
    simulated: pd.DataFrame
    screened: pd.DataFrame

    @classmethod
    def of(cls, run: Run, pair: Pair, replayed: bool) -> "Costs":
        records = [(job, record) for job, record in records_of(run) if job.product in pair]
        rows, screened = (
            each(run.settings, run.plan, records) for each in (observations, screenings)
        )
        if not replayed:
            rows = rows[rows.draw == 0].drop(columns=["rank", "share"], errors="ignore")
            return cls(pair, rows.assign(foreseen_usd=0.0, foreseen_penalty_usd=0.0), screened[:0])
        rows = _with_penalty(run, "foreseen", less_luck(rows[rows.draw > 0]))
        return cls(pair, rows, _with_penalty(run, f"{SCREENED}foreseen", less_luck(screened)))

    def compared(self) -> Comparison:
        return compare(self.simulated, self.pair, "system_cost_usd", 0.0, self.screened)

    def repriced(self, factor: float) -> "Costs":
        """What the same schedules would cost more, with their penalties times `factor`."""
        return Costs(
            self.pair, *(_repriced(rows, factor) for rows in (self.simulated, self.screened))
        )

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
    days = list(zip(rows["product"], rows.day, strict=True))
    files = {day: part_path(run.out, table, *day) for day in days}
    usd = {day: pd.read_parquet(file).rt_penalty_usd.mean() for day, file in files.items()}
    return rows.assign(foreseen_penalty_usd=[usd[day] for day in days])


def _repriced(rows: pd.DataFrame, factor: float) -> pd.DataFrame:
    """A screened day that has no replay has no penalty but the foreseen one."""
    penalties = rows.reindex(columns=list(_PENALTIES.values()))
    return rows.assign(**{cost: (factor - 1) * penalties[own] for cost, own in _PENALTIES.items()})


def _less(new: pd.DataFrame, old: pd.DataFrame, factor: float) -> pd.DataFrame:
    if new.empty:
        return new
    old, costs = old[old.day.isin(new.day)].set_index(_KEYS), list(_PENALTIES)
    rows = pd.concat([new.set_index(_KEYS), old.drop(new["product"].unique(), level="product")])
    rows[costs] -= old[costs] + _repriced(old, factor)[costs]
    return rows.sort_index().reset_index()
