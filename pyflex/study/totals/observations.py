"""A run's finished jobs as rows of days and of replays, and the comparisons made from them."""

from typing import Any

import pandas as pd

from pyflex.forecast.draws import strata
from pyflex.results.schema import columns_of
from pyflex.settings import Settings
from pyflex.statistics.evidence import cost_evidence, less_control_variate
from pyflex.statistics.verdict import Comparison, Pair, compare
from pyflex.study.planning.jobs import Job
from pyflex.study.planning.plan import Plan
from pyflex.study.totals.exposures import MONEY

Records = list[tuple[Job, dict[str, Any]]]
REPLAYED = [
    "rt_cost_usd",
    "rt_penalty_usd",
    "rt_lost_load_mwh",
    "uplift_usd",
    "operator_balance_usd",
    "sellers_da_usd",
    *MONEY,
]
ESTIMATES = ["foreseen_usd", "luck_usd", "luck_penalty_usd"]  # by the merit order
DAY_AHEAD_ONLY_COLUMNS = [column.name for column in columns_of("study/screened")]


def observations(settings: Settings, plan: Plan, records: Records) -> pd.DataFrame:
    """By product, day and draw, with what a `Sample` needs. Draw 0 is the day as it happened."""
    simulated = [(job, record) for job, record in records if not job.block.day_ahead_only]
    last_step = "rt" if settings.task == "study" else "da"
    return _rows(settings, simulated, {last_step}).merge(plan.days, on="day")


def day_ahead_only_rows(settings: Settings, plan: Plan, records: Records) -> pd.DataFrame:
    """The same of the day-ahead-only sample, with each day's stratum. Draw 0 is the clearing."""
    if not plan.day_ahead_only:
        return pd.DataFrame(columns=[*DAY_AHEAD_ONLY_COLUMNS, "draw"])
    own = [(job, record) for job, record in records if job.block.day_ahead_only]
    table = _rows(settings, own, {"screen", "rt"})
    stratum_of = {block.days[0]: stratum for stratum, block in plan.day_ahead_only}
    return table.assign(stratum=table.day.map(stratum_of))


def _rows(settings: Settings, records: Records, steps: set[str]) -> pd.DataFrame:
    """A row for each job of these steps, with its own totals and those of its day's clearing."""
    cleared = {
        (job.product, job.day): record["totals"]
        for job, record in records
        if job.step in ("da", "screen")
    }
    rows = []
    for job, record in records:
        if job.step not in steps:
            continue
        row = {"product": job.product, "day": job.day, "draw": job.draw}
        if job.draw:
            draw = strata(job.day, job.block.draws, settings.seed)[job.draw - 1]
            row |= {"rank": draw.rank, "share": draw.high - draw.low}
        rows.append(row | cleared[job.product, job.day] | record["totals"])
    table = pd.DataFrame(rows).sort_values(["product", "day", "draw"], ignore_index=True)
    costs = table.filter(items=["da_cost_usd", "rt_cost_usd", "rt_penalty_usd"])
    gap = (table.da_objective_usd - table.da_bound_usd).clip(lower=0)
    return table.assign(system_cost_usd=costs.sum(axis=1), da_gap_usd=gap)


def comparison_of(
    rows: pd.DataFrame, pair: Pair, settings: Settings, day_ahead_only: pd.DataFrame | None = None
) -> Comparison:
    """Day-ahead cost alone leaves out what flexibility saves, so it can give no verdict."""
    rows = cost_evidence(rows, pair)
    if settings.task != "study":
        rows = rows.drop(columns="stratum", errors="ignore")
    if day_ahead_only is not None:
        day_ahead_only = less_control_variate(day_ahead_only)
    return compare(rows, pair, "system_cost_usd", settings.study.margin, day_ahead_only)
