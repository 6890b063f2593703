"""The report of one run."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pandas as pd

from pyflex.analysis import PAIRED, analyse, findings
from pyflex.analysis.digest import (
    Pair,
    flexible_products,
    has_network,
    has_real_time,
    main_pairs,
    pairs,
)
from pyflex.analysis.period import is_annual
from pyflex.products.labels import Labels
from pyflex.report import answer, network, outline, products, scope, words
from pyflex.report.assumptions import assumptions, settings_table
from pyflex.report.day_view import day_section
from pyflex.report.figures.style import MOST_POINTS
from pyflex.report.outline import Item
from pyflex.report.page import Exhibit, Page, Section, write_page
from pyflex.report.products import by_market, labels_of
from pyflex.results.formats import read_record
from pyflex.results.reader import SENSITIVITY, Results
from pyflex.settings import Market

MOST_PARTICIPANTS = 10
MOST_PAIRS = 3
PARTS = {
    "evidence": ("The evidence", outline.EVIDENCE),
    "cost": ("What it costs", outline.COSTS),
    "network": ("The network", network.ITEMS),
    "operator": ("The operator", outline.OPERATOR),
    "sellers": ("Sellers of flexibility", outline.SELLERS),
    "buyers": ("Load, wind and solar", outline.BUYERS),
    "risk": ("Who carries risk", outline.RISK),
    "storage": ("Storage", outline.STORAGE),
    "paper": ("Beside the paper", outline.PAPER),
    "inputs": ("The system and its forecast", outline.INPUTS),
}
SAMPLED = f"{MOST_POINTS:,} dots of a colour are drawn at random; the download has them all."
_ENDINGS = {
    "verdict": "The run stopped at its verdict, after {} minutes.",
    "budget": "The run stopped at its budget, after {} minutes.",
    "exhausted": "The run stopped after {} minutes, as nothing more could narrow the answer.",
}
_PAIRED_COSTS = (
    " A product that was cleared on fewer days has the first product's cost, plus its difference "
    "from that on the days that both have."
)
# In a run with replays, these come from them. The rest of these parts is of the actual days.
_FROM_REPLAYS = ("costs", "settlements", "congestion_rent")
_OF_ACTUAL_DAYS = ("cost", "network", "operator", "sellers", "buyers", "risk", "storage")
ITEMS = {item.name: item for _, items in PARTS.values() for item in items}


def write_report(results: Results) -> Path:
    """Write report.html in the run's folder."""
    facts, flexible = caption_facts(results), flexible_products(results)
    leads = {
        "cost": answer.costs_lead(results),
        "network": network.lead(results),
        "paper": outline.PAPER_LEAD + " It has no network." * has_network(results),
    }
    if (hours := scope.hours_a_day(results)) != 24:
        clearing = f"A day here is one clearing, of {words.count(round(hours), 'hour')}."
        leads |= dict.fromkeys(("sellers", "buyers", "risk"), clearing)
    sections = []
    for name, (title, items) in PARTS.items():
        if name == "paper":
            sections.append(day_section(results))
            if not set(flexible) & set(findings.PAIR) or hours != 24:
                continue
        exhibits = [found for item in items for found in _exhibits(results, name, item, facts)]
        sections.append(Section(name, title, exhibits, leads.get(name, "")))
    settings = settings_table(results.settings)
    caption = "Those that differ from the default come first."
    listed = Exhibit("settings", "Every setting", caption, settings, table=settings, folded=True)
    sections.append(
        Section("assumed", "Settings and assumptions", [listed], points=assumptions(results))
    )
    page = Page(
        title=products.title(results),
        subtitle=scope.subtitle(results),
        synthetic=results.summary["synthetic"],
        headline=answer.headline(results),
        answer=[],
        facts=answer.facts(results),
        warnings=results.summary["warnings"],
        sections=sections,
        labels=labels_of(results),
    )
    return write_page(page, results.path / "report.html")


