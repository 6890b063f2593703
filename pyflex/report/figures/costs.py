"""Costs and their uncertainty, cash flows and risk."""

import numpy as np
import pandas as pd

from pyflex.analysis.digest import Pair
from pyflex.analysis.slopes import fit_slopes
from pyflex.products.labels import Labels
from pyflex.report import words
from pyflex.report.figures.style import (
    INK,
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
    panels,
    plain_list,
    tint,
)

MIP_GAP = "Error bound from the MIP gap"
BAND = "#d5dae1"
MOST_TECHNOLOGIES = 20


def difference(table: pd.DataFrame, labels: Labels, pair: Pair) -> Spec:
    """A dot for each difference with its sampling margin, over the error bound from the MIP gap.

    Of several runs, each shows its first measure.
    """
    names, title, per = list(table.measure.map(words.MEASURES)), "Measure of cost", ""
    if "run" in table:
        table = table.groupby("run", sort=False).head(1)
        names, title, per = plain_list(table.run), "Run", " a day"
    scale = words.money_scale(table.filter(like="_usd"))  # that of the table beside it
    usd, gap = table.difference_usd / scale.usd, table.gap_band_usd / scale.usd
    margin = (table.sampling_margin_usd / scale.usd).fillna(0.0)
    reach = 1.15 * max((usd.abs() + margin).max(), gap[np.isfinite(gap)].max(), 0.01)
    gap = gap.clip(upper=reach)
    band = bars(2 * gap, names, MIP_GAP, BAND, base=-gap, orientation="h", hoverinfo="skip")
    name = labels.less(*pair) + ", with its 95% sampling margin" * bool(margin.any())
    error = {"array": margin, "visible": bool(margin.any()), "thickness": 2, "width": 6}
    marks = dots(usd, names, name, INK, size=11) | {"error_x": error}
    sides = [
        note(text, at, 0, xanchor=side, yanchor="bottom", font={"color": labels[product].colour})
        for text, at, side, product in (
            (f"← {labels.subject(pair[0])} is cheaper", 0, "left", pair[0]),
            (f"{labels.subject(pair[1])} is cheaper →", 1, "right", pair[1]),
        )
    ]
    first, second = map(labels.under, pair)
    x = axis(f"Cost {first} less cost {second} ({scale.unit}{per})", range=[-reach, reach])
    y = categories(title, names, range=[len(names) - 0.2, -0.5])
    return figure([band, marks], x, y, annotations=sides, bargap=0.5, height=190 + 50 * len(names))


def weekly_difference(weeks: pd.DataFrame, labels: Labels, pair: Pair) -> Spec:
    scale = words.money_scale(weeks.filter(like="_usd"))
    names, gap = list(weeks.week.dt.strftime("%d %b<br>%Y")), weeks.gap_band_usd / scale.usd
    traces = [bars(names, 2 * gap, MIP_GAP, BAND, base=-gap, hoverinfo="skip")]
    looks = {
        "out_of_sample": ("circle", INK),
        "out_of_sample_alt": ("circle-open", INK),
        "simulated": ("diamond", NEUTRAL),
        "day_ahead": ("square", NEUTRAL),
    }
    for measure, (symbol, colour) in looks.items():
        if f"{measure}_usd" in weeks:
            usd = weeks[f"{measure}_usd"] / scale.usd
            traces.append(dots(names, usd, words.MEASURES[measure], colour, symbol=symbol, size=10))
    step, title = ("week", "Week (its first day)") if weeks.days.max() > 1 else ("day", "Day")
    y = axis(f"{labels.less(*pair)} in the {step} ({scale.unit})")
    return figure(traces, categories(title, names), y, bargap=0.25)


