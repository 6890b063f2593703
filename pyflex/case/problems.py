"""Collect everything that is wrong with an input, so that it is reported at once."""

import re
import shlex
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from pyflex.errors import WARNING, InputError

SHOWN_PER_KIND = 20
MOST_SHOWN = 300
"""Begins a note on input that can be simulated, but is probably not what was meant."""


@dataclass(frozen=True)
class Problem:
    """One mistake: where it is, what it is, and what to do about it."""

    file: str
    row: int | None
    column: str | None
    cause: str
    fix: str

    def __str__(self) -> str:
        row = "" if self.row is None else f", row {self.row}"
        column = "" if self.column is None else f", column {self.column}"
        return printable(f"{self.file}{row}{column}: {self.cause}. Fix: {self.fix}.")


class Refusal(InputError):
    """A problem after which a file cannot be read any further."""

    @property
    def problem(self) -> Problem:
        return self.args[0]


def refusal(file: object, cause: str, fix: str, row: int | None = None) -> Refusal:
    return Refusal(Problem(str(file), row, None, cause, fix))


@dataclass
class Problems:
    """The problems and the notes of one input.

    Attributes:
        strict: a case that can be simulated, but only by shedding load, is a problem too.
        ignore: the files, columns and fields that `system.ignore` leaves out on purpose.
        from_earlier_release: an earlier release exported the input, so it must open.
        files: the file behind each table. The index of such a table is its row in the file.
        labels: where a table came from, if that has no rows to name.
        columns: the source's own name for a column of the schema.
        headers: by file and column, the header that it has there.
        rows_of: by file, the row of each cell, where a row of the table was several of the file.
        commented: the names, in lower case, of the rows that `#` or `system.exclude` left out.
        units: likewise of the units read so far, so that no table takes one for a total.
        set_aside: the tables that the input has, but that are ignored or refused as misnamed.
    """

    strict: bool = False
    ignore: tuple[str, ...] = ()
    from_earlier_release: bool = False
    files: dict[str, str] = field(default_factory=dict)
    labels: dict[str, str] = field(default_factory=dict)
    columns: dict[str, str] = field(default_factory=dict)
    headers: dict[tuple[str, str], str] = field(default_factory=dict)
    rows_of: dict[str, pd.DataFrame] = field(default_factory=dict)
    commented: set[str] = field(default_factory=set)
    units: set[str] = field(default_factory=set)
    set_aside: set[str] = field(default_factory=set)
    found: list[Problem] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    _cells: set[tuple[str, int, str]] = field(default_factory=set)
    _ignored: set[str] = field(default_factory=set)
    _unread: list[str] = field(default_factory=list)

    def add(
        self, table: str, cause: str, fix: str, row: int | None = None, column: str | None = None
    ) -> None:
        """Record a problem. A cell's later problems follow from its first, and are dropped."""
        file = self.files.get(table, table)
        if table in self.labels:
            file, row = self.labels[table], None
        if row is not None and column is not None:
            row = self.row_of(file, row, column)
        column = column and self.headers.get((file, column), self.columns.get(column, column))
        fix = re.sub(r"\w+_\w+", lambda name: self.columns.get(name[0], name[0]), fix)
        if row is not None and column is not None:
            if (file, row, column) in self._cells:
                return
            self._cells.add((file, row, column))
        self.found.append(Problem(file, row, column, cause, fix))

    def row_of(self, file: str, row: int, column: str) -> int:
        """The row of the file that a cell came from."""
        own = self.rows_of[file][column].get(row) if column in self.rows_of.get(file, ()) else None
        return row if own is None or np.isnan(own) else int(own)

    @contextmanager
    def collecting(self) -> Iterator[None]:
        """Record a refusal and go on, so that the other files are checked too."""
        try:
            yield
        except Refusal as refused:
            self.found.append(refused.problem)

    @contextmanager
    def warning_if_stored(self) -> Iterator[None]:
        """For checks that earlier releases lacked: what they exported only gets a warning."""
        before = len(self.found)
        yield
        if self.from_earlier_release:
            for problem in self.found[before:]:
                self.note(f"{WARNING}{problem}")
            del self.found[before:]

    def rows(
        self,
        table: str,
        frame: pd.DataFrame | pd.Series,
        bad: Any,
        column: str | None,
        cause: Callable[[Any], str],
        fix: str,
    ) -> None:
        """Record a problem in each `bad` row. `cause` gets the row, or a series' value."""
        places = np.flatnonzero(np.asarray(bad, dtype=bool))
        before = len(self.found)
        for place in places[:SHOWN_PER_KIND]:
            self.add(table, cause(frame.iloc[place]), fix, int(frame.index[place]), column)
        if len(places) > SHOWN_PER_KIND and len(self.found) > before:
            more = f"{len(places) - SHOWN_PER_KIND:,} more rows have the same problem"
            self.add(table, more, fix, None, column)

    def ignored(self, *names: str) -> bool:
        """Whether `system.ignore` has any of these names for one thing, in any letter case."""
        listed = {name.strip().casefold() for name in self.ignore}
        found = [name for name in names if name.strip().casefold() in listed]
        if found:
            self.note(f"Left out, as system.ignore asks: {found[0]}.")
        self._ignored.update(name.strip().casefold() for name in found)
        return bool(found)

    def note_idle_ignores(self) -> None:
        """Say which names of `system.ignore` left nothing out, as they may be misspelt."""
        idle = [name for name in self.ignore if name.strip().casefold() not in self._ignored]
        if idle:
            self.note(f"In system.ignore, these are no file, sheet or column: {listing(idle)}.")

    def unread(
        self,
        name: str,
        table: str,
        cause: str,
        fix: str,
        row: int | None = None,
        column: str | None = None,
    ) -> None:
        """Record input that would change the result and is not read, unless it is ignored."""
        if self.ignored(name):
            return
        before = len(self.found)
        self.add(table, cause, fix, row, column)
        if len(self.found) > before:
            # Added afterwards, since `add` puts the source's own column names into a fix.
            setting = ignore_setting([*self.ignore, name])
            problem = self.found[-1]
            fix = f"{problem.fix}, or leave it out on purpose with {setting}"
            self.found[-1] = replace(problem, fix=fix)
            self._unread.append(name)

    def note(self, text: str) -> None:
        """Tell the user of something that was left out or assumed."""
        if (text := printable(text)) not in self.notes:
            self.notes.append(text)

    def raise_if_any(self) -> None:
        self.found = list(dict.fromkeys(self.found))
        if len(self.found) == 1:
            raise InputError(str(self.found[0]))
        if self.found:
            lines = "\n".join(f"- {problem}" for problem in self.found[:MOST_SHOWN])
            if len(self.found) > MOST_SHOWN:
                lines += f"\n... and {len(self.found) - MOST_SHOWN:,} more."
            if 1 < len(set(self._unread)) <= MOST_SHOWN:
                setting = ignore_setting([*self.ignore, *self._unread])
                lines += f"\nTo leave out all that is not read: {printable(setting)}"
            raise InputError(f"{len(self.found)} problems in the input:\n{lines}")


def ignore_setting(names: Iterable[str]) -> str:
    """`system.ignore` with these names, quoted for the shell and for the settings' parser."""
    values = ",".join(_quoted(name) for name in dict.fromkeys(names))
    return shlex.quote(f"system.ignore=[{values}]")


def _quoted(name: str) -> str:
    is_keyword = name.lower() in ("true", "false", "null", "inf", "nan")
    if re.fullmatch(r"[A-Za-z_][A-Za-z0-9_.]*", name) and not is_keyword:
        return name
    escaped = name.replace('"', '\\"').replace("${", "\\${")
    return f'"{escaped}"'


def printable(text: str) -> str:
    """Spell out control characters, which a terminal would obey."""
    return "".join(c if c.isprintable() or c == "\xa0" else repr(c)[1:-1] for c in text)


def listing(names: Any, most: int = 8) -> str:
    """The first few names, and how many more there are."""
    names = [str(name) for name in names]
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more
