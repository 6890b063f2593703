"""What a run found, in a few plain sentences."""

import math
from collections.abc import Iterator
from typing import Any

import pandas as pd

from pyflex.analysis import money
from pyflex.analysis.difference import LEAST_WEEKS, difference
from pyflex.analysis.digest import Pair, digest, flexible_products, has_real_time, pairs
from pyflex.analysis.period import is_annual, week_weights, weeks
from pyflex.case.model import LOST_LOAD
from pyflex.products import PRODUCTS
from pyflex.report.words import count, dollars, joined, named, number, rounded, subject, under
from pyflex.results.reader import Results


def hours_a_day(results: Results) -> float:
    """24, unless a shorter or longer horizon was cleared as it stands."""
    return len(digest(results).hours) / len(digest(results).days)


def span(results: Results) -> str:
    """The simulated time, as `2 days` or `48 hours`."""
    hours, days = hours_a_day(results), len(results.days)
    return count(days, "day") if hours == 24 else count(round(hours * days), "hour")


def period(results: Results) -> str:
    """What the totals are for, as `a year` or `over 2 days`."""
    return "a year" if is_annual(results) else f"over {span(results)}"


def subtitle(results: Results) -> str:
    first = results.days.day.min()
    when = f"{span(results)} from {first.day} {first:%B %Y}"
    if is_annual(results):
        simulated, year = results.days.block.nunique(), week_weights(results)
        when = (
            f"{simulated} of {count(len(year), 'week')} from {year.start.min():%B %Y}, "
            "weighted to a year of 8,760 hours"
        )
    stages = "day-ahead and real time" if has_real_time(results) else "day-ahead market only"
    units = count(len(results.case_table("units")), "unit")
    return " · ".join([results.summary["system"], units, when, stages])


def headline(results: Results) -> str:
    costs = money.costs(results)
    if not has_real_time(results):
        if pairs(results):
            return "The day-ahead market alone cannot say which product is cheaper."
        return f"The day-ahead schedule costs {_each(results, costs, 'da_cost_usd')}."
    compared = {pair: difference(results, pair) for pair in pairs(results)}
    if not compared:
        return f"The system costs {_each(results, costs, 'system_cost_usd')}."
    return cheaper(compared, period(results))


def cheaper(compared: dict[Pair, pd.DataFrame], when: str) -> str:
    """The product that the simulated market resolves as cheaper than every other, if there is one.

    None is named where the out-of-sample model resolves one of its pairs the other way.
    """
    cheap = "cheapest" if len(compared) > 1 else "cheaper"
    where = " in the simulated market" * any(len(table) > 1 for table in compared.values())
    for product in PRODUCTS:
        own = [(pair, table) for pair, table in compared.items() if product in pair]
        torn = any(set(pair) <= set(table.verdict) for pair, table in own)
        if torn and all(product in set(table.verdict) for _, table in own):
            return f"Which product is {cheap} depends on how real time is valued."
        if own and all(table.verdict.iloc[0] == product for _, table in own):
            saving = dollars(min(abs(table.difference_usd.iloc[0]) for _, table in own))
            return f"{subject(product)} is {cheap}{where}, by {saving} {when}."
    return f"Which product is {cheap}{where} is not resolved."


def paragraphs(results: Results) -> list[str]:
    tried = [_out_of_sample(results, pair) for pair in pairs(results)]
    topics = (_cost(results), *tried, _operator(results), _risk(results))
    return [text for topic in topics if (text := " ".join(topic))]


def _each(results: Results, table: pd.DataFrame, column: str) -> str:
    pairs = zip(table["product"], table[column], strict=True)
    each = joined([f"{dollars(usd, 4)} {under(product)}" for product, usd in pairs])
    return f"{each}, {period(results)}"


def _cost(results: Results) -> Iterator[str]:
    costs, real_time = money.costs(results), has_real_time(results)
    if pairs(results):
        what, column = ("system", "system_cost_usd") if real_time else ("schedule", "da_cost_usd")
        yield f"The {what} costs {_each(results, costs, column)}."
        for pair in pairs(results):
            row = difference(results, pair).iloc[0]
            yield _heading(results, pair) + certainty(row, pair, weeks(results).nunique())
    else:
        worst = costs.da_gap_max_pct.max()
        if math.isfinite(worst):
            yield f"Every day-ahead solve is proven within {number(worst, 3)}% of the optimum."
        yield "A comparison needs a run of two products."
    if real_time and not (money.shortfalls(results)["item"] == LOST_LOAD).any():
        yield "All load is served."
    if not real_time and flexible_products(results):
        yield "Real time was not simulated, so what flexibility saves there is not in this cost."


def _heading(results: Results, pair: Pair) -> str:
    return f"{PRODUCTS[pair[0]].name} against {named(pair[1])}: " * (len(results.products) > 2)


