"""gen.csv: which rows are kept, and the limits and start-up costs of thermal units."""

import math
from collections.abc import Mapping, Sequence

import pandas as pd

from pyflex.case.limits import enforce
from pyflex.case.problems import Problems, listing, printable
from pyflex.case.schema import STARTUPS, Column
from pyflex.errors import InputError
from pyflex.sources.files.sheet import Sheet, key
from pyflex.sources.readers.gmlc.source import Source, number, text

NAME, TYPE, PMIN, PMAX = "GEN UID", "Unit Type", "PMin MW", "PMax MW"
RAMP, FUEL_PRICE, START_COST = "Ramp Rate MW/Min", "Fuel Price $/MMBTU", "Non Fuel Start Cost $"
MIN_UP, MIN_DOWN = "Min Up Time Hr", "Min Down Time Hr"
HOT_TIME, BUS = "Start Time Hot Hr", "Bus ID"
_TIERS = [(f"Start Time {x} Hr", f"Start Heat {x} MBTU") for x in ("Hot", "Warm", "Cold")]
COLUMNS = (
    text(NAME, required=True),
    text(TYPE, required=True),
    text("Fuel", default=""),
    text("Category"),
    text(BUS),
    number(PMAX, least=0),
    *(number(name, least=0, default=0.0) for name in (PMIN, MIN_UP, MIN_DOWN, START_COST)),
    *(number(name, least=0) for name in (RAMP, FUEL_PRICE, *(n for tier in _TIERS for n in tier))),
)
_OWN_NAMES = {"unit": NAME, "resource": NAME, "pmin_mw": PMIN, "pmax_mw": PMAX}


def read_generators(source: Source, sheet: Sheet, columns: Sequence[Column]) -> pd.DataFrame:
    """The rows of gen.csv. Later problems with units are traced to them."""
    problems = source.problems
    enforce("units", len(sheet.cells), sheet.name)
    rows = source.typed(sheet, [*COLUMNS, *columns])
    names = rows[NAME].dropna()
    duplicate = "{} is a duplicate name".format
    problems.rows(sheet.name, names, names.duplicated(), NAME, duplicate, "rename one of them")
    problems.raise_if_any()
    problems.files |= dict.fromkeys(["units", "offers", "startups", "storage"], sheet.name)
    problems.columns |= _OWN_NAMES
    return rows


def count_columns(sheet: Sheet, prefix: str) -> int:
    """How many headers are `prefix` and a number."""
    keys = (key(header) for header in sheet.headers)
    return sum(k.startswith(key(prefix)) and k.removeprefix(key(prefix)).isdigit() for k in keys)


def without_excluded(
    rows: pd.DataFrame, exclude: Sequence[str], problems: Problems
) -> pd.DataFrame:
    """Leave out the rows that `system.exclude` names by unit, type, category, fuel or `role`."""
    labels = rows[[NAME, TYPE, "Category", "Fuel", "role"]].fillna("").map(str.casefold)
    out = pd.Series(False, index=rows.index)
    for name in exclude:
        named = (labels == name.strip().casefold()).any(axis=1)
        if not named.any() or not name.strip():
            types = listing([*rows.role.unique(), *rows[TYPE].unique()], 25)
            cause = f"{name!r} is no unit or unit type of gen.csv. The types are {types}"
            raise InputError(printable(f"system.exclude: {cause}."))
        out |= named
    left_out(rows[out], "by system.exclude", problems)
    problems.commented |= set(rows[NAME][out].str.casefold())
    return rows[~out]


def left_out(rows: pd.DataFrame, why: str, problems: Problems) -> None:
    if len(rows):
        size = f"{len(rows):,} unit(s) of {rows[PMAX].sum():,.0f} MW"
        problems.note(f"Left out {why}: {size} ({listing(rows[NAME], 5)}).")


def report_missing(
    missing: Mapping[str, str], rows: pd.DataFrame, file: str, problems: Problems
) -> None:
    """Name the units that lack a series, grouped by role and by the reason in `missing`."""
    lacking = rows[rows[NAME].isin(missing)]
    roles = [r for r, g in rows.groupby("role") if g[NAME].isin(missing).all()]
    words = [*roles, *lacking[NAME][~lacking.role.isin(roles)]]
    setting = f"'system.exclude=[{','.join(words)}]'"
    for (role, why), group in lacking.groupby([lacking.role, lacking[NAME].map(missing)]):
        cause = f"{why}, so {len(group)} {role} unit(s) have no series: {listing(group[NAME])}"
        problems.add(file, cause, f"add the series, or leave the units out with {setting}")


def thermal_units(rows: pd.DataFrame) -> pd.DataFrame:
    """The columns of `units` that both formats give alike."""
    times = rows[[time for time, _ in _TIERS]]
    return pd.DataFrame(
        {
            "unit": rows[NAME],
            "technology": rows.Category.fillna(rows[TYPE]),
            "pmin_mw": rows[PMIN],
            "pmax_mw": rows[PMAX],
            "ramp_mw_per_h": 60 * rows[RAMP],
            "min_up_h": rows[MIN_UP],
            "min_down_h": rows[MIN_DOWN],
            "start_time_h": times.max(axis=1),
            "startup_usd": rows[START_COST],
        }
    )


def startup_costs(rows: pd.DataFrame, problems: Problems) -> pd.DataFrame:
    """Hot, warm and cold starts. Of those that the minimum down time merges, the coldest holds."""
    tiers, index = [], []
    for row, unit in zip(rows.index, rows.to_dict("records"), strict=True):
        given = [(unit[time], unit[heat]) for time, heat in _TIERS if not math.isnan(unit[heat])]
        if any(heat and math.isnan(time + unit[FUEL_PRICE]) for time, heat in given):
            cause = f"{unit[NAME]} has a start heat, but no fuel price or no time to go with it"
            problems.add("startups", cause, "fill in both", row)
            continue
        heats = {max(time, unit[MIN_DOWN]): heat for time, heat in given if not math.isnan(time)}
        for hours, heat in heats.items():
            tiers.append((unit[NAME], hours, (heat and heat * unit[FUEL_PRICE]) + unit[START_COST]))
            index.append(row)
    return pd.DataFrame(tiers, index=index, columns=STARTUPS.names)
