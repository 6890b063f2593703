"""The tables of a results folder. Storing, reading and docs/results.md all follow these.

To add a table, declare it in one of `GROUPS`, and run `python -m tests.results.reference`. A column
that is added to a released table needs `since_added`, so that older folders have it too.
"""

from pyflex.results.schema import markets, network, settlement, study, surrogates
from pyflex.results.schema.declaration import DRAW, PRODUCT, TIME, Column

REPLAY = "replay_"  # before the name of a real-time table
SCREENED = "screened_"  # before the name of a day-ahead table, in the day-ahead-only sample

GROUPS = {
    "Markets": markets.TABLES,
    "Settlement": settlement.TABLES,
    "Networks": network.TABLES,
    "Surrogate models": surrogates.TABLES,
    "The choice of days": study.TABLES,
}
TABLES = {
    name: table for tables in GROUPS.values() for table in tables for name in table.names.split()
}


def columns_of(name: str) -> tuple[Column, ...]:
    """Every column of a stored table, in order. A table that is not declared has none."""
    declared = TABLES.get(name.removeprefix(REPLAY).removeprefix(SCREENED))
    if declared is None:
        return ()
    if name.startswith("study/"):
        return declared.columns
    if name.startswith(REPLAY):
        return (PRODUCT, TIME, *declared.columns, DRAW)
    return (PRODUCT, TIME, *declared.columns)
