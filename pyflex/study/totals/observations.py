"""A run's finished jobs as rows of days and of replays, and the comparisons made from them."""

from itertools import combinations
from typing import Any

import pandas as pd

from pyflex.forecast.draws import strata
from pyflex.products import PRODUCTS
from pyflex.settings import Settings
from pyflex.statistics.verdict import Comparison, Pair, compare
from pyflex.study.planning.jobs import Job
from pyflex.study.planning.plan import Plan
from pyflex.study.totals.exposures import MOMENTS, MONEY

Records = list[tuple[Job, dict[str, Any]]]
REPLAYED = [
    *("rt_cost_usd", "rt_penalty_usd", "rt_lost_load_mwh", "uplift_usd", "operator_balance_usd"),
    *("sellers_da_usd", *MONEY, *MOMENTS),
]
FORESEEN = ["foreseen_usd", "luck_usd", "luck_penalty_usd"]
SCREENED_COLUMNS = ["product", "day", "stratum", "foreseen_usd", "da_gap_usd"]
COLUMNS = [
    "product",
    "day",
    "draw",
    "rank",
    "share",
    "system_cost_usd",
    "da_cost_usd",
    *REPLAYED,
    *FORESEEN,
]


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


def best_evidence(rows: pd.DataFrame, products: tuple[str, ...]) -> pd.DataFrame:
    """The products' replays less their luck, if all have some. Else their days as they happened."""
    rows = rows[rows["product"].isin(products)]
    if set(rows["product"][rows.draw > 0]) == set(products):
        return less_luck(rows[rows.draw > 0])
    return rows[rows.draw == 0].drop(columns=["rank", "share"], errors="ignore")


def cost_evidence(rows: pd.DataFrame, products: tuple[str, ...]) -> pd.DataFrame:
    """The same, but that perfect foresight's day, less its luck, stands for each draw of it."""
    rows = rows[rows["product"].isin(products)]
    drawn = rows[rows.draw > 0]
    if drawn.empty:
        return best_evidence(rows, products)
    draws = drawn[["day", "draw", "rank", "share"]].drop_duplicates(["day", "draw"])
    known = rows[~rows["product"].isin(drawn["product"])].drop(columns=["draw", "rank", "share"])
    both = pd.concat([drawn, known.merge(draws, on="day")]) if len(known) else drawn
    return less_luck(both.sort_values(["product", "day", "draw"], ignore_index=True))


def less_luck(rows: pd.DataFrame) -> pd.DataFrame:
    """Only a replay has any, or a day of perfect foresight beside replays."""
    if "luck_usd" not in rows or "rt_cost_usd" not in rows:
        return rows
    return rows.assign(
        system_cost_usd=rows.system_cost_usd - rows.luck_usd,
        rt_cost_usd=rows.rt_cost_usd - rows.luck_usd + rows.luck_penalty_usd,
        rt_penalty_usd=rows.rt_penalty_usd - rows.luck_penalty_usd,
    )


def pairs_of(products: tuple[str, ...] | list[str]) -> list[Pair]:
    """Every two products, those that trade first. The order of the list does not count."""
    every = combinations([key for key in PRODUCTS if key in products], 2)
    return sorted(every, key=lambda pair: (not PRODUCTS[pair[1]].trades, _same_kind(pair)))


def headline_pairs(products: tuple[str, ...] | list[str]) -> list[Pair]:
    """Those that a study is for: different products that trade, or else the first two."""
    every = pairs_of(products)
    return [pair for pair in every if PRODUCTS[pair[1]].trades and not _same_kind(pair)] or every[
        :1
    ]


def comparison_of(
    rows: pd.DataFrame, pair: Pair, settings: Settings, screened: pd.DataFrame | None = None
) -> Comparison:
    """Day-ahead cost alone leaves out what flexibility saves, so it can give no verdict."""
    rows = cost_evidence(rows, pair)
    if settings.task != "study":
        rows = rows.drop(columns="stratum", errors="ignore")
    screened = None if screened is None else less_luck(screened)
    return compare(rows, pair, "system_cost_usd", settings.study.margin, screened)


def _same_kind(pair: Pair) -> bool:
    return PRODUCTS[pair[1]].variant_of == pair[0]
