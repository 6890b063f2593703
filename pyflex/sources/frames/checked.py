"""The case that users hold: it gives back its tables, and an edit makes a new one."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any

import pandas as pd

from pyflex.case.error_scenarios import ErrorScenarios
from pyflex.case.generated import GeneratedScenarios
from pyflex.case.model import Case, PointForecast, QuantileForecast
from pyflex.case.problems import listing, printable
from pyflex.case.scenarios import StoredScenarios
from pyflex.case.seal import Seal, seal_of
from pyflex.case.tables import tables_of
from pyflex.errors import InputError
from pyflex.sources.files.dialect import Dialect
from pyflex.sources.frames import edits
from pyflex.sources.frames.copies import plain_copy
from pyflex.sources.frames.origin import remember


@dataclass(frozen=True)
class CheckedCase(Case):
    """A power system. Read its frames freely, but edit it through `tables` or the methods."""

    seal: Seal = field(default_factory=dict, repr=False)

    @staticmethod
    def of(case: Case, **changes: Any) -> "CheckedCase":
        own = {each.name: getattr(case, each.name) for each in fields(Case)}
        return CheckedCase(**own | changes, seal=seal_of(case))

    def refuse_if_edited(self) -> None:
        edited = [name for name, now in seal_of(self).items() if now != self.seal.get(name)]
        if edited:
            raise InputError(
                f"The case's {listing(edited)} changed after it was checked, and what follows from "
                "that, such as strikes and offer curves, did not. Fix: load the case again, take "
                "tables = case.tables, edit those, and make a new case with "
                "pyflex.make_case(**tables). Or use case.scale, retire, add_unit or add_storage."
            )

    @property
    def tables(self) -> dict[str, Any]:
        """Copies of the tables as they were given. `pyflex.make_case(**tables)` is this case."""
        self.refuse_if_edited()
        frames = {name: plain_copy(rows, name) for name, rows in tables_of(self).items()}
        remember(frames, self)
        tables: dict[str, Any] = dict(frames)
        has_table = PointForecast | QuantileForecast | StoredScenarios | ErrorScenarios
        if not isinstance(self.forecast, has_table):
            tables["scenarios"] = GeneratedScenarios.of(self.forecast, self.resources)
        return tables

    def scale(self, what: str, factor: float) -> "CheckedCase":
        """A new case with the forecast, actuals and capacity of some resources times `factor`.

        `what` is a kind (load, wind, solar or fixed), or the name of one resource.
        """
        tables = self.tables
        changed = edits.scaled(self, tables, what, factor)
        return self._what_if(tables | changed, f"{what} is scaled by {float(factor):g}")

    def retire(self, *names: str | Iterable[str], technology: str | None = None) -> "CheckedCase":
        """A new case without these units or stores, and their offers, start-up costs, outages."""
        tables = self.tables
        gone = edits.sellers_called(self, names, technology)
        changed = edits.retired(self, tables, gone)
        return self._what_if(tables | changed, f"without {listing(gone)}")

    def add_unit(self, unit: str, **columns: Any) -> "CheckedCase":
        """A new case with one more unit. `columns` are those of the `units` table."""
        tables = self.tables
        changed = edits.added(tables, "units", unit, columns)
        return self._what_if(tables | changed, f"the unit {unit} is added")

    def add_storage(self, unit: str, **columns: Any) -> "CheckedCase":
        """A new case with one more store. `columns` are those of the `storage` table."""
        tables = self.tables
        changed = edits.added(tables, "storage", unit, columns)
        return self._what_if(tables | changed, f"the store {unit} is added")

    def _what_if(self, tables: dict[str, Any], change: str) -> "CheckedCase":
        case = make_case(**tables)
        notes = (*case.notes, printable(f"What-if: {change}."))
        return replace(case, notes=notes, source=self.source)


def make_case(
    *,
    name: str | None = None,
    ignore: str | Iterable[str] = (),
    timezone: str | None = None,
    time_label: str | None = None,
    date_order: str | None = None,
    decimal: str = "point",
    **tables: pd.DataFrame | Mapping[str, Any] | None,
) -> CheckedCase:
    """Make a case from DataFrames, which are checked exactly as the files of a case folder are.

    Args:
        name: shown in results, in place of the one in the `case` table.
        ignore: tables and columns to leave out on purpose, as `system.ignore`.
        timezone: this, `time_label`, `date_order` and `decimal` are the `system.*` settings.
        tables: `units`, `resources`, one of `forecast`, `quantiles`, `scenarios` and `errors`, and
            any other table of the case format. Names and times may be in the index or in columns.

    Raises:
        InputError: with every problem found, each with its table, row, column and fix.
    """
    # Here, so that loading a system does not import the readers of every format.
    from pyflex.sources.frames.read import read_frames

    dialect = Dialect(timezone, date_order, decimal, time_label=time_label)  # type: ignore[arg-type]
    case = read_frames(tables, dialect, names_of(ignore))
    return CheckedCase.of(case, name=case.name if name is None else printable(str(name)))


def names_of(given: object) -> tuple[str, ...]:
    """One name or several, as a setting may give them."""
    if given is None:
        return ()
    if isinstance(given, str) or not isinstance(given, Iterable):
        return (str(given),)
    return tuple(str(name) for name in given)
