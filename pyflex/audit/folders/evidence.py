"""The replays' weights and figures, and each comparison with its verdict.

The width of an interval is taken as stored. tests/evidence holds the estimator to a second version.
"""

from collections.abc import Iterable, Mapping
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from pyflex.audit.findings import USD, Checks
from pyflex.audit.money.totals import HOURS_A_YEAR, compare_figures
from pyflex.audit.stored.design import Design
from pyflex.results.reader import Results

TABLE = "study/replays"
SCREENED = "study/screened"
SCREENED_REPLAYS = "study/screened_replays"
FORESEEN = ["foreseen_usd", "foreseen_penalty_usd", "luck_usd", "luck_penalty_usd"]
GIVEN = ["rank", "share"]  # drawn at random, and held only to their strata
KEYS = ["product", "day", "draw"]


class Evidence(NamedTuple):
    """Audited figures less luck, by product, day and draw: of simulated and of screened days."""

    rows: pd.DataFrame
    screened: pd.DataFrame


class Difference(NamedTuple):
    """For a year: the difference in cost, the first product's cost, and the MIP gap's bound."""

    usd: float
    cost: float
    gap: float
    supports_interval: bool


def draws_of(results: Results, product: str, day: pd.Timestamp) -> dict[int, float]:
    """The rank of each."""
    table = TABLE if (results.days.day == day).any() else SCREENED_REPLAYS
    if not results.has(table):
        return {}
    rows = results.study_table(table.removeprefix("study/"))
    rows = rows[(rows["product"] == product) & (rows.day == day)]
    return dict(zip(rows.draw, rows["rank"], strict=True))


def foreseen(
    check: Checks, tables: Mapping[str, pd.DataFrame], knows_actuals: bool, rank: float = 0.0
) -> dict[str, float]:
    """The mean over all the scenarios, and how far from it the one at `rank` lies. Whatever the
    merit order foresaw, luck then averages zero. Perfect foresight's is that of the actual day."""
    rows = tables["foreseen"].sort_values("place")
    actual = int(knows_actuals)
    check.equal("foreseen", "a scenario's place", rows.place, np.arange(len(rows)) - actual)
    usd = pd.DataFrame({"luck_usd": rows.rt_cost_usd, "luck_penalty_usd": rows.rt_penalty_usd})
    usd["luck_usd"] += rows.rt_penalty_usd
    drawn = usd.iloc[int(np.clip(rank * len(usd), 0, len(usd) - 1))]
    mean = usd[actual:].mean()
    return {
        "foreseen_usd": tables["da_solves"].cost_usd.sum() + mean.luck_usd,
        "foreseen_penalty_usd": mean.luck_penalty_usd,
        **(drawn - mean).to_dict(),
    }


def check_evidence(
    check: Checks, results: Results, rows: pd.DataFrame, screened: pd.DataFrame
) -> Evidence:
    """`rows` are the recomputed figures of each product, day and draw, and `screened` those of
    the screened days."""
    if len(screened):
        screened = _checked_screening(check, results, screened)
    rows = rows.merge(results.days.drop(columns="weight"), on="day").assign(share=1.0, rank=0.0)
    if results.has(TABLE):
        found = _checked_replays(check, results, TABLE, rows, results.days.day, results.products)
        known = rows[rows["product"].isin(_knowing(results))].drop(columns=["draw", *GIVEN])
        draws = found[["day", "draw", *GIVEN]].drop_duplicates(["day", "draw"])
        known = _less_luck(known.merge(draws))
        rows = pd.concat([rows[rows.draw == 0], found, known], ignore_index=True)
        for product, own in found.groupby("product"):
            annual = results.summary["products"][product]["replays"]["annual"]
            expected = {name: _a_year(own, own[name]) for name in annual}
            compare_figures(check, f"{product}.replays.annual.", annual, expected, 365 * USD)
    elif results.settings.study.replays and set(results.products) != _knowing(results):
        check.report(TABLE, "is missing")
    stored_pairs = results.summary["comparison"]
    if {frozenset(key.split("-")) for key in stored_pairs} != set(
        map(frozenset, combinations(results.products, 2))
    ):
        check.report("summary.json", "its comparisons are not those of every two products")
    for key, record in stored_pairs.items():
        _check_comparison(check, results, key, record, Evidence(rows, screened))
    return Evidence(rows, screened)


