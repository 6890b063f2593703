"""Judge a column that is not read by what it holds, and by what its table lacks."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd

from pyflex.case.fuels import CHEAPEST_USD_PER_MMBTU
from pyflex.case.schema import FORECASTS, TABLES
from pyflex.sources.files.columns.data_rows import mentions_total
from pyflex.sources.files.sheet import key
from pyflex.sources.files.times.find_columns import read_heading
from pyflex.sources.files.unread.contents import (
    DURATION,
    ENERGY,
    FUEL,
    LIMIT,
    MONEY,
    POWER,
    Contents,
)
from pyflex.sources.files.unread.known import Known

_FORCED = r"forced|unplanned|unscheduled|unexpected|emergency|trip(ped)?|fault|failure|fo"
_PLANNED = r"planned|scheduled|maintenance|po|mo"
_NOT_RUNNING = (
    r"retired|mothballed|decommissioned|dismantled|inactive|disabled|unavailable|suspended"
    r"|off ?line|off|out|oos|os|(out of|not in) (service|operation)|shut ?down|cancell?ed"
    r"|planned|proposed|future|under construction"
)
_TRAIT = (
    r"chp|cogen\w*|dual|black ?start|regulated|owned|renewable|ccs|scrubber|public|transformer"
    r"|underground|overhead|offshore|approved|confirmed|checked|verified|reviewed|reported"
)
"""Headers of yes and no that tell what a thing is like, and not whether or how it runs."""
_IN_USE = r"(in ?)?service|status|active|available|enabled|online|operat\w*|include\w*|use[d]?"
_CAPACITY = r"capacity|nameplate|installed|rated|rating|summer|winter|gross|net|size"
_SERIES = r"load|demand|wind|solar|pv|hydro|imports?|exports?|generation"


class Objection(NamedTuple):
    """Why a column or a file cannot be passed over, and what to do about it."""

    cause: str
    fix: str
    table: str | None = None


def judge_column(table: str, column: Contents, known: Known) -> Objection | None:
    """None if leaving the column out changes nothing."""
    if TABLES[table].series:
        return _of_series(table, column, known)
    if column.texts.empty or _repeats_another(column, known.tables[table]):
        return None
    for rule in _RULES.get(table, ()):
        if objection := rule(table, column, known):
            return objection
    return None


def forced_by_words(column: Contents) -> pd.Series | None:
    """Whether each outage is forced, if the column calls each one forced or planned."""
    forced = column.holds(rf"({_FORCED})( outage)?")
    planned = column.holds(rf"({_PLANNED})( (outage|maintenance))?")
    if forced.empty or len(forced) + len(planned) < len(column.texts):
        return None
    return pd.Series(column.cells.index.isin(forced.index), column.cells.index)


def _repeats_another(column: Contents, rows: pd.DataFrame) -> bool:
    """Whether it has the same MW, or the same dollars, as a column that is read."""
    numbers = column.numbers
    if numbers.empty or not column.says(POWER, MONEY):
        return False
    measure = "usd" if column.says(MONEY) else "_mw$"
    read = rows.filter(regex=measure).select_dtypes("number").reindex(numbers.index)
    return bool(np.isclose(read.to_numpy(), numbers.to_numpy()[:, None]).all(axis=0).any())


def _not_in_service(table: str, column: Contents, known: Known) -> Objection | None:
    """A status, a yes or no, or a year of retirement that singles some rows out."""
    names = known.rows(table).iloc[:, 0]
    flags = column.flags
    marked = column.holds(_NOT_RUNNING + ("|open" if table in ("lines", "links") else ""))
    if column.says(_IN_USE) and len(flags):
        marked = column.texts[~flags]
    elif column.says(r"retir\w*|decommission\w*|mothball\w*|closure") and known.days:
        marked = _retired(column, known.days[0])
    elif 0 < flags.sum() < len(column.cells) and not (column.only_describes or column.says(_TRAIT)):
        cause = "it says yes of only some rows, and what that means is not known"
        return Objection(cause, f"give it the name of a column of {table}")
    if marked.empty:
        return None
    cause = f"it says {marked.iloc[0]!r} of {names[marked.index[0]]}, which would run all the same"
    if "in_service" in TABLES[table].names:
        return Objection(cause, "write yes or no in a column in_service")
    return Objection(cause, "put # before the name of each one that is out of service")


def _retired(column: Contents, first_day: pd.Timestamp) -> pd.Series:
    if len(column.flags):
        past = column.flags
    elif column.has_dates:
        past = column.dates("dmy") <= first_day
    else:
        past = column.numbers.between(1, first_day.year - 1)
    return column.texts[past.index[past]]


def _missing_cost(table: str, column: Contents, known: Known) -> Objection | None:
    """Numbers for a fleet that has no cost, or for just those units that have none."""
    if not column.is_quantity or column.says(POWER, DURATION):
        return None
    if column.says(ENERGY) and not column.says(MONEY, FUEL, "per [kmg]wh"):
        return None
    costless = known.costless
    if not costless.all() and not (column.says(MONEY) and costless[column.numbers.index].any()):
        return None
    cause = "it holds numbers for units that have no cost, and so would offer at $0"
    return Objection(cause, "if these are their costs, rename it cost_usd_per_mwh, in $/MWh")


def _unit_quantity(table: str, column: Contents, known: Known) -> Objection | None:
    if not column.is_quantity or len(column.flags):
        return None
    units = known.rows("units")
    numbers = column.numbers[column.numbers != 0]
    if column.says(FUEL) and not column.says(MONEY):
        return None if _costs_include(numbers, known) else _no_such_input(table, column)
    if column.says(ENERGY) and not column.says(MONEY):
        cause = "it looks like an energy budget, which the unit would exceed"
        return Objection(cause, "give the MWh of one day in a column daily_energy_mwh")
    if column.says(POWER, _CAPACITY) and not column.says(LIMIT, MONEY, DURATION):
        about_pmax = (numbers >= 0.8 * units.pmax_mw[numbers.index]).all()
        return None if about_pmax or column.says(_CAPACITY) else _no_such_input(table, column)
    if column.says(MONEY) and column.says(r"start\w*"):
        has_startups = units.unit[numbers.index].map(key, "ignore").isin(known.names("startups"))
        return None if has_startups.all() else _no_such_input(table, column)
    if column.says(POWER, MONEY, LIMIT, r"h|hrs?|hours?|minutes?"):
        return _no_such_input(table, column)
    is_statistic = column.says(DURATION, r"efficiency|factor|rate|e?ford?|pct")
    # A budget of 0 stands for none, but a 0 among small numbers is only a count.
    like_energy = (numbers >= units.pmax_mw[numbers.index]).all()
    given = numbers if like_energy else column.numbers
    if len(given) < len(column.cells) and not is_statistic:
        cause = "it gives a number to only some units, as a limit such as an energy budget would"
        return Objection(cause, "give it the name of a column of units, such as daily_energy_mwh")
    return None


def _costs_include(heat_rates: pd.Series, known: Known) -> bool:
    """Whether the units' dollar costs plainly hold the fuel of these heat rates."""
    mmbtu = heat_rates.where(heat_rates < 100, heat_rates / 1000)
    per_mmbtu = known.rows("units").cost_usd_per_mwh[mmbtu.index] / mmbtu
    return not known.has("fuel_prices") and not per_mmbtu.median() < CHEAPEST_USD_PER_MMBTU


