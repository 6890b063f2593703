"""A case's matrices, with the columns that a DC model needs under MATPOWER's names."""

from collections import Counter

import numpy as np
import pandas as pd

from pyflex.case.limits import enforce
from pyflex.case.problems import SHOWN_PER_KIND, Problems
from pyflex.case.schema import LARGEST
from pyflex.sources.readers.matpower.text import Field

# By matrix: what its rows count as, and the number of each column from 1.
_LAYOUTS = {
    "bus": ("buses", {"BUS_I": 1, "BUS_TYPE": 2, "PD": 3, "GS": 5, "BUS_AREA": 7}),
    "gen": ("units", {"GEN_BUS": 1, "GEN_STATUS": 8, "PMAX": 9, "PMIN": 10}),
    "branch": (
        "lines",
        {"F_BUS": 1, "T_BUS": 2, "BR_X": 4, "RATE_A": 6, "RATE_C": 8, "TAP": 9, "SHIFT": 10}
        | {"BR_STATUS": 11, "ANGMIN": 12, "ANGMAX": 13},
    ),
    "dcline": (
        "links",
        {"F_BUS": 1, "T_BUS": 2, "BR_STATUS": 3, "PMIN": 10, "PMAX": 11, "LOSS0": 16, "LOSS1": 17},
    ),
    "if.map": ("lines", {"IFNUM": 1, "BRANCHIDX": 2}),
    "if.lims": ("lines", {"IFNUM": 1, "LOWER": 2, "UPPER": 3}),
}
_OPTIONAL = ("ANGMIN", "ANGMAX")
_UNLIMITED = ("RATE_A", "RATE_C", "PMIN", "PMAX", "LOWER", "UPPER", *_OPTIONAL)


class Matrix:
    """`rows` is indexed by the row's number in the matrix, from 1."""

    def __init__(self, field: Field, problems: Problems) -> None:
        self.field, self.problems = field, problems
        what, columns = _LAYOUTS[field.name]
        enforce(what, sum(1 for _ in field.rows()), field.file)
        found = list(field.rows())
        self._lines = [line for line, _ in found]
        values = [field.numbers(row, line) for line, row in found]
        least = max(place for name, place in columns.items() if name not in _OPTIONAL)
        usual = Counter(map(len, values)).most_common(1)[0][0] if values else least
        for line, row in zip(self._lines, values, strict=True):
            if len(row) != usual or usual < least:
                wanted = f"the others have {usual}" if len(row) != usual else f"{least} are needed"
                cause = f"the row has {len(row)} values, and {wanted}"
                raise field.refused(cause, "give each row all of its columns", line)
        table = np.array(values).reshape(len(values), usual)
        self.rows = pd.DataFrame(
            {name: table[:, at - 1] if at <= usual else 0.0 for name, at in columns.items()},
            index=pd.RangeIndex(1, len(values) + 1),
        )
        for name, column in self.rows.items():
            good = column.notna() if name in _UNLIMITED else column.abs() <= LARGEST
            self.check(good, str(name), "is not a usable number", "write a finite number")

    def check(self, good: pd.Series, column: str, cause: str, fix: str) -> None:
        """Record a problem in each row that is not `good`."""
        for row in good.index[~good][:SHOWN_PER_KIND]:
            said = f"in row {row}, {column} {self.rows[column][row]:.10g} {cause}"
            self.problems.found.append(self.field.refused(said, fix, self._lines[row - 1]).problem)


def bus_names(numbers: pd.Series) -> pd.Series:
    return numbers.astype("int64").astype("str")
