"""ORFEUS and PGscen scenario files: `YYYYMMDD/<load, wind or solar>/<Asset>.csv`."""

import datetime as dt
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from pyflex.case.conform import conform
from pyflex.case.limits import enforce
from pyflex.case.model import UNCERTAIN_KINDS
from pyflex.case.problems import Problems, listing, refusal
from pyflex.case.schema import Column, Table
from pyflex.sources.files.columns.data_rows import mentions_total
from pyflex.sources.files.columns.typed import read_table
from pyflex.sources.files.dialect import Dialect
from pyflex.sources.files.formats.any_format import any_tables
from pyflex.sources.files.formats.delimited import read_delimited
from pyflex.sources.files.formats.disk import decode, plain_name, visible
from pyflex.sources.files.sheet import Sheet, as_typed, key

Asset = tuple[str, str]
"""A kind and a name."""
_KEYS = (
    Column("Type", "text", "", required=True, choices=("actual", "forecast", "simulation")),
    Column("Index", "number", "", least=0),
)
_SIMULATION = re.compile(r'^"?Simulation\b[^\r\n]*', re.MULTILINE)
LAYOUT = "lay it out as YYYYMMDD/<load, wind or solar>/<Asset>.csv"


@dataclass(frozen=True)
class ScenarioFiles:
    """The file of each day and asset. Every day has the same assets.

    Attributes:
        unread: all else in the folder.
        misplaced: those of them that look like scenarios: by name, the first place of each.
    """

    days: dict[pd.Timestamp, dict[Asset, Path]]
    dialect: Dialect
    unread: tuple[str, ...]
    misplaced: dict[str, str]

    @property
    def assets(self) -> list[Asset]:
        return list(next(iter(self.days.values())))

    @property
    def kinds(self) -> set[str]:
        return {kind for kind, _ in self.assets}


def find_scenarios(root: Path, dialect: Dialect) -> ScenarioFiles:
    root = root.absolute()
    if not root.is_dir():
        raise refusal("system.scenarios", f"there is no folder {root}", "correct the path")
    days: dict[pd.Timestamp, dict[Asset, Path]] = {}
    unread: list[Path] = []
    folders = [path for path in visible(root) if path.is_dir() and _date(path.name)]
    if folders:
        unread += [path for path in visible(root) if path not in folders]
    elif _date(root.name):
        folders = [root]
    enforce("days", len(folders), root)
    for folder in folders:
        if (day := pd.Timestamp(str(_date(folder.name)))) in days:
            raise refusal(folder, "another folder is of the same day", "keep one of them")
        days[day] = _assets(folder, unread)
    assets = sorted({asset for files in days.values() for asset in files})
    if not assets:
        raise refusal(root, "there are no scenario files here", LAYOUT)
    enforce("resources", len(assets), root)
    for day, files in days.items():
        if absent := [f"{kind}/{name}" for kind, name in assets if (kind, name) not in files]:
            cause = f"{day:%Y%m%d} lacks {listing(absent)}, which other days have"
            raise refusal(root, cause, "give every day the same assets")
    ordered = {day: {asset: days[day][asset] for asset in assets} for day in sorted(days)}
    base = root.parent if folders == [root] else root
    places = {path: path.relative_to(base).as_posix() for path in unread}
    misplaced: dict[str, str] = {}
    for path in unread:
        if path.parent != base and path.name not in misplaced and _holds_scenarios(path, dialect):
            misplaced[path.name] = places[path]
    return ScenarioFiles(ordered, dialect, tuple(places.values()), misplaced)


def _holds_scenarios(path: Path, dialect: Dialect) -> bool:
    """Whether a file, or one of a folder's first few, has the columns of an asset."""
    keys = {key(column.name) for column in _KEYS}
    files = visible(path)[:3] if path.is_dir() else [path]
    sheets = [sheet for file in files for sheet in any_tables(file, dialect)]
    return any(keys <= set(map(key, sheet.headers)) for sheet in sheets)


def _date(name: str) -> dt.date | None:
    try:
        date = dt.date.fromisoformat(name.strip())
    except ValueError:
        return None
    return date if 1900 <= date.year <= 2200 else None


def _assets(day: Path, unread: list[Path]) -> dict[Asset, Path]:
    files = {}
    for folder in visible(day):
        if (kind := key(folder.name)) not in UNCERTAIN_KINDS:
            unread.append(folder)
            continue
        for path in visible(folder):
            name = re.sub(r"(?i)\s*\.csv(\.gz)?\s*$", "", path.name).strip()
            if not plain_name(path.name).endswith(".csv"):
                unread.append(path)
            elif (kind, name) in files:
                raise refusal(path, "another file is of the same asset", "keep one of them")
            else:
                files[kind, name] = path
    return files


def read_asset(
    data: bytes, path: Path, dialect: Dialect, problems: Problems, simulations: bool = True
) -> dict[str, np.ndarray]:
    """MW by [row, hour of the local day] for each `Type` that the file has.

    Without `simulations`, most of the file is skipped, which is many times faster.
    """
    name = "/".join(path.parts[-3:])
    text = decode(data, name, dialect.encoding)
    # A row of totals is known by the rows above it.
    if not simulations and not mentions_total(text[-1000:]):
        # A few stay, to show the decimal mark.
        cut = text.find("\n", 2000) + 1 or len(text)
        text = text[:cut] + _SIMULATION.sub("", text[cut:])
    sheet = read_delimited(text, name, [column.name for column in _KEYS], problems)
    hours = _hours(sheet)
    columns = (*_KEYS, *(Column(hour, "number", "", required=True, least=0) for hour in hours))
    problems.files[name] = name
    table = conform(
        read_table(sheet, columns, dialect, problems), Table(name, "", columns), problems
    )
    enforce("scenarios", len(table) - 2, name)
    table = table.sort_values("Index", kind="stable")
    drawn = table.Type == "simulation"
    twice = table.Type.duplicated() & (~drawn | table.duplicated(["Type", "Index"]))
    problems.rows(name, table.Type, twice, "Index", "duplicate {} row".format, "keep one of them")
    if simulations and not drawn.any():
        problems.add(name, "there is no Simulation row", "add the scenarios")
    rows = {str(kind): group[hours].to_numpy() for kind, group in table.groupby("Type")}
    return rows | {"index": table.Index[drawn].to_numpy()}


def _hours(sheet: Sheet) -> list[str]:
    """The headers of the day's hours. They are in UTC, and the first is local midnight."""
    hour = re.compile(r"(\d\d?):?00(:00)?|0")
    found = [(h, m) for h in sheet.headers if (m := hour.fullmatch(as_typed(h)))]
    clock = [int(match[1] or 0) for _, match in found]
    if len(clock) != 24 or clock != [(clock[0] + hour) % 24 for hour in range(24)]:
        cause = f"the hours are headed {listing(header for header, _ in found) or 'nothing'}"
        raise refusal(sheet.name, cause, "give 24 in order, such as 0600 to 2300 then 0000 to 0500")
    return [header for header, _ in found]
