"""Write any system as a case folder."""

import re
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd

from pyflex.case.conform import conform
from pyflex.case.costs import offers_in_force
from pyflex.case.error_scenarios import ErrorScenarios
from pyflex.case.error_statistics import complete_errors
from pyflex.case.fleet import complete_storage, complete_units
from pyflex.case.grid import as_given, make_network
from pyflex.case.held import check_times
from pyflex.case.limits import enforce
from pyflex.case.mend import is_leap_day
from pyflex.case.model import Case, PointForecast, QuantileForecast
from pyflex.case.problems import Problems
from pyflex.case.schema import FUEL_USE, HEAT_RATE, TABLES
from pyflex.case.series import CLOCK, HOUR
from pyflex.case.services import complete_services
from pyflex.case.tables import (
    PLACED,
    Tables,
    facts_of,
    scenario_rows,
    tables_of,
    with_checked_grid,
    with_keys_as_columns,
)
from pyflex.case.trading import VIRTUAL, bidder_rows, complete_bids
from pyflex.errors import InputError

FORMULA = r"'*\s*[=+\-@#]"


def guard_text(text: str) -> str:
    """Put an apostrophe before what would pass for a formula or comment. Reading takes it off."""
    return f"'{text}" if re.match(FORMULA, text) else text


def export_case(
    case: Case, out: Path, hours: pd.DatetimeIndex | None = None, *, scenarios: int = 200
) -> list[Path]:
    """Write CSV tables that read back as the same case, and return their paths.

    Args:
        hours: the only hours to write. A point forecast, or one from `errors`, is written whole
            all the same, since its scenarios depend on the other days.
        scenarios: how many a system that generates its scenarios is asked for.
    """
    out = Path(out)
    if hours is None or isinstance(case.forecast, PointForecast | ErrorScenarios):
        hours, whole = case.forecast.hours, True
    else:
        whole = False
    if not all(a + HOUR == b or is_leap_day(a + HOUR, b) for a, b in pairwise(hours)):
        raise InputError(
            "A case folder has no gaps in time, but these days do. Fix: choose consecutive "
            "days with study.start and study.days."
        )
    written: list[Path] = []
    try:
        _refuse_to_overwrite(out)
        tables = _tables(case, hours, whole, scenarios)
        out.mkdir(parents=True, exist_ok=True)
        for name, table in tables.items():
            written.append(out / f"{name}.csv")
            _write(table, written[-1])
    except BaseException as error:
        # Some of the tables would read as a smaller case.
        for path in written:
            path.unlink(missing_ok=True)
        if isinstance(error, OSError):
            raise InputError(f"out: cannot write to {out}: {error.strerror}.") from None
        raise
    return written


def _refuse_to_overwrite(out: Path) -> None:
    present = sorted(out.iterdir()) if out.is_dir() else []
    taken = [path.name for path in present if path.name.split(".")[0].strip().lower() in TABLES]
    if taken:
        raise InputError(
            f"{out} already holds {', '.join(taken)}. Nothing was changed. Choose another `out`."
        )


def _tables(case: Case, hours: pd.DatetimeIndex, whole: bool, scenarios: int) -> Tables:
    """The case's tables over `hours`, spelt out so that every value is there to be edited."""
    tables = tables_of(case)
    for name in ("units", "storage", "services"):
        if name in tables:
            tables[name] = _every_column(case, tables[name], name)
    tables["offers"] = case.offers if whole else offers_in_force(case, hours)
    tables["startups"] = case.startups
    for name in ("resources", "outages", "actuals", "fuel_prices", "bids", "traders"):
        tables.pop(name, None)
        if (rows := with_keys_as_columns(getattr(case, name))) is not None:
            tables[name] = rows
    tables = with_checked_grid(case, tables)
    if not isinstance(case.forecast, PointForecast | QuantileForecast | ErrorScenarios):
        tables["scenarios"] = _scenarios(case, hours, scenarios)
    for name in () if whole else ("quantiles", "actuals", "requirements"):
        if name in tables:
            tables[name] = tables[name][tables[name].time.dt.floor("h").isin(hours)]
    found_again = _notes_found_again(case, tables)
    tables["case"] = facts_of(case, [note for note in case.notes if note not in found_again])
    # Last, so that a folder whose writing was cut short is no case.
    tables["units"] = tables.pop("units")
    return {name: rows for name, rows in tables.items() if len(rows)}


def _every_column(case: Case, stated: pd.DataFrame, name: str) -> pd.DataFrame:
    """Plain defaults are filled in. Derived cells stay empty, so that they follow an edit."""
    rows = conform(stated, TABLES[name], Problems()).reset_index(drop=True)
    if name == "units":
        # These are now in `offers` and `startups`, or were not read.
        unread = ["fuel", *FUEL_USE] if case.fuel_prices is None else []
        rows[["cost_usd_per_mwh", "startup_usd", HEAT_RATE, *unread]] = np.nan
    return rows


def _notes_found_again(case: Case, tables: Tables) -> list[str]:
    """The notes that reading the tables gives, which would go stale in the `case` table."""
    problems = Problems()
    complete_units(tables["units"], case.offers, case.startups, case.fuel_prices, problems)
    complete_storage(tables.get("storage"), case.offers, problems)
    hourly = list(tables.get("requirements", []))
    complete_services(tables.get("services"), hourly, case.service_curves, problems)
    if isinstance(case.forecast, ErrorScenarios):
        complete_errors(tables["errors"], tables["resources"], case.forecast.seed, problems)
    hours = case.forecast.hours
    bids = complete_bids(tables.get("bids"), problems)
    check_times(bids, "bids", "mw", hours, problems)
    if case.service_curves is not None:
        check_times(case.service_curves, "service_curves", "up_to_mw", hours, problems)
    if case.network is not None:
        placed = {name: conform(tables.get(name), TABLES[name], problems) for name in PLACED}
        placed["bids"] = bidder_rows(bids)
        placed["traders"] = placed["traders"].assign(kind=VIRTUAL)
        make_network(as_given(case.network)[0], placed, problems)
    return problems.notes


def _scenarios(case: Case, hours: pd.DatetimeIndex, most: int) -> pd.DataFrame:
    assert not isinstance(case.forecast, PointForecast | QuantileForecast)
    names, days = case.resources.index, []
    for day in hours.normalize().unique():
        days.append(case.forecast.scenarios(hours[hours.normalize() == day], most))
        enforce("cells in one table", len(hours) * len(days[0]) * (len(names) + 2), "scenarios.csv")
        if len(days[-1]) != len(days[0]):
            raise InputError(
                f"A case folder has the same number of scenarios in every hour, but {day:%Y-%m-%d} "
                f"has {len(days[-1]):,}, not {len(days[0]):,}. Fix: export other days."
            )
    return scenario_rows(np.concatenate(days, axis=2), hours, names)


def _write(table: pd.DataFrame, path: Path) -> None:
    columns = {}
    for name, column in table.items():
        if column.dtype.kind == "b":
            column = column.map({True: "yes", False: "no"})
        elif column.dtype.kind not in "iufM":
            column = column.map(guard_text, na_action="ignore")
        columns[guard_text(str(name))] = column
    seconds = any(c.dt.second.any() for c in columns.values() if c.dtype.kind == "M")
    clock = CLOCK + ":%S" * seconds
    text = pd.DataFrame(columns).to_csv(index=False, date_format=clock, lineterminator="\n")
    # Without the mark, Excel reads UTF-8 as a Windows code page.
    path.write_bytes(text.encode("utf-8" if text.isascii() else "utf-8-sig"))
