"""Judge a file or a sheet that is not read by what it holds, and by what the case lacks."""

import re
from collections.abc import Collection, Sequence

import pandas as pd

from pyflex.case.schema import TABLES
from pyflex.case.services import standard_service
from pyflex.sources.files.columns.names import find_columns
from pyflex.sources.files.sheet import Sheet, key
from pyflex.sources.files.unread.columns import Objection, judge_column
from pyflex.sources.files.unread.contents import ENERGY, FUEL, MONEY, POWER, Contents
from pyflex.sources.files.unread.known import Known

_LONGEST_OUTAGE = pd.Timedelta(days=365)
"""What began earlier than this before the case is a plant's life, and no outage."""
_MILESTONE = r"commission\w*|cod|online|built|operati\w*|retir\w*|updated|modified|inspected"
_SIDES = {"supply", "demand", "import", "export", "imports", "exports", "buy", "sell", "inc", "dec"}
_NAMED_ROWS = ("units", "storage", "resources", "lines", "links")


def judge_table(sheet: Sheet, known: Known) -> Objection | None:
    """None if leaving the table out changes nothing."""
    columns = [Contents(header, sheet.cells[place]) for place, header in enumerate(sheet.headers)]
    columns = [column for column in columns if len(column.texts)]
    for rule in (
        *(_trades, _demand_curves, _events, _series, _branches),
        *(_prices_or_needs, _more_rows, _more_columns),
    ):
        if objection := rule(sheet, columns, known):
            return objection
    return None


def _belongs_in(table: str, holds: str, known: Known) -> Objection:
    fix = f"move its rows into {table}" if table in known.tables else f"name it {table}"
    return Objection(f"it is not read, yet it holds {holds}", fix, table)


def _naming(columns: Sequence[Contents], names: Collection[str]) -> list[Contents]:
    """The columns in which at least a third of the distinct cells are among the names."""
    found = []
    for column in columns:
        distinct = column.texts.unique()[:5000]
        if 3 * sum(key(text) in names for text in distinct) >= len(distinct):
            found.append(column)
    return found


def _key_column(columns: Sequence[Contents], names: Collection[str]) -> Contents | None:
    """The column that names some of these. Numbers match by chance, so they must match often."""
    worded = [column for column in columns if column.numbers.empty and not column.has_dates]
    for column in worded:
        if any(key(text) in names for text in column.texts.unique()):
            return column
    numbered = _naming([column for column in columns if len(column.numbers)], names)
    return numbered[0] if numbered else None


def _quantities(columns: Sequence[Contents]) -> list[Contents]:
    return [column for column in columns if column.is_quantity]


def _trades(sheet: Sheet, columns: list[Contents], known: Known) -> Objection | None:
    """Priced MW that are bought or sold by someone who is no unit."""
    quantities = _quantities(columns)
    has_price = any(column.says(MONEY) for column in quantities)
    has_size = any(column.says(POWER) for column in quantities)
    if not has_price or not has_size or _naming(columns, known.capacity_mw):
        return None
    if _key_column(columns, known.names("bids")) and not _key_column(columns, _SIDES):
        return None
    names_sides = any(column.says(r"imports?|exports?|(inter)?ties?") for column in columns)
    if names_sides or _naming(columns, _SIDES):
        return _belongs_in("bids", "what may be priced imports, exports or demand", known)
    return None


def _demand_curves(sheet: Sheet, columns: list[Contents], known: Known) -> Objection | None:
    """Several prices for one of the case's services, each with its MW."""
    quantities = _quantities(columns)
    has_price = any(column.says(MONEY) for column in quantities)
    has_size = any(column.says(POWER) for column in quantities)
    naming = _key_column(columns, known.names("services"))
    if naming is None or naming.texts.is_unique or not has_price or not has_size:
        return None
    if _naming(columns, known.capacity_mw):
        return None
    return _belongs_in("service_curves", "what may be demand curves of services", known)


