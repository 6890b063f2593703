"""Several runs side by side, and the candidates of a tuning."""

import numpy as np
import pandas as pd

from pyflex.products.labels import Labels
from pyflex.report import words
from pyflex.report.figures.style import (
    INK,
    Spec,
    axis,
    bars,
    by_product,
    categories,
    dots,
    figure,
    panels,
    plain_list,
    tint,
)


def _with_gaps(x: object, usd: pd.Series, gaps: pd.Series, name: str, colour: str) -> Spec:
    error = {"array": gaps.where(np.isfinite(gaps), 0.0), "color": tint(colour, 0.45), "width": 5}
    return dots(x, usd, name, colour, size=11) | {"error_y": error}


def cost_by_run(costs: pd.DataFrame, labels: Labels, column: str, what: str) -> Spec:
    scale = words.money_scale(costs[column])
    traces = [
        _with_gaps(
            plain_list(rows.run), rows[column] / scale.usd, rows.da_gap_usd / scale.usd, *look
        )
        | {"offsetgroup": look[0]}
        for *look, rows in by_product(costs, labels)
    ]
    usd, gaps = costs[column] / scale.usd, costs.da_gap_usd.replace(np.inf, 0.0) / scale.usd
    low, high = (usd - gaps).min(), (usd + gaps).max()
    room = max(0.1 * (high - low), 1e-4 * abs(high), 0.01)
    y = axis(f"{what.capitalize()} cost ({scale.unit} a day)", range=[low - room, high + room])
    x = categories("Run", plain_list(costs.run))
    return figure(traces, x, y, scattermode="group", scattergap=0.75)


def prices_by_run(prices: pd.DataFrame, labels: Labels) -> Spec | None:
    if "up_usd_per_mw" not in prices:
        return None
    prices = prices[prices.up_mw + prices.down_mw > 0]
    if prices.empty:
        return None
    parts = {
        title: [
            bars(plain_list(rows.run), rows[column], *look)
            for *look, rows in by_product(prices, labels)
        ]
        for title, column in (("Upward", "up_usd_per_mw"), ("Downward", "down_usd_per_mw"))
    }
    x = categories("Run", plain_list(prices.run))
    return panels(parts, x, axis("Paid to sellers day-ahead ($/MW)"))


def deliverability_changes(table: pd.DataFrame, labels: Labels) -> Spec:
    scale, traces = words.money_scale(table[["change_usd", "low_usd", "high_usd"]]), []
    for name, colour, rows in by_product(table, labels):
        usd, margin = rows.change_usd / scale.usd, (rows.high_usd - rows.change_usd) / scale.usd
        error = {"array": margin, "visible": bool(margin.notna().any()), "color": INK}
        traces.append(bars(rows.amount, usd, name, colour, error_y=error))
    y = axis(f"Deliverable less system-wide ({scale.unit})")
    return figure(traces, categories("Measure of cost", table.amount), y)


def cost_against_volume(trials: pd.DataFrame, chosen: int, ink: str) -> Spec:
    scale = words.money_scale(trials.cost_usd)
    roles = np.select(
        [trials.candidate == chosen, trials.candidate == 0], ["Chosen", "Start"], "Other candidates"
    )
    looks = {
        "Other candidates": (ink, "circle-open"),
        "Start": (INK, "square"),
        "Chosen": (ink, "diamond"),
    }
    traces = []
    for role, (colour, symbol) in looks.items():
        if len(rows := trials[roles == role]):
            name = "Start, and chosen" if role == "Chosen" and chosen == 0 else role
            usd, gaps = rows.cost_usd / scale.usd, rows.gap_usd / scale.usd
            trace = _with_gaps(rows.volume_mwh, usd, gaps, name, colour)
            trace["marker"] |= {"symbol": symbol, "line": {"width": 1.5, "color": colour}}
            numbers = {"text": [f" {n}" for n in rows.candidate], "textposition": "middle right"}
            traces.append(trace | numbers | {"mode": "markers+text", "cliponaxis": False})
    x = axis("Contract volume: options bought (MWh a day)")
    return figure(traces, x, axis(f"Out-of-sample cost ({scale.unit} a day)"))
