"""A report's first screen: the verdict, how sure it is, and what else a reader must know."""

import math
from collections.abc import Iterator

import pandas as pd

from pyflex.analysis import burdens, money
from pyflex.analysis.difference import comparisons, difference, savings, sensitivity
from pyflex.analysis.digest import (
    Pair,
    flexible_products,
    has_network,
    has_real_time,
    main_pairs,
    pairs,
    products,
)
from pyflex.analysis.findings import MATCHED
from pyflex.analysis.period import is_annual, period_days
from pyflex.analysis.ties import tie_range
from pyflex.case.model import LOST_LOAD
from pyflex.products.labels import Labels
from pyflex.report import network
from pyflex.report.products import labels_of
from pyflex.report.scope import period, span
from pyflex.report.words import count, dollars, joined, number, rounded
from pyflex.results.reader import Results
from pyflex.statistics.sample import WHOLE_YEAR_DAYS
from pyflex.statistics.verdict import EQUIVALENT, UNRESOLVED, Comparison

SURE = "How sure"
ALSO = "Like for like"
OTHERS = "Other pairs"
SETTLE = "To settle it"
FLIPS = "What could flip it"
SPOKEN = (SURE, ALSO, OTHERS, SETTLE)  # also at the end of the command
MOST_PAIRS_SPOKEN = 2


def headline(results: Results) -> str:
    if not pairs(results):
        what = "system" if has_real_time(results) else "day-ahead schedule"
        return f"The {what} costs {_each(results)}."
    if not has_real_time(results):
        return "The day-ahead market alone cannot say which product is cheaper."
    if _has_many_candidates(results):
        return _cheapest(results)
    found = _best(results, pairs(results)[0])
    return verdict(found, labels_of(results), period_days(results), period(results))


def _has_many_candidates(results: Results) -> bool:
    """Whether more than two products trade. Matched IR is a check on IR, and no candidate."""
    return len(set(flexible_products(results)) - {"ir_matched"}) > 2


def _cheapest(results: Results) -> str:
    """One is named only if it has the verdict against every other that could be adopted."""
    candidates = [key for key, own in products(results).items() if not own.knows_actuals]
    contests = [pair for pair in pairs(results) if set(pair) <= set(candidates)]
    verdicts = [_best(results, pair).verdict() for pair in contests]
    designs = count(len(candidates), "design")
    for key in candidates:
        if verdicts.count(key) == len(candidates) - 1:
            return f"{labels_of(results).subject(key)} is the cheapest of the {designs}."
    if set(verdicts) == {EQUIVALENT}:
        margin = 100 * results.settings.study.margin
        return f"The {designs} cost the same, to within {margin:g}%."
    if set(verdicts) == {UNRESOLVED}:
        return f"This run cannot say which of the {designs} is cheapest."
    return f"None of the {designs} is shown to be cheaper than all the others."


def verdict(found: Comparison, labels: Labels, days: float, when: str) -> str:
    first, second = found.pair
    both, said = f"{labels.named(first)} and {labels.named(second)}", found.verdict()
    if said == EQUIVALENT:
        share = f"{100 * found.share:g}%"
        return (
            f"{labels.subject(first)} and {labels.named(second)} cost the same, to within {share}."
        )
    if said == UNRESOLVED and math.isnan(found.difference.error):
        return f"This run cannot say which of {both} is cheaper."
    if said == UNRESOLVED:
        return f"Which of {both} is cheaper is not resolved."
    usd, other = abs(found.difference.value), second if said == first else first
    amount = f"{dollars(days * usd)} {when}{_share(usd, found)}"
    return f"{labels.subject(said)} is cheaper than {labels.named(other)}, by {amount}."


def facts(results: Results) -> list[tuple[str, str]]:
    """Short answers, each under the question that it answers."""
    compared = main_pairs(results) if has_real_time(results) else []
    topics = {
        SURE: _certainty(results, compared[0]) if compared else _proven(results),
        ALSO: _others(results, [pair for pair in compared[1:] if pair == MATCHED]),
        OTHERS: _other_pairs(results, [pair for pair in compared[1:] if pair != MATCHED]),
        SETTLE: _needs(results, compared),
        "Savings": _savings(results) if compared else (),
        "Who pays": _payers(results, compared),
        "Network": network.findings(results),
        "Risk": _risk(results) if compared else (),
        FLIPS: _flips(results, compared),
    }
    return [(label, text) for label, topic in topics.items() if (text := " ".join(topic))]


