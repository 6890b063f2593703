"""How often the 95% intervals hold the truth, when study=resolve samples a year that is all known.

    python -m benchmarks.coverage YEAR

YEAR is a run of `study.weeks=all`, or one of `study=resolve` that cleared most days. Each
trial takes the real steps of study=resolve, and stops by its rule or at a budget of days.
"""

import argparse
from collections.abc import Iterator
from itertools import islice

import numpy as np
import pandas as pd

from pyflex import Results
from pyflex.analysis.burdens import variance
from pyflex.analysis.observed import day_ahead_sample, observed
from pyflex.cli.tasks import read_case
from pyflex.report.tables import markdown
from pyflex.settings import Settings, changed
from pyflex.statistics.evidence import best_evidence
from pyflex.statistics.sample import Estimate, Sample
from pyflex.statistics.two_phase import phases
from pyflex.study.experiments.resolve.allocate import next_steps
from pyflex.study.experiments.resolve.design import Design
from pyflex.study.experiments.resolve.strata import stratify
from pyflex.study.planning.pairs import headline_pairs
from pyflex.study.totals.observations import (
    DAY_AHEAD_ONLY_COLUMNS,
    comparison_of,
)

# What the steps read of a clearing. A known year's gaps cannot be tightened.
SOLVED = {"da_gap_usd": 0.0, "da_gap_max": 0.0, "da_gap_asked": 0.0, "da_gaps_missed": 0}
# A replay that is all there is to know of its day.
ONE_DRAW = {"draw": 1, "rank": 0.5, "share": 1.0}

Held = dict[str, tuple[Estimate, float]]  # by quantity, a trial's estimate and the truth


def trial(
    settings: Settings, year: pd.DataFrame, most_days: int, rng: np.random.Generator
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The simulated and the day-ahead-only days at which one run of study=resolve ends.

    `year` has a row for each product and day, with its `stratum`. Without merit-order estimates,
    clearing a day shows what it cost.
    """
    strata, year = year.drop_duplicates("day")[["day", "stratum"]], year.assign(**SOLVED)
    lots = pd.Series(rng.random(len(strata)), strata.index).groupby(strata.stratum)
    design = Design.after(settings, strata.assign(turn=lots.rank().astype(int) - 1), [])
    work, rows, screened = 0.0, pd.DataFrame(), pd.DataFrame(columns=DAY_AHEAD_ONLY_COLUMNS)
    while sum(design.days) + sum(design.replayed) < most_days:
        if not (steps := next_steps(design, rows, screened, work)):
            break
        for step in steps:
            if step.kind in ("screen", "replay") and "foreseen_usd" not in year:
                step = step._replace(kind="day")
            if step.kind != "day" or design.days[step.stratum] < design.sizes[step.stratum]:
                design.take(step)
                work += step.work
        plan = design.plan(pd.Timestamp.min, {})
        rows = year.drop(columns="stratum").merge(plan.days)
        if draws := {block.days[0]: block.draws for _, block in plan.day_ahead_only}:
            cleared = year[year.day.isin(draws)].assign(draw=0, share=np.nan)
            screened = pd.concat([cleared, year[year.day.map(draws) > 0]], ignore_index=True)
    return rows, screened


def estimates(rows: pd.DataFrame, pair: tuple[str, str]) -> Iterator[tuple[str, Estimate]]:
    rows = best_evidence(rows, pair)
    first, second = (rows[rows["product"] == key].reset_index(drop=True) for key in pair)
    sample, name = Sample(first), f"{pair[0]} less {pair[1]}"
    yield f"System cost, {pair[0]}", sample.mean(first.system_cost_usd)
    yield f"System cost, {name}", sample.mean(first.system_cost_usd - second.system_cost_usd)
    yield f"Load's bill, {name}", sample.mean(first.load_bill_usd - second.load_bill_usd)
    for key, own in zip(pair, (first, second), strict=True):
        yield f"Scarcity penalties, {key}", sample.mean(own.rt_penalty_usd, rare=True)
        for party, column in (
            ("Sellers'", "sellers_margin_usd"),
            ("Buyers'", "buyers_payment_usd"),
        ):
            statistic, columns = variance(column)
            yield f"{party} variance, {key}", sample.of(statistic, own[columns], rare=True)


def _simulated(results: Results, most_days: int, rng: np.random.Generator) -> Iterator[Held]:
    settings, pair = results.settings, (results.products[0], results.products[1])
    year = observed(results).query("draw == 0")
    truth = {name: found.value for name, found in estimates(year, pair)}
    strata = stratify(read_case(settings), settings)["strata"][["day", "stratum"]]
    year = year.drop(columns=results.days.columns.drop("day")).merge(strata)
    while True:
        rows = trial(settings, year, most_days, rng)[0]
        yield {name: (found, truth[name]) for name, found in estimates(rows, pair)}


def _cleared(results: Results, most_days: int, rng: np.random.Generator) -> Iterator[Held]:
    """Each day costs its merit-order estimate, plus the error on one of its stratum's replayed
    days. The runs are of the first pair alone, and stop at its verdict."""
    pair, more = headline_pairs(results.settings)[0], day_ahead_sample(results)
    assert more is not None
    year, replays = phases(best_evidence(observed(results), pair), more)
    missed = replays.share * (replays.system_cost_usd - replays.foreseen_usd)
    missed = missed.groupby([replays["product"], replays.day]).sum()
    known = replays.groupby("stratum").day.unique()
    like = year.groupby("day").stratum.first().map(lambda h: rng.choice(known[h]))
    year = year[["product", "day", "stratum", "foreseen_usd"]].assign(**ONE_DRAW)
    cells = list(zip(year["product"], year.day.map(like), strict=True))
    year["system_cost_usd"] = year.foreseen_usd + missed[cells].to_numpy()
    means = year.groupby("product").system_cost_usd.mean()
    settings = changed(results.settings, {"products": pair, "study.precision": None})
    while True:
        rows, days = trial(settings, year, most_days, rng)
        found = comparison_of(rows, pair, settings, days).difference
        yield {"System cost, {} less {}".format(*pair): (found, means[pair[0]] - means[pair[1]])}


def coverage(results: Results, most_days: int, trials: int) -> pd.DataFrame:
    sampler = _cleared if results.has("study/screened") else _simulated
    runs = list(islice(sampler(results, most_days, np.random.default_rng(0)), trials))
    found = [
        (name, abs(each.value - truth) <= margin + 1e-6)
        for run in runs
        for name, (each, truth) in run.items()
        if not np.isnan(margin := each.margin())
    ]
    held = pd.DataFrame(found, columns=["quantity", "held"]).groupby("quantity", sort=False).held
    table = {"claimed_pct": 100 * held.size() / trials, "covered_pct": 100 * held.mean()}
    return pd.DataFrame(table).reindex(list(runs[0])).rename_axis("quantity").reset_index()


if __name__ == "__main__":
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("year", type=Results)
    parser.add_argument("--days", type=int, default=60)
    parser.add_argument("--trials", type=int, default=400)
    asked = parser.parse_args()
    print(markdown(coverage(asked.year, asked.days, asked.trials)))
