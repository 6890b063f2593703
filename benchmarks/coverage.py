"""How often the 95% intervals hold the truth, when study=resolve samples a year that is all known.

    python -m pyflex study.weeks=all out=YEAR
    python -m benchmarks.coverage YEAR

Each trial takes the real steps of study=resolve, and stops by its rule or at a budget of days.
"""

import argparse
from collections.abc import Callable, Iterator

import numpy as np
import pandas as pd

from pyflex import Results
from pyflex.analysis.burdens import variance
from pyflex.analysis.observed import observed
from pyflex.cli.tasks import read_case
from pyflex.evidence.sample import Estimate, Sample
from pyflex.report.tables import markdown
from pyflex.settings import Settings
from pyflex.study.observations import SCREENED_COLUMNS, best_evidence
from pyflex.study.plan import Plan
from pyflex.study.resolve.allocate import next_steps
from pyflex.study.resolve.design import Design, Step
from pyflex.study.resolve.strata import stratify

# What the steps read of a clearing. A known year's gaps cannot be tightened.
SOLVED = {"da_gap_usd": 0.0, "da_gap_max": 0.0, "da_gap_asked": 0.0, "da_gaps_missed": 0}


def trial(
    settings: Settings,
    strata: pd.DataFrame,
    observe: Callable[[Plan], pd.DataFrame],
    most_days: int,
    rng: np.random.Generator,
) -> pd.DataFrame:
    """The observations at which one run of study=resolve ends."""
    luck = pd.Series(rng.random(len(strata))).groupby(strata.stratum)
    strata = strata.assign(turn=luck.rank().astype(int) - 1)
    steps, rows, screened = list[Step](), pd.DataFrame(), pd.DataFrame(columns=SCREENED_COLUMNS)
    design = Design.after(settings, strata, steps)
    while sum(design.days) < most_days:
        if not (more := next_steps(design, rows, screened, sum(step.work for step in steps))):
            break
        # A known year needs no merit order: screening a day shows what it cost.
        for step in more:
            step = step._replace(kind="day") if step.kind in ("screen", "replay") else step
            if step.kind != "day" or design.days[step.stratum] < design.sizes[step.stratum]:
                design.take(step)
                steps.append(step)
        rows = observe(design.plan(pd.Timestamp.min, {})).assign(**SOLVED)
    return rows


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


def coverage(results: Results, most_days: int, trials: int) -> pd.DataFrame:
    settings, pair = results.settings, (results.products[0], results.products[1])
    year = observed(results).query("draw == 0")
    truth = {name: found.value for name, found in estimates(year, pair)}
    strata = stratify(read_case(settings), settings)["strata"]
    strata = strata[strata.day.isin(year.day)].reset_index(drop=True)
    year = year.drop(columns=results.days.columns.drop("day"))
    rng, found = np.random.default_rng(0), []
    for _ in range(trials):
        rows = trial(settings, strata, lambda plan: year.merge(plan.days), most_days, rng)
        for name, each in estimates(rows, pair):
            if not np.isnan(margin := each.margin()):
                found.append((name, abs(each.value - truth[name]) <= margin + 1e-6))
    held = pd.DataFrame(found, columns=["quantity", "held"]).groupby("quantity", sort=False).held
    table = {"claimed_pct": 100 * held.size() / trials, "covered_pct": 100 * held.mean()}
    return pd.DataFrame(table).reindex(list(truth)).rename_axis("quantity").reset_index()


if __name__ == "__main__":
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("year", type=Results)
    parser.add_argument("--days", type=int, default=60)
    parser.add_argument("--trials", type=int, default=400)
    asked = parser.parse_args()
    print(markdown(coverage(asked.year, asked.days, asked.trials)))
