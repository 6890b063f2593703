"""A case as the tables of a case folder, from which the same case can be made again."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

import pyflex
from pyflex.case.error_scenarios import ErrorScenarios
from pyflex.case.grid import as_given
from pyflex.case.model import Case, PointForecast, QuantileForecast
from pyflex.case.scenarios import StoredScenarios
from pyflex.case.schema import FORMAT_VERSION, TABLES

Tables = dict[str, pd.DataFrame]

PLACED = {
    "units": "unit",
    "storage": "unit",
    "resources": "resource",
    "bids": "bidder",
    "traders": "trader",
}
"""The tables that have a `bus`, each with its column of names."""
GRID = ("buses", "lines", "links", "interfaces", "shares")
# Each group of tables is given back as stated only while the case holds all that came of it.
_GROUPS = (
    ("units", "offers", "startups", "fuel_prices"),
    ("storage",),
    ("services", "service_curves"),
    ("bids",),
    ("traders",),
    ("resources",),
    ("outages", "actuals"),
)
MADE = (*(name for group in _GROUPS for name in group), "network")
"""The fields of a case that are made from stated tables."""


def tables_of(case: Case) -> Tables:
    """Every table that has rows, with names and times as columns.

    Scenarios that are generated, or read a day at a time, have no table.
    """
    tables: dict[str, pd.DataFrame | None] = {}
    for group in _GROUPS:
        for name in group:
            if name in case.stated.tables and _unchanged(case, group):
                tables[name] = case.stated.tables[name]
            else:
                tables[name] = with_keys_as_columns(getattr(case, name))
    tables |= {name: case.stated.tables.get(name) for name in GRID}
    tables |= _forecast(case)
    tables["requirements"] = with_keys_as_columns(case.requirements)
    tables["case"] = facts_of(case, [note for note in case.notes if note not in case.stated.notes])
    found = {name: rows for name, rows in tables.items() if rows is not None}
    if not _unchanged(case, (*PLACED, "network")):
        found = with_checked_grid(case, found)
    return {name: found[name] for name in TABLES if name in found and len(found[name])}


def with_checked_grid(case: Case, tables: Tables) -> Tables:
    """The tables with the network that the case holds, in place of any that they state."""
    tables = {name: rows for name, rows in tables.items() if name not in GRID}
    placed = {name: tables[name] for name in PLACED if name in tables}
    if case.network is None:
        unplaced = {
            name: rows.drop(columns="bus", errors="ignore") for name, rows in placed.items()
        }
        return tables | unplaced
    grid, bus_of = as_given(case.network)
    for name, rows in placed.items():
        buses = rows[PLACED[name]].astype("str").str.strip().map(bus_of).astype("str")
        tables[name] = rows.assign(bus=buses.array)
    return tables | {name: getattr(grid, name) for name in GRID if grid.rows(name)}


def facts_of(case: Case, notes: Iterable[str]) -> pd.DataFrame:
    """The `case` table."""
    rows = [("format_version", str(FORMAT_VERSION)), ("name", case.name)]
    rows.append(("exported_by", pyflex.__version__))
    synthetic = case.synthetic
    if isinstance(case.forecast, ErrorScenarios):
        rows.append(("errors_seed", str(case.forecast.seed)))
        synthetic = case.stated.synthetic
    flags = {"synthetic": synthetic, "single_horizon": case.single_horizon}
    rows += [(key, "yes") for key, flag in flags.items() if flag]
    for key in ("firm_price", "lost_load_price"):
        if (price := getattr(case, key)) is not None:
            rows.append((key, repr(float(price))))
    if case.network is not None:
        rows.append(("network", case.network.usual))
        if case.network.shared_overloads:
            rows.append(("shared_overloads", "yes"))
    rows += [("note", note) for note in notes]
    return pd.DataFrame(rows, columns=["key", "value"])


def scenario_rows(
    mw: np.ndarray, hours: pd.DatetimeIndex, resources: pd.Index, names: np.ndarray | None = None
) -> pd.DataFrame:
    """The `scenarios` table of MW by [scenario, resource, hour]. `names` has one for each row."""
    count = len(mw)
    if names is None:
        names = np.tile(np.arange(1, count + 1), len(hours))
    keys = pd.DataFrame({"time": hours.repeat(count), "scenario": names})
    values = mw.transpose(2, 0, 1).reshape(-1, len(resources))
    return pd.concat([keys, pd.DataFrame(values, columns=list(resources))], axis=1)


def with_keys_as_columns(rows: pd.DataFrame | None) -> pd.DataFrame | None:
    if rows is None or rows.index.names == [None]:
        return rows
    # Unlike `reset_index`, this does not warn of a frame that was built column by column.
    keys = rows.index.to_frame(index=False)
    return pd.concat([keys, rows.reset_index(drop=True)], axis=1)


def _unchanged(case: Case, fields: Iterable[str]) -> bool:
    made = case.stated.made
    return all(name in made and made[name] is getattr(case, name) for name in fields)


def _forecast(case: Case) -> dict[str, pd.DataFrame | None]:
    forecast = case.forecast
    if isinstance(forecast, PointForecast):
        return {"forecast": with_keys_as_columns(forecast.frame)}
    if isinstance(forecast, QuantileForecast):
        return {"quantiles": with_keys_as_columns(forecast.frame)}
    if isinstance(forecast, ErrorScenarios):
        return {"errors": case.stated.tables["errors"]}
    if isinstance(forecast, StoredScenarios):
        names = None if forecast.names is None else np.asarray(forecast.names)
        rows = scenario_rows(forecast.values, forecast.hours, case.resources.index, names)
        return {"scenarios": rows}
    return {}
