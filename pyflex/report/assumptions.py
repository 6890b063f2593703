"""A run's settings, and what it assumes."""

from collections.abc import Iterator
from dataclasses import fields
from typing import Any

import pandas as pd

from pyflex.analysis.digest import has_network, has_real_time, products
from pyflex.definitions.reserve import Reserve
from pyflex.products.descriptions import assumption
from pyflex.report import network
from pyflex.report.products import by_market, labels_of
from pyflex.report.words import ABSENT, joined
from pyflex.results.reader import Results
from pyflex.settings import Market, Settings
from pyflex.validation import flatten

# These say where the work was done, and nothing about its results.
_ELSEWHERE = ("out", "workers", "executor.", "tune.", "sensitivity.")
_NO_ARBITRAGE = "No virtual bids bring day-ahead and real-time prices together."
_PRICING = {
    "commitment": "its commitments fixed and FO's standby relaxed",
    "fixed": "its commitments and FO's standby fixed",
    "fast_start": "slow units' commitments fixed and fast units' relaxed",
    "relaxed": "every commitment relaxed",
}


def setting_texts(settings: Settings) -> dict[str, str]:
    """Each setting that can affect a run's results, as it would be typed."""
    flat = flatten(settings.to_dict() | {"define": {}}) | dict(_defined(settings))
    return {key: _typed(value) for key, value in flat.items() if not key.startswith(_ELSEWHERE)}


def _defined(settings: Settings) -> Iterator[tuple[str, Any]]:
    """What the definitions of the run's products set, by dotted name."""
    usual = {field.name: field.default for field in fields(Reserve)}
    for name, definition in settings.definitions_used.items():
        given: dict[str, Any] = {
            "like": definition.like,
            "market": definition.market,
            "reserves": {},
            "settlement": definition.settlement,
        }
        for place, reserve in enumerate(definition.reserves):
            values = reserve.to_dict().items()
            changed = {key: value for key, value in values if getattr(reserve, key) != usual[key]}
            given["reserves"][place] = changed
        for key, value in flatten(given, f"define.{name}.").items():
            if value is not None:
                yield key, value


def _typed(value: Any) -> str:
    if isinstance(value, list | tuple):
        return f"[{','.join(map(_typed, value))}]"
    if value is None or isinstance(value, bool):
        return {None: "null", True: "true", False: "false"}[value]
    return f"{value:.15g}" if isinstance(value, float) else str(value)


def settings_table(settings: Settings) -> pd.DataFrame:
    """Every setting beside its default, those that were changed first."""
    defaults = setting_texts(Settings())
    rows = [(key, text, defaults.get(key, ABSENT)) for key, text in setting_texts(settings).items()]
    rows.sort(key=lambda row: row[1] == row[2])
    return pd.DataFrame(rows, columns=["setting", "value", "default"])


def assumptions(results: Results) -> list[str]:
    """The reader's notes, then the choices that most shape these results."""
    market, firm = results.settings.market, results.summary.get("firm_price")
    surplus = firm or results.summary.get("surplus_price", market.surplus_price)
    lost_load = results.summary.get("lost_load_price") or firm or market.lost_load_price
    absent = ["no network"] * (not has_network(results))
    absent += ["no outage"] * (not results.has("case/outages"))
    points = [
        *results.summary["notes"],
        *network.assumptions(results),
        f"There is {joined([*absent, 'no strategic bidding'])}: offers are taken as costs. "
        + by_market(results, _pricing),
        f"Lost load costs ${lost_load:,.10g}/MWh and surplus energy "
        f"${surplus:,.10g}/MWh. No market is infeasible: every shortfall is "
        "priced and reported.",
    ]
    for key, product in products(results).items():
        if terms := assumption(product, labels_of(results).named(key)):
            points.append(terms)
    if has_real_time(results):
        holds = any(product.held_reserves for product in products(results).values())
        released = "all that the product reserved"
        if holds:
            released += ", but for its held reserves,"
        points.append(by_market(results, _reliability))
        points.append(
            f"In real time {released} is released and every unit may move. "
            + by_market(results, _real_time_offers)
        )
        points.append(by_market(results, _real_time))
    has_virtual_bids = results.has("case/traders") or (
        results.has("case/bids") and results.case_table("bids").virtual.any()
    )
    points.append(by_market(results, _virtual_bids) if has_virtual_bids else _NO_ARBITRAGE)
    if results.has("case/outages"):
        points.append(
            "Day-ahead knows planned outages, and forced ones from the day after they start. Real "
            "time meets a forced one at once, and a seller that trips still owes its options."
        )
    if len(results.case_table("storage")):
        points.append(by_market(results, _storage))
    return points


def _pricing(market: Market) -> str:
    said = f"Prices are the duals of the market with {_PRICING[market.pricing]}."
    if market.forgiven_mw:
        said += f" A shortfall below {market.forgiven_mw:g} MW sets no price."
    return said


def _real_time_offers(market: Market) -> str:
    if market.rt.offers == "curve":
        return "A unit is offered and costed on its own offer curve, unless it states its strikes."
    return "A unit moves upward at its upward strike, and downward at its downward strike."


def _reliability(market: Market) -> str:
    if not market.reliability.enabled:
        return "No reliability unit commitment follows the day-ahead market."
    return (
        "A reliability unit commitment (RUC) follows the day-ahead market. It adds slow units "
        f"until they cover percentile {market.reliability.percentile:g} of net load."
    )


def _virtual_bids(market: Market) -> str:
    if not market.virtuals:
        return _NO_ARBITRAGE
    return "Virtual bids clear day-ahead, and are reversed at the real-time price."


def _real_time(market: Market) -> str:
    rt = market.rt
    sight = "the actuals" if rt.foresight == "perfect" else "the latest error persist"
    stage = "commitment's" if rt.settlement_price == "rtc" else "dispatch's"
    units = "Fast units" if market.sequence == "paper" else "Units that can start in time"
    return (
        f"{units} are committed every {rt.commit_every_min} minutes for the next "
        f"{rt.commit_window_min}. Each window sees {sight}, and energy settles at the {stage} "
        "price."
    )


def _storage(market: Market) -> str:
    return (
        f"Storage backs each MW awarded with {market.storage.award_hours:g} h of energy or of "
        "room, unless a reserve states its own duration. It takes all its losses on charging."
    )
