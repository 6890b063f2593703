"""An LP in units that suit the simplex method: every variable has about the same range.

The dual simplex mends the largest violation first. In MW, a status that is out by a half looks
smaller than a reserve that is out by 1 MW, and it takes a third more steps.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from pyflex.engine.highs.program import Matrix
from pyflex.engine.tables import Floats

_RANGE = 256.0  # so that HiGHS's tolerances stay near what they are in MW
_WIDEST = 2048.0  # a slack's bound is far above any value that it takes


@dataclass(frozen=True)
class Scaled:
    """x = `columns` x the scaled x, and a dual = `rows` x the scaled dual."""

    matrix: Matrix
    columns: Floats
    rows: Floats


def scaled(matrix: Matrix) -> Scaled:
    """All factors are powers of two, so nothing is lost to rounding."""
    columns = _power_of_two(np.clip(matrix.upper - matrix.lower, 1.0, _WIDEST) / _RANGE)
    entries = matrix.entries
    values = entries.data * np.repeat(columns, np.diff(entries.indptr))
    largest = np.zeros(entries.shape[0])
    np.maximum.at(largest, entries.indices, np.abs(values))
    rows = 1 / _power_of_two(np.where(largest > 0, largest, 1.0))
    values *= rows[entries.indices]
    result = replace(
        matrix,
        cost=matrix.cost * columns,
        lower=matrix.lower / columns,
        upper=matrix.upper / columns,
        entries=sparse.csc_array((values, entries.indices, entries.indptr), shape=entries.shape),
        row_lower=matrix.row_lower * rows,
        row_upper=matrix.row_upper * rows,
    )
    return Scaled(result, columns, rows)


def _power_of_two(values: Floats) -> Floats:
    return np.exp2(np.round(np.log2(values)))