def costs_lead(results: Results) -> str:
    """The costs of the simulated days, and what the paper's proxy makes of the awards."""
    sentences = [label.introduction for label in labels_of(results).values() if label.introduction]
    if has_real_time(results) and not (money.shortfalls(results)["item"] == LOST_LOAD).any():
        sentences.append("All load is served on the days as they happened.")
    for pair in main_pairs(results)[:1]:
        sentences += _out_of_sample(results, pair)
    return " ".join(sentences)


def _best(results: Results, pair: Pair) -> Comparison:
    return next(iter(comparisons(results, pair).values()))


def _share(usd: float, found: Comparison) -> str:
    return f" ({rounded(100 * usd / abs(found.cost), 2)}%)" if found.cost else ""


def _each(results: Results) -> str:
    labels = labels_of(results)
    costs = money.costs(results).set_index("product")
    usd = costs.system_cost_usd if has_real_time(results) else costs.da_cost_usd
    each = joined([f"{dollars(usd[key], 4)} {labels.under(key)}" for key in usd.index])
    return f"{each}, {period(results)}"


def _proven(results: Results) -> Iterator[str]:
    if pairs(results):
        yield f"The schedule costs {_each(results)}."
    if math.isfinite(worst := money.costs(results).da_gap_max_pct.max()):
        yield f"Every day-ahead solve is proven within {number(worst, 3)}% of the optimum."
    if not pairs(results):
        yield "A comparison needs a run of two products."
    if not has_real_time(results) and flexible_products(results):
        yield "Real time was not simulated, so what flexibility saves there is not in this cost."


def _interval(results: Results, found: Comparison) -> str:
    labels = labels_of(results)
    days = period_days(results)
    usd = found.difference.value
    margin = found.difference.margin()
    verb = "is estimated at" if found.verdict() == UNRESOLVED else "is"
    said = f"{labels.less(*found.pair)} {verb} {dollars(days * usd)} {period(results)}"
    if math.isnan(margin):
        return f"{said}{_share(usd, found)}."
    low, high = (dollars(days * end) for end in (usd - margin, usd + margin))
    return f"{said}, with a 95% interval from {low} to {high}."


def _certainty(results: Results, pair: Pair) -> Iterator[str]:
    found, days = _best(results, pair), results.days
    yield _interval(results, found)
    if not math.isfinite(found.gap):
        yield "A day-ahead solve proved no bound."
    else:
        band = dollars(period_days(results) * found.gap)
        yield f"The error bound from the MIP gap is ±{band} besides."
    if math.isnan(found.difference.error):
        if results.has("study/weeks") and "stratum" not in days:
            yield "Characteristic weeks are not a random sample, so they give no interval."
        elif "stratum" in days or len(days) < 7:
            yield f"A run of {span(results)} is too short to judge, and gives no interval."
        else:
            yield "Consecutive days are not a random sample of the year, so they give no interval."
        if is_annual(results):
            yield "Every amount for a year is a rough estimate."
        return
    if found.verdict() in pair and abs(found.difference.value) <= found.margin:
        yield f"That is less than the {100 * found.share:g}% that counts as equivalent."
    if (known := days.groupby("stratum").stratum_days.first().sum()) < WHOLE_YEAR_DAYS:
        yield f"It holds for a year like these {known} days."
    if not results.has("study/replays"):
        yield "It takes each day's weather as it happened."


def _other_pairs(results: Results, compared: list[Pair]) -> Iterator[str]:
    if len(compared) <= MOST_PAIRS_SPOKEN:
        yield from _others(results, compared)
        return
    every = pairs(results)
    resolved = sum(_best(results, pair).verdict() != UNRESOLVED for pair in every)
    yield f"The system costs {_each(results)}."
    yield f"There is a verdict on {resolved} of the {len(every)} pairs. The report lists each."


