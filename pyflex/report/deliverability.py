"""What deliverability costs and saves, on the page that compares runs."""

import math
from collections.abc import Iterator

import pandas as pd

from pyflex.analysis import deliverability
from pyflex.analysis.comparison import Runs
from pyflex.analysis.deliverability import SIDES, Twins
from pyflex.analysis.period import period_days
from pyflex.products.labels import Labels
from pyflex.report import scope
from pyflex.report.figures.runs import deliverability_changes
from pyflex.report.page import Exhibit, Section
from pyflex.report.words import count, dollars, number
from pyflex.statistics.sample import Estimate
from pyflex.statistics.verdict import EQUIVALENT, UNRESOLVED, Comparison

_CHANGES = (
    "The change is the deliverable product's amount less the system-wide one's, so below zero is "
    "a saving. Its interval is paired, and covers sampling alone. The error bound from the MIP gap "
    "is the larger of the two proven day-ahead gaps. The objective also counts flexibility that "
    "goes unbought, and day-ahead overloads, which stand outside system cost."
)


def deliverability_part(runs: Runs, labels: Labels) -> tuple[list[tuple[str, str]], Section]:
    """The first screen's facts, of the factor nearest 1, and the exhibits of every factor."""
    facts, exhibits = [], []
    for index, (name, pair) in enumerate(found := list(deliverability.twins(runs))):
        costs, stranded = deliverability.costs(pair), deliverability.stranded(pair)
        when, suffix = scope.period(pair.deliverable), f"-{index + 1}" * bool(index)
        which, sample = f" ({name})" * (len(found) > 1), _sample(pair)
        exhibits += [
            Exhibit(
                f"deliverability{suffix}",
                f"What deliverability costs and saves, {when}{which}",
                f"{_CHANGES} {sample}",
                costs,
                deliverability_changes(costs, labels),
                costs,
            ),
            Exhibit(
                f"undelivered{suffix}",
                f"Awards that could not be delivered, {when}{which}",
                "Both directions, had each been deployed in full. The margin is half a 95% "
                "interval.",
                stranded,
                table=stranded,
            ),
        ]
        if not index:
            facts = [
                (f"Deliverable {labels.named(key)}", " ".join(_said(pair, key, stranded)))
                for key in pair.products
            ]
            facts.append(("The sample", f"{sample}{which}"))
    return facts, Section("deliverable", "Deliverability", exhibits)


def _sample(pair: Twins) -> str:
    rows = pair.rows(pair.products[0])[0]
    days, factor = rows.day.nunique(), pair.deliverable.settings.market.deployment_factor
    sample = count(days, "day") if "stratum" in rows and days > 1 else scope.span(pair.deliverable)
    if "share" in rows:
        sample += f" and {count(len(rows), 'draw')} of the weather"
    said = f"A deployment factor of {factor:g} against 0, on the {sample} that both runs have."
    if math.isnan(deliverability.changes(pair, pair.products[0])["da_cost_usd"].difference.error):
        said += " Only a random sample gives intervals: run study=resolve, for long enough."
    return said


def _said(pair: Twins, product: str, stranded: pd.DataFrame) -> Iterator[str]:
    found, days = deliverability.changes(pair, product), period_days(pair.deliverable)
    ahead, when = found["da_cost_usd"], scope.period(pair.deliverable)
    yield f"Day-ahead it {_moves(ahead.difference, days)} {when}."
    if "system_cost_usd" in found:
        yield f"In real time it {_moves(found['rt_total_usd'].difference, days)}."
        net = found["system_cost_usd"]
        yield f"In all it {_moves(net.difference, days)}{_verdict(net)}."
    if math.isfinite(ahead.gap):
        yield f"The error bound from the MIP gap is ±{dollars(days * ahead.gap)}."
    before, after = stranded.undelivered_pct[stranded["product"] == product]
    if math.isfinite(before + after):
        shares = f"{number(before, 1)}% without it, and {number(after, 1)}% with it"
        yield f"Awards that could not be delivered are {shares}."


def _moves(change: Estimate, days: float) -> str:
    said = f"{'saves' if change.value < 0 else 'costs'} {dollars(days * abs(change.value))}"
    margin = days * change.margin()
    return said + f" ± {dollars(margin, 2)}" * math.isfinite(margin)


def _verdict(net: Comparison) -> str:
    if math.isnan(net.difference.error):
        return ""
    return {
        UNRESOLVED: ", which cannot be told from zero",
        EQUIVALENT: f", which is within {100 * net.share:g}% of system cost",
        **dict.fromkeys(SIDES, ", beyond its interval and the gaps"),
    }[net.verdict()]