def _varied_days(record: dict[str, Any]) -> str:
    said = f"{words.count(len(record['days']), 'day')} of the study"
    if record["draws"]:
        said += f" with {words.count(record['draws'], 'draw')} each"
    if record["screened_days"]:
        said += f". Some also have a day-ahead-only sample of {record['screened_days']} days"
    return said


def caption_facts(results: Results) -> dict[str, str]:
    rules, real_time = results.settings.study.out_of_sample, has_real_time(results)
    replayed, ending = results.has("study/replays"), results.summary.get("resolve", {})
    minutes = words.rounded(ending.get("minutes", 0.0), 2)
    file = results.path / SENSITIVITY
    prices = (
        f" Out of sample, a shortfall costs ${rules.shortfall_price:,g}/MWh; the other shortfall "
        f"price is ${rules.alt_shortfall_price:,g}/MWh."
    )
    on_grid = network.caption_facts(results)
    return (
        on_grid
        | {
            "period": scope.period(results),
            "prices": prices * results.has("oos_costs") + on_grid["proxy"],
            "real_time_costs": "Real-time cost is its change in the dispatch. " * real_time,
            "margin": ", and the margin is that less their real-time cost" * real_time,
            "forecast_hours": "all weeks" if is_annual(results) else "the simulated days",
            "few_days": " With under a week simulated, much of this is chance."
            * (len(results.days) < 7),
            "equivalence": f"{100 * results.settings.study.margin:g}%",
            "evidence": "From the replays." if replayed else "From the days as they happened.",
            "paired_costs": _PAIRED_COSTS if _has_fewer_days(results) else "",
            "step": "week" if results.days.block.duplicated().any() else "day",
            "tie_costs": (" The last two columns are the paper's proxy." + on_grid["proxy"])
            * results.has("oos_ties"),
            "stopped": _ENDINGS.get(ending.get("stopped_at", ""), "").format(minutes),
            "varied_days": _varied_days(read_record(file)) if file.exists() else "",
            "most_participants": str(MOST_PARTICIPANTS),
            "make_whole": by_market(results, _make_whole),
        }
        | _pair_facts(labels_of(results), next(iter(pairs(results)), None))
    )


def _make_whole(market: Market) -> str:
    if market.make_whole:
        return "They are in the ledger, and load pays them."
    return "They stand beside the ledger: no money moves."


def _pair_facts(labels: Labels, pair: Pair | None) -> dict[str, str]:
    if pair is None:
        return {}
    return {
        "first": labels.named(pair[0]),
        "second": labels.named(pair[1]),
        "first_less_second": labels.less(*pair),
        "under_second": labels.under(pair[1]),
    }


def _in_all(labels: Labels, amounts: pd.DataFrame, column: str) -> str:
    totals = amounts.groupby("product")[column].sum()
    each = [f"{words.dollars(totals[p])} {labels.under(p)}" for p in labels if p in totals]
    return f"In all, a day: {words.joined(each)}."