def _events(sheet: Sheet, columns: list[Contents], known: Known) -> Objection | None:
    """Units or lines, with times that fall on the case's days."""
    dated = [column for column in columns if column.has_dates and not column.says(_MILESTONE)]
    if not dated or known.days is None:
        return None
    lines = known.names("lines") | known.names("links")
    units = _key_column(columns, known.capacity_mw)
    naming = units or _key_column(columns, lines)
    if naming is not None:
        rows = naming.texts.index[naming.texts.map(key).isin({*known.capacity_mw, *lines})]
    elif {"unit", "start", "end"} <= {key(column.header) for column in columns}:
        rows = sheet.cells.index
    else:
        return None
    # A unit, a date and a remark are a log.
    is_log = len(dated) == 1 and len(columns) > 2 and not _quantities(columns)
    if is_log and not dated[0].says(r"start|from|begin\w*"):
        return None
    first, last = known.days
    for order in ("dmy", "mdy"):
        times = pd.concat([column.dates(order) for column in dated], axis=1)
        times = times.reindex(rows)
        began = times.min(axis=1).between(first - _LONGEST_OUTAGE, last)
        lasts = (times.max(axis=1) >= first) | (times.count(axis=1) < len(dated))
        if not (began & lasts).any():
            continue
        if naming is not units:
            cause = "it is not read, yet it holds lines with times on the case's days"
            return Objection(cause, "set in_service in lines, which holds for the whole case")
        priced = any(column.says(MONEY) for column in columns) and len(dated) == 1
        table = "offers" if priced else "outages"
        return _belongs_in(table, "units with times on the case's days", known)
    return None


def _series(sheet: Sheet, columns: list[Contents], known: Known) -> Objection | None:
    """Numbers over time that the case has no table for, or that carry its fuel prices on."""
    dated = [column for column in columns if column.has_dates]
    numeric = [column for column in columns if len(column.numbers)]
    if not dated or not numeric or _naming(columns, known.capacity_mw):
        return None
    headers = {key(column.header).removesuffix("mw") for column in numeric}

    def names_any(names: Collection[str]) -> bool:
        return bool(headers & set(names) or _naming(columns, names))

    fuels = known.names("units", "fuel")
    of_fuel = names_any(fuels) or any(column.says(FUEL, "fuel", *fuels) for column in numeric)
    if known.has("fuel_prices"):
        latest = known.rows("fuel_prices").time.max()
        times = dated[0].dates("dmy")
        if of_fuel and known.days and ((times > latest) & (times < known.days[1])).any():
            return _belongs_in("fuel_prices", "fuel prices later than those that are read", known)
    elif known.burns_fuel:
        is_plain = len(_quantities(columns)) == len(numeric) < 4
        if of_fuel or (is_plain and not names_any(known.names("resources"))):
            return _belongs_in("fuel_prices", "what may be the prices of the units' fuel", known)
    if headers & set(known.capacity_mw):
        return _belongs_in("outages", "a series for a unit", known)
    if not known.has("actuals") and names_any(known.names("resources")):
        return _belongs_in("actuals", "series of the resources, and there are no actuals", known)
    of_services = names_any(known.names("services")) or any(map(standard_service, headers))
    if not known.has("requirements") and of_services:
        return _belongs_in("requirements", "series of ancillary services", known)
    return None


def _branches(sheet: Sheet, columns: list[Contents], known: Known) -> Objection | None:
    """Pairs of buses that nothing joins, or further branches beside those that do."""
    ends = [column for column in columns if column.says(r"from|to|[ft] ?bus|bus ?[012ab]")]
    ends = [column for column in ends if not column.has_dates]
    if len(ends) != 2:
        ends = _naming(columns, known.buses)
        ends = [column for column in ends if column.numbers.empty or column.says("bus|node")]
    others = [column for column in columns if column not in ends and len(column.numbers)]
    has_reactance = any(column.says(r"x|reactance|pu") for column in others)
    if len(ends) < 2 or not (has_reactance or _quantities(others)):
        return None
    pairs = pd.concat([column.texts.map(key) for column in ends[:2]], axis=1).dropna()
    joined = set()
    for table in ("lines", "links"):
        rows = known.rows(table)[["from_bus", "to_bus"]].dropna().map(key)
        joined |= {frozenset(pair) for pair in rows.to_numpy()}
    given = {frozenset(pair) for pair in pairs.to_numpy() if pair[0] != pair[1]}
    is_rated = has_reactance or any(column.says(POWER) for column in others)
    lines = known.names("lines") | known.names("links")
    if given <= joined and (not is_rated or _key_column(columns, lines)):
        return None
    table = "lines" if has_reactance else "links"
    return _belongs_in(table, "branches that the case lacks", known)