def _store_quantity(table: str, column: Contents, known: Known) -> Objection | None:
    if not column.is_quantity or column.says("nameplate|installed"):
        return None
    stores = known.rows("storage").loc[column.numbers.index]
    if np.allclose(column.numbers, stores.energy_mwh / stores.power_mw, rtol=0.05):
        return None
    like_efficiency = column.numbers.between(0.5, 1) | column.numbers.between(50, 100)
    if stores.round_trip_efficiency.isna().all() and like_efficiency.all():
        cause = "it could be an efficiency, and the stores have none"
        return Objection(cause, "if it is, rename it round_trip_efficiency")
    if column.says(POWER, ENERGY, MONEY, LIMIT, r"soc|(dis)?charg\w*|cycles|leak\w*|pct"):
        return _no_such_input(table, column)
    return None


def _branch_quantity(table: str, column: Contents, known: Known) -> Objection | None:
    if column.says("circuits|parallel") and (column.numbers > 1).any():
        return Objection("it counts circuits, but a row is one circuit", "give each its own row")
    if not column.is_quantity or len(column.flags) or column.says("r|b|g|resistance|susceptance"):
        return None
    limit = "limit_mw" if table == "lines" else "max_mw"
    if known.rows(table)[limit][column.numbers.index].isna().all():
        cause = f"it holds numbers for {table} that have no {limit}, and so would have no limit"
        return Objection(cause, f"if these are their limits, rename it {limit}, in MW")
    if column.says(POWER, MONEY, LIMIT, r"rating|reverse|back\w*|efficiency"):
        return _no_such_input(table, column)
    return None


def _other_quantity(table: str, column: Contents, known: Known) -> Objection | None:
    """In tables whose MW are all required, only a price, fuel or a limit would add anything."""
    if column.is_quantity and column.says(MONEY, FUEL, LIMIT):
        is_size = column.says(POWER) and table in ("resources", "offers")
        return None if is_size else _no_such_input(table, column)
    return None


def _other_statistic(table: str, column: Contents, known: Known) -> Objection | None:
    if column.is_quantity and column.says(r"bias|mean|\w*corr\w*|rho|phi|ar ?1|persist\w*", POWER):
        return _no_such_input(table, column)
    return None


def _ending(table: str, column: Contents, known: Known) -> Objection | None:
    """A block that is meant for some hours only would hold in all."""
    says_when = column.says(r"end\w*|until|expir\w*|start\w*|from|hours?|he|hr|period|peak")
    if not says_when:
        return None
    cause = "it may say when a row holds, and the row would hold in other hours too"
    return Objection(cause, "in bids, give each start as time, and each end as a row with mw 0")


