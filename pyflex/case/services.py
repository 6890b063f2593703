"""Ancillary services: defaults by name, and which may count toward which."""

import re
from collections.abc import Iterable

import pandas as pd

from pyflex.case.conform import conform, keyword, match_names
from pyflex.case.problems import Problems, listing
from pyflex.case.schema import OTHER_DOWN_SERVICE, OTHER_UP_SERVICE, SERVICES, STANDARD_SERVICES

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


def complete_services(
    given: pd.DataFrame | None, hourly: Iterable[str], problems: Problems
) -> pd.DataFrame:
    """The services with their defaults. Those in `hourly` need no `requirement_mw`."""
    services = conform(given, SERVICES, problems).dropna(subset="service")
    names = services.service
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
            services.requirement_mw.isna() & ~names.isin(list(hourly)),
            "requirement_mw",
            "has no requirement",
            "give requirement_mw, or a column in the requirements table",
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
    return services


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
