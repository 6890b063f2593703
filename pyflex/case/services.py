"""Ancillary services: defaults by name, and which may count toward which."""

import re
from collections.abc import Iterable

import pandas as pd

from pyflex.case.conform import conform, match_names
from pyflex.case.problems import Problems
from pyflex.case.schema import OTHER_DOWN_SERVICE, OTHER_UP_SERVICE, SERVICES, STANDARD_SERVICES

RESERVED = ("energy", "flex_up", "flex_down", "lost_load", "surplus", "ramp", "make_whole", "time")
BY_NAME = ["direction", "response_min", "scarcity_usd_per_mw", "offline"]


def complete_services(
    given: pd.DataFrame | None, hourly: Iterable[str], problems: Problems
) -> pd.DataFrame:
    """The services with their defaults. Those in `hourly` need no `requirement_mw`."""
    services = conform(given, SERVICES, problems).dropna(subset="service")
    names = services.service
    rows = [_defaults(name, way) for name, way in zip(names, services.direction, strict=True)]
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


def _defaults(name: str, direction: object) -> tuple[str, float, float, bool]:
    letters = re.sub(r"[^a-z]", "", name.lower())
    for standard, defaults in STANDARD_SERVICES.items():
        if letters == standard.replace("_", ""):
            return defaults
    down = direction == "down" if isinstance(direction, str) else "down" in letters
    return OTHER_DOWN_SERVICE if down else OTHER_UP_SERVICE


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
