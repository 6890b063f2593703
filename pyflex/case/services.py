"""Ancillary services: defaults by name, and which count toward which, and their demand curves."""

import re
from collections.abc import Iterable

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pyflex.case.conform import conform, keyword, match_names
from pyflex.case.held import sets_in_force
from pyflex.case.model import Case
from pyflex.case.problems import Problems, listing
from pyflex.case.schema import OTHER_DOWN_SERVICE, OTHER_UP_SERVICE, SERVICES, STANDARD_SERVICES
from pyflex.case.service_curves import PRICE, complete_curves, with_curve_ends

RESERVED = ("energy", "flex_up", "flex_down", "lost_load", "surplus", "ramp", "make_whole", "time")
BY_NAME = ["direction", "response_min", "scarcity_usd_per_mw", "offline"]
_REG, _SPIN = "reg(ulation|ulating)?", "(spin(ning)?|sync(h|hronized|hronised)?)"
_SPELLINGS = {
    "reg_up": f"{_REG}(up(ward)?|raise)|(up(ward)?|raise){_REG}|r(eg)?u|rup|urs",
    "reg_down": f"{_REG}(down(ward)?|dw?n|lower)|(down(ward)?|dw?n|lower){_REG}|rdn?|drs",
    "spin": f"{_SPIN}(up)?|rrs(pfr|ffr|ufr)?|responsive|sr|tmsr",
    "non_spin": f"n(on)?{_SPIN}(up)?|nsrs?|nr|supp(lemental)?",
}
_DOWNWARD = r"down|dw?n(?![a-z])|(?<![a-z])(lower|neg(ative)?|dec)(?![a-z])|footroom"


