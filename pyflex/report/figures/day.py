"""One day: dispatch, prices and awards.

Each function takes that day's rows of the day-ahead view and the real-time view. Every day gives
the same traces in the same order, so the page changes the day by changing their numbers alone.
"""

from collections.abc import Iterator
from itertools import cycle

import numpy as np
import pandas as pd

from pyflex.case.model import CURTAILABLE_KINDS, LOST_LOAD, SURPLUS
from pyflex.products import Product
from pyflex.products.labels import Labels
from pyflex.report.figures.flexibility import SELLERS, seller_marker
from pyflex.report.figures.style import DASHES, INK, Spec, axis, figure, panels, plain, tint

# None of these is a product's colour.
UNIT_COLOURS = (
    *("#5e4b8b", "#4a4f57", "#b08968", "#8d99a6", "#c2a5cf", "#7f5539", "#c98b9f", "#556b5d"),
    *("#d8c3a5", "#8a3b63", "#bfc5cc"),
)
KIND_COLOURS = {
    "wind": "#6dbf9b",
    "solar": "#f2cf4e",
    "fixed": "#a8d5dc",
    "storage": "#a3c23c",
    LOST_LOAD: "#e0112b",
    SURPLUS: "#ff8fa3",
}


class Day:
    """A day's rows of one view, as arrays by product and column."""

    def __init__(self, rows: pd.DataFrame, step_hours: float, labels: Labels) -> None:
        self.labels = labels
        self.step = step_hours
        self.products: dict[str, dict[str, np.ndarray]] = {}
        if rows.empty:
            return
        self.start = (rows.time.iloc[0] - rows.day.iloc[0]) / pd.Timedelta(hours=1)
        names = list(rows.columns[3:])
        values, products = rows.iloc[:, 3:].to_numpy(float).round(2), rows["product"].to_numpy()
        for product in dict.fromkeys(products):
            self.products[product] = dict(zip(names, values[products == product].T, strict=True))

    def series(self, product: str, prefix: str) -> Iterator[tuple[str, np.ndarray]]:
        for name, values in self.products[product].items():
            if name.startswith(prefix):
                yield name.removeprefix(prefix), values

    def steps(self, values: np.ndarray, name: str, colour: str, **style: object) -> Spec:
        """A line that holds each value through its interval."""
        look = {"color": colour, "width": 2, "shape": "hv", **style}
        place = {"x0": self.start, "dx": self.step, "y": np.r_[values, values[-1]]}
        return {"type": "scatter", "mode": "lines", "name": name, "line": look, **place}

    def bars(self, values: np.ndarray, name: str, marker: Spec) -> Spec:
        place = {"x0": self.start + self.step / 2, "dx": self.step, "y": values}
        return {"type": "bar", "name": name, "marker": marker, **place}


def _hours(ahead: Day) -> Spec:
    length = len(next(iter(ahead.products.values()))["price:energy"])
    return axis("Time from midnight (h)", dtick=6 if length > 12 else 1, showgrid=False)


def _dispatch(day: Day, x: Spec) -> Spec:
    parts: dict[str, list[Spec]] = {}
    for product in day.products:
        traces, colours = [], cycle(UNIT_COLOURS)
        for group, mw in day.series(product, "dispatch_mw:"):
            if group == "load":
                traces.append(day.steps(-mw, "load", INK, width=1.5))
                continue
            colour = KIND_COLOURS.get(group) or next(colours)
            traces.append(day.bars(mw, plain(group), {"color": colour, "line": {"width": 0}}))
        parts[day.labels[product].name] = traces
    return panels(parts, x, axis("Output (MW)"), barmode="relative", bargap=0, height=400)


def day_schedule(ahead: Day, real: Day) -> Spec:
    return _dispatch(ahead, _hours(ahead))


def day_dispatch(ahead: Day, real: Day) -> Spec | None:
    return _dispatch(real, _hours(ahead)) if real.products else None


def _both_stages(ahead: Day, real: Day, column: str, y: Spec, late: bool = False) -> Spec:
    traces = []
    for product in ahead.products:
        for day, stage, dash in ((ahead, "day-ahead", "dot"), (real, "real time", "solid")):
            if day.products:
                label = day.labels[product]
                values = day.products[product][column]
                trace = day.steps(values, f"{label.name}, {stage}", label.colour, dash=dash)
                if late:
                    trace |= {"x0": day.start + day.step, "y": values}
                    trace["line"]["shape"] = "linear"
                traces.append(trace)
    return figure(traces, _hours(ahead), y, height=320)


def day_energy_prices(ahead: Day, real: Day) -> Spec:
    return _both_stages(ahead, real, "price:energy", axis("Energy price ($/MWh)"))


def day_storage(ahead: Day, real: Day) -> Spec | None:
    if "stored_mwh" not in next(iter(ahead.products.values())):
        return None
    y = axis("Stored energy (MWh)", rangemode="tozero")
    return _both_stages(ahead, real, "stored_mwh", y, late=True)


def _traded(day: Day) -> list[Product]:
    return [day.labels.products[key] for key in day.products if day.labels.products[key].trades]


def _may_sell(product: Product, direction: str, kind: str) -> bool:
    """The view has every product's columns, and zeros in those that are not its own."""
    if kind in CURTAILABLE_KINDS:
        return any(reserve.renewable_price is not None for reserve in product.reserves)
    return bool(product.items_of(direction))


def day_awards(ahead: Day, real: Day) -> Spec | None:
    parts: dict[str, list[Spec]] = {}
    for product in _traded(ahead):
        sold = dict(ahead.series(product.key, "sold_mw:"))
        name = ahead.labels[product.key].name
        colour = ahead.labels[product.key].colour
        traces = [
            ahead.bars(sign * sold[key], f"{name}, {label}", seller_marker(kind, colour))
            for kind, (label, _, _) in SELLERS.items()
            for direction, sign in (("up", 1), ("down", -1))
            if (key := f"{direction} {kind}") in sold and _may_sell(product, direction, kind)
        ]
        if traces:
            parts[name] = traces
    if not parts:
        return None
    y = axis("Sold: up above zero, down below (MW)")
    return panels(parts, _hours(ahead), y, barmode="relative", bargap=0.1, height=340)


def day_flexibility_prices(ahead: Day, real: Day) -> Spec | None:
    if day_awards(ahead, real) is None:
        return None
    parts: dict[str, list[Spec]] = {}
    for title, direction in (("Upward", "up"), ("Downward", "down")):
        for product in _traded(ahead):
            for trace in _price_lines(ahead, product, direction):
                parts.setdefault(title, []).append(trace)
    return panels(parts, _hours(ahead), axis("Price ($/MW)"), height=340)


def _price_lines(ahead: Day, product: Product, direction: str) -> Iterator[Spec]:
    """A line for each reserve, or for each tier of options, the darkest for the first."""
    label = ahead.labels[product.key]
    prices = dict(ahead.series(product.key, "price:"))
    items = product.items_of(direction)
    if product.options is None:
        for item, dash in zip(items, cycle(DASHES)):
            name = label.name if len(items) == 1 else f"{label.name}, {item}"
            yield ahead.steps(prices[item], name, label.colour, dash=dash)
        return
    tiers = len(product.options.percentiles) - 1
    for tier in range(1, tiers + 1):
        shade = tint(label.colour, 1 - 0.8 * (tier - 1) / tiers)
        name = f"{label.name} tier {tier}"
        yield ahead.steps(prices[f"{items[0]} {tier}"], name, shade, width=1.5)
