"""The price, supply and demand of flexibility, and what storage does."""

import numpy as np
import pandas as pd

from pyflex.analysis.digest import Pair
from pyflex.analysis.flexibility import STRIKE_GROUPS
from pyflex.products.labels import Labels
from pyflex.report.figures.inputs import MEDIAN
from pyflex.report.figures.style import (
    NEUTRAL,
    Spec,
    axis,
    bars,
    by_product,
    categories,
    cloud,
    figure,
    line,
    note,
    staircase,
    tint,
)
from pyflex.report.words import STAGES

# Kinds of seller are told apart by shade and hatching, since the colour belongs to the product.
SELLERS = {
    "slow": ("slow units", 1.0, ""),
    "fast": ("fast units", 0.4, ""),
    "storage": ("storage", 0.75, "/"),
    "wind": ("wind", 0.6, "."),
    "solar": ("solar", 0.6, "x"),
}


def seller_marker(kind: str, colour: str) -> Spec:
    _, opacity, hatching = SELLERS[kind]
    return {"color": tint(colour, opacity), "pattern": {"shape": hatching}}


def up_price_duration(hours: pd.DataFrame, labels: Labels) -> Spec:
    traces = [
        staircase(rows.hours_pct, rows.price_usd_per_mw, name, colour)
        for name, colour, rows in by_product(hours, labels)
    ]
    x = axis("Hours with this price or more (%)", range=[-0.5, 100])
    low, high = min(hours.price_usd_per_mw.min(), 0.0), max(hours.price_usd_per_mw.max(), 1.0)
    usual, notes = hours.price_usd_per_mw[hours.hours_pct >= 5].max(), []
    # A few hours of scarcity would flatten all the others.
    if 0 < 4 * usual < high:
        peaks = (
            f"{name} {rows.price_usd_per_mw.max():,.0f}"
            for name, _, rows in by_product(hours, labels)
        )
        text = f"The scale is cut. Highest prices: {', '.join(peaks)} $/MW"
        high, notes = 2 * usual, [note(text, 1, 1, xanchor="right", yanchor="top")]
    room = 0.04 * (high - low)
    y = axis("Upward price ($/MW)", range=[low - room, high + room])
    return figure(traces, x, y, annotations=notes)


def supplier_mix(mix: pd.DataFrame, labels: Labels) -> Spec:
    traces = []
    for name, colour, rows in by_product(mix, labels):
        total = rows.filter(regex="_mw$").to_numpy().sum()
        for kind, (label, _, _) in SELLERS.items():
            if f"{kind}_mw" in rows and rows[f"{kind}_mw"].any():
                shares = 100 * rows[f"{kind}_mw"] / total
                trace = bars(rows.strike_usd_per_mwh, shares, f"{name}, {label}", colour)
                traces.append(trace | {"offsetgroup": name, "marker": seller_marker(kind, colour)})
    used = [group for group in STRIKE_GROUPS if group in set(mix.strike_usd_per_mwh)]
    x = categories("The seller's strike ($/MWh)", used)
    return figure(traces, x, axis("Share of the product's volume (%)"), barmode="relative")


def slow_units_committed(hours: pd.DataFrame, labels: Labels, pair: Pair) -> Spec:
    y, column = axis(f"{labels.less(*pair[::-1])} (slow units on)"), hours.columns[-1]
    if hours[column].abs().max() < 6:
        y["dtick"] = 1
    return figure([cloud(hours, "median_mw", column, "", NEUTRAL)], axis(MEDIAN), y)


def flexibility_demand(hours: pd.DataFrame, labels: Labels) -> Spec:
    traces = [
        cloud(rows, "median_mw", "demand_pct", *look) for *look, rows in by_product(hours, labels)
    ]
    top = max(110.0, 1.05 * hours.demand_pct.max())
    y = axis("Bought (% of the [5, 95] interval)", range=[-3, top])
    return figure(traces, axis(MEDIAN), y)


def schedule_percentile(hours: pd.DataFrame, labels: Labels) -> Spec:
    traces = []
    for name, colour, rows in by_product(hours, labels):
        rows = rows.sort_values("percentile")
        share = 100 * np.cumsum(rows.weight) / rows.weight.sum()
        traces.append(staircase(share, rows.percentile, name, colour))
    # The lines often coincide at the median, where the first would be hidden.
    traces[0]["line"]["width"] = 2.2 if len(traces) == 1 else 5
    x = axis("Hours scheduled at this percentile or lower (%)", range=[0, 100])
    return figure(traces, x, axis("Forecast percentile of the schedule (%)", range=[0, 100]))


def storage_charge(table: pd.DataFrame, labels: Labels) -> Spec:
    traces = [
        line(
            part.hour,
            part.stored_pct,
            f"{name}, {STAGES[str(stage)].lower()}",
            colour,
            dash="dot" if stage == "da" else "solid",
        )
        for name, colour, rows in by_product(table, labels)
        for stage, part in rows.groupby("stage")
    ]
    x = axis("Time of day (h)", range=[0, 24], dtick=3)
    return figure(traces, x, axis("Stored energy (% of capacity)", range=[-2, 102]))
