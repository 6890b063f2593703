"""What all figures share: colours, axes, panels and the handling of users' text."""

import html
import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from pyflex.products.labels import Labels

Spec = dict[str, Any]

INK, MUTED, GRID, NEUTRAL = "#1c2430", "#5b6573", "#e7eaee", "#3d7a6c"
FONT = "-apple-system, BlinkMacSystemFont, 'Segoe UI', Roboto, 'Liberation Sans', Arial, sans-serif"
DASHES = ("solid", "dot", "dash", "dashdot", "longdash")  # for the reserves of one product
HEIGHT = 380
MOST_POINTS = 2500
PANEL_GAP = 0.04
ROW_GAP = 0.28
MOST_PANELS_A_ROW = 3


def plain(text: object) -> str:
    """A user's text, so that Plotly shows it as typed and reads no markup or TeX in it."""
    return html.escape(str(text), quote=False).replace("$", "&#36;").replace("%", "&#37;")


def plain_list(texts: Iterable[object]) -> list[str]:
    return [plain(text) for text in texts]


def tint(colour: str, opacity: float) -> str:
    red, green, blue = bytes.fromhex(colour[1:])
    return f"rgba({red},{green},{blue},{opacity})"


def by_product(frame: pd.DataFrame, labels: Labels) -> Iterator[tuple[str, str, pd.DataFrame]]:
    """Each product's name, colour and rows."""
    for key, label in labels.items():
        if len(rows := frame[frame["product"] == key]):
            yield label.name, label.colour, rows


def axis(title: str, **options: Any) -> Spec:
    return {
        "title": {"text": title, "standoff": 10, "font": {"size": 13, "color": MUTED}},
        "gridcolor": GRID,
        "zerolinecolor": "#b9c0c9",
        "automargin": True,
        "exponentformat": "none",
        "separatethousands": True,
        "hoverformat": ",.2~f",
        **options,
    }


def categories(title: str, names: Iterable[str], **options: Any) -> Spec:
    """An axis of names in the order given, even if they look like numbers or dates."""
    order = list(dict.fromkeys(names))
    return axis(title, type="category", categoryarray=order, showgrid=False, **options)


def figure(traces: Sequence[Spec], x: Spec, y: Spec, **layout: Any) -> Spec:
    base = {
        "xaxis": x,
        "yaxis": y,
        "height": HEIGHT,
        "font": {"family": FONT, "size": 12.5, "color": INK},
        "margin": {"l": 60, "r": 16, "t": 34, "b": 62},
        "paper_bgcolor": "white",
        "plot_bgcolor": "white",
        "hovermode": "closest",
        "hoverlabel": {"namelength": -1},
        "showlegend": any(t.get("name") and t.get("showlegend", True) for t in traces),
        "legend": {
            "orientation": "h",
            "x": 0,
            "y": 1.02,
            "yanchor": "bottom",
            "traceorder": "normal",
            "itemsizing": "constant",
        },
    }
    return {"data": list(traces), "layout": base | layout}


