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
SCREENED_COLUMNS = [column.name for column in columns_of("study/screened")]


def observations(settings: Settings, plan: Plan, records: Records) -> pd.DataFrame:
    """By product, day and draw, with what a `Sample` needs. Draw 0 is the day as it happened."""
    last = "rt" if settings.task == "study" else "da"
    table = _rows(settings, [(job, r) for job, r in records if not job.block.screened], {last})
    return table.merge(plan.days, on="day")


def screenings(settings: Settings, plan: Plan, records: Records) -> pd.DataFrame:
    """The same of the screened days, with their stratum. Draw 0 is the clearing."""
    if not plan.screened:
        return pd.DataFrame(columns=[*SCREENED_COLUMNS, "draw"])
    table = _rows(
        settings, [(job, r) for job, r in records if job.block.screened], {"screen", "rt"}
    )
    return table.assign(stratum=table.day.map({block.days[0]: h for h, block in plan.screened}))


def _rows(settings: Settings, records: Records, steps: set[str]) -> pd.DataFrame:
    cleared = {(j.product, j.day): r["figures"] for j, r in records if j.step in ("da", "screen")}
    rows = []
    for job, record in records:
        if job.step in steps:
            row = {"product": job.product, "day": job.day, "draw": job.draw}
            if job.draw:
                draw = strata(job.day, job.block.draws, settings.seed)[job.draw - 1]
                row |= {"rank": draw.rank, "share": draw.high - draw.low}
            rows.append(row | cleared[job.product, job.day] | record["figures"])
    table = pd.DataFrame(rows).sort_values(["product", "day", "draw"], ignore_index=True)
    costs = table.filter(items=["da_cost_usd", "rt_cost_usd", "rt_penalty_usd"])
    gap = (table.da_objective_usd - table.da_bound_usd).clip(lower=0)
    return table.assign(system_cost_usd=costs.sum(axis=1), da_gap_usd=gap)


def comparison_of(
    rows: pd.DataFrame, pair: Pair, settings: Settings, screened: pd.DataFrame | None = None
) -> Comparison:
    """Day-ahead cost alone leaves out what flexibility saves, so it can give no verdict."""
    rows = cost_evidence(rows, pair)
    if settings.task != "study":
        rows = rows.drop(columns="stratum", errors="ignore")
    screened = None if screened is None else less_control_variate(screened)
    return compare(rows, pair, "system_cost_usd", settings.study.margin, screened)
