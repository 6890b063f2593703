"""Check the demand curves of ancillary services."""

import numpy as np
import pandas as pd

from pyflex.case.conform import conform, match_names
from pyflex.case.held import at_time
from pyflex.case.problems import Problems, listing
from pyflex.case.schema import SERVICE_CURVES

PRICE = "price_usd_per_mw"
_TABLE = SERVICE_CURVES.name


def complete_curves(
    given: pd.DataFrame | None, known: pd.Series, problems: Problems
) -> pd.DataFrame:
    """The steps in order of service, time and MW. The index is still the file's row.

    A step that ends at 0 MW is kept only where it is the whole curve.
    """
    rows = conform(given, SERVICE_CURVES, problems)
    names = match_names(rows.service, known)
    problems.rows(
        _TABLE,
        rows.service,
        rows.service.notna() & names.isna(),
        "service",
        lambda name: f"{name} is not in the services table",
        "correct the name, or add the service",
    )
    keys = ["service", "time", "up_to_mw"]
    rows = rows.assign(service=names).dropna(subset="service")
    rows = rows.sort_values(keys, na_position="first", kind="stable")
    problems.rows(
        _TABLE,
        rows,
        rows.duplicated(keys) & rows.up_to_mw.notna(),
        "up_to_mw",
        lambda r: f"{r.service} has a duplicate row for {r.up_to_mw:g} MW{at_time(r.time)}",
        "keep one of the rows; up_to_mw is where a step ends, and not its width",
    )
    steps = rows[rows.up_to_mw > 0]
    before = steps.groupby(["service", "time"], dropna=False)[PRICE].shift()
    problems.rows(
        _TABLE,
        steps.assign(before=before),
        steps[PRICE] > before,
        PRICE,
        lambda r: (
            f"the demand curve of {r.service}{at_time(r.time)} rises from {r.before:g} to "
            f"{r[PRICE]:g} as up_to_mw rises"
        ),
        "make each price at most the one at the lower up_to_mw",
    )
    has_more = rows.duplicated(["service", "time"], keep="last")
    return rows[(rows.up_to_mw > 0) | ~has_more]


def with_curve_ends(
    services: pd.DataFrame, curves: pd.DataFrame, hourly: list[str], problems: Problems
) -> pd.DataFrame:
    """The services, with each curve's most MW and top price as requirement and scarcity price."""
    ends = curves.groupby("service")[["up_to_mw", PRICE]].max()
    most_mw = services.service.map(ends.up_to_mw).astype(float)
    dearest = services.service.map(ends[PRICE]).astype(float)
    curved = most_mw.notna()
    resized = curved & (services.requirement_mw > 0) & ~np.isclose(services.requirement_mw, most_mw)
    if resized.any():
        named = listing(services.service[resized])
        problems.note(f"A demand curve replaces requirement_mw for {named}.")
    for name in ends.index.intersection(hourly):
        cause = f"{name} has both hourly requirements and a demand curve"
        problems.add("requirements", cause, "keep one of them", column=name)
    repriced = curved & services.scarcity_usd_per_mw.notna()
    repriced &= services.scarcity_usd_per_mw != dearest
    if repriced.any():
        named = listing(services.service[repriced])
        problems.note(f"A demand curve replaces scarcity_usd_per_mw for {named}.")
    return services.assign(
        requirement_mw=most_mw.fillna(services.requirement_mw),
        scarcity_usd_per_mw=dearest.fillna(services.scarcity_usd_per_mw),
    )
