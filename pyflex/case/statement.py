"""Record, while a case is made, what `Stated` is to keep."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager

import pandas as pd

from pyflex.case.conform import numbered
from pyflex.case.model import Case
from pyflex.case.problems import Problems
from pyflex.case.resources import CAPACITY, COST
from pyflex.case.schema import FUEL_USE, TABLES
from pyflex.case.stated import Stated
from pyflex.case.strikes import without_spelt_defaults
from pyflex.case.tables import MADE


class Statement:
    def __init__(self, given: Mapping[str, pd.DataFrame | None], problems: Problems) -> None:
        self._given = given
        self._problems = problems
        self._earlier_notes = len(problems.notes)
        self._mended: dict[str, list[str]] = {"actuals": [], "other": []}

    @contextmanager
    def mending(self, table: str = "other") -> Iterator[None]:
        """The notes of this step are about cells that are given back as they were mended."""
        before = len(self._problems.notes)
        yield
        self._mended[table] += self._problems.notes[before:]

    def of(self, case: Case, more_notes: Sequence[str]) -> Stated:
        tables = {name: self._plain(name) for name in self._given}
        resources = tables["resources"]
        assert resources is not None
        tables["resources"] = _as_mended(resources, case.resources)
        for name in ("units", "storage"):
            if (sellers := tables[name]) is not None:
                tables[name] = without_spelt_defaults(case, name, sellers)
        if "fuel_prices" in self._problems.set_aside:
            # Without the prices that were left out on purpose, these would be refused.
            for name in ("units", "offers"):
                if (rows := tables[name]) is not None:
                    tables[name] = rows.drop(columns=["fuel", *FUEL_USE], errors="ignore")
        lasting = self._mended["other"]
        if _holds_all(case.actuals, tables["actuals"]):
            del tables["actuals"]
            lasting = lasting + self._mended["actuals"]
        found = [*self._problems.notes[self._earlier_notes :], *more_notes]
        notes = tuple(note for note in found if note not in lasting)
        made = {name: getattr(case, name) for name in MADE}
        return Stated(tables, made, notes, case.synthetic)

    def _plain(self, name: str) -> pd.DataFrame | None:
        if self._given[name] is None:
            return None
        return numbered(self._given[name], TABLES[name], self._problems).reset_index(drop=True)


def _as_mended(given: pd.DataFrame, held: pd.DataFrame) -> pd.DataFrame:
    """The stated resources, with any cost or capacity that had to be corrected."""
    columns = [name for name in (COST, CAPACITY) if name in given]
    corrected = held[columns].reset_index(drop=True).where(given[columns].notna())
    return given.assign(**{name: corrected[name] for name in columns})


def _holds_all(held: pd.DataFrame | None, given: pd.DataFrame | None) -> bool:
    """Whether the case's actuals can stand for the given ones, which are no smaller."""
    if held is None or given is None:
        return False
    has_availability = bool(set(given.columns) - {"time", *held.columns})
    return len(given) >= len(held) and not has_availability
