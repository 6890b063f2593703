"""A run's costs, each with the part of it that is penalties, so that those can be repriced."""

from functools import cache

import pandas as pd

from pyflex.results.reader import part_path
from pyflex.results.schema import SCREENED
from pyflex.statistics.shift import PENALTIES, Costs
from pyflex.statistics.verdict import Pair
from pyflex.study.runner.run import Run, records_of
from pyflex.study.totals.observations import day_ahead_only_rows, observations
from pyflex.surrogate.costs import ACTUAL


def costs_of(run: Run, pair: Pair) -> Costs:
    records = [(job, record) for job, record in records_of(run) if job.product in pair]
    simulated = observations(run.settings, run.plan, records)
    day_ahead_only = day_ahead_only_rows(run.settings, run.plan, records)
    return Costs(
        pair,
        _with_penalties(run, "foreseen", simulated),
        _with_penalties(run, f"{SCREENED}foreseen", day_ahead_only),
    )


def _with_penalties(run: Run, table: str, rows: pd.DataFrame) -> pd.DataFrame:
    """`table` holds the merit-order estimates. A penalty is missing where its cost is."""

    @cache
    def mean_penalty(product: str, day: pd.Timestamp) -> float:
        estimates = pd.read_parquet(part_path(run.out, table, product, day))
        return estimates.rt_penalty_usd[estimates.place != ACTUAL].mean()

    amounts = [*PENALTIES, *PENALTIES.values(), "rt_cost_usd"]
    rows = rows.reindex(columns=rows.columns.union(amounts))
    days = rows.loc[rows.foreseen_usd.notna(), ["product", "day"]]
    usd = [mean_penalty(*day) for day in days.itertuples(index=False)]
    return rows.assign(foreseen_penalty_usd=pd.Series(usd, days.index, float))