def _checked_replays(
    check: Checks,
    results: Results,
    table: str,
    audited: pd.DataFrame,
    days: Iterable[pd.Timestamp],
    products: Iterable[str],
) -> pd.DataFrame:
    """The audited rows of a table of replays, with luck taken off their costs."""
    stored = results.study_table(table.removeprefix("study/"))
    _check_draws(check, results, table, stored, days, products)
    found = stored[KEYS].merge(audited, on=KEYS)
    axes = (pd.Index([f"{p}, {d:%Y-%m-%d}, draw {n}" for p, d, n in stored[KEYS].values]),)
    for name in stored.columns.drop([*KEYS, *GIVEN]):
        rounding = 10 * USD + 1e-7 * stored[name].abs().max()
        check.equal(table, name, stored[name], found[name], axes, rounding)
    found[GIVEN] = stored[GIVEN]
    return _less_luck(found)


def _less_luck(rows: pd.DataFrame) -> pd.DataFrame:
    rows["system_cost_usd"] -= rows.luck_usd
    rows["rt_cost_usd"] -= rows.luck_usd - rows.luck_penalty_usd
    rows["rt_penalty_usd"] -= rows.luck_penalty_usd
    return rows


def _knowing(results: Results) -> set[str]:
    """The products that know the actuals, and so are never replayed."""
    settings = results.settings
    return {key for key in settings.products if Design.of(settings, key).knows_actuals}


def _check_draws(
    check: Checks,
    results: Results,
    table: str,
    stored: pd.DataFrame,
    days: Iterable[pd.Timestamp],
    products: Iterable[str],
) -> None:
    """A day's strata cover all ranks, each draw lies in its own, and all products had the same."""
    replayed = [product for product in products if product not in _knowing(results)]
    for day in days:
        place = f"{day:%Y-%m-%d}"
        first = None
        for product in replayed:
            own = stored[(stored["product"] == product) & (stored.day == day)].sort_values("rank")
            ends = own.share.cumsum()
            inside = (own["rank"] <= ends + 1e-9) & (own["rank"] >= ends - own.share - 1e-9)
            enough = len(own) >= results.settings.study.replays
            if not (inside.all() and enough and abs(own.share.sum() - 1) < 1e-9):
                check.report(table, f"the draws of {product} do not cover the day's ranks", place)
                continue
            weather = results.table("replay_rt_actuals", product, day, ["mw"]).mw.to_numpy()
            first = weather if first is None else first
            if not np.array_equal(weather, first):
                check.report("replay_rt_actuals", f"{product} had other weather", place)


def _checked_screening(check: Checks, results: Results, audited: pd.DataFrame) -> pd.DataFrame:
    """The screened days are the last of their stratum's order, and none is simulated too. The last
    of those are the ones with replays. Returns a row for each clearing and for each replay."""
    year = results.study_table("strata")
    stored = results.study_table("screened")
    year["stratum_days"] = year.groupby("stratum").day.transform("size")
    audited = audited.merge(year, on="day").assign(share=1.0, rank=0.0)
    keys = ["product", "day", "stratum"]
    rows = stored.merge(audited[audited.draw == 0], on=keys, suffixes=("_stored", ""))
    if len(rows) != len(stored) or rows.day.isin(results.days.day).any():
        check.report(f"{SCREENED} study/strata study/days", "a day is not one that was screened")
    axes = (pd.DatetimeIndex(rows.day),)
    tables = f"{SCREENED} screened_foreseen"
    proven = (rows.da_objective_usd - rows.da_bound_usd).clip(lower=0)
    check.equal(SCREENED, "da_gap_usd", rows.da_gap_usd, proven, axes, USD)
    check.equal(tables, "foreseen_usd", rows.foreseen_usd_stored, rows.foreseen_usd, axes, USD)
    samples = {SCREENED: rows}
    if results.has(table := SCREENED_REPLAYS):
        days, products = (audited[key][audited.draw > 0].unique() for key in ("day", "product"))
        samples[table] = _checked_replays(check, results, table, audited, days, products)
    for table, own in samples.items():
        first = own.stratum_days - own.groupby(["product", "stratum"]).day.transform("nunique")
        check.at_least(table, "the day's turn", own.turn, first, (pd.DatetimeIndex(own.day),))
    return pd.concat(samples.values(), ignore_index=True)


