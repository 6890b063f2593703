"""A run's settings, and what it assumes."""

from typing import Any

import pandas as pd

from pyflex.analysis.digest import has_network, has_real_time
from pyflex.products import product_of
from pyflex.products.labels import assumption
from pyflex.report import network
from pyflex.report.words import joined
from pyflex.results.reader import Results
from pyflex.settings import Settings
from pyflex.validation import flatten

# These say where the work was done, and nothing about its results.
_ELSEWHERE = ("out", "workers", "executor.", "tune.", "sensitivity.")
_PRICING = {
    "commitment": "its commitments fixed and FO's standby relaxed",
    "fixed": "its commitments and FO's standby fixed",
    "fast_start": "slow units' commitments fixed and fast units' relaxed",
    "relaxed": "every commitment relaxed",
}


def setting_texts(settings: Settings) -> dict[str, str]:
    """Each setting that can affect a run's results, as it would be typed."""
    flat = flatten(settings.to_dict())
    return {key: _typed(value) for key, value in flat.items() if not key.startswith(_ELSEWHERE)}


def _typed(value: Any) -> str:
    if isinstance(value, list | tuple):
        return f"[{','.join(map(_typed, value))}]"
    if value is None or isinstance(value, bool):
        return {None: "null", True: "true", False: "false"}[value]
    return f"{value:.15g}" if isinstance(value, float) else str(value)


def settings_table(settings: Settings) -> pd.DataFrame:
    """Every setting beside its default, those that were changed first."""
    defaults = setting_texts(Settings())
    rows = [(key, text, defaults[key]) for key, text in setting_texts(settings).items()]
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
        f"Prices are the duals of the market with {_PRICING[market.pricing]}."
        + f" A shortfall below {market.forgiven_mw:g} MW sets no price."
        * bool(market.forgiven_mw),
        f"Lost load costs ${lost_load:,.10g}/MWh and surplus energy "
        f"${surplus:,.10g}/MWh. No market is infeasible: every shortfall is "
        "priced and reported.",
    ]
    points += filter(
        None, (assumption(product_of(results.settings, key)) for key in results.products)
    )
    if has_real_time(results):
        rt = market.rt
        sight = "the actuals" if rt.foresight == "perfect" else "the latest error persist"
        stage = "commitment's" if rt.settlement_price == "rtc" else "dispatch's"
        points.append(
            "In real time all reserved capacity is released and every unit may move, upward at "
            "its upward strike and downward at its downward strike. Fast units are committed "
            f"every {rt.commit_every_min} minutes for the next {rt.commit_window_min}. Each window "
            f"sees {sight}, and energy settles at the {stage} price."
        )
    if results.has("case/outages"):
        points.append(
            "Day-ahead knows planned outages, and forced ones from the day after they start. Real "
            "time meets a forced one at once, and a seller that trips still owes its options."
        )
    if len(results.case_table("storage")):
        points.append(
            f"Storage backs each MW awarded with {market.storage.award_hours:g} h of energy or of "
            "room, and takes all its losses on charging."
        )
    return points
