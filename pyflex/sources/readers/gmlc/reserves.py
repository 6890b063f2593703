"""reserves.csv as ancillary services."""

import re

import pandas as pd

from pyflex.case.problems import listing
from pyflex.case.schema import STANDARD_SERVICES
from pyflex.case.services import BY_NAME
from pyflex.sources.readers.gmlc.generators import BUS, NAME
from pyflex.sources.readers.gmlc.pointers import FILE, Pointers
from pyflex.sources.readers.gmlc.source import Source, number, text

_PRODUCT, _MW, _SECONDS = "Reserve Product", "Requirement (MW)", "Timeframe (sec)"
_ELIGIBLE = "Eligible Device SubCategories"
_REGIONS = "Eligible Regions"
_COLUMNS = [
    *(text(_PRODUCT, required=True), number(_MW, least=0)),
    *(number(_SECONDS, above=0), text(_ELIGIBLE), text(_REGIONS)),
]
_SERVICES = {"reg_up": "reg_up", "reg_down": "reg_down", "spin_up": "spin"}


def read_reserves(
    source: Source, pointers: Pointers, hours: pd.DatetimeIndex, sellers: pd.DataFrame
) -> tuple[pd.DataFrame | None, pd.DataFrame | None, pd.DataFrame]:
    """Services, their hourly requirements, and whether each of the `sellers`, which are rows of
    gen.csv, may sell each."""
    problems = source.problems
    listed = pd.DataFrame(columns=[column.name for column in _COLUMNS])
    if source.has("reserves.csv"):
        listed = source.table("reserves.csv", _COLUMNS).dropna(subset=_PRODUCT)
    twice, cause = listed[_PRODUCT].duplicated(), "{} is a duplicate".format
    problems.rows("reserves.csv", listed[_PRODUCT], twice, _PRODUCT, cause, "keep one row for it")
    pointed = pointers.of("DAY_AHEAD", "Reserve", "Requirement").Object.tolist()
    products = list(dict.fromkeys([*listed[_PRODUCT], *pointed]))
    listed = listed[~twice].set_index(_PRODUCT).reindex(products)
    kinds = _kinds(products, pointers)
    if not kinds:
        return None, None, pd.DataFrame(index=sellers.index)
    eligible = _eligible(listed.loc[list(kinds)], sellers, source)
    service = _pooled(kinds, eligible)
    eligible = eligible.T.groupby(service, sort=False).first().T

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
    usual = {service[name]: STANDARD_SERVICES[kind] for name, kind in kinds.items()}
    for at, column in enumerate(BY_NAME):
        default = services.service.map({name: values[at] for name, values in usual.items()})
        services[column] = services[column].fillna(default) if column in services else default
    problems.note(
        "Reserves keep their day-ahead requirement in real time, and are sold by units and storage "
        "only. Products of one kind that have the same sellers are summed."
    )
    if {"spin", "reg_up"} <= set(totals) and (eligible.spin | ~eligible.reg_up).all():
        totals["spin"] = totals["spin"] + totals["reg_up"]
        services["includes"] = services.service.map({"spin": "reg_up"})
        problems.note("Regulation up counts toward spin, on top of its need.")
    if len(unsold := eligible.columns[~eligible.any()]):
        problems.note(f"No unit or store may sell these, so they fall short: {listing(unsold)}.")
    return services, pd.DataFrame(totals).rename_axis("time"), eligible


def _eligible(products: pd.DataFrame, sellers: pd.DataFrame, source: Source) -> pd.DataFrame:
    """By [seller, product]. What either of the two leaves empty bars nobody."""
    eligible = pd.DataFrame(True, index=sellers.index, columns=products.index)
    areas = pd.Series(dtype="str")
    if products[_REGIONS].notna().any() and source.has("bus.csv"):
        buses = source.table("bus.csv", [text(BUS), text("Area")]).dropna().map(_label)
        areas = buses.drop_duplicates(BUS).set_index(BUS).Area
    area = sellers[BUS].map(_label, na_action="ignore").map(areas)
    for column, own, what in ((_ELIGIBLE, sellers.Category, "Category"), (_REGIONS, area, "area")):
        own = own.map(_label, na_action="ignore")
        for name, group in products[column].dropna().items():
            eligible[name] &= own.isna() | own.isin(_parts(group))
        if products[column].notna().any() and own.isna().any():
            names = listing(sellers[NAME][own.isna()])
            source.problems.note(f"With no {what}, these are not held to {column}: {names}.")
    return eligible


def _pooled(kinds: dict[str, str], eligible: pd.DataFrame) -> dict[str, str]:
    """Each product's service: its kind, or else its own name where the kind's sellers differ."""
    service = {}
    for name, kind in kinds.items():
        alike = eligible[[other for other in kinds if kinds[other] == kind]]
        same = alike.eq(eligible[name], axis=0).all()
        service[name] = kind if same.all() else str(same.idxmax()).casefold()
    return service


def _label(name: str) -> str:
    """A program that holds labels as numbers writes 1 as 1.0."""
    return re.sub(r"^(\d+)\.0+$", r"\1", name.strip().casefold())


def _parts(group: str) -> list[str]:
    return [_label(part) for part in re.split("[,;]", group.strip("()"))]


def _kinds(products: list[str], pointers: Pointers) -> dict[str, str]:
    """The standard service that each product in force is a case of."""
    in_force = pointers.parameters.get("reserveproducts", {}).get("DAY_AHEAD")
    service, flex, others = {}, [], []
    for name in products:
        match = re.fullmatch(r"((?:reg|spin|flex)_(?:up|down))(?:_r.+)?", name.casefold())
        category = match[1] if match else ""
        if pointers.source.problems.ignored(name):
            continue
        if category.startswith("flex"):
            flex.append(name)
        elif category in _SERVICES and (in_force is None or category in _parts(in_force)):
            service[name] = _SERVICES[category]
        elif in_force is not None and (category or name.casefold()) not in _parts(in_force):
            others.append(name)
        else:
            cause = f"the reserve product {name} is of no kind that is read"
            fix = "begin its name with Reg_Up, Reg_Down or Spin_Up"
            pointers.source.problems.unread(name, "reserves.csv", cause, fix)
    if flex:
        pointers.source.problems.note(f"Left out, as IR or FO takes their place: {listing(flex)}.")
    if others:
        why = "as not among the day-ahead Reserve_Products"
        pointers.source.problems.note(f"Left out {why}: {listing(others)}.")
    return service