def _prices_or_needs(sheet: Sheet, columns: list[Contents], known: Known) -> Objection | None:
    """A number for each fuel, or for each ancillary service."""
    if not _quantities(columns) or _naming(columns, known.capacity_mw):
        return None
    if known.burns_fuel and not known.has("fuel_prices"):
        fuels = known.names("units", "fuel")
        by_row = any(column.texts.is_unique for column in _naming(columns, fuels))
        if by_row or any(key(column.header) in fuels for column in columns):
            return _belongs_in("fuel_prices", "a number for each of the units' fuels", known)
    services = [text for column in columns for text in column.texts[:20] if len(text) > 2]
    if not known.has("services") and any(map(standard_service, services)):
        return _belongs_in("services", "ancillary services, and the case has none", known)
    return None


def _more_rows(sheet: Sheet, columns: list[Contents], known: Known) -> Objection | None:
    """The required columns of a table, or a store's or a unit's figures, under new names."""
    for name in (*_NAMED_ROWS, "offers", "startups", "services", "interfaces", "bids", "traders"):
        required = [column for column in TABLES[name].columns if column.required]
        places = {column.name: place for place, column in find_columns(sheet, required).items()}
        if len(places) == len(required):
            first = Contents("", sheet.cells[places[required[0].name]])
            if set(first.texts.map(key)) - known.names(name):
                return _belongs_in(name, f"the columns of {name}, and rows that it lacks", known)
    if any(column.has_dates and column.says(r"time\w*|hour") for column in columns):
        return None
    quantities = _quantities(columns)
    everyone = {*known.capacity_mw, *known.names("resources"), *known.names("lines")}
    is_new = not any(column.texts.map(key).isin(everyone).all() for column in columns)
    if is_new and any(column.says(POWER, "power") for column in quantities):
        if any(column.says(ENERGY, "duration") and not column.says(MONEY) for column in quantities):
            return _belongs_in("storage", "the power and energy of what the case lacks", known)
        if any(column.says(MONEY) for column in quantities):
            return _belongs_in("units", "the power and cost of what the case lacks", known)
    return None


def _more_columns(sheet: Sheet, columns: list[Contents], known: Known) -> Objection | None:
    """Further facts about the rows of a table, each judged as if it were a column there."""
    if any(column.has_dates and column.says(r"time\w*|hour|start") for column in columns):
        return None
    subject = re.sub(r".*, sheet |\..*|\d", "", sheet.name)
    for table in _NAMED_ROWS:
        names = known.rows(table).iloc[:, 0].dropna()
        row_of = {key(name): row for row, name in names.items()}
        naming = _key_column(columns, row_of)
        if naming is None:
            continue
        rows = naming.texts.map(key).map(row_of).dropna().astype(int).drop_duplicates()
        given = {key(str(name)) for name in known.tables[table].dropna(axis=1, how="all")}
        for column in columns:
            if column is naming or key(column.header) in given:
                continue
            cells = column.cells[rows.index].set_axis(pd.Index(rows))
            if len(columns) == 2:
                # The file is there for this column alone, so it singles out the rows it has.
                cells = cells.reindex(names.index)
            # The name of a file such as start_costs says what its numbers are.
            header = f"{subject} {column.header}" if column.is_quantity else column.header
            if objection := judge_column(table, Contents(header, cells), known):
                cause = f"it is not read, and in its column {column.header} {objection.cause}"
                return Objection(cause, f"move that into {table}, and {objection.fix}")
    return None