def _kind_of_bid(table: str, column: Contents, known: Known) -> Objection | None:
    marked = column.holds(r"(virtual|financial|convergence)\b.*|inc|dec")
    if marked.empty or known.rows("bids").virtual.notna().any():
        return None
    cause = f"it says {marked.iloc[0]!r} of a bid that would be physical"
    return Objection(cause, "add a column virtual, with yes or no")


def _no_such_input(table: str, column: Contents) -> Objection:
    cause = f"it holds numbers, such as {column.texts.iloc[0]}, that would bear on the result"
    return Objection(cause, f"give it the name and the unit of a column of {table}")


def _derate(table: str, column: Contents, known: Known) -> Objection | None:
    """MW, a percentage or the word `partial` in the row of an outage that leaves nothing."""
    outages = known.rows("outages")
    total = outages.index[outages.available_mw.isna()]
    partial = column.holds(r".*\b(partial\w*|derat\w*)\b.*").index
    is_size = column.is_quantity and not column.says(DURATION, MONEY, ENERGY)
    if is_size and (len(total) == len(outages) or column.says(POWER, LIMIT, "pct")):
        numbers = column.numbers
        capacity = outages.unit.map(key, na_action="ignore").map(known.capacity_mw)[numbers.index]
        could_be = (numbers < capacity) | (numbers <= 100) | column.says("kw")
        partial = partial.union(numbers.index[could_be & (numbers != 0) & (numbers != capacity)])
    rows = total.intersection(partial)
    if rows.empty:
        return None
    cause = (
        f"it says {column.texts[rows[0]]!r} of an outage that has no available_mw, so a derate "
        "would become a total outage"
    )
    return Objection(cause, "give the MW that each derate leaves in a column available_mw")


def _forced(table: str, column: Contents, known: Known) -> Objection | None:
    """Anything that sorts the outages into kinds, where none says whether it is forced."""
    if known.rows("outages").forced.notna().any():
        return None
    if len(column.holds(rf"({_PLANNED})\b.*")) == len(column.texts):
        return None
    said = column.holds(rf".*\b({_FORCED})\b.*|[fu]\d?")
    is_flag = len(column.flags) > 0 and not column.says(_TRAIT, DURATION)
    is_kind = column.says(r"type|kind|class\w*|category|nature") and not column.says("fuel|unit")
    if said.empty and not is_kind and (column.only_describes or not is_flag):
        return None
    example = said.iloc[0] if len(said) else column.texts.iloc[0]
    cause = (
        f"it may tell forced outages from planned ones, as with {example!r}, and without a column "
        "forced the day-ahead market foresees them all"
    )
    return Objection(cause, "add a column forced, with yes or no")


def _cancelled(table: str, column: Contents, known: Known) -> Objection | None:
    marked = column.holds(r"cancell?ed|withdrawn|denied|rejected|dismissed|postponed")
    if marked.empty:
        return None
    cause = f"it says {marked.iloc[0]!r} of an outage that would happen all the same"
    return Objection(cause, "put # before the rows of such outages")


def _of_series(table: str, column: Contents, known: Known) -> Objection | None:
    """A series that no resource or service is named for."""
    is_total = mentions_total(column.header) or column.says("net|residual")
    if table == "fuel_prices" or is_total or read_heading(column.header):
        return None
    if key(column.header) in known.capacity_mw and len(column.numbers):
        cause = f"it is named for a unit, and {table} has no series of units"
        return Objection(cause, "give what the unit has available in outages")
    if not column.is_quantity or column.says(MONEY, "lmp"):
        return None
    if table == "scenarios" and column.says(r"prob\w*|weights?|likelihood"):
        cause = "it weights the scenarios, which are taken to be equally likely"
        objection = Objection(cause, "repeat each scenario in proportion to its weight")
        return objection if column.numbers.nunique() > 1 else None
    if table == "requirements":
        return Objection("it holds MW, but no service has that name", "add it to services")
    is_forecast = table in [form.name for form in FORECASTS]
    if column.says(POWER, _SERIES) or (is_forecast and key(column.header) in known.unread_actuals):
        return Objection("it holds a series, but no resource has that name", "add it to resources")
    return None


_Rule = Callable[[str, Contents, Known], Objection | None]
_RULES: dict[str, tuple[_Rule, ...]] = {
    "units": (_not_in_service, _missing_cost, _unit_quantity),
    "storage": (_not_in_service, _store_quantity),
    "resources": (_not_in_service, _other_quantity),
    "offers": (_other_quantity,),
    "startups": (_other_quantity,),
    "services": (_other_quantity,),
    "errors": (_other_statistic,),
    "service_curves": (_other_quantity,),
    "bids": (_not_in_service, _ending, _kind_of_bid, _other_quantity),
    "traders": (_not_in_service, _ending, _other_quantity),
    "outages": (_derate, _forced, _cancelled),
    "lines": (_not_in_service, _branch_quantity),
    "links": (_not_in_service, _branch_quantity),
    "interfaces": (_not_in_service, _branch_quantity),
}
