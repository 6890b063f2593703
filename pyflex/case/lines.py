"""Lines and DC links: their checks, and their columns as a `Network` has them."""

import numpy as np
import pandas as pd

from pyflex.case.buses import ENDS, Buses
from pyflex.case.problems import Problems, listing

_LIMITS = ["limit_mw", "emergency_limit_mw"]
_LEAST_REACTANCE = 1e-9
"""Rounding would swamp the flows beside a smaller one."""


def complete_lines(lines: pd.DataFrame, buses: Buses, problems: Problems) -> pd.DataFrame:
    """Those in service, with the tap in the reactance, and both limits."""
    _check_names(lines, "lines", lines.line[:0], problems)
    lines = _between_buses(_in_service(lines, "line", problems), "lines", buses, problems)
    lines["reactance_pu"] *= lines.tap_ratio.replace(0.0, 1.0)
    problems.rows(
        "lines",
        lines,
        lines.reactance_pu.abs() < _LEAST_REACTANCE,
        "reactance_pu",
        lambda r: f"the line {r.line} has a reactance of {'almost ' * bool(r.reactance_pu)}zero",
        "give it a small one, such as 0.0001, or merge its two buses",
    )
    for column in _LIMITS:
        if (zero := lines[column] == 0).any():
            header = problems.columns.get(column, column)
            problems.note(f"In {header}, 0 means no limit: {listing(lines.line[zero])}.")
            lines.loc[zero, column] = np.inf
    lines["emergency_limit_mw"] = lines.emergency_limit_mw.fillna(lines.limit_mw)
    if (low := (lines.emergency_limit_mw < lines.limit_mw) & np.isfinite(lines.limit_mw)).any():
        problems.note(
            "The emergency limit is below the normal one, and holds as given after a loss, for "
            f"{listing(lines.line[low])}."
        )
    columns = ["line", *ENDS, "reactance_pu", *_LIMITS, "phase_shift_deg", "contingency"]
    if lines.overload_usd_per_mwh.notna().any():
        columns.append("overload_usd_per_mwh")
    return lines[columns]


def complete_links(
    links: pd.DataFrame, taken: pd.Series, buses: Buses, problems: Problems
) -> pd.DataFrame:
    """`taken` are the names of the lines."""
    _check_names(links, "links", taken, problems)
    links = _between_buses(_in_service(links, "link", problems), "links", buses, problems)
    links["min_mw"] = links.min_mw.fillna(0.0 - links.max_mw)
    problems.rows(
        "links",
        links,
        links.min_mw > links.max_mw,
        "min_mw",
        lambda r: f"{r.line} has a minimum of {r.min_mw:g} MW, above its maximum of {r.max_mw:g}",
        "lower min_mw or raise max_mw",
    )
    return links.drop(columns="in_service")


def _in_service(rows: pd.DataFrame, what: str, problems: Problems) -> pd.DataFrame:
    if (out := ~rows.in_service).any():
        problems.note(f"Out of service, and left out: the {what}(s) {listing(rows.line[out])}.")
    return rows[~out]


def _check_names(rows: pd.DataFrame, table: str, taken: pd.Series, problems: Problems) -> None:
    names = rows.line.dropna()
    problems.rows(
        table,
        names,
        pd.concat([taken, names]).duplicated().iloc[len(taken) :],
        "line",
        lambda name: f"{name} is a duplicate name",
        "give each line and link a name of its own, parallel lines too",
    )


def _between_buses(
    rows: pd.DataFrame, table: str, buses: Buses, problems: Problems
) -> pd.DataFrame:
    rows = rows.assign(**{end: buses.find(rows, table, end, "line") for end in ENDS})
    problems.rows(
        table,
        rows,
        rows.from_bus == rows.to_bus,
        "to_bus",
        lambda r: f"{r.line} runs from the bus {r.from_bus} to itself",
        "correct one end, or delete the row",
    )
    return rows
