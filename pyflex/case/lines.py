"""Lines and DC links: their checks, and their columns as a `Network` has them."""

import numpy as np
import pandas as pd

from pyflex.case.buses import ENDS, Buses
from pyflex.case.problems import Problems, listing

_LIMITS = ["limit_mw", "emergency_limit_mw"]


def complete_lines(lines: pd.DataFrame, buses: Buses, problems: Problems) -> pd.DataFrame:
    """Those in service, with the tap in the reactance, and both limits."""
    _check_names(lines, "lines", lines.line[:0], problems)
    if (out := ~lines.in_service).any():
        problems.note(f"Out of service, and left out: the line(s) {listing(lines.line[out])}.")
    lines = _between_buses(lines[~out], "lines", buses, problems)
    problems.rows(
        "lines",
        lines.line,
        lines.reactance_pu == 0,
        "reactance_pu",
        lambda name: f"the line {name} has a reactance of zero",
        "give it a small one, such as 0.0001, or merge its two buses",
    )
    lines["reactance_pu"] *= lines.tap_ratio.replace(0.0, 1.0)
    for column in _LIMITS:
        if (zero := lines[column] == 0).any():
            problems.note(f"A {column} of 0 means no limit: {listing(lines.line[zero])}.")
            lines.loc[zero, column] = np.inf
    lines["emergency_limit_mw"] = lines.emergency_limit_mw.fillna(lines.limit_mw)
    if (low := (lines.emergency_limit_mw < lines.limit_mw) & np.isfinite(lines.limit_mw)).any():
        problems.note(
            "The emergency limit is below the normal one, and holds as given after a loss, for "
            f"{listing(lines.line[low])}."
        )
    return lines[["line", *ENDS, "reactance_pu", *_LIMITS, "phase_shift_deg", "contingency"]]


def complete_links(
    links: pd.DataFrame, taken: pd.Series, buses: Buses, problems: Problems
) -> pd.DataFrame:
    """`taken` are the names of the lines."""
    _check_names(links, "links", taken, problems)
    links = _between_buses(links, "links", buses, problems)
    links["min_mw"] = links.min_mw.fillna(0.0 - links.max_mw)
    problems.rows(
        "links",
        links,
        links.min_mw > links.max_mw,
        "min_mw",
        lambda r: f"{r.line} has a minimum of {r.min_mw:g} MW, above its maximum of {r.max_mw:g}",
        "lower min_mw or raise max_mw",
    )
    return links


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