def panels(parts: dict[str, list[Spec]], x: Spec, y: Spec, **layout: Any) -> Spec:
    """Titled panels on one scale, in rows, with one legend entry for each name."""
    rows = math.ceil(len(parts) / MOST_PANELS_A_ROW)
    columns = math.ceil(len(parts) / rows)
    width = (1 + PANEL_GAP) / columns
    row_gap = ROW_GAP / rows
    height = (1 + row_gap) / rows
    traces, titles, named = [], [], set()
    for index, (title, part) in enumerate(parts.items()):
        number = str(index + 1) if index else ""
        row, column = divmod(index, columns)
        row_number = str(row + 1) if row else ""
        top = 1 - row * height
        row_domain = [max(top - height + row_gap, 0.0), top]
        if row and not column:
            same_scale = {"domain": row_domain, "anchor": f"x{number}", "matches": "y"}
            layout[f"yaxis{row_number}"] = y | same_scale
        domain = [column * width, min((column + 1) * width - PANEL_GAP, 1.0)]
        layout[f"xaxis{number}"] = x | {"domain": domain, "anchor": f"y{row_number}"}
        titles.append(note(f"<b>{title}</b>", sum(domain) / 2, top, yanchor="bottom"))
        for trace in part:
            name = trace["name"]
            shown = {"legendgroup": name, "showlegend": name not in named}
            traces.append(shown | trace | {"xaxis": f"x{number}", "yaxis": f"y{row_number}"})
            named.add(name)
    legend = {"x": 1.01, "y": 1, "traceorder": "reversed", "tracegroupgap": 0}
    # A legend that is taller than its figure scrolls, which paper cannot.
    layout["height"] = max(rows * layout.get("height", HEIGHT), 110 + 20 * len(named))
    first_row = y | {"domain": [1 - height + row_gap, 1.0]} if rows > 1 else y
    return figure(traces, x, first_row, annotations=titles, legend=legend, **layout)


def note(text: str, x: float, y: float, **options: Any) -> Spec:
    place = {"xref": "paper", "yref": "paper", "x": x, "y": y, "xanchor": "center"}
    return {"text": text, "showarrow": False, **place, **options}


def line(x: Any, y: Any, name: str, colour: str, **style: Any) -> Spec:
    look = {"color": colour, "width": 2.2, **style}
    return {"type": "scatter", "mode": "lines", "x": x, "y": y, "name": name, "line": look}


def bars(x: Any, y: Any, name: str, colour: str, **options: Any) -> Spec:
    return {"type": "bar", "x": x, "y": y, "name": name, "marker": {"color": colour}, **options}


def dots(x: Any, y: Any, name: str, colour: str, **style: Any) -> Spec:
    marker = {"color": colour, **style}
    return {"type": "scatter", "mode": "markers", "x": x, "y": y, "name": name, "marker": marker}


def cloud(rows: pd.DataFrame, x: str, y: str, name: str, colour: str) -> Spec:
    """A dot for each row with a value, or for a fixed random sample of very many."""
    rows = rows.dropna(subset=[x, y])
    if len(rows) > MOST_POINTS:
        rows = rows.sample(MOST_POINTS, random_state=0)
    opacity, size = (0.35, 4) if len(rows) > 400 else (0.6, 7)
    hover = {"text": rows.time.dt.strftime("%Y-%m-%d %H:%M"), "hoverinfo": "x+y+text+name"}
    return dots(rows[x], rows[y], name, tint(colour, opacity), size=size) | hover


def staircase(ends: Any, heights: Any, name: str, colour: str) -> Spec:
    """Steps from zero, each at its height up to its end."""
    heights = np.asarray(heights, float)
    return line(np.r_[0.0, ends], np.r_[heights[0], heights], name, colour, shape="vh")


def mark_synthetic(spec: Spec) -> Spec:
    """Say so inside the picture, which may be passed on without the page around it."""
    corner = {"x": 0.99, "y": 0.0, "yref": "container", "xanchor": "right", "yanchor": "bottom"}
    title = {"text": "Synthetic data", "font": {"size": 11, "color": MUTED}, "pad": {"b": 4}}
    return spec | {"layout": spec["layout"] | {"title": title | corner}}


def jsonable(value: Any) -> Any:
    """Arrays as lists of short numbers, with None where a number is not finite."""
    if isinstance(value, dict):
        return {key: jsonable(item) for key, item in value.items()}
    if isinstance(value, pd.Series | pd.Index | np.ndarray):
        array = np.asarray(value)
        if array.dtype.kind == "f":
            return np.where(np.isfinite(array), array.round(4) + 0.0, np.array(None)).tolist()
        return array.tolist()
    if isinstance(value, list | tuple):
        return [jsonable(item) for item in value]
    if isinstance(value, float):
        return float(value) if np.isfinite(value) else None
    return value.item() if isinstance(value, np.generic) else value
