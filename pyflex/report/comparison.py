"""One report that sets several runs, such as the points of a sweep, side by side."""

import os
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from urllib.parse import quote

import pandas as pd

from pyflex.analysis import as_results, comparison
from pyflex.analysis.comparison import Runs
from pyflex.analysis.digest import Pair, has_network, products
from pyflex.errors import InputError
from pyflex.products.labels import Labels
from pyflex.report import network, scope, words
from pyflex.report.assumptions import setting_texts
from pyflex.report.deliverability import deliverability_part
from pyflex.report.figures import runs as figures
from pyflex.report.figures.costs import difference
from pyflex.report.page import Exhibit, Page, Section, write_page
from pyflex.results.reader import Results
from pyflex.statistics.verdict import UNRESOLVED

LONGEST_NAME = 48
MOST_PAIRS_DRAWN = 10


def write_comparison(results: Sequence[Results], path: Path) -> Path:
    if not results:
        raise InputError("There are no runs to compare: give at least one.")
    runs, described = _named([as_results(run) for run in results])
    labels = Labels(product for run in runs.values() for product in products(run).values())
    costs, differences = comparison.costs(runs), comparison.differences(runs)
    complete = "system_cost_usd" in costs and costs.system_cost_usd.notna().all()
    column, what = ("system_cost_usd", "system") if complete else ("da_cost_usd", "day-ahead")
    prices, flows = comparison.prices(runs), comparison.cash_flows(runs)
    links = [_link(run, path) for run in runs.values()]
    on_grid = [run for run in runs.values() if has_network(run)]
    proxy = f" {network.NO_NETWORK}" * any(run.has("oos_costs") for run in on_grid)
    cost_exhibits = [
        Exhibit(
            "costs",
            f"{what.capitalize()} cost a day",
            f"Bars show the proven day-ahead gap. The axis does not start at zero.{proxy}",
            costs,
            figures.cost_by_run(costs, labels, column, what),
            costs,
        )
    ]
    for number, (pair, table) in enumerate(differences.items()):
        name, title = "-".join(["difference", *(pair if number else ())]), labels.less(*pair)
        caption = f"Resolved only beyond the sampling margin plus the MIP-gap error bound.{proxy}"
        figure = difference(table, labels, pair) if number < MOST_PAIRS_DRAWN else None
        cost_exhibits.append(Exhibit(name, f"{title} a day", caption, table, figure, table))
    outcomes = [
        Exhibit(
            "prices",
            "Mean prices and volumes",
            "",
            prices,
            figures.prices_by_run(prices, labels),
            prices,
        ),
        Exhibit(
            "cash_flows",
            "Daily cash flows",
            "From imbalances and the product; std is the standard deviation over days.",
            flows,
            table=flows,
        ),
    ]
    listed = Exhibit("runs", "What differs", "", described, table=described, links=links)
    headline, sentences = _answer(labels, costs, differences, column, what, _alike(runs))
    facts, deliverable = deliverability_part(runs, labels)

    page = Page(
        title=f"{words.count(len(runs), 'run')} side by side",
        subtitle="; ".join(dict.fromkeys(scope.subtitle(run) for run in runs.values())),
        synthetic=any(run.summary["synthetic"] for run in runs.values()),
        headline=headline,
        answer=sentences,
        facts=facts,
        labels=labels,
        warnings=_warnings(runs),
        sections=[
            Section("compared", "The runs", [listed]),
            deliverable,
            Section("cost", "What it costs", cost_exhibits),
            Section("outcomes", "Prices and who pays", outcomes),
        ],
    )
    return write_page(page, path)


def _named(results: list[Results]) -> tuple[Runs, pd.DataFrame]:
    """Runs by a short name: the settings that differ, or else their folders, or else numbers."""
    settings = pd.DataFrame([setting_texts(run.settings) for run in results])
    settings = settings.fillna(words.ABSENT)
    differing = settings.loc[:, settings.nunique() > 1]
    by_setting = [
        ", ".join(f"{str(key).rpartition('.')[2]}={text}" for key, text in row.items())
        for _, row in differing.iterrows()
    ]
    folders = [run.path.resolve().name for run in results]
    names = [f"run {number + 1}" for number in range(len(results))]
    for better in (folders, by_setting):
        if len(set(better)) == len(better) and 0 < max(map(len, better)) <= LONGEST_NAME:
            names = better
    described = pd.concat([pd.DataFrame({"run": names, "folder": folders}), differing], axis=1)
    return dict(zip(names, results, strict=True)), described


def _link(run: Results, path: Path) -> str:
    if (report := run.path / "report.html").is_file():
        # Two folders on different drives have no relative path.
        with suppress(ValueError):
            return "./" + quote(Path(os.path.relpath(report, path.parent)).as_posix())
    return ""


def _warnings(runs: Runs) -> list[str]:
    """Each warning once, with the runs that it concerns."""
    concerned: dict[str, list[str]] = {}
    for name, run in runs.items():
        for warning in run.summary["warnings"]:
            concerned.setdefault(warning, []).append(name)
    return [f"{warning} ({'; '.join(names)})" for warning, names in concerned.items()]


def _alike(runs: Runs) -> bool:
    first = next(iter(runs.values()))
    return all(
        run.summary["system"] == first.summary["system"] and run.days.equals(first.days)
        for run in runs.values()
    )


def _answer(
    labels: Labels,
    costs: pd.DataFrame,
    differences: dict[Pair, pd.DataFrame],
    column: str,
    what: str,
    alike: bool,
) -> tuple[str, list[str]]:
    low, high = (words.dollars(usd, 4) for usd in (costs[column].min(), costs[column].max()))
    reach = f"is {low}" if low == high else f"ranges from {low} to {high}"
    headline = f"{what.capitalize()} cost {reach} a day."
    if not alike:
        return headline, ["The runs differ in their system or days, so their costs are not ranked."]
    sentences = []
    for product, rows in costs.groupby("product", sort=False):
        if len(rows) > 1:
            sentences.append(
                _ranking(
                    labels.under(str(product)), rows.sort_values(column, kind="stable"), column
                )
            )
    for pair, table in list(differences.items())[:MOST_PAIRS_DRAWN]:
        verdicts = table.groupby("run").verdict.first()
        sentences.append(
            f"{labels[pair[0]].name} against {labels.named(pair[1])} is resolved in "
            f"{(verdicts != UNRESOLVED).sum()} of {words.count(len(verdicts), 'run')}."
        )
    sentences.append(
        "A ranking of runs holds for the simulated days only: it has no estimate of sampling error."
    )
    return headline, sentences


def _ranking(under: str, rows: pd.DataFrame, column: str) -> str:
    best, second, worst = rows.iloc[0], rows.iloc[1], rows.iloc[-1]
    under = under[0].upper() + under[1:]
    if worst[column] - best[column] < 0.005:
        return f"{under} every run costs the same."
    lead, band = second[column] - best[column], max(best.da_gap_usd, second.da_gap_usd)
    status = (
        "more than the proven gaps" if lead > band else "inside the proven gaps, so not resolved"
    )
    return (
        f"{under} the cheapest is {best.run}, by {words.dollars(lead)} a day over {second.run}. "
        f"That is {status}."
    )
