"""A stored results folder, read back as DataFrames."""

import os
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import yaml

from pyflex.errors import InputError
from pyflex.results.formats import Damaged, read_record
from pyflex.results.rules import RULES, Maker, stored_settings
from pyflex.results.schema import REPLAY, SCREENED, columns_of
from pyflex.settings import Settings

# Every release stores these, so a settings.yaml without one of them was cut short.
_SECTIONS = {"task", "system", "study", "products", "market", "solver", "engine", "tune", "seed"}
SENSITIVITY = "sensitivity.json"
PART = "*-????-??-??.parquet"  # the name of one product's day of a table
_REMEDY = "The same command, in the release that made the run, makes it again."
_RESUME = "Run it again, in the release that began it, to resume."


def user_path(path: str | os.PathLike[str]) -> Path:
    """A path as typed, with `~` for a home folder where there is such a user."""
    return Path(os.path.expanduser(path))


def visible(folder: Path, pattern: str) -> list[Path]:
    """The matches, but for hidden files, such as the `._NAME` that macOS leaves on a share."""
    return sorted(path for path in folder.glob(pattern) if not path.name.startswith("."))


def part_path(folder: Path, name: str, product: str, day: pd.Timestamp, draw: int = 0) -> Path:
    """The file that holds one product's day of a table, or one replay of it."""
    owner = f"{product}-draw{draw:03d}" if draw else product
    return folder / f"{name}.parquet" / f"{owner}-{day:%Y-%m-%d}.parquet"


class Results:
    """A finished run: `Results("runs/NAME").table("da_prices", product="fo")`."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.path = user_path(path)
        file = self.path / "summary.json"
        if not file.is_file():
            if (self.path / "settings.yaml").is_file():
                raise InputError(f"The run in {self.path} is not finished. {_RESUME}")
            raise InputError(f"{self.path} is not a results folder: it has no summary.json.")
        try:
            self.summary: dict[str, Any] = read_record(file, "products")
            self.products: list[str] = list(self.summary["products"])
        except (Damaged, TypeError):
            raise Damaged(f"{file} is damaged. {_REMEDY}") from None

    def __repr__(self) -> str:
        return f"Results({str(self.path)!r})"

    @cached_property
    def settings(self) -> Settings:
        """The settings that made the run."""
        return read_settings(self.path)

    @cached_property
    def days(self) -> pd.DataFrame:
        """A row for each simulated day: `day`, its `block` of consecutive days and its `weight`."""
        return self.study_table("days")

    @property
    def names(self) -> list[str]:
        """The tables that `table` can open."""
        return sorted(path.stem for path in visible(self.path, "*.parquet"))

    def has(self, name: str) -> bool:
        """Whether a table is stored. The others are named as `case/units` and `study/weeks`."""
        return (self.path / f"{name}.parquet").exists()

    def case_table(self, name: str) -> pd.DataFrame:
        """One of the case's tables, with every default filled in."""
        return read_parquet([self.path / "case" / f"{name}.parquet"])

    def study_table(self, name: str) -> pd.DataFrame:
        """A table about the choice of days."""
        return self._read(f"study/{name}", [self.path / "study" / f"{name}.parquet"])

    def table(
        self,
        name: str,
        product: str | None = None,
        day: Any = None,
        columns: Sequence[str] | None = None,
        *,
        draw: int | None = None,
    ) -> pd.DataFrame:
        """A table of results, or only one product's, one day's, one draw's or some columns."""
        if not self.has(name):
            raise InputError(f"{self.path} has no table {name}. It has: {', '.join(self.names)}.")
        if product is not None and product not in self.products:
            raise InputError(f"{self.path} has no product {product}. It has: {self.products}.")
        parts = self._parts(name)
        if day is not None:
            asked = pd.to_datetime(day, errors="coerce")
            if pd.isna(asked) or asked.normalize() not in {date for _, date, _ in parts}:
                raise InputError(f"{day} is not one of the days simulated in {self.path}.")
            parts = [part for part in parts if part[1] == asked.normalize()]
        parts = [
            (p, d, n) for p, d, n in parts if product in (None, p) and draw in (None, n or None)
        ]
        if not parts:
            raise InputError(f"{self.path} has no part of {name} for that product, day and draw.")
        return self._read(name, [part_path(self.path, name, *part) for part in parts], columns)

    def _read(
        self, name: str, files: Sequence[Path], columns: Sequence[str] | None = None
    ) -> pd.DataFrame:
        """With the columns that were added after the release that stored the table."""
        added = {column.name: column.backfill for column in columns_of(name) if column.backfill}
        if not added or Maker.of(self.summary).rules == RULES:
            return read_parquet(files, columns)
        if columns is not None and added.keys().isdisjoint(columns):
            return read_parquet(files, columns)
        rows = read_parquet(files)
        for column, backfill in added.items():
            if column not in rows:
                rows[column] = backfill(rows, self.settings)
        if columns is None:
            return rows
        _refuse_unknown_columns(files[0], columns, list(rows.columns))
        return rows[list(columns)]

    def _parts(self, name: str) -> list[tuple[str, pd.Timestamp, int]]:
        """The product, day and draw of each of a table's files."""
        if name.startswith(REPLAY):
            return self._replays
        if name.startswith(SCREENED):
            return self._day_ahead_only
        return [(product, day, 0) for product in self.products for day in self.days.day]

    @cached_property
    def _day_ahead_only(self) -> list[tuple[str, pd.Timestamp, int]]:
        rows = self.study_table("screened")
        return [(product, day, 0) for product, day in zip(rows["product"], rows.day, strict=True)]

    @cached_property
    def _replays(self) -> list[tuple[str, pd.Timestamp, int]]:
        rows = all_replays(self)
        return list(zip(rows["product"], rows.day, rows.draw, strict=True))


def all_replays(results: Results) -> pd.DataFrame:
    """Those of the simulated days, and of the day-ahead-only sample."""
    names = [name for name in ("replays", "screened_replays") if results.has(f"study/{name}")]
    return pd.concat(map(results.study_table, names))


def read_settings(folder: Path) -> Settings:
    """The settings stored in a results folder, finished or not, under the rules that made it."""
    file = folder / "settings.yaml"
    try:
        stored = yaml.safe_load(file.read_bytes())
        if not stored.keys() >= _SECTIONS:
            raise ValueError
        return stored_settings(stored)
    except (OSError, yaml.YAMLError, ValueError, TypeError, AttributeError):
        raise Damaged(f"{file} cannot be read: it is missing or damaged.") from None
    except InputError as error:
        later = "It is damaged, or was made by a later release."
        raise Damaged(f"{file} cannot be read: {error} {later}") from None


def read_parquet(files: Sequence[Path], columns: Sequence[str] | None = None) -> pd.DataFrame:
    """Stored files as one table."""
    tables = []
    for file in files:
        try:
            with pq.ParquetFile(file) as part:
                _refuse_unknown_columns(file, columns or (), part.schema_arrow.names)
                tables.append(part.read(columns, use_threads=False))
        except (OSError, pa.ArrowException) as error:
            raise Damaged(f"{file} is missing or damaged. {_REMEDY} ({error})") from None
    filled = [table for table in tables if table.num_rows] or tables[:1]
    return pa.concat_tables(filled, promote_options="permissive").to_pandas()


def _refuse_unknown_columns(file: Path, asked: Sequence[str], stored: Sequence[str]) -> None:
    if unknown := set(asked) - set(stored):
        raise InputError(f"{file} has no column {', '.join(sorted(unknown))}.")
