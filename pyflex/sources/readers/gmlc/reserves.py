"""reserves.csv as ancillary services."""

import re

import pandas as pd

from pyflex.case.problems import listing
from pyflex.sources.readers.gmlc.pointers import FILE, Pointers
from pyflex.sources.readers.gmlc.source import Source, number, text

_PRODUCT, _MW, _SECONDS = "Reserve Product", "Requirement (MW)", "Timeframe (sec)"
_ELIGIBLE = "Eligible Device SubCategories"
_COLUMNS = [
    *(text(_PRODUCT, required=True), number(_MW, least=0)),
    *(number(_SECONDS, above=0), text(_ELIGIBLE)),
]
_SERVICES = {"reg_up": "reg_up", "reg_down": "reg_down", "spin_up": "spin"}


def read_reserves(
    source: Source, pointers: Pointers, hours: pd.DatetimeIndex
) -> tuple[pd.DataFrame | None, pd.DataFrame | None, set[str]]:
    """Services, their hourly requirements, and the categories that may sell them (none: all)."""
    problems = source.problems
    listed = pd.DataFrame(columns=[column.name for column in _COLUMNS])
    if source.has("reserves.csv"):
        listed = source.table("reserves.csv", _COLUMNS).dropna(subset=_PRODUCT)
    twice, cause = listed[_PRODUCT].duplicated(), "{} is a duplicate".format
    problems.rows("reserves.csv", listed[_PRODUCT], twice, _PRODUCT, cause, "keep one row for it")
    pointed = pointers.of("DAY_AHEAD", "Reserve", "Requirement").Object.tolist()
    products = list(dict.fromkeys([*listed[_PRODUCT], *pointed]))
    listed = listed[~twice].set_index(_PRODUCT).reindex(products)
    service = _services(products, pointers)
    if not service:
        return None, None, set()

    asked = [name for name in service if name in pointed]
    series, missing = pointers.series("DAY_AHEAD", "Reserve", "Requirement", asked)
    totals: dict[str, pd.Series] = {}
    for name, kind in service.items():
        mw = series[name].reindex(hours) if name in series else pd.Series(listed[_MW][name], hours)
        if name in missing or (mw.isna().any() and (name in series or name not in asked)):
            why = missing.get(name, "some hours have none")
            fix = "give it for every hour, or take the product out of the data set"
            problems.add(FILE, f"the requirement of {name} is missing: {why}", fix)
        totals[kind] = totals.get(kind, 0.0) + mw.astype(float)
    minutes = listed[_SECONDS].groupby(service).min() / 60
    services = pd.DataFrame({"service": list(totals), "response_min": minutes[list(totals)].array})
    if {"spin", "reg_up"} <= set(totals):
        totals["spin"] = totals["spin"] + totals["reg_up"]
        services["includes"] = services.service.map({"spin": "reg_up"})
    problems.note(
        "Reserves are summed over areas, keep their day-ahead requirement in real time, and are "
        "sold by units and storage only. Regulation up counts toward spin, on top of its need."
    )
    groups = listed[_ELIGIBLE][list(service)].dropna()
    eligible = {part for group in groups for part in _parts(group)}
    return services, pd.DataFrame(totals).rename_axis("time"), eligible


def _parts(group: str) -> list[str]:
    return [part.strip().casefold() for part in group.strip("()").split(",")]


def _services(products: list[str], pointers: Pointers) -> dict[str, str]:
    """The service that each product in force is part of."""
    in_force = pointers.parameters.get("reserveproducts", {}).get("DAY_AHEAD")
    service, flex, others = {}, [], []
    for name in products:
        match = re.fullmatch(r"((?:reg|spin|flex)_(?:up|down))(?:_r.+)?", name.casefold())
        category = match[1] if match else ""
        if category.startswith("flex"):
            flex.append(name)
        elif category in _SERVICES and (in_force is None or category in _parts(in_force)):
            service[name] = _SERVICES[category]
        else:
            others.append(name)
    if flex:
        pointers.source.problems.note(f"Left out, as IR or FO takes their place: {listing(flex)}.")
    if others:
        why = "as unknown or not among the day-ahead Reserve_Products"
        pointers.source.problems.note(f"Left out {why}: {listing(others)}.")
    return service