def _others(results: Results, compared: list[Pair]) -> Iterator[str]:
    labels = labels_of(results)
    for pair in compared:
        found = _best(results, pair)
        said = verdict(found, labels, period_days(results), period(results))
        margin, gap = (
            dollars(period_days(results) * usd) for usd in (found.difference.margin(), found.gap)
        )
        if pair == MATCHED:
            yield f"{labels.subject(pair[0])} values a MW as {labels.named(pair[1])} does."
        yield said
        if found.verdict() not in pair:
            yield _interval(results, found)
        elif not math.isnan(found.difference.error):
            yield f"That is ±{margin} from sampling, and ±{gap} from the gaps."


def _needs(results: Results, compared: list[Pair]) -> Iterator[str]:
    labels = labels_of(results)
    unsettled = [
        found for pair in compared if (found := _best(results, pair)).verdict() == UNRESOLVED
    ]
    for found in unsettled[:1]:
        (times, gap), wanted = found.needs(), []
        more = "a larger study.budget_min" if results.has("study/strata") else "study=resolve"
        if math.isnan(times):
            yield f"Run {more}: it draws days and weather at random until there is a verdict."
            return
        if times > 1:
            days, draws = len(results.days), rounded(times, 2)
            most = results.days.groupby("stratum").stratum_days.first().sum()
            more_days = f"about {count(math.ceil(times * days), 'day')} in place of {days}"
            countable = times * days <= most and not results.has("study/screened")
            wanted.append(more_days if countable else f"{draws} times the days and draws")
        if gap * abs(found.cost) < found.gap * (1 - 1e-9):
            wanted.append(f"proven gaps of {rounded(100 * gap, 2)}%")
        takes = joined(wanted or ["a little more"])
        yield f"{labels.less(*found.pair)}, if it stays as it is, would take {takes}. Run {more}."


def _savings(results: Results) -> Iterator[str]:
    if (table := savings(results)).empty:
        yield "To see what each product saves, add none and perfect to products."
        return
    for _, row in table.iterrows():
        yield _saving(results, row)
    yield f"Savings are against having no product, {period(results)}."
    if table.sampling_margin_usd.notna().any():
        yield "Each ± is half a 95% interval, and the solver's gaps."
    yield from _shares_of_perfect(results, table)


def _saving(results: Results, row: pd.Series) -> str:
    labels = labels_of(results)
    name = labels.named(row["product"])
    reach = row.sampling_margin_usd + row.gap_band_usd
    if row.verdict == UNRESOLVED:
        estimate = dollars(row.saving_usd) + _plus_minus(reach)
        return f"What {name} saves is not resolved (the estimate is {estimate})."
    if row.verdict == EQUIVALENT:
        margin = 100 * results.settings.study.margin
        return f"{labels.subject(row['product'])} changes system cost by less than {margin:g}%."
    verb = "saves" if row.saving_usd >= 0 else "adds"
    amount = dollars(abs(row.saving_usd)) + _plus_minus(reach)
    return f"{labels.subject(row['product'])} {verb} {amount}."


def _shares_of_perfect(results: Results, table: pd.DataFrame) -> Iterator[str]:
    """Of the savings that are resolved, if that of perfect foresight is too."""
    labels = labels_of(results)
    if "of_perfect_pct" not in table:
        return
    resolved = table[table.verdict == table["product"]]
    if not any(products(results)[key].knows_actuals for key in resolved["product"]):
        return
    shares = []
    for _, row in resolved.iterrows():
        if products(results)[row["product"]].trades:
            share = f"{number(row.of_perfect_pct, 0)}% ± {number(row.share_margin_pct, 0)}"
            shares.append(f"{share} for {labels.named(row['product'])}")
    if shares:
        yield f"The share of perfect foresight's saving is {joined(shares)}."


def _plus_minus(usd: float) -> str:
    return f" ± {dollars(usd, 2)}" if math.isfinite(usd) else ""


