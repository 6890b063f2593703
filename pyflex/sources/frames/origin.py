"""What a table of `case.tables` remembers of its case, in its `attrs`."""

import pandas as pd

from pyflex.case.model import Case
from pyflex.case.problems import Problems, listing
from pyflex.case.tables import Tables
from pyflex.sources.files.sheet import as_text, key

SELLERS = ("units", "storage")
OF_SELLERS = ("offers", "startups", "outages")
"""The tables whose rows belong to a unit or a store. In `actuals`, a column may."""
_ORIGIN = "pyflex"


def remember(tables: Tables, case: Case) -> None:
    # Each list of names is one text, since pandas copies `attrs` in every operation.
    names = {table: "\n".join(getattr(case, table).index) for table in SELLERS}
    for rows in tables.values():
        rows.attrs = {_ORIGIN: dict(names)}


def is_from_a_case(rows: pd.DataFrame) -> bool:
    return _ORIGIN in rows.attrs


def without_dropped_sellers(tables: Tables, problems: Problems) -> Tables:
    """A unit or store that was dropped from its table takes its rows in the others with it.

    A name that the case never had may be a misspelling, and a name that went while another came
    into its table may have been changed. Their rows stay, and are refused.
    """
    now = {table: _names(tables[table]) if table in tables else set() for table in SELLERS}
    kept = dict(tables)
    dropped: set[str] = set()
    for table in (*OF_SELLERS, "actuals"):
        if table not in tables or not is_from_a_case(tables[table]):
            continue
        gone: set[str] = set()
        for sellers, names in tables[table].attrs[_ORIGIN].items():
            before = set(names.casefold().split("\n")) - {""}
            if now[sellers] < before:
                gone |= before - now["units"] - now["storage"]
        if gone:
            kept[table], found = without_sellers(tables[table], table, gone)
            dropped |= found
    if dropped:
        problems.note(
            "These are no longer in units or storage, so their offers, start-up costs and outages "
            f"are left out too: {listing(sorted(dropped))}."
        )
    return kept


def without_sellers(
    rows: pd.DataFrame, table: str, names: set[str]
) -> tuple[pd.DataFrame, set[str]]:
    """The table without what belongs to `names`, which are in lower case, and whose that was."""
    if table == "actuals":
        own = [column for column in rows.columns if as_text(column).casefold() in names]
        return rows.drop(columns=own), set(map(as_text, own))
    cells = _name_cells(rows)
    own = [cell for cell in cells.unique() if as_text(cell).casefold() in names]
    return (rows[~cells.isin(own)] if own else rows), set(map(as_text, own))


def _names(rows: pd.DataFrame) -> set[str]:
    return {as_text(cell).casefold() for cell in _name_cells(rows)}


def _name_cells(rows: pd.DataFrame) -> pd.Index:
    """The column `unit`, or else the index."""
    for header, cells in rows.items():
        if key(as_text(header)) == "unit":
            return pd.Index(cells.astype("str"))
    level = "unit" if "unit" in rows.index.names else 0
    return rows.index.get_level_values(level).astype("str")