def _exhibits(results: Results, part: str, item: Item, shared: dict[str, str]) -> Iterator[Exhibit]:
    """One, or one for each pair, unless the run has nothing to show."""
    labels = labels_of(results)
    # Of many pairs, `every_pair` has them all.
    shown = pairs(results)
    if len(shown) > MOST_PAIRS:
        shown = main_pairs(results)[:MOST_PAIRS]
    for pair in shown if item.name in PAIRED else [None]:
        data = analyse(results, item.name, pair=pair)
        if data.empty or not _worth_showing(results, item.name, data):
            continue
        if results.has("study/replays") and item.name in ("difference", "who_pays"):
            data = _each_figure_once(results, data, pair)
        series = data["product"].nunique() if "product" in data else 1
        facts = (
            shared
            | _pair_facts(labels, pair)
            | {"sample": SAMPLED * (len(data) > series * MOST_POINTS)}
        )
        if "usd_per_day" in data:
            facts["in_all"] = _in_all(labels, data, "usd_per_day")
        table = _most_affected(data) if item.name == "participant_risk" else data
        if item.name == "lost_opportunity":
            facts["lost_in_all"] = _in_all(labels, data, "lost_opportunity_usd")
            table = data.nlargest(MOST_PARTICIPANTS, "lost_opportunity_usd")
        if item.name == "basis_risk":
            table = data.head(MOST_PARTICIPANTS)
        if item.name in ("da_limits", "rt_limits"):
            table = data[data.groupby(["line", "state"], sort=False).ngroup() < network.MOST_LIMITS]
        if item.name == "findings" and not findings.has_the_papers_pair(results):
            table = data.drop(columns=["higher", "agreement"]).dropna(axis="columns", how="all")
        if len(results.days) == 1 and item.name != "imbalance_risk":
            table = table.drop(columns=["std_usd", "cvar_usd", "largest_usd"], errors="ignore")
        caption = item.caption.format_map(facts).strip()
        notes = labels.notes(item.name)
        yield Exhibit(
            "-".join([item.name, *(pair if pair and pair != pairs(results)[0] else ())]),
            item.title.format_map(facts),
            " ".join(filter(None, (_source(results, part, item), caption, notes))),
            data,
            figure=item.drawn(results, data, pair),
            table=table if item.table or not item.drawing else None,
            half=item.half,
            folded=item.folded,
        )


def _source(results: Results, part: str, item: Item) -> str:
    """Which evidence an exhibit rests on, where a run has two kinds."""
    if not results.has("study/replays") or item.name.startswith("out_of_sample"):
        return ""
    if item.name in _FROM_REPLAYS:
        return "From the replays."
    return "From the simulated days as they happened." if part in _OF_ACTUAL_DAYS else ""


def _has_fewer_days(results: Results) -> bool:
    """Whether a product has a smaller day-ahead-only sample than another."""
    if not results.has("study/screened"):
        return False
    days = results.study_table("screened")["product"].value_counts()
    return days.reindex(results.products, fill_value=0).nunique() > 1


def _each_figure_once(results: Results, table: pd.DataFrame, pair: Pair | None) -> pd.DataFrame:
    """A comparison's table, without second values of figures that the replays give better.

    A sample's days as they happened make a poorer estimate of the same year. A pair with `none` or
    `perfect` may rest on other days than the products' own amounts do, so it shows its difference.
    """
    if "measure" in table and results.has("study/strata"):
        table = table[table.measure != "simulated"]
    if pair and pair not in main_pairs(results):
        table = table.drop(columns=[f"{key}_usd" for key in pair])
    return table


def _worth_showing(results: Results, name: str, data: pd.DataFrame) -> bool:
    if name == "every_pair":
        return len(data) > MOST_PAIRS
    if name in ("demand_curves", "reserve_totals"):
        return not _only_ir_has_reserves(results)
    if name == "ir_demand_curves":
        return _only_ir_has_reserves(results)
    if name == "weekly_difference":
        return len(data) > 1
    if name.endswith("_price_spread"):
        return data.hour.nunique() > 1
    if name == "daily_cash_flows":
        return len(results.days) > 1 and bool(data.buyers_total_usd.any())
    if name == "margin_change":
        return bool(data.mean_usd.round(2).any())
    if name == "technology_risk":
        return bool((data.technology != "load").any())
    return True


def _only_ir_has_reserves(results: Results) -> bool:
    return [key for key, own in labels_of(results).products.items() if own.reserves] == ["ir"]


def _most_affected(risk: pd.DataFrame) -> pd.DataFrame:
    means = risk.groupby("participant", sort=False).mean_usd
    moved = means.max() - means.min() if risk["product"].nunique() > 1 else means.max().abs()
    order = moved.nlargest(MOST_PARTICIPANTS).index
    shown = risk.set_index("participant").loc[order].reset_index()
    return shown[["participant", "technology", "product", "mean_usd", "std_usd", "cvar_usd"]]
