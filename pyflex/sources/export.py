"""Write any system as a case folder."""

import re
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd

from pyflex.case.costs import offers_in_force
from pyflex.case.fleet import complete_storage, complete_units
from pyflex.case.grid import as_given, make_network
from pyflex.case.limits import enforce
from pyflex.case.mend import is_leap_day
from pyflex.case.model import Case, PointForecast, QuantileForecast
from pyflex.case.problems import Problems
from pyflex.case.schema import FORMAT_VERSION, TABLES
from pyflex.case.series import CLOCK, HOUR
from pyflex.case.services import complete_services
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
        hours: the only hours to write. A point forecast is written whole all the same, since
            its scenarios are its errors on the other days.
        scenarios: how many a system that generates its scenarios is asked for.
    """
    out = Path(out)
    if hours is None or isinstance(case.forecast, PointForecast):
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


def _tables(
    case: Case, hours: pd.DatetimeIndex, whole: bool, scenarios: int
) -> dict[str, pd.DataFrame]:
    stated, found_again = _as_stated(case)
    stated["resources"] = case.resources.reset_index()
    grid = _place(case, stated, found_again)
    tables = {"case": _facts(case, found_again), "startups": case.startups}
    tables["offers"] = case.offers if whole else offers_in_force(case, hours)
    if case.fuel_prices is not None:
        tables["fuel_prices"] = case.fuel_prices.reset_index()
    if case.outages is not None:
        tables["outages"] = case.outages
    tables["resources"] = stated["resources"]
    tables |= {name: stated[name] for name in ("services", "storage") if len(stated[name])}
    forecast = case.forecast
    timed = {"actuals": case.actuals, "requirements": case.requirements}
    if isinstance(forecast, PointForecast):
        timed["forecast"] = forecast.frame
    elif isinstance(forecast, QuantileForecast):
        timed["quantiles"] = forecast.frame
    else:
        tables["scenarios"] = _scenarios(case, hours, scenarios)
    for name, series in timed.items():
        if series is not None:
            rows = series.copy().reset_index()
            rows = rows if whole else rows[rows.time.dt.floor("h").isin(hours)]
            if len(rows):
                tables[name] = rows
    # Last, so that a folder whose writing was cut short is no case.
    return tables | grid | {"units": stated["units"]}


def _place(
    case: Case, stated: dict[str, pd.DataFrame], found_again: list[str]
) -> dict[str, pd.DataFrame]:
    """The network's tables. `stated` gains the buses, and `found_again` the network's notes."""
    if case.network is None:
        return {}
    grid, buses = as_given(case.network)
    placed = {name: stated[name] for name in ("units", "storage", "resources")}
    for rows in placed.values():
        rows["bus"] = rows.iloc[:, 0].map(buses).astype("str").fillna("")
    make_network(grid, placed, problems := Problems())
    found_again += problems.notes
    return {n: getattr(grid, n) for n in ("buses", "lines", "links", "shares") if grid.rows(n)}


def _as_stated(case: Case) -> tuple[dict[str, pd.DataFrame], list[str]]:
    """Units, storage and services with derived cells empty, so that these follow an edit.

    Also the notes that reading them gives, which would go stale in the `case` table.
    """
    full = {name: getattr(case, name).reset_index() for name in ("units", "storage", "services")}
    stated = {name: rows.reindex(columns=TABLES[name].names) for name, rows in full.items()}
    for (name, column), names in case.derived.items():
        cells = stated[name][column]
        cells = cells.astype("boolean") if cells.dtype == bool else cells
        stated[name][column] = cells.mask(stated[name].iloc[:, 0].isin(names))
    units = stated["units"]
    for column in ("ramp_up_mw_per_h", "ramp_down_mw_per_h"):
        shared = full["units"][column].where(units[column].isna())
        units["ramp_mw_per_h"] = units.ramp_mw_per_h.fillna(shared)

    problems = Problems()
    hourly = [] if case.requirements is None else case.requirements
    again = {
        "units": complete_units(units, case.offers, case.startups, case.fuel_prices, problems)[0],
        "storage": complete_storage(stated["storage"], case.offers, problems),
        "services": complete_services(stated["services"], hourly, problems),
    }
    # A program may have changed the case since a cell was derived.
    for name, column in case.derived:
        if column in full[name]:
            value = full[name][column]
            same = value.to_numpy() == again[name][column].to_numpy()
            stated[name][column] = stated[name][column].where(same, value)
    for name in ("units", "storage"):
        del stated[name]["bus"]
    return stated, problems.notes


def _facts(case: Case, found_again: list[str]) -> pd.DataFrame:
    rows = [("format_version", str(FORMAT_VERSION)), ("name", case.name)]
    rows += [(key, "yes") for key in ("synthetic", "single_horizon") if getattr(case, key)]
    for key in ("firm_price", "lost_load_price"):
        if (price := getattr(case, key)) is not None:
            rows.append((key, repr(float(price))))
    if (network := case.network) is not None:
        rows.append(("network", network.usual))
        rows += [("shared_overloads", "yes")] * network.shared_overloads
    rows += [("note", note) for note in case.notes if note not in found_again]
    return pd.DataFrame(rows, columns=["key", "value"])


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
    mw = np.concatenate(days, axis=2).transpose(2, 0, 1).reshape(-1, len(names))
    keys = pd.MultiIndex.from_product(
        [hours, range(1, len(days[0]) + 1)], names=["time", "scenario"]
    )
    return pd.DataFrame(mw, index=keys, columns=list(names)).reset_index()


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
