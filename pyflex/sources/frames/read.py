"""Read DataFrames with the code that reads a case folder."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import pandas as pd

from pyflex.case.build import make_case
from pyflex.case.generated import GeneratedScenarios
from pyflex.case.model import Case
from pyflex.case.problems import Problem, Problems, listing
from pyflex.case.schema import CASE_KEYS, TABLES
from pyflex.case.tables import Tables
from pyflex.sources.files.columns.near_names import nearest
from pyflex.sources.files.dialect import Dialect
from pyflex.sources.files.sheet import Sheet
from pyflex.sources.frames.origin import OF_SELLERS, is_from_a_case, without_dropped_sellers
from pyflex.sources.frames.sheets import as_sheet, row_name
from pyflex.sources.readers.folder import read_tables
from pyflex.sources.readers.folder_files import BRANCHES, FORMS, GRID, Found, Source

_CALL = "pyflex.make_case"
_STARTS = "interval start"
_TO_RETIRE = (
    "correct the name, add the unit, or delete its rows here. To take a unit out with all that "
    "belongs to it, use case.retire"
)


@dataclass
class FrameProblems(Problems):
    """Its messages name rows as pandas does, and settings as the arguments of `make_case`."""

    indexes: dict[str, pd.Index] = field(default_factory=dict)

    def raise_if_any(self) -> None:
        found = [self._reworded(problem) for problem in self.found]
        Problems(found=found).raise_if_any()

    def _reworded(self, problem: Problem) -> Problem:
        fix = re.sub(r"'?system\.ignore=\[(.*)\]'?", _ignore_argument, problem.fix)
        fix = re.sub(r"system\.(\w+)", r"make_case's \1", fix)
        if problem.file in OF_SELLERS and re.search("is not in the units", problem.cause):
            fix = _TO_RETIRE
        if problem.row is None or problem.file not in self.indexes:
            return replace(problem, fix=fix)
        row = row_name(self.indexes[problem.file], problem.row)
        return replace(problem, file=f"{problem.file}, row {row}", row=None, fix=fix)


def read_frames(given: Mapping[str, object], dialect: Dialect, ignore: tuple[str, ...]) -> Case:
    problems = FrameProblems(ignore=ignore)
    given = dict(given)
    generated = given.get("scenarios")
    if isinstance(generated, GeneratedScenarios):
        del given["scenarios"]
    else:
        generated = None
    frames = _frames(given, problems)
    _check_presence(frames, generated is not None, problems)
    problems.raise_if_any()

    frames = without_dropped_sellers(frames, problems)
    problems.indexes = {name: frame.index for name, frame in frames.items()}
    arguments = read_tables(_found(frames, problems), dialect, problems)
    arguments.setdefault("forecast", generated)
    return make_case(**arguments, problems=problems)


def _found(frames: Tables, problems: Problems) -> Found:
    sources = {
        name: Source(name, name, name, partial(_open, frames[name], name)) for name in frames
    }
    idle = []
    if not any(name in frames for name in BRANCHES):
        idle = [sources.pop(name) for name in GRID if name in sources]
    problems.files |= {name: name for name in sources}
    return Found(sources, idle, [])


def _open(frame: pd.DataFrame, name: str, expected: Sequence[str]) -> Sheet:
    # A case's own times are starts, even where they run from 01:00 to midnight.
    own_times = is_from_a_case(frame) and "time" in (*frame.columns, *frame.index.names)
    return as_sheet(frame, TABLES[name], _STARTS if own_times else "")


def _frames(given: Mapping[str, object], problems: Problems) -> Tables:
    """The tables that were given. Any other argument is a problem."""
    frames = {}
    for name, frame in given.items():
        if name == "case" and isinstance(frame, Mapping):
            frame = pd.DataFrame(list(frame.items()), columns=["key", "value"], dtype=object)
        if problems.ignored(name):
            problems.set_aside.add(name)
        elif name not in TABLES:
            near = nearest(name, list(TABLES))
            fix = f"rename it {near}" if near else f"use one of {listing(TABLES, len(TABLES))}"
            if name in [column.name for column in CASE_KEYS]:
                fix = f"give it in the case table, as case={{{name!r}: ...}}"
            problems.unread(name, name, "no table has that name", fix)
        elif frame is not None and not isinstance(frame, pd.DataFrame):
            cause = f"this is a {type(frame).__name__}, not a table"
            problems.add(name, cause, "give a pandas DataFrame")
        elif frame is not None and frame.shape != (0, 0):
            frames[name] = frame
    return frames


def _check_presence(frames: Tables, generated: bool, problems: Problems) -> None:
    if problems.found:
        return
    for name in ("units", "resources"):
        if name not in frames:
            problems.add(_CALL, f"there is no {name} table", f"give a DataFrame as {name}")
    forms = [name for name in FORMS if name in frames or (generated and name == "scenarios")]
    if len(forms) != 1:
        cause = f"there are both {' and '.join(forms)}" if forms else "there is no forecast"
        problems.add(_CALL, cause, f"give exactly one of the tables {', '.join(FORMS)}")


def _ignore_argument(setting: re.Match[str]) -> str:
    names = [name.strip('"') for name in re.findall(r'"[^"]*"|[^,]+', setting[1])]
    return f"ignore={names!r}"
