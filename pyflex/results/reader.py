"""A stored results folder, read back as DataFrames."""

import json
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
from pyflex.settings import Settings

FORMAT_VERSION = 1


def user_path(path: str | os.PathLike[str]) -> Path:
    """A path as typed, with `~` for a home folder where there is such a user."""
    return Path(os.path.expanduser(path))


def part_path(folder: Path, name: str, product: str, day: pd.Timestamp) -> Path:
    """The file that holds one product's day of a table."""
    return folder / f"{name}.parquet" / f"{product}-{day:%Y-%m-%d}.parquet"


class Results:
    """A finished run: `Results("runs/NAME").table("da_prices", product="fo")`."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.path = user_path(path)
        file = self.path / "summary.json"
        if not file.is_file():
            if (self.path / "settings.yaml").is_file():
                raise InputError(f"The run in {self.path} is not finished. Run it again to resume.")
            raise InputError(f"{self.path} is not a results folder: it has no summary.json.")
        try:
            self.summary: dict[str, Any] = json.loads(file.read_bytes())
            check_format(self.summary, file)
            self.products: list[str] = list(self.summary["products"])
        except (ValueError, KeyError, TypeError) as error:
            raise InputError(f"{file} is damaged: {error!r}.") from None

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
        return sorted(path.stem for path in self.path.glob("*.parquet"))

    def has(self, name: str) -> bool:
        """Whether a table is stored. The others are named as `case/units` and `study/weeks`."""
        return (self.path / f"{name}.parquet").exists()

    def case_table(self, name: str) -> pd.DataFrame:
        """One of the case's tables, with every default filled in."""
        return _read([self.path / "case" / f"{name}.parquet"])

    def study_table(self, name: str) -> pd.DataFrame:
        """A table about the choice of days."""
        return _read([self.path / "study" / f"{name}.parquet"])

    def table(
        self,
        name: str,
        product: str | None = None,
        day: Any = None,
        columns: Sequence[str] | None = None,
    ) -> pd.DataFrame:
        """A table of results, or only one product's, one day's or some columns of it."""
        if not self.has(name):
            raise InputError(f"{self.path} has no table {name}. It has: {', '.join(self.names)}.")
        if product is not None and product not in self.products:
            raise InputError(f"{self.path} has no product {product}. It has: {self.products}.")
        days = list(self.days.day)
        if day is not None:
            asked = pd.to_datetime(day, errors="coerce")
            if pd.isna(asked) or asked.normalize() not in days:
                raise InputError(f"{day} is not one of the days simulated in {self.path}.")
            days = [asked]
        products = self.products if product is None else [product]
        return _read([part_path(self.path, name, p, d) for p in products for d in days], columns)


def check_format(content: dict[str, Any], file: Path) -> None:
    """Refuse a stored file whose `format_version` this release cannot read."""
    version = content["format_version"]
    if version != FORMAT_VERSION:
        advice = " Upgrade pyflex." if isinstance(version, int) and version > FORMAT_VERSION else ""
        raise InputError(
            f"{file} has format version {version!r}, and this release reads version "
            f"{FORMAT_VERSION}.{advice}"
        )


def read_settings(folder: Path) -> Settings:
    """The settings stored in a results folder, finished or not."""
    file = folder / "settings.yaml"
    try:
        return Settings.from_dict(yaml.safe_load(file.read_bytes()))
    except (OSError, yaml.YAMLError, TypeError, InputError) as error:
        raise InputError(f"{file} cannot be read: {error}") from None


def _read(files: Sequence[Path], columns: Sequence[str] | None = None) -> pd.DataFrame:
    tables = []
    for file in files:
        try:
            with pq.ParquetFile(file) as part:
                unknown = set(columns or ()) - set(part.schema_arrow.names)
                if unknown:
                    raise InputError(f"{file} has no column {', '.join(sorted(unknown))}.")
                tables.append(part.read(columns, use_threads=False))
        except (OSError, pa.ArrowException) as error:
            raise InputError(f"{file} is missing or damaged: {error}") from None
    filled = [table for table in tables if table.num_rows] or tables[:1]
    return pa.concat_tables(filled, promote_options="permissive").to_pandas()