def curve_at(
    case: Case, service: str, hours: pd.DatetimeIndex
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """A service's demand curve: the MW and the price of each step, by [hour, step].

    The dearest step is first. Every hour has as many steps, and the spare ones have 0 MW at $0.
    A service with no curve has one step: its requirement, at its scarcity price.
    """
    curves = case.service_curves
    rows = None if curves is None else curves[curves.service == service]
    if rows is None or rows.empty:
        mw = np.full((len(hours), 1), case.services.requirement_mw[service], dtype=float)
        if case.requirements is not None and service in case.requirements:
            mw[:, 0] = case.requirements.loc[hours, service]
        return mw, np.full(mw.shape, case.services.scarcity_usd_per_mw[service], dtype=float)

    most_steps = np.unique(rows.time.to_numpy().view(np.int64), return_counts=True)[1].max()
    row, step, hour = sets_in_force(np.zeros(len(rows), np.intp), rows.time, hours)
    ends = rows.up_to_mw.to_numpy(float)
    mw = np.zeros((len(hours), most_steps))
    mw[hour, step] = ends[row] - np.where(step > 0, ends[row - 1], 0.0)
    price = np.zeros(mw.shape)
    price[hour, step] = rows[PRICE].to_numpy(float)[row]
    return mw, price


def complete_services(
    given: pd.DataFrame | None,
    hourly: Iterable[str],
    curves: pd.DataFrame | None,
    problems: Problems,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The services with their defaults, and their curves. Those in `hourly` need neither."""
    services = conform(given, SERVICES, problems).dropna(subset="service")
    names = services.service
    curves = complete_curves(curves, names, problems)
    services = with_curve_ends(services, curves, list(hourly), problems)
    rows = [_defaults(service, problems) for _, service in services.iterrows()]
    defaults = pd.DataFrame(rows, index=services.index, columns=BY_NAME)
    for column in BY_NAME:
        services[column] = services[column].fillna(defaults[column].astype(services[column].dtype))
    services["offline"] = services.offline.astype(bool)
    for bad, column, cause, fix in (
        (names.duplicated(), "service", "is a duplicate", "keep one row for it"),
        (names.str.lower().isin(RESERVED), "service", "is a name that results use", "rename it"),
        (names.str.contains("+", regex=False), "service", "has a + in its name", "rename it"),
        (
            services.requirement_mw.isna() & ~names.isin([*hourly, *curves.service.unique()]),
            "requirement_mw",
            "has no requirement",
            "give requirement_mw, a column in the requirements table, or a demand curve",
        ),
        (
            services.offline & (services.direction == "down"),
            "offline",
            "is downward, which a unit that is off cannot give",
            "write no",
        ),
    ):
        described = names + f" {cause}"
        problems.rows("services", described, bad, column, str, fix)
    services["requirement_mw"] = services.requirement_mw.fillna(0.0)
    includes = [_includes(row, services, problems) for row in services.index]
    services["includes"] = pd.Series(includes, index=services.index, dtype="str")
    return services, curves


def with_eligibility(
    sellers: pd.DataFrame, table: str, known: pd.Series, problems: Problems
) -> pd.DataFrame:
    """The sellers with `services` spelt out, or without that column if none of them has one."""
    if sellers.services.isna().all():
        return sellers.drop(columns="services")
    parts = sellers.services.str.split(r"[+,;]").explode().str.strip().dropna().astype("str")
    names = match_names(parts, known)
    unknown = ~names.isin(known) & ~parts.str.casefold().isin(["none", ""])
    for row, part in parts[unknown].items():
        fix = f"write none, or some of these joined by +: {listing(known)}"
        problems.add(table, f"{part} is not in the services table", fix, row, "services")
    sold = names[names.isin(known)].groupby(level=0).agg("+".join).reindex(sellers.index)
    sold = sold.fillna("none").mask(sellers.services.isna(), "+".join(known) or "none")
    return sellers.assign(services=sold.astype("str"))


def standard_service(name: str) -> str | None:
    """The standard service that a market's own name for it stands for."""
    letters = re.sub(r"[^a-z]|reserves?|service|requirement|mw$", "", keyword(name))
    return next((own for own, said in _SPELLINGS.items() if re.fullmatch(said, letters)), None)


def _defaults(service: pd.Series, problems: Problems) -> tuple[str, float, float, bool]:
    """What a service's name implies. A note says so, unless the name is a standard one."""
    name, stated = service.service, service.direction
    standard = standard_service(name)
    spelt_so = re.sub(r"[^a-z]", "", name.lower()) == (standard or "").replace("_", "")
    down = re.search(_DOWNWARD, re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower())
    named = STANDARD_SERVICES[standard][0] if standard else "down" if down else "up"
    way = stated if isinstance(stated, str) else named
    if way != named and (standard or down):
        problems.note(f"The service {name} is {way}ward, as stated, though its name says {named}.")
    if standard and (spelt_so or way == named):
        defaults, why = STANDARD_SERVICES[standard], f"is taken for {standard}"
    else:
        defaults, why = OTHER_DOWN_SERVICE if way == "down" else OTHER_UP_SERVICE, "is not known"
    shown = (defaults[0], f"{defaults[1]:g}", f"{defaults[2]:,g}", "yes" if defaults[3] else "no")
    used = [f"{c} {value}" for c, value in zip(BY_NAME, shown, strict=True) if pd.isna(service[c])]
    if used and not spelt_so:
        problems.note(f"The service {name} {why} by its name, and gets {', '.join(used)}.")
    return defaults


def _includes(row: int, services: pd.DataFrame, problems: Problems) -> str:
    service = services.loc[row]
    parts = [part.strip() for part in str(service.includes).split("+") if part.strip()]
    names = match_names(pd.Series(parts, dtype="str"), services.service)
    alike = services.service[(services.direction == service.direction) & (services.index != row)]
    if wrong := [part for part, ok in zip(parts, names.isin(alike), strict=True) if not ok]:
        cause = f"{', '.join(wrong)} is not another {service.direction}ward service"
        fix = "name other services of the same direction, joined by +"
        problems.add("services", cause, fix, row, "includes")
    return "+".join(names.dropna().unique())
