"""Figures and HTML reports from the analyses."""

import os
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import pandas as pd

from pyflex.analysis import analyse, as_results, chosen_pair
from pyflex.errors import InputError
from pyflex.report.comparison import write_comparison
from pyflex.report.day_view import DAY_FIGURES, days_of
from pyflex.report.figures.style import Spec, jsonable, mark_synthetic
from pyflex.report.study import ITEMS, write_report
from pyflex.report.tuning import write_tune_report
from pyflex.results.reader import Results

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

__all__ = ["draw", "write_comparison", "write_report", "write_tune_report"]

DRAWINGS = {name: item for name, item in ITEMS.items() if item.drawing}


def draw(
    results: Results | str | os.PathLike[str],
    name: str,
    *,
    day: Any = None,
    pair: Sequence[str] | None = None,
) -> "Figure":
    """One of the report's figures, as a Plotly figure: `draw(results, "supply_curve")`.

    A figure of the day view shows `day`, by default the first. `pair` is as for `analyse`.
    """
    from plotly.graph_objects import Figure

    results = as_results(results)
    pair = chosen_pair(results, name, pair)
    if name in DAY_FIGURES:
        spec = _of_day(results, name, day)
    elif name not in DRAWINGS:
        names = ", ".join([*DRAWINGS, *DAY_FIGURES])
        raise InputError(f"There is no figure {name!r}. There are: {names}.")
    elif day is not None:
        raise InputError(f"{name} covers the whole run. `day` is for: {', '.join(DAY_FIGURES)}.")
    else:
        data = analyse(results, name, pair=pair)
        spec = None if data.empty else DRAWINGS[name].drawn(results, data, pair)
    if spec is None:
        raise InputError(f"The run in {results.path} has nothing to draw for {name}.")
    spec = jsonable(mark_synthetic(spec) if results.summary["synthetic"] else spec)
    return Figure(spec["data"], spec["layout"] | {"template": "none"})


def _of_day(results: Results, name: str, day: Any) -> Spec | None:
    wanted = results.days.day.iloc[0] if day is None else pd.to_datetime(day, errors="coerce")
    views = (analyse(results, view) for view in ("day_ahead_view", "real_time_view"))
    for date, ahead, real in days_of(results, *views):
        if date == wanted:
            return DAY_FIGURES[name][0](ahead, real)
    raise InputError(f"{day} is not one of the days simulated in {results.path}.")
