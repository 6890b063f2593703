"""Prices over the grid: a map where buses have coordinates, and their spread."""

import numpy as np
import pandas as pd

from pyflex.products.labels import Labels
from pyflex.report import words
from pyflex.report.figures.style import (
    INK,
    MUTED,
    Spec,
    axis,
    bars,
    by_product,
    categories,
    dots,
    figure,
    line,
    panels,
    plain_list,
    staircase,
    tint,
)

PLACE = ["longitude", "latitude"]
SHADES = [[0, "#2c5fa8"], [0.25, "#86b9d8"], [0.5, "#e8da8e"], [0.75, "#f19a5b"], [1, "#b5182b"]]
MOST_NAMED, MOST_STEPS, MOST_CONGESTED = 30, 400, 60
MANY_PLACES = 100  # beyond which the colours stop at the 1st and 99th percentiles
PRICE = "Mean price of energy ($/MWh)"


def has_map(buses: pd.DataFrame) -> bool:
    return len(buses[PLACE].dropna().drop_duplicates()) > 1


def bus_prices(
    prices: pd.DataFrame,
    labels: Labels,
    buses: pd.DataFrame,
    ends: pd.DataFrame,
    limits: dict[str, pd.DataFrame],
) -> Spec:
    """`ends` are those of every line, and `limits` the costliest of each stage."""
    if has_map(buses):
        return _map(prices, labels, buses.set_index("bus")[PLACE].dropna().round(3), ends, limits)
    parts: dict[str, list[Spec]] = {words.STAGES[stage]: [] for stage in limits}
    for stage in limits:
        for name, colour, rows in by_product(prices, labels):
            usd = rows[f"{stage}_energy_usd_per_mwh"]
            few = len(buses) <= MOST_NAMED
            trace = (
                bars(plain_list(rows.bus), usd, name, colour) if few else _curve(usd, name, colour)
            )
            parts[words.STAGES[stage]].append(trace)
    if len(buses) <= MOST_NAMED:
        names = sorted(buses.bus, key=lambda name: (len(name) * name.isdigit(), name))
        return panels(parts, categories("Bus", plain_list(names)), axis(PRICE))
    return panels(parts, axis("Buses at this price or less (%)", range=[-1, 101]), axis(PRICE))


def _curve(usd: pd.Series, name: str, colour: str) -> Spec:
    ranks = np.linspace(0, len(usd) - 1, min(len(usd), MOST_STEPS)).round().astype(int)
    return staircase(100 * (ranks + 1) / len(usd), np.sort(usd)[ranks], name, colour)


def _map(
    prices: pd.DataFrame,
    labels: Labels,
    places: pd.DataFrame,
    ends: pd.DataFrame,
    limits: dict[str, pd.DataFrame],
) -> Spec:
    """Buses at one place share a dot. A menu picks the product and stage."""
    place = places.groupby(PLACE).ngroup()
    spots = places.reset_index().groupby(place.to_numpy())
    where, more = spots.first(), spots.size() - 1
    names = where.bus + (" and " + more.astype(str) + " more").where(more > 0, "")
    views: dict[str, tuple[Spec, list[Spec]]] = {}
    for stage, binding in limits.items():
        by_bus = prices.pivot(index="bus", columns="product", values=f"{stage}_energy_usd_per_mwh")
        usd = by_bus.loc[places.index].groupby(place).mean().round(2)
        low, high = np.nanpercentile(usd, [1, 99] if len(usd) > MANY_PLACES else [0, 100])
        room = max(0.0, 1 - (high - low)) / 2
        for key in prices["product"].unique():
            own = binding[binding["product"] == key] if len(binding) else binding
            look = {"color": usd[key], "cmin": low - room, "cmax": high + room}
            views[f"{labels.names[key]}, {words.STAGES[stage].lower()}"] = look, _full(own, places)
    look = next(iter(views.values()))[0]
    size = float(np.clip(130 / len(where) ** 0.5, 4, 22))
    bar = {"title": {"text": "$/MWh"}, "thickness": 14, "len": 0.8, "outlinewidth": 0}
    buses = dots(where.longitude, where.latitude, "Bus", INK)
    edge = {"color": MUTED, "width": 0.6 * (size > 6)}
    buses["marker"] = {"size": size, "coloraxis": "coloraxis", "line": edge, "color": look["color"]}
    buses |= {"text": plain_list(names), "showlegend": False}
    buses["hovertemplate"] = "Bus %{text}: %{marker.color:,.2f} $/MWh<extra></extra>"
    if len(where) <= MOST_NAMED:
        buses |= {"mode": "markers+text", "textposition": "top center", "cliponaxis": False}
    grid = line(*_segments(ends, places), "Line", "#c9ced6", width=0.5 if size < 6 else 1.2)
    traces = [grid | {"hoverinfo": "skip"}, buses]
    for index, (_, congested) in enumerate(views.values()):
        traces += [trace | {"visible": not index} for trace in congested]
    # A degree of longitude shrinks toward the poles.
    stretch = 1 / max(np.cos(np.radians(where.latitude.mean())), 0.1)
    quiet = {"showgrid": False, "zeroline": False}
    y = axis("Latitude (°)", scaleanchor="x", scaleratio=stretch, **quiet)
    menus = [_menu(views)] * (len(views) > 1)
    height = 460 if len(where) <= MOST_NAMED else 720
    shades = {"colorscale": SHADES, "colorbar": bar, "cmin": look["cmin"], "cmax": look["cmax"]}
    x = axis("Longitude (°)", **quiet)
    return figure(traces, x, y, height=height, updatemenus=menus, coloraxis=shades)


