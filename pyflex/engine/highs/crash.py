"""A first basis that has taken many of the dual simplex's steps at once.

With each column at its cheaper bound, most of the rows that are broken hold one unit in one period,
and share no column. The step that mends each is that of a knapsack, and is the same in any order.
"""

import numpy as np

from pyflex.engine.highs.program import Matrix
from pyflex.engine.tables import Ints

LOWER = 0
BASIC = 1
UPPER = 2
_BROKEN = 1e-7


def crashed(matrix: Matrix) -> Ints:
    """The statuses of the columns, then of the rows. The basis is dual feasible."""
    entries = matrix.entries
    cost = matrix.cost
    count = len(cost)
    at_upper = cost < 0
    over = entries @ np.where(at_upper, matrix.upper, matrix.lower) - matrix.row_upper
    broken = (over > _BROKEN) & np.isinf(matrix.row_lower)
    places = np.flatnonzero(broken[entries.indices])
    columns = np.repeat(np.arange(count), np.diff(entries.indptr))[places]
    rows = entries.indices[places]
    sizes = entries.data[places]
    # A column belongs to the first row that has it, and a row must have all its columns to itself.
    broken[rows[1:][columns[1:] == columns[:-1]]] = False

    helps = np.flatnonzero(broken[rows] & ((sizes > 0) == at_upper[columns]))
    helps = helps[np.lexsort((np.abs(cost[columns[helps]] / sizes[helps]), rows[helps]))]
    rows = rows[helps]
    columns = columns[helps]
    relief = np.abs(sizes[helps]) * (matrix.upper - matrix.lower)[columns]
    before = np.cumsum(relief) - relief
    before -= np.maximum.accumulate(before * (np.diff(rows, prepend=-1) > 0))
    moves = before < over[rows] - _BROKEN
    last = moves & ~np.append(moves[1:] & (rows[1:] == rows[:-1]), False)[: len(moves)]

    at_upper[columns[moves]] ^= True
    statuses = np.append(np.where(at_upper, UPPER, LOWER), np.full(len(over), BASIC))
    statuses[columns[last]] = BASIC
    statuses[count + rows[last]] = UPPER
    return statuses
