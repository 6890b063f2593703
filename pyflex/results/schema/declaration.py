"""How a stored table is declared, and the columns that many tables share."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Literal

import pandas as pd

from pyflex.settings import Settings

Kind = Literal["text", "number", "integer", "flag", "time"]


@dataclass(frozen=True)
class Column:
    """One column.

    Attributes:
        optional: a table may lack it. Its meaning says when.
        backfill: gives its values in a folder of a release that did not store it, from the rest of
            the table and the run's settings.
    """

    name: str
    kind: Kind
    meaning: str
    unit: str = ""
    optional: bool = False
    backfill: Callable[[pd.DataFrame, Settings], Any] | None = None

    def since_added(self, backfill: Callable[[pd.DataFrame, Settings], Any]) -> "Column":
        """The same column, in a table that an earlier release stored without it."""
        return replace(self, backfill=backfill)


@dataclass(frozen=True)
class Table:
    """One table, or several with the same columns. `names` are separated by spaces.

    `present` says which runs store it. A table outside `study/` also has `product` and `time`.
    """

    names: str
    meaning: str
    present: str
    columns: tuple[Column, ...]


def table(names: str, meaning: str, present: str, *columns: Column) -> Table:
    return Table(names, meaning, present, columns)


def text(name: str, meaning: str) -> Column:
    return Column(name, "text", meaning)


def number(name: str, unit: str, meaning: str) -> Column:
    return Column(name, "number", meaning, unit)


def integer(name: str, meaning: str) -> Column:
    return Column(name, "integer", meaning)


def flag(name: str, meaning: str) -> Column:
    return Column(name, "flag", meaning)


ALWAYS = "in every run"
REAL_TIME = "in a run with real time"
BOTH_MARKETS = "in every run, but for the `rt_` table under `task=clear`"

PRODUCT = text("product", "The product's key")
TIME = Column("time", "time", "The start of the interval")
DRAW = integer("draw", "The replay, from 1")
PARTICIPANT = text("participant", "Its name in the case")
DIRECTION = text("direction", "`up` or `down`")
SERVICE = text("service", "An ancillary service, or a reserve of the product")
TIER = integer("tier", "FO's tier, from 1. It is 0 for all else")
PRICE_UNIT = "$/MWh, or $/MW an hour"