def _payers(results: Results, compared: list[Pair]) -> Iterator[str]:
    labels = labels_of(results)
    paid = money.settlements(results).set_index("product")
    for pair in compared[:1]:
        load, operator = (row for _, row in burdens.who_pays(results, pair).iloc[:2].iterrows())
        yield _loads_bill(results, load, pair)
        raised = [
            f"{dollars(operator[f'{key}_usd'])} {labels.under(key)}"
            for key in pair
            if key in paid.index
        ]
        if raised and operator.resolved:
            yield f"The operator must raise elsewhere {joined(raised)}."
        elif raised:
            yield f"What the operator must raise elsewhere is estimated at {joined(raised)}."
    for key, usd in paid.da_sellers_usd.items() if not compared else ():
        payer = "the operator" if products(results)[str(key)].operator_buys else "its buyers"
        yield f"{labels[str(key)].name}'s sellers are paid {dollars(usd)} day-ahead by {payer}."


def _loads_bill(results: Results, load: pd.Series, pair: Pair) -> str:
    labels = labels_of(results)
    more = "more" if load.difference_usd > 0 else "less"
    amount = dollars(abs(load.difference_usd)) + _plus_minus(load.sampling_margin_usd)
    apart = (
        f"{amount} {more} {labels.under(pair[0])} than {labels.under(pair[1])}, {period(results)}"
    )
    if load.resolved:
        return f"Load pays {apart}."
    return f"Which product costs load more is not resolved (the estimate is {apart})."


def _risk(results: Results) -> Iterator[str]:
    labels = labels_of(results)
    table, pair = burdens.imbalance_risk(results), pairs(results)[0]
    if table.empty or table.std_high_usd.isna().all():
        yield "This run gives no interval, so it cannot compare risk."
        return

    def spread(row: pd.Series) -> str:
        ends = f"{dollars(row.std_low_usd, 2)} to {dollars(row.std_high_usd, 2)}"
        return f"{dollars(row.std_usd, 2)} {labels.under(row['product'])} ({ends})"

    for party, rows in table[table["product"].isin(pair)].groupby("party", sort=False):
        yield f"{party} varies by {joined([spread(row) for _, row in rows.iterrows()])}."
    yield "These are standard deviations a day."


def _flips(results: Results, compared: list[Pair]) -> Iterator[str]:
    if not compared:
        return
    if (table := sensitivity(results, compared[0])).empty:
        yield "Not tested. The same command with task=sensitivity varies pyflex's own assumptions."
        return
    if table.sampling_margin_usd.isna().all():
        tried = f"none of the {count(len(table), 'change')} tried"
        yield f"On the days that were varied, {_changes(table[table.flips]) or tried}."
        yield "They give no interval."
        return
    if flipping := _changes(table[table.flips & table.sure]):
        yield f"It changes with {flipping}."
    if possible := _changes(table[~table.sure]):
        yield f"Too few days were varied to rule out {possible}."
    if standing := int((table.sure & ~table.flips).sum()):
        yield f"It stands under {standing} of the {count(len(table), 'change')} tried."


def _changes(table: pd.DataFrame) -> str:
    names = [
        f"{name[0].lower() + name[1:] if name[1].islower() else name} ({' or '.join(changes)})"
        for name, changes in table.groupby("assumption", sort=False).change.agg(list).items()
    ]
    return joined(names) if names else ""


def _out_of_sample(results: Results, pair: Pair) -> Iterator[str]:
    labels = labels_of(results)
    rows, rules = (
        difference(results, pair).set_index("measure"),
        results.settings.study.out_of_sample,
    )
    if "out_of_sample" not in rows.index:
        return
    yield "The paper's proxy for real time lets only awards respond, and gives no verdict here."
    if has_network(results):
        yield network.NO_NETWORK
    ranges = tie_range(results)
    prices = {
        "out_of_sample": rules.shortfall_price,
        "out_of_sample_alt": rules.alt_shortfall_price,
    }
    for measure, price in prices.items():
        row, reach = rows.loc[measure], ""
        if len(ranges) and len(own := ranges[ranges["product"] == pair[0]]) > 1:
            usd = own[f"{measure}_usd"] - row[f"{pair[1]}_usd"]
            reach = f", and from {dollars(usd.min())} to {dollars(usd.max())} by the rule for ties"
        amount = dollars(row.difference_usd)
        yield f"With shortfalls at ${price:,g}/MWh, {labels.less(*pair)} is {amount}{reach}."
