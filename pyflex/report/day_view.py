"""The report's day view: the same figures for any simulated day."""

from collections.abc import Iterator

import pandas as pd

from pyflex.analysis import analyse
from pyflex.report import network
from pyflex.report.figures import day as figures
from pyflex.report.figures.day import Day
from pyflex.report.page import Exhibit, Section
from pyflex.report.products import labels_of
from pyflex.results.reader import Results

_STACK = "Output above the load line charges storage or is surplus. The download has every day, "
# By name: the drawing, the title and the caption.
DAY_FIGURES = {
    "day_ahead_view": (
        figures.day_schedule,
        "Day-ahead schedule",
        f"{_STACK}with prices and awards.",
    ),
    "real_time_view": (figures.day_dispatch, "Real-time dispatch", f"{_STACK}with prices."),
    "day_energy_prices": (figures.day_energy_prices, "Energy prices", ""),
    "day_awards": (figures.day_awards, "Flexibility awards", ""),
    "day_flexibility_prices": (figures.day_flexibility_prices, "Flexibility prices", ""),
    "day_storage": (figures.day_storage, "Stored energy", ""),
}


def days_of(
    results: Results, ahead: pd.DataFrame, real: pd.DataFrame
) -> Iterator[tuple[pd.Timestamp, Day, Day]]:
    """Each day's part of the day-ahead view and of the real-time view."""
    labels = labels_of(results)
    for day, rows in ahead.groupby("day"):
        real_rows = real[real.day == day] if len(real) else real
        yield day, Day(rows, 1.0, labels), Day(real_rows, 0.25, labels)


def day_section(results: Results) -> Section:
    views = {name: analyse(results, name) for name in ("day_ahead_view", "real_time_view")}
    days, exhibits = list(days_of(results, *views.values())), []
    for name, (drawing, title, caption) in DAY_FIGURES.items():
        specs = [spec for _, ahead, real in days if (spec := drawing(ahead, real))]
        if specs:
            numbers = [[{"x0": t["x0"], "y": t["y"]} for t in spec["data"]] for spec in specs]
            caption += labels_of(results).notes(name)
            if name.endswith("_prices"):
                caption = (caption + network.caption_facts(results)["bus_means"]).strip()
            exhibits.append(Exhibit(name, title, caption, views.get(name), specs[0], days=numbers))
    return Section("one_day", "One day", exhibits, days=[f"{day:%a %d %b %Y}" for day, *_ in days])
