"""The backcast's three figures, as a page and, where there is a browser, as images."""

import shutil
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from benchmarks.backcast import FUELS, MONDAYS

LINES = {"ERCOT": "#1c2430", "Model (synthetic fleet)": "#d9730d"}
# Fixed before any result was seen: the first even weeks of April and of August.
WEEKS_SHOWN = (14, 32)
WIDTH, HEIGHT = 860, 340
CREDIT = "Data: Electric Reliability Council of Texas"


def draw(model: pd.DataFrame, real: pd.DataFrame, folder: Path) -> None:
    """`model` and `real` have the same hours, those of the even weeks."""
    pair = dict(zip(LINES, (real, model), strict=True))
    figures = {"duration": _duration(pair), "weeks": _weeks(pair), "fuels": _fuels(pair)}
    parts = [
        figure.to_html(full_html=False, include_plotlyjs=not number, div_id=name)
        for number, (name, figure) in enumerate(figures.items())
    ]
    page = folder / "backcast.html"
    page.write_text(f'<!doctype html><meta charset="utf-8">{"".join(parts)}', encoding="utf-8")
    if find_spec("playwright") and (chromium := shutil.which("chromium")):
        from playwright.sync_api import sync_playwright

        with sync_playwright() as driver:
            tab = driver.chromium.launch(executable_path=chromium).new_page()
            tab.goto(page.resolve().as_uri(), timeout=0)
            tab.add_style_tag(content=".modebar { display: none }")
            for name in figures:
                tab.locator(f"#{name}").screenshot(path=folder / f"backcast-{name}.png", timeout=0)


def _duration(pair: dict[str, pd.DataFrame]) -> go.Figure:
    figure = _panels(
        "Day-ahead prices of the even weeks, sorted", "All hours, cut at $100", "The dearest 5%"
    )
    for name, frame in pair.items():
        price = np.sort(frame.price.dropna())[::-1]
        share = 100 * (np.arange(len(price)) + 0.5) / len(price)
        _line(figure, 1, name, share, price)
        _line(figure, 2, name, share[share <= 5], price[share <= 5])
    figure.update_xaxes(title="Share of hours, %")
    figure.update_yaxes(title="$/MWh", range=[0, 100], col=1)
    ticks = {"tickvals": [50, 100, 300, 1000, 3000, 9000], "tickformat": ","}
    return figure.update_yaxes(title="$/MWh, log scale", type="log", col=2, **ticks)


def _weeks(pair: dict[str, pd.DataFrame]) -> go.Figure:
    figure = _panels("Day-ahead prices by hour", *(f"Week {n}, cut at $100" for n in WEEKS_SHOWN))
    for column, week in enumerate(WEEKS_SHOWN, start=1):
        for name, frame in pair.items():
            price = frame.price.loc[pd.Timestamp(MONDAYS[week]) :].iloc[:168]
            _line(figure, column, name, price.index, price)
    figure.update_xaxes(tickformat="%-d %b")
    return figure.update_yaxes(range=[0, 100]).update_yaxes(title="$/MWh", col=1)


def _fuels(pair: dict[str, pd.DataFrame]) -> go.Figure:
    figure = _panels("Mean output in each month's even weeks", *map(str.capitalize, FUELS))
    for column, fuel in enumerate(FUELS, start=1):
        for name, frame in pair.items():
            gw = frame[fuel].resample("MS").mean() / 1000
            _line(figure, column, name, gw.index, gw, "lines+markers")
    figure.update_xaxes(tickformat="%b", dtick="M3")
    return figure.update_yaxes(rangemode="tozero").update_yaxes(title="GW", col=1)


def _panels(title: str, *panels: str) -> go.Figure:
    figure = make_subplots(cols=len(panels), subplot_titles=panels).update_annotations(font_size=13)
    return figure.update_layout(
        template="plotly_white",
        title={"text": f"{title}, 2018<br><sup>{CREDIT}</sup>", "x": 0.01, "font_size": 16},
        legend={"orientation": "h", "x": 1, "xanchor": "right", "y": 1.14, "yanchor": "bottom"},
        margin={"l": 60, "r": 15, "t": 85, "b": 45},
        width=WIDTH,
        height=HEIGHT,
    )


def _line(
    figure: go.Figure, column: int, name: str, x: object, y: object, mode: str = "lines"
) -> None:
    line = {"color": LINES[name], "width": 1.6}
    trace = go.Scatter(x=x, y=y, name=name, mode=mode, line=line, showlegend=column == 1)
    figure.add_trace(trace, row=1, col=column)
