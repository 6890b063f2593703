"""The common what-ifs, as changes to a case's tables. Each returns the tables that it changed."""

import math
from collections.abc import Mapping, Sequence
from numbers import Real
from typing import Any

import pandas as pd

from pyflex.case.generated import GeneratedScenarios
from pyflex.case.model import Case
from pyflex.case.problems import listing
from pyflex.case.schema import HEAT_RATE, RESOURCES, TABLES
from pyflex.errors import InputError
from pyflex.sources.files.columns.near_names import nearest
from pyflex.sources.files.sheet import as_text
from pyflex.sources.frames.copies import guarded
from pyflex.sources.frames.origin import OF_SELLERS, SELLERS, without_sellers

Edited = dict[str, Any]

_KINDS = next(column.choices for column in RESOURCES.columns if column.name == "kind")


def scaled(case: Case, tables: Edited, what: str, factor: float) -> Edited:
    is_number = isinstance(factor, Real) and not isinstance(factor, bool)
    if not is_number or not 0 <= factor < math.inf:
        raise InputError(f"scale: the factor must be a number of 0 or more, not {factor!r}.")
    factor = float(factor)
    chosen = _resources_called(case, what)
    names = list(case.resources.index[chosen])
    changed: Edited = {}
    for name in ("forecast", "quantiles", "scenarios", "actuals"):
        if isinstance(rows := tables.get(name), GeneratedScenarios):
            changed[name] = rows.scaled(names, factor)
        elif rows is not None:
            factors = {header: factor for header in rows.columns if as_text(header) in names}
            changed[name] = rows.assign(**{header: rows[header] * factor for header in factors})
    resources = tables["resources"]
    if "capacity_mw" in resources:
        capacity = resources.capacity_mw
        known = chosen.to_numpy() & (capacity < math.inf)
        changed["resources"] = resources.assign(capacity_mw=capacity.mask(known, capacity * factor))
    return changed


def _resources_called(case: Case, what: str) -> pd.Series:
    """Whether each resource is of that kind, or else has that name."""
    kinds = case.resources.kind
    if isinstance(what, str):
        chosen = kinds == what if what in _KINDS else kinds.index.to_series() == what
        if chosen.any():
            return chosen
    raise InputError(
        f"scale: the case has no resource of the kind or name {what!r}. Fix: give one of its "
        f"kinds ({listing(kinds.unique())}) or of its resources ({listing(kinds.index)})."
    )


def sellers_called(case: Case, names: Sequence[Any], technology: str | None) -> list[str]:
    """The units and stores with these names, or lists of names, and the units of a technology."""
    listed = [name if pd.api.types.is_list_like(name) else [name] for name in names]
    found = [str(name) for group in listed for name in group]
    known = [*case.units.index, *case.storage.index]
    if unknown := [name for name in found if name not in known]:
        raise InputError(
            f"retire: the case has no unit or store named {listing(unknown)}. "
            f"Fix: use names from case.units or case.storage, such as {listing(known, 3)}."
        )
    if technology is not None:
        technologies = case.units.technology
        alike = technologies.str.casefold() == str(technology).casefold()
        if not alike.any():
            raise InputError(
                f"retire: no unit has the technology {technology!r}. "
                f"Fix: use one of {listing(technologies.unique(), 30)}."
            )
        found += list(case.units.index[alike])
    if not found:
        raise InputError("retire: no unit is named. Fix: give names, or a technology.")
    return list(dict.fromkeys(found))


def retired(case: Case, tables: Edited, names: Sequence[str]) -> Edited:
    others = {*case.units.index, *case.storage.index, *case.resources.index} - set(names)
    gone = {name.casefold() for name in names}
    if twins := sorted(name for name in others if name.casefold() in gone):
        raise InputError(
            f"retire: {listing(twins)} would go too, as only letter case tells the names apart. "
            "Fix: rename one of them in case.tables."
        )
    present = [name for name in (*SELLERS, *OF_SELLERS, "actuals") if name in tables]
    changed: Edited = {name: without_sellers(tables[name], name, gone)[0] for name in present}
    if case.fuel_prices is not None:
        changed["fuel_prices"] = _prices_still_paid(case, tables["fuel_prices"], names)
    return changed


def _prices_still_paid(
    case: Case, prices: pd.DataFrame, retired: Sequence[str]
) -> pd.DataFrame | None:
    """None if no unit that remains burns a fuel."""
    units = case.units.drop(index=retired, errors="ignore")
    burns = (units.no_load_mmbtu_per_h > 0) | (units.startup_mmbtu > 0)
    if HEAT_RATE in case.offers:
        burns |= units.index.isin(case.offers.unit[case.offers[HEAT_RATE] > 0].unique())
    return prices if burns.any() else None


def added(tables: Edited, table: str, name: str, cells: Mapping[str, object]) -> Edited:
    """`table` with one more row."""
    columns = TABLES[table].names[1:]
    for column, value in cells.items():
        if column not in columns:
            near = nearest(column, columns)
            fix = f"write {near}" if near else f"use some of {listing(columns, len(columns))}"
            raise InputError(f"{table}: there is no column {column}. Fix: {fix}.")
        if not pd.api.types.is_scalar(value) and value is not None:
            raise InputError(f"{table}: {column} of {name} must be one value, not {value!r}.")
    costs = pd.Series([cells.get("cost_usd_per_mwh"), cells.get(HEAT_RATE)])
    if table == "units" and costs.isna().all():
        raise InputError(
            f"units: {name} has no cost. Fix: give cost_usd_per_mwh, which may be 0, "
            f"or a fuel and {HEAT_RATE}."
        )
    if not isinstance(name, str | int):
        raise InputError(f"{table}: the name must be text, not {name!r}.")
    row = pd.DataFrame([{"unit": guarded(str(name)), **cells}])
    if table not in tables:
        return {table: row}
    # As objects, so that each cell is read as it would be from a worksheet.
    return {table: pd.concat([tables[table].astype(object), row.astype(object)], ignore_index=True)}
