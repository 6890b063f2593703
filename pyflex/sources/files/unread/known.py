"""The tables that were read, for asking what the case has and what it lacks."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from pyflex.case.schema import ACTUALS, FORECASTS, FUEL_USE, HEAT_RATE, TABLES
from pyflex.sources.files.sheet import key


@dataclass(frozen=True)
class Known:
    """What was read of a case.

    Attributes:
        tables: typed, but not yet checked, and with no defaults.
        unread_actuals: the `key` of each column of `actuals` that was not read.
        labelled_buses: the `key` of each bus or zone that a column which was not read names.
    """

    tables: Mapping[str, pd.DataFrame]
    unread_actuals: set[str]
    labelled_buses: set[str]

    def has(self, table: str) -> bool:
        return table in self.tables and not self.tables[table].index.empty

    def rows(self, table: str) -> pd.DataFrame:
        """The table with each column of the schema, empty where it was not given."""
        return self.tables.get(table, pd.DataFrame()).reindex(columns=TABLES[table].names)

    def names(self, table: str, column: str | None = None) -> set[str]:
        """The `key` of each name in a column, by default the table's first."""
        cells = self.rows(table)[column or TABLES[table].names[0]]
        return {key(str(name)) for name in cells.dropna().unique()} - {""}

    @cached_property
    def capacity_mw(self) -> dict[str, float]:
        """Of each unit and store, by the `key` of its name."""
        capacity: dict[str, float] = {}
        for table, column in (("units", "pmax_mw"), ("storage", "power_mw")):
            rows = self.rows(table).dropna(subset="unit")
            capacity |= {key(name): mw for name, mw in zip(rows.unit, rows[column], strict=True)}
        return capacity

    @cached_property
    def buses(self) -> set[str]:
        buses = set(self.labelled_buses)
        for table in TABLES.values():
            for column in {"bus", "from_bus", "to_bus"} & set(table.names):
                buses |= self.names(table.name, column)
        return buses

    @cached_property
    def days(self) -> tuple[pd.Timestamp, pd.Timestamp] | None:
        """The start of the forecast's first day, and the end of its last."""
        for form in (*FORECASTS, ACTUALS):
            times = self.rows(form.name).time.dropna()
            if len(times):
                return times.min().normalize(), times.max().normalize() + pd.Timedelta(days=1)
        return None

    @cached_property
    def costless(self) -> pd.Series:
        """Whether each row of `units` has no energy cost, heat rate or offers."""
        units = self.rows("units")
        offered = units.unit.astype("str").map(key, na_action="ignore").isin(self.names("offers"))
        return units.cost_usd_per_mwh.isna() & units[HEAT_RATE].isna() & ~offered

    @cached_property
    def burns_fuel(self) -> bool:
        in_units = self.rows("units")[list(FUEL_USE)].notna().any(axis=None)
        return bool(in_units or self.rows("offers")[HEAT_RATE].notna().any())
