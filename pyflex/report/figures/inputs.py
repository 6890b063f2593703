"""The supply curve, the forecast, the products' parameters and the choice of weeks."""

from itertools import cycle

import numpy as np
import pandas as pd

from pyflex.products.labels import Labels
from pyflex.report.figures.style import (
    DASHES,
    INK,
    MUTED,
    NEUTRAL,
    Spec,
    axis,
    bars,
    by_product,
    categories,
    cloud,
    dots,
    figure,
    line,
    note,
    plain_list,
    staircase,
    tint,
)

MEDIAN = "Median forecast of net load (MW)"
STEEP_USD_PER_MWH = 250


def supply_curve(blocks: pd.DataFrame) -> Spec:
    """As in the paper, blocks above $250/MWh have a panel and a scale of their own."""
    steep = blocks.price_usd_per_mwh > STEEP_USD_PER_MWH
    parts = [blocks[~steep], blocks[steep]] if 2 < steep.sum() < len(blocks) else [blocks]
    traces = []
    for part in parts:
        trace = staircase(part.cumulative_mw, part.price_usd_per_mwh, "", NEUTRAL)
        trace["x"][0] = part.cumulative_mw.iloc[0] - part.block_mw.iloc[0]
        names = plain_list(part.unit + " (" + part.technology + ")")
        traces.append(trace | {"text": [names[0], *names], "hoverinfo": "x+y+text"})
    x, y = axis("Capacity in merit order (MW)"), axis("Offer ($/MWh)")
    if len(parts) == 1:
        return figure(traces, x, y)
    traces[1] |= {"xaxis": "x2", "yaxis": "y2"}
    titles = [
        note(f"<b>{words} ${STEEP_USD_PER_MWH}/MWh</b>", at, 1, yanchor="bottom")
        for words, at in (("Up to", 0.3), ("Above", 0.85))
    ]
    right = {
        "xaxis2": x | {"domain": [0.7, 1], "anchor": "y2"},
        "yaxis2": y | {"anchor": "x2", "rangemode": "tozero"},
    }
    return figure(traces, x | {"domain": [0, 0.6]}, y, annotations=titles, **right)


def interval_width(hours: pd.DataFrame) -> Spec:
    column, unit = "width_pct", "% of the median"
    if hours.width_pct.isna().all():
        column, unit = "width_mw", "MW"
    y = axis(f"Width of the [5, 95] interval ({unit})", rangemode="tozero")
    return figure([cloud(hours, "median_mw", column, "", NEUTRAL)], axis(MEDIAN), y)


def calibration(table: pd.DataFrame) -> Spec:
    traces = [
        line([0, 100], [0, 100], "Calibrated", MUTED, dash="dot", width=1.2),
        line(table.percentile, table.observed_pct, "Percentiles by kind", NEUTRAL),
    ]
    if "observed_scenarios_pct" in table:
        traces.append(line(table.percentile, table.observed_scenarios_pct, "By scenario", INK))
    x = axis("Forecast percentile (%)", range=[0, 100])
    return figure(traces, x, axis("Hours with the actual below it (%)", range=[-1, 101]))


def forecast_error(hours: pd.DataFrame) -> Spec:
    errors, unit = hours.error_pct.dropna(), "% of the median"
    if errors.empty:
        errors, unit = hours.error_mw, "MW"
    weights = hours.weight[errors.index]
    bins = int(np.clip(2 * len(errors) ** 0.5, 8, 80))
    counts, edges = np.histogram(errors, bins, weights=100 * weights / weights.sum())
    trace = bars((edges[1:] + edges[:-1]) / 2, counts, "", NEUTRAL)
    x = axis(f"Actual less median net load ({unit})")
    return figure([trace], x, axis("Share of hours (%)"), bargap=0.08)


def tier_sizes(tiers: pd.DataFrame) -> Spec:
    names = tiers.net_load_interval.str.replace(" to ", "\N{EN DASH}")
    boxes = {
        "type": "box",
        "x": names,
        "lowerfence": tiers.p5_pct,
        "q1": tiers.p25_pct,
        "median": tiers.median_pct,
        "q3": tiers.p75_pct,
        "upperfence": tiers.p95_pct,
        "line": {"color": NEUTRAL, "width": 1.5},
        "fillcolor": tint(NEUTRAL, 0.25),
        "name": "",
    }
    x = categories("Interval of net load (percentiles)", names)
    return figure([boxes], x, axis("Share of all tiers' width (%)", rangemode="tozero"))


def demand_curves(steps: pd.DataFrame, labels: Labels) -> Spec:
    traces = []
    for name, colour, rows in by_product(steps, labels):
        for (reserve, part), dash in zip(rows.groupby("reserve", sort=False), cycle(DASHES)):
            ends = part.mean_mw.cumsum().to_numpy()
            prices = [*part.price_usd_per_mw, 0]
            trace = staircase([*ends, ends[-1]], prices, f"{name}, {reserve}", colour)
            trace["line"]["dash"] = dash
            traces.append(trace)
    reach = 1.03 * steps.groupby(["product", "reserve"]).mean_mw.sum().max()
    x = axis("Reserve, mean over hours (MW)", range=[0, reach])
    return figure(traces, x, axis("Value ($/MW)"), height=320)


def week_weights(weeks: pd.DataFrame) -> Spec:
    stands_for = weeks.set_index("start").loc[weeks.represented_by]

    def spokes(column: str) -> np.ndarray:
        return np.c_[weeks[column], stands_for[column], np.full(len(weeks), np.nan)].ravel()

    links = line(spokes("da_mean_mw"), spokes("error_mean"), "", "#c9ced6", width=1)
    traces = [links | {"hoverinfo": "skip", "showlegend": False}]
    for name, colour, part in (
        ("Other weeks", "#a3abb6", weeks[weeks.weight == 0]),
        ("Simulated weeks, sized by weight", NEUTRAL, weeks[weeks.weight > 0]),
    ):
        labels = part.start.dt.strftime("%Y-%m-%d, weight ") + part.weight.astype(str)
        look = {"size": 7 + 4 * np.sqrt(part.weight), "opacity": 0.9}
        trace = dots(part.da_mean_mw, part.error_mean, name, colour, **look)
        if len(part):
            traces.append(trace | {"text": labels})
    x = axis("The week's mean forecast of net load (MW)")
    return figure(traces, x, axis("Its mean error (standard deviations)"))