def _lower(row: Any, pair: Pair) -> str:
    return subject(pair[1] if row.difference_usd > 0 else pair[0])


def certainty(row: Any, pair: Pair, simulated_weeks: int) -> str:
    """One difference against its two uncertainties."""
    size = dollars(abs(row.difference_usd))
    share = (
        f" ({rounded(abs(row.difference_pct), 2)}%)" if math.isfinite(row.difference_pct) else ""
    )
    lead = f"{_lower(row, pair)} is lower by {size}{share},"
    if abs(row.difference_usd) < 0.005:
        return "The two are the same."
    if not math.isfinite(row.gap_band_usd):
        return f"{lead} but a day-ahead solve proved no bound, so the difference is not resolved."
    gap = f"the ±{dollars(row.gap_band_usd)} that the solver's proven gaps leave open"
    sampling = f"the ±{dollars(row.sampling_margin_usd)} that comes from the choice of weeks"
    inside = {
        "inside_gap": gap,
        "inside_sampling": f"{sampling} (the gaps leave ±{dollars(row.gap_band_usd)} open)",
        "inside_both": f"both {gap} and {sampling}",
        "inside_sum": f"the sum of {gap} and {sampling}",
    }
    if row.verdict in inside:
        return f"{lead} which is inside {inside[row.verdict]}: it is not resolved."
    if row.verdict == "too_few_weeks":
        return (
            f"{lead} more than {gap}. That holds for these days only: sampling error needs "
            f"{LEAST_WEEKS} weeks to estimate and this run touches {simulated_weeks}, so for "
            "other days it is not resolved."
        )
    return f"{lead} more than {gap} and {sampling} together."


def _out_of_sample(results: Results, pair: Pair) -> Iterator[str]:
    rows = difference(results, pair).set_index("measure")
    rules = results.settings.study.out_of_sample
    if "out_of_sample" not in rows.index:
        return
    if pair == pairs(results)[0]:
        yield "A simpler real-time model tries the same awards against every forecast scenario."
    if heading := _heading(results, pair):
        yield heading.strip()
    for measure, price in (
        ("out_of_sample", rules.shortfall_price),
        ("out_of_sample_alt", rules.alt_shortfall_price),
    ):
        row = rows.loc[measure]
        lower = _lower(row, pair).replace("Having", "having")
        status = "resolved" if row.verdict in PRODUCTS else "not resolved"
        found = f"{lower} is lower by {dollars(abs(row.difference_usd))} ({status})"
        if abs(row.difference_usd) < 0.005:
            found = "they cost the same"
        yield f"With shortfalls at ${price:,g}/MWh, {found}."
    if rows.difference_usd["out_of_sample"] * rows.difference_usd["out_of_sample_alt"] < 0:
        yield "So that price, which is an assumption, decides which comes out lower."


def _operator(results: Results) -> Iterator[str]:
    for _, row in money.settlements(results).iterrows():
        product = PRODUCTS[row["product"]]
        name, paid = product.name, dollars(row.da_sellers_usd)
        if abs(row.da_sellers_usd) < 0.005:
            yield f"{name}'s sellers are paid nothing day-ahead."
        elif not has_real_time(results):
            payer = "the operator" if product.operator_buys else "its buyers"
            yield f"{name}'s sellers are paid {paid} day-ahead by {payer}."
        elif abs(row.operator_usd) < max(0.005, 1e-9 * abs(row.da_sellers_usd)):
            yield f"Under {name} the operator recovers all of the {paid} paid to sellers."
        else:
            yield (
                f"Under {name} the operator recovers {number(row.recovered_pct, 0)}% of the {paid} "
                f"paid to sellers, and must raise {dollars(-row.operator_usd)} elsewhere."
            )


def _risk(results: Results) -> Iterator[str]:
    flexible = flexible_products(results)
    if not has_real_time(results) or not flexible:
        return
    enough = len(results.days) >= 7

    def each(table: pd.DataFrame, column: str, gain: str, loss: str) -> str:
        usd, parts = table.set_index(["statistic", "product"])[column], []
        for product in flexible:
            mean = usd["mean", product]
            spread = f" (standard deviation {dollars(usd['std', product])})" if enough else ""
            verb = gain if mean > 0 else loss
            parts.append(f"{verb} {dollars(abs(mean))}{spread} {under(product)}")
        return joined(parts)

    sellers = each(money.seller_cash_flows(results), "margin_usd", "earn", "lose")
    buyers = each(money.buyer_cash_flows(results), "total_usd", "receive", "pay")
    day = "an average day's" if len(results.days) > 1 else "the day's"
    yield f"On {day} imbalances, sellers {sellers}. Load, wind and solar {buyers}."
    if not enough and len(flexible) > 1:
        yield "These are too few days to compare risk."
