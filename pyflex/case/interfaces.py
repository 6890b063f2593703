"""Interfaces: limits on weighted sums of the flows of lines and links."""

import numpy as np
import pandas as pd

from pyflex.case.buses import plain
from pyflex.case.conform import conform, match_names
from pyflex.case.problems import Problems
from pyflex.case.schema import INTERFACES

_PRICE = "overload_usd_per_mwh"


def complete_interfaces(
    given: pd.DataFrame | None, named: pd.Series, in_service: pd.Index, problems: Problems
) -> pd.DataFrame | None:
    """One row for each member, each with its interface's limits. None if there are none.

    Args:
        named: the names of all lines and links.
        in_service: those of them that carry flow. Any other member counts as 0 MW.
    """
    rows = conform(given, INTERFACES, problems).dropna(subset=["interface", "line"])
    if rows.empty:
        return None
    _find_members(rows, named, problems)
    for column in ("min_mw", "max_mw", _PRICE):
        rows[column] = _one_for_each_interface(rows, column, problems)
    _check_limits(rows, problems)
    rows = rows.fillna({"min_mw": -np.inf, "max_mw": np.inf})
    _check_something_flows(rows, in_service, problems)
    rows = rows[rows.line.isin(in_service)].reset_index(drop=True)
    return rows if len(rows) else None


def _find_members(rows: pd.DataFrame, named: pd.Series, problems: Problems) -> None:
    """Spell each member as its own table does."""
    problems.rows(
        "interfaces",
        rows.interface,
        rows.interface.isin(named) & ~rows.interface.duplicated(),
        "interface",
        lambda name: f"{name} is also the name of a line or link",
        "give the interface a name of its own",
    )
    members = match_names(rows.line, named).fillna(match_names(plain(rows.line), named))
    problems.rows(
        "interfaces",
        rows.line,
        members.isna(),
        "line",
        lambda name: f"{name} is in neither the lines table nor the links table",
        "correct the name, or add the line",
    )
    rows["line"] = members
    problems.rows(
        "interfaces",
        rows,
        rows.duplicated(["interface", "line"]) & members.notna(),
        "line",
        lambda row: f"{row.interface} has a duplicate row for {row.line}",
        "give it one row, with its weight",
    )


def _one_for_each_interface(rows: pd.DataFrame, column: str, problems: Problems) -> pd.Series:
    first = rows.groupby("interface")[column].transform("first")
    problems.rows(
        "interfaces",
        rows.assign(first=first),
        rows[column].notna() & (rows[column] != first),
        column,
        lambda row: f"{row.interface} has both {row['first']:g} and {row[column]:g}",
        "give one value for the whole interface",
    )
    return first


def _check_limits(rows: pd.DataFrame, problems: Problems) -> None:
    first_rows = rows.drop_duplicates("interface")
    problems.rows(
        "interfaces",
        first_rows,
        first_rows.min_mw.isna() & first_rows.max_mw.isna(),
        "max_mw",
        lambda row: f"{row.interface} has no limit",
        "give it min_mw or max_mw, or write inf",
    )
    unreachable = (first_rows.min_mw == np.inf) | (first_rows.max_mw == -np.inf)
    problems.rows(
        "interfaces",
        first_rows,
        (first_rows.min_mw > first_rows.max_mw) | unreachable,
        "min_mw",
        lambda row: f"no flow of {row.interface} lies between {row.min_mw:g} and {row.max_mw:g} MW",
        "lower min_mw or raise max_mw",
    )


def _check_something_flows(rows: pd.DataFrame, in_service: pd.Index, problems: Problems) -> None:
    counts = rows.line.isna() | rows.line.isin(in_service)
    has_flow = counts.groupby(rows.interface).transform("any")
    needs_flow = (rows.min_mw > 0) | (rows.max_mw < 0)
    problems.rows(
        "interfaces",
        rows,
        needs_flow & ~has_flow & ~rows.interface.duplicated(),
        "line",
        lambda row: f"{row.interface} must carry flow, but none of its lines is in service",
        "put one in service, or delete the interface",
    )
