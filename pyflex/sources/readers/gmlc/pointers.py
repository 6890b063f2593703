"""timeseries_pointers.csv: which file holds which series, at which step."""

import re
from dataclasses import dataclass

import pandas as pd

from pyflex.case.series import REAL_TIME_MIN
from pyflex.sources.files.formats.disk import find
from pyflex.sources.files.sheet import key
from pyflex.sources.readers.gmlc.series import read_series
from pyflex.sources.readers.gmlc.source import Source, text

FILE = "timeseries_pointers.csv"
STAGES = {"DAY_AHEAD": 60, "REAL_TIME": REAL_TIME_MIN}
_COLUMNS = [
    text("Simulation", required=True, choices=("day_ahead", "real_time")),
    *(text(name, required=True) for name in ("Category", "Object", "Parameter", "Data File")),
]


@dataclass(frozen=True)
class Pointers:
    """`parameters` are those of simulation_objects.csv, by `key` of their name and by stage."""

    source: Source
    rows: pd.DataFrame
    parameters: dict[str, dict[str, str]]

    @classmethod
    def read(cls, source: Source) -> "Pointers":
        rows = source.table(FILE, _COLUMNS).dropna()
        rows = rows.assign(
            Simulation=rows.Simulation.str.upper(),
            Category=rows.Category.map(key),
            Parameter=rows.Parameter.map(key),
        ).drop_duplicates()
        twice = rows.duplicated(["Simulation", "Category", "Object", "Parameter"])
        cause = "{0.Object} has a second file for the same series".format
        source.problems.rows(FILE, rows, twice, "Object", cause, "keep one of the rows")
        parameters = {}
        if source.has("simulation_objects.csv"):
            columns = [text("Simulation_Parameters", required=True), *map(text, STAGES)]
            table = source.table("simulation_objects.csv", columns).fillna("")
            parameters = {key(r["Simulation_Parameters"]): r for r in table.to_dict("records")}
        return cls(source, rows, parameters)

    def of(self, stage: str, category: str, parameter: str) -> pd.DataFrame:
        rows = self.rows
        asked = (rows.Category == key(category)) & (rows.Parameter == key(parameter))
        return rows[asked & (rows.Simulation == stage)]

    def series(
        self, stage: str, category: str, parameter: str, names: list[str]
    ) -> tuple[dict[str, pd.Series], dict[str, str]]:
        """The series of each name that has one, and for the others why not."""
        rows = self.of(stage, category, parameter)
        rows = rows[rows.Object.isin(names)]
        pointed = set(rows.Object)
        missing = {n: f"no row gives {stage} {parameter}" for n in names if n not in pointed}
        found: dict[str, pd.Series] = {}
        for file, group in rows.groupby("Data File", sort=False):
            objects = group.Object.unique().tolist()
            if (path := find(self.source.folder, str(file))) is None:
                missing |= dict.fromkeys(objects, f"there is no file {file}")
                continue
            steps = self._minutes(stage), STAGES[stage]
            frame = read_series(self.source, path, objects, *steps, load=category == "Area")
            if frame is not None:
                found |= {name: frame[name] for name in objects if name in frame}
                missing |= {n: f"{path.name} lacks the column" for n in objects if n not in frame}
        return found, missing

    def _minutes(self, stage: str) -> float | None:
        if not (seconds := self.parameters.get("periodresolution", {}).get(stage)):
            return None
        try:
            return float(re.sub(r"(?<=^\d)[,.\s](?=\d{3}\b)", "", seconds)) / 60
        except ValueError:
            cause = f"Period_Resolution is {seconds!r}"
            self.source.problems.add("simulation_objects.csv", cause, "write seconds", None, stage)
            return None
