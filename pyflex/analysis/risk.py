"""Who wins and who carries risk: daily margins, uncovered options and uplift.

Every figure is for one day, with the days weighted as the study weights them.
"""

import pandas as pd

from pyflex.analysis.digest import once, participants
from pyflex.analysis.inputs import weights_at
from pyflex.case.model import LOST_LOAD, OPERATOR, SURPLUS
from pyflex.results.reader import Results
from pyflex.settlement.make_whole import offered_costs
from pyflex.statistics import weighted

TAIL = 0.05
BIDDER = "bidder or trader"
STATISTICS = ["mean_usd", "std_usd", "cvar_usd"]


@once
def daily_margins(results: Results) -> pd.DataFrame:
    """Each participant's margin on each day: all its ledger rows, less its costs as offered.

    A load's margin is minus its bill. A participant that was idle has a margin of zero.
    """
    units, storage = (results.case_table(name).set_index("unit") for name in ("units", "storage"))
    names = [name for name in ("da_costs", "rt_costs", "flex_awards") if results.has(name)]
    accounts = {}
    everyone = participants(results).index
    for product in results.products:
        for day, weight in zip(results.days["day"], results.days["weight"], strict=True):
            ledger = results.table("ledger", product, day, ["participant", "usd"])
            revenue = ledger.groupby("participant")["usd"].sum()
            tables = {name: results.table(name, product, day) for name in names}
            accounts[product, day, weight] = revenue, offered_costs(tables, units, storage)
            bidders = revenue.index.difference([*everyone, LOST_LOAD, SURPLUS, OPERATOR])
            everyone = everyone.append(bidders)
    everyone = everyone.append(pd.Index([OPERATOR]))
    technologies = _technologies(results, everyone)
    frames = []
    for (product, day, weight), (revenue, cost) in accounts.items():
        columns = {
            "product": product,
            "day": day,
            "weight": weight,
            "participant": everyone,
            "technology": technologies,
            "revenue_usd": revenue.reindex(everyone, fill_value=0.0).to_numpy(),
            "cost_usd": cost.reindex(everyone, fill_value=0.0).to_numpy(),
        }
        frames.append(pd.DataFrame(columns))
    margins = pd.concat(frames, ignore_index=True)
    return margins.assign(margin_usd=margins["revenue_usd"] - margins["cost_usd"])


def participant_risk(results: Results) -> pd.DataFrame:
    """Each participant's daily margin: mean, standard deviation and the mean of its worst 5%."""
    return _statistics(daily_margins(results), ["product", "participant", "technology"])


def technology_risk(results: Results) -> pd.DataFrame:
    """The same statistics for each technology, with its participants summed on each day first."""
    days = daily_margins(results).groupby(["product", "technology", "day", "weight"], sort=False)
    totals = days["margin_usd"].agg(margin_usd="sum", participants="size").reset_index()
    return _statistics(totals, ["product", "technology", "participants"])


def exposure_totals(results: Results) -> pd.DataFrame:
    """Options that were exercised against sellers whose dispatch did not cover them."""
    return _totals(results, "exposure", ["direction"], "sellers", ["mwh", "usd"])


def uplift_totals(results: Results) -> pd.DataFrame:
    """The make-whole payments that each technology needs, and how many units ever need one."""
    return _totals(results, "uplift", [], "units", ["usd"])


def lost_opportunity(results: Results) -> pd.DataFrame:
    """Each seller's lost opportunity day-ahead beside its make-whole need, where it has either."""
    if not results.has("lost_opportunity"):
        return pd.DataFrame()
    columns = {}
    for name in ("lost_opportunity", "uplift"):
        rows = results.table(name)
        usd = rows.usd * weights_at(results, rows.time) / results.days.weight.sum()
        columns[f"{name}_usd"] = usd.groupby([rows["product"], rows.participant]).sum()
    table = pd.DataFrame(columns).fillna(0.0).reset_index()
    table.insert(2, "technology", _technologies(results, table.participant))
    return table


def _technologies(
    results: Results, names: pd.Index | pd.Series
) -> pd.api.extensions.ExtensionArray:
    """For each participant: a unit's technology, a resource's kind, `storage` or `operator`."""
    known = pd.Series({**participants(results).technology, OPERATOR: OPERATOR})
    return known.reindex(names, fill_value=BIDDER).array


def _statistics(margins: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    usd, weights = margins["margin_usd"].to_numpy(), margins["weight"].to_numpy()
    rows = []
    for key, days in margins.groupby(keys, sort=False):
        sample = usd[days.index], weights[days.index]
        statistics = weighted.mean(*sample), weighted.std(*sample), weighted.cvar(*sample, TAIL)
        rows.append((*key, *statistics))
    return pd.DataFrame(rows, columns=[*keys, *STATISTICS])


def _totals(
    results: Results, name: str, keys: list[str], count: str, amounts: list[str]
) -> pd.DataFrame:
    """A sparse table's amounts per day, by product, technology and `keys`."""
    shares = results.days["weight"] / results.days["weight"].sum()
    frames = []
    for day, share in zip(results.days["day"], shares, strict=True):
        rows = results.table(name, day=day).groupby(["product", "participant", *keys])
        frames.append(share * rows[amounts].sum())
    table = pd.concat(frames).reset_index()
    table["technology"] = _technologies(results, table.participant)
    per_day = {f"{amount}_per_day": (amount, "sum") for amount in amounts}
    groups = table.groupby(["product", "technology", *keys])
    return groups.agg(**{count: ("participant", "nunique")}, **per_day).reset_index()