def rt_cost_against_error(points: pd.DataFrame, labels: Labels) -> Spec:
    scale = words.money_scale(points.rt_cost_usd_per_h)
    fits, clouds, lines = fit_slopes(points), [], []
    for name, colour, rows in by_product(points, labels):
        scaled = rows.assign(usd=rows.rt_cost_usd_per_h / scale.usd)
        clouds.append(cloud(scaled, "error_mw", "usd", name, colour))
        for fit in fits[fits["product"] == rows["product"].iloc[0]].itertuples():
            ends = np.array(
                [0, rows.error_mw.max() if fit.direction == "up" else rows.error_mw.min()]
            )
            usd = (fit.intercept_usd_per_h + fit.slope_usd_per_mwh * ends) / scale.usd
            slope = words.number(fit.slope_usd_per_mwh, 1)
            label = f"{name} {fit.direction}: {slope} $/MWh, R² {fit.r_squared:.2f}"
            dash = "solid" if fit.direction == "up" else "dash"
            lines.append(line(ends, usd, label, colour, width=2.5, dash=dash))
    x = axis("Net load forecast error: actual less median (MW)")
    return figure(clouds + lines, x, axis(f"Real-time cost ({scale.unit} an hour)"), height=440)


def daily_cash_flows(days: pd.DataFrame, labels: Labels) -> Spec:
    """Each day as a dot, so that the spread is seen and not only its standard deviation."""
    sellers = "sellers_margin_usd" if "sellers_margin_usd" in days else "sellers_total_usd"
    titles = {
        "Sellers' " + ("margin" if "margin" in sellers else "revenue"): sellers,
        "Buyers' cash flow": "buyers_total_usd",
    }
    scale = words.money_scale(days[list(titles.values())])
    parts = {
        title: [
            {
                "type": "box",
                "name": name,
                "y": rows[column] / scale.usd,
                "text": rows.day.dt.strftime("%Y-%m-%d"),
                "boxpoints": "all",
                "hoveron": "points",
                "pointpos": 0,
                "jitter": 0.7,
                "fillcolor": "rgba(0,0,0,0)",
                "line": {"width": 0},
                "marker": {"color": tint(colour, 0.6), "size": 7},
                "showlegend": False,
            }
            for name, colour, rows in by_product(days, labels)
        ]
        for title, column in titles.items()
    }
    x = categories("Product", days["product"].map(labels.names))
    return panels(parts, x, axis(f"Received in the day ({scale.unit})"))


def technology_risk(table: pd.DataFrame, labels: Labels) -> Spec:
    """Load's bill is left to the table: it would dwarf every margin."""
    table = _largest(table[table.technology != "load"], "mean_usd")
    scale = words.money_scale(table[["mean_usd", "cvar_usd"]])
    traces = []
    for name, colour, rows in by_product(table, labels):
        mean, worst = rows.mean_usd / scale.usd, rows.cvar_usd / scale.usd
        tail = {"symmetric": False, "array": 0 * mean, "arrayminus": mean - worst, "color": INK}
        traces.append(bars(plain_list(rows.technology), mean, name, colour, error_y=tail))
    x = categories("Technology", plain_list(table.technology))
    return figure(traces, x, axis(f"Margin ({scale.unit} a day)"), height=420)


def margin_change(table: pd.DataFrame, labels: Labels, pair: Pair) -> Spec:
    table = _largest(table, "mean_usd")
    scale, names = words.money_scale(table.filter(like="_usd")), plain_list(table.technology)
    looks = {
        "mean_usd": ("Mean", NEUTRAL),
        "std_usd": ("Standard deviation", "#b9c0c9"),
        "cvar_usd": ("Worst 5% of days", "#5e4b8b"),
    }
    traces = [bars(names, table[c] / scale.usd, *look) for c, look in looks.items() if c in table]
    y = axis(f"{labels.less(*pair[::-1])} ({scale.unit} a day)")
    return figure(traces, categories("Technology", names), y)


def uplift_totals(table: pd.DataFrame, labels: Labels) -> Spec:
    table = _largest(table, "usd_per_day")
    scale = words.money_scale(table.usd_per_day)
    traces = [
        bars(plain_list(rows.technology), rows.usd_per_day / scale.usd, name, colour)
        for name, colour, rows in by_product(table, labels)
    ]
    x = categories("Technology", plain_list(table.technology))
    return figure(traces, x, axis(f"Make-whole need ({scale.unit} a day)"), height=320)


def _largest(table: pd.DataFrame, column: str) -> pd.DataFrame:
    sizes = table[column].abs().groupby(table.technology).max()
    return table[table.technology.isin(sizes.nlargest(MOST_TECHNOLOGIES).index)]