def _as_one_sample(*parts: pd.DataFrame) -> pd.DataFrame:
    rows = pd.concat(parts).sort_values(["day", "rank"], ignore_index=True)
    return rows.assign(weight=rows.stratum_days / rows.groupby("stratum").day.transform("nunique"))


def _a_year(rows: pd.DataFrame, values: Any) -> float:
    weights = (rows.weight * rows.share).to_numpy()
    return float(HOURS_A_YEAR * (weights @ np.asarray(values)) / (weights @ rows.hours.to_numpy()))


def difference(pair: list[str], evidence: Evidence) -> Difference:
    rows, screened = evidence
    replayed = all((rows.draw[rows["product"] == product] > 0).any() for product in pair)
    rows = rows[(rows.draw > 0) == replayed].sort_values(["day", "rank"])
    cleared = sides = [rows[rows["product"] == product].reset_index() for product in pair]
    parts = [(sides, [side.system_cost_usd for side in sides])]
    if len(screened) and set(pair) <= set(screened["product"]):
        both = screened[screened["product"].isin(pair)]
        both = both[both.duplicated(["day", "draw"], keep=False)]
        more = [both[both["product"] == product] for product in pair]
        cleared = [
            _as_one_sample(side.drop_duplicates("day").assign(share=1.0), own[own.draw == 0])
            for side, own in zip(sides, more, strict=True)
        ]
        sides = [_as_one_sample(s, own[own.draw > 0]) for s, own in zip(sides, more, strict=True)]
        missed = [side.system_cost_usd - side.foreseen_usd for side in sides]
        parts = [(cleared, [side.foreseen_usd for side in cleared]), (sides, missed)]
    usd = sum(_a_year(these[0], first - second) for these, (first, second) in parts)
    cost = abs(sum(_a_year(these[0], first) for these, (first, _) in parts))
    gap = max(_a_year(r, (r.da_objective_usd - r.da_bound_usd).clip(lower=0)) for r in cleared)
    supported = all(_supports_interval(these[0]) for these, _ in parts)
    return Difference(usd, cost, gap, supported)


def _supports_interval(rows: pd.DataFrame) -> bool:
    """That takes a random sample of at least 7 days, with at least 2 in each stratum."""
    if "stratum" not in rows:
        return False
    days = rows.groupby("stratum").day.nunique()
    return bool(days.sum() >= 7 and days.min() >= 2)


def stored_margin(check: Checks, file: str, margin: float | None, supported: bool) -> float:
    """Half a stored interval, or NaN where the days support none."""
    if not supported:
        if margin is not None:
            check.report(file, "it gives an interval, which these days cannot support")
        return np.nan
    half = np.nan if margin is None else margin
    check.at_least(file, "half the interval", half, 0)
    return half


def _check_comparison(
    check: Checks, results: Results, key: str, record: dict[str, Any], evidence: Evidence
) -> None:
    pair = key.split("-")
    usd, cost, gap, supported = difference(pair, evidence)
    ends = (record["low_usd"], record["high_usd"])
    margin = None if None in ends else (ends[1] - ends[0]) / 2
    half = stored_margin(
        check, "summary.json", margin, supported and results.settings.task == "study"
    )
    expected = {"difference_usd": usd, "low_usd": usd - half, "high_usd": usd + half}
    expected |= {"gap_usd": gap, "margin_usd": results.settings.study.margin * cost}
    compare_figures(check, f"comparison.{key}.", record, expected, 365 * USD)
    reach = half + max(gap, 1e-7 * cost)
    verdict = "equivalent" if abs(usd) + reach <= expected["margin_usd"] else "unresolved"
    verdict = pair[int(usd > 0)] if abs(usd) > reach else verdict
    if record["verdict"] != verdict:
        check.report(
            "summary.json", f"the verdict on {key} is {record['verdict']} but should be {verdict}"
        )
