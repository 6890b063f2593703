"""The folder that holds gen.csv, and its tables."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from pyflex.case.conform import conform
from pyflex.case.problems import Problems, listing, refusal
from pyflex.case.schema import Column, Table
from pyflex.sources.files.columns.typed import read_table
from pyflex.sources.files.dialect import Dialect
from pyflex.sources.files.formats.any_format import read_sheet
from pyflex.sources.files.formats.disk import find, plain_name, visible
from pyflex.sources.files.sheet import Sheet


def number(name: str, **rules: object) -> Column:
    return Column(name, "number", "", **rules)  # type: ignore[arg-type]


def text(name: str, **rules: object) -> Column:
    return Column(name, "text", "", **rules)  # type: ignore[arg-type]


@dataclass(frozen=True)
class Source:
    folder: Path
    dialect: Dialect
    problems: Problems

    @classmethod
    def under(cls, path: Path, dialect: Dialect, problems: Problems) -> "Source":
        """From the folder that holds gen.csv, or one up to two above it."""
        level = [path.parent if plain_name(path.name) == "gen.csv" else path]
        for _ in range(3):
            found = [folder for folder in level if folder.is_dir() and find(folder, "gen.csv")]
            if len(found) == 1:
                return cls(found[0], dialect, problems)
            if found:
                cause = f"there is a gen.csv in each of {listing(found)}"
                raise refusal(path, cause, "give one of them as system.path")
            level = [child for folder in level for child in visible(folder) if child.is_dir()]
        cause = "there is no gen.csv here or up to two folders below"
        raise refusal(path, cause, "give the folder that holds it as system.path")

    def has(self, file: str) -> bool:
        path = find(self.folder, file)
        return path is not None and not self.problems.ignored(path.name)

    def sheet(self, file: str, expected: Sequence[str]) -> Sheet:
        if (path := find(self.folder, file)) is None:
            raise refusal(self.folder / file, "the file is missing", "add it")
        return read_sheet(path, expected, self.dialect, self.problems)

    def typed(self, sheet: Sheet, columns: Sequence[Column]) -> pd.DataFrame:
        """Every one of `columns`, checked and with its default, by the row in the file."""
        frame = read_table(sheet, columns, self.dialect, self.problems, open_ended=True)
        self.problems.files[sheet.name] = sheet.name
        return conform(frame, Table(sheet.name, "", tuple(columns)), self.problems)

    def table(self, file: str, columns: Sequence[Column]) -> pd.DataFrame:
        return self.typed(self.sheet(file, [column.name for column in columns]), columns)