def _menu(views: dict[str, tuple[Spec, list[Spec]]]) -> Spec:
    """A button recolours the buses, and shows its own two traces of congestion."""
    buttons = []
    for label, (look, _) in views.items():
        shown = [name == label for name in views for _ in range(2)]
        traces = {"visible": [True, *shown], "marker.color": [look["color"], *[INK] * len(shown)]}
        scale = {f"coloraxis.{end}": look[end] for end in ("cmin", "cmax")}
        changed = list(range(1, 2 + len(shown)))
        buttons.append({"label": label, "method": "update", "args": [traces, scale, changed]})
    return {"buttons": buttons, "x": 0.85, "xanchor": "right", "y": 1.01, "yanchor": "bottom"}


def _segments(ends: pd.DataFrame, places: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
    """Longitudes and latitudes of one stroke for each two places that are joined."""
    points = np.hstack([places.reindex(ends[end]) for end in ("from_bus", "to_bus")])
    points = points[np.isfinite(points).all(axis=1) & (points[:, :2] != points[:, 2:]).any(axis=1)]
    strokes = np.pad(np.unique(points, axis=0), ((0, 0), (0, 2)), constant_values=np.nan)
    return strokes[:, 0::2].ravel(), strokes[:, 1::2].ravel()


def _full(limits: pd.DataFrame, places: pd.DataFrame) -> list[Spec]:
    """Congested lines, and a mark on each, since a transformer has no length."""
    columns = ["line", "from_bus", "to_bus", "rent_usd"]
    rents = limits.reindex(columns=columns).groupby(columns[:3], as_index=False).sum()
    rents = rents[rents.from_bus.isin(places.index) & rents.to_bus.isin(places.index)]
    rents = rents.loc[rents.rent_usd.abs().nlargest(MOST_CONGESTED).index]
    middle = sum(places.loc[rents[end]].to_numpy() for end in ("from_bus", "to_bus")) / np.array(2)
    size = 7 + 11 * (rents.rent_usd.abs() / max(rents.rent_usd.abs().max(), 1.0)) ** 0.5
    texts = [f"{row.line}: a rent of {words.dollars(row.rent_usd)}" for row in rents.itertuples()]
    edge = {"color": "white", "width": 1}
    name, (x, y) = "Congested, sized by rent", middle.T
    marks = dots(x, y, name, INK, size=size, symbol="diamond", line=edge)
    strokes = line(*_segments(rents, places), "", INK, width=2.5)
    return [
        strokes | {"hoverinfo": "skip", "showlegend": False},
        marks | {"text": plain_list(texts), "hoverinfo": "text"},
    ]


def price_spread(table: pd.DataFrame, labels: Labels) -> Spec:
    """Each level holds through its interval."""
    parts: dict[str, list[Spec]] = {}
    for name, colour, rows in by_product(table, labels):
        step = rows.hour.diff().min() if len(rows) > 1 else 1.0
        hours, traces = np.r_[rows.hour, rows.hour.iloc[-1] + step], []
        for level, label, opacity in (
            ("lowest", "All buses", 0),
            ("highest", "All buses", 0.18),
            ("p5", "90% of them", 0),
            ("p95", "90% of them", 0.4),
            ("median", "The median bus", 0),
        ):
            usd = rows[f"{level}_usd_per_mwh"].to_numpy()
            width = 2 if level == "median" else 0
            trace = line(hours, np.r_[usd, usd[-1]], label, colour, shape="hv", width=width)
            if opacity:
                trace |= {"fill": "tonexty", "fillcolor": tint(colour, opacity)}
            traces.append(trace | {"showlegend": not parts and bool(opacity or width)})
        parts[name] = traces
    x = axis("Time from midnight (h)", dtick=6 if table.hour.max() > 12 else 1, showgrid=False)
    return panels(parts, x, axis("Price of energy ($/MWh)"), height=340)
