"""What it costs and saves to make flexibility deliverable: one run against its twin without."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from pyflex.analysis.digest import flexible_products, has_network, has_real_time, products
from pyflex.analysis.network import deliveries
from pyflex.analysis.observed import is_rare, observed
from pyflex.analysis.period import period_days
from pyflex.results.claim import read_claim
from pyflex.results.reader import Results
from pyflex.statistics.evidence import best_evidence
from pyflex.statistics.sample import Sample
from pyflex.statistics.verdict import Comparison, compare

SIDES = ("deliverable", "system_wide")
# By column. The first two are all that a run without real time has.
AMOUNTS = {
    "da_cost_usd": "Day-ahead cost",
    "da_objective_usd": "Day-ahead objective",
    "rt_total_usd": "Real-time cost and penalties",
    "rt_penalty_usd": "Those penalties alone",
    "system_cost_usd": "System cost",
}
# The rest leave their paired days and draws as they are.
_FREE = ("market.deployment_factor", "products")


@dataclass(frozen=True)
class Twins:
    """Two runs on a network that differ only in the deployment factor, which is 0 in the second."""

    deliverable: Results
    system_wide: Results

    @property
    def products(self) -> list[str]:
        """Those that trade in both runs, and have no deployment factor of their own."""
        in_both = _at_the_runs_factor(self.system_wide)
        return [key for key in _at_the_runs_factor(self.deliverable) if key in in_both]

    def rows(self, product: str) -> tuple[pd.DataFrame, pd.DataFrame]:
        """Each one's observations of the days and draws that both have, weighted as one sample.

        Random days are taken in the same turns by both, so those in common are a random sample too.
        """
        first, second = (
            best_evidence(observed(run), (product,)).set_index(["day", "draw"])
            for run in (self.deliverable, self.system_wide)
        )
        common = first.index.intersection(second.index)
        first, second = first.loc[common].reset_index(), second.loc[common].reset_index()
        design = {}
        if "share" in first:  # A further draw takes its share from an earlier one.
            design["share"] = np.maximum(first.share, second.share)
        if "stratum" in first:
            taken = first.groupby("stratum").day.transform("nunique")
            design["weight"] = first.stratum_days / taken
        return first.assign(**design), second.assign(**design)


def _at_the_runs_factor(run: Results) -> list[str]:
    factor = run.settings.market.deployment_factor
    markets = {key: products(run)[key].market for key in flexible_products(run)}
    return [key for key, market in markets.items() if market.deployment_factor == factor]


def twins(runs: Mapping[str, Results]) -> Iterator[tuple[str, Twins]]:
    """Each run with a deployment factor, by name, beside one that differs only in having none."""
    rest = {name: _all_else(run) for name, run in runs.items() if has_network(run)}
    factors = {name: runs[name].settings.market.deployment_factor for name in rest}
    plain = [name for name in rest if not factors[name]]
    for name in sorted(filter(factors.get, rest), key=lambda name: abs(factors[name] - 1)):
        pairs = (Twins(runs[name], runs[other]) for other in plain if rest[other] == rest[name])
        if found := next((pair for pair in pairs if pair.products), None):
            yield name, found


def _all_else(run: Results) -> tuple[Any, ...]:
    claim = read_claim(run.path)
    settings = {key: value for key, value in claim.decisive.items() if key not in _FREE}
    return settings, claim.input, claim.days, claim.maker


def changes(pair: Twins, product: str) -> dict[str, Comparison]:
    """By amount: the deliverable product's less the system-wide one's, in dollars a day."""
    sides = [
        rows.assign(product=side) for side, rows in zip(SIDES, pair.rows(product), strict=True)
    ]
    rows, margin = pd.concat(sides, ignore_index=True), pair.deliverable.settings.study.margin
    if has_real_time(pair.deliverable):
        rows["rt_total_usd"] = rows.rt_cost_usd + rows.rt_penalty_usd
    return {name: compare(rows, SIDES, name, margin) for name in AMOUNTS if name in rows}


def costs(pair: Twins) -> pd.DataFrame:
    """Each amount over the period, without and with deliverability, and the paired 95% interval
    of its change."""
    days, found = period_days(pair.deliverable), []
    for product in pair.products:
        for column, change in changes(pair, product).items():
            apart = change.difference
            if is_rare([column]):
                first, second = pair.rows(product)
                apart = Sample(first).mean(first[column] - second[column], rare=True)
            gap = np.nan if column.startswith("rt_") else change.gap
            ends = apart.value + apart.margin() * np.array([-1, 1])
            usd = np.array([change.cost - apart.value, change.cost, apart.value, *ends, gap])
            found.append((product, AMOUNTS[column], *days * usd))
    names = [*SIDES[::-1], "change", "low", "high", "gap_band"]
    return pd.DataFrame(found, columns=["product", "amount", *(f"{name}_usd" for name in names)])


def stranded(pair: Twins) -> pd.DataFrame:
    """The share of the awards that could not be delivered in each run, with its 95% margin."""
    days, found = period_days(pair.deliverable), []
    for product in pair.products:
        design = pair.rows(product)[0].drop_duplicates("day")
        sample = Sample(design.drop(columns="share", errors="ignore"))
        for run in (pair.system_wide, pair.deliverable):
            own = deliveries(run)[deliveries(run)["product"] == product]
            mwh = own.groupby("day")[["awarded_mwh", "undelivered_mwh"]].sum().loc[design.day]
            share = sample.of(lambda means: 100 * means.undelivered_mwh / means.awarded_mwh, mwh)
            totals = (days * sample.mean(mwh[name]).value for name in mwh)
            factor = run.settings.market.deployment_factor
            found.append((product, factor, *totals, share.value, share.margin()))
    names = ["awarded_mwh", "undelivered_mwh", "undelivered_pct", "share_margin_pct"]
    return pd.DataFrame(found, columns=["product", "deployment_factor", *names])
