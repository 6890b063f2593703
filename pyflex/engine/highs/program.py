"""A sparse mixed-integer program, gathered from arrays of expressions.

Fixed variables become constants and rows that cannot bind are left out, so HiGHS needs no
presolve and can start from an earlier basis. Each column and row has a key, made of its family,
its participant, its period and its place on a third axis, by which bases are matched.
"""

import zlib
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from pyflex.engine.highs.linear import Linear, Values
from pyflex.engine.tables import Flags, Floats, Ints

Where = Flags | np.bool_ | bool
TOLERANCE = 1e-6
_PERIOD_SHIFT = 9
_PARTICIPANT_SHIFT = 25
_FAMILY_SHIFT = 45


@dataclass(frozen=True)
class Matrix:
    """min cost x + offset, with lower <= x <= upper and row_lower <= entries x <= row_upper."""

    cost: Floats
    offset: float
    lower: Floats
    upper: Floats
    integer: Flags
    entries: sparse.csc_array
    row_lower: Floats
    row_upper: Floats
    keys: Ints  # the columns', then the rows'


class Program:
    def __init__(self, sizes: Mapping[str, int], labels: Mapping[str, Ints]) -> None:
        self.infeasible = False
        self._sizes = sizes
        self._labels = labels
        self._places: dict[str, Ints] = {}  # by axes, each cell's key without its family
        self._lower: Floats = np.empty(0)
        self._upper: Floats = np.empty(0)
        self._integer: list[Flags] = []
        self._column_keys: list[Ints] = []
        self._costs: list[Linear] = []
        self._row_count = 0
        self._entries: list[tuple[Ints, Ints, Floats]] = [Linear(np.empty(0), []).flat()]
        self._row_lower: list[Floats] = [np.empty(0)]
        self._row_upper: list[Floats] = [np.empty(0)]
        self._row_keys: list[Ints] = []

    def zeros(self, axes: str) -> Linear:
        """Nothing, over the named axes, such as "unit period"."""
        return Linear(np.zeros([self._sizes[axis] for axis in axes.split()]), [])

    def variables(
        self, name: str, axes: str, upper: Values, lower: Values = 0.0, integer: bool = False
    ) -> Linear:
        """A variable in each cell. All are bounded, which keeps any basis near dual feasible."""
        nothing = self.zeros(axes)
        if not nothing.constant.size:
            return nothing
        low = nothing.constant + lower
        high = (np.zeros(low.shape) + upper).ravel()
        cells = np.flatnonzero(high > low.ravel())
        if not len(cells):
            return Linear(low, [])
        columns = np.arange(len(cells)) + len(self._lower)
        self._lower = np.concatenate([self._lower, low.ravel()[cells]])
        self._upper = np.concatenate([self._upper, high[cells]])
        self._integer.append(np.full(len(cells), integer))
        self._column_keys.append(self._keys("column " + name, axes, cells))
        low.ravel()[cells] = 0.0
        return Linear(low, [(cells, columns, np.ones(len(cells)))])

    def charge(self, cost: Linear) -> None:
        """Add every cell to the objective."""
        self._costs.append(cost)

    def at_most(
        self, name: str, axes: str, left: Linear, right: Linear | Values, where: Where = True
    ) -> Ints:
        """Returns each cell's row, and -1 where there is none."""
        return self._constrain(name, axes, left - right, where, equal=False)

    def equal(
        self, name: str, axes: str, left: Linear, right: Linear | Values, where: Where = True
    ) -> Ints:
        """Returns each cell's row, and -1 where there is none."""
        return self._constrain(name, axes, left - right, where, equal=True)

    def _constrain(self, name: str, axes: str, excess: Linear, where: Where, equal: bool) -> Ints:
        constant = excess.constant.ravel()
        if not excess.terms and not constant.any():
            return np.full(excess.shape, -1)
        cells, columns, values = excess.flat()
        wanted = (np.zeros(excess.shape, dtype=bool) | where).ravel()
        used = np.zeros(constant.size, dtype=bool)
        used[cells] = True
        broken = (np.abs(constant) if equal else constant) > TOLERANCE
        self.infeasible |= bool((broken & wanted & ~used).any())
        wanted &= used
        if not equal:
            worst = np.where(values > 0, self._upper[columns], self._lower[columns]) * values
            wanted &= np.bincount(cells, worst, minlength=constant.size) + constant > 1e-9
        kept = np.flatnonzero(wanted)
        rows = np.full(constant.size, -1)
        if len(kept):
            rows[kept] = np.arange(len(kept)) + self._row_count
            self._row_count += len(kept)
            inside = np.flatnonzero(wanted[cells])
            self._entries.append((rows[cells[inside]], columns[inside], values[inside]))
            self._row_upper.append(-constant[kept])
            self._row_lower.append(-constant[kept] if equal else np.full(len(kept), -np.inf))
            self._row_keys.append(self._keys("row " + name, axes, kept))
        return rows.reshape(excess.shape)

    def _keys(self, name: str, axes: str, cells: Ints) -> Ints:
        if axes not in self._places:
            keys = np.array(0)
            for position, axis in enumerate(axes.split()):
                shift = _PERIOD_SHIFT if axis == "period" else 0 if position else _PARTICIPANT_SHIFT
                labels = self._labels.get(axis)
                labels = np.arange(self._sizes[axis]) if labels is None else labels
                keys = np.add.outer(keys, labels << shift)
            self._places[axes] = keys.ravel()
        return self._places[axes][cells] + ((zlib.crc32(name.encode()) & 0x3FFFF) << _FAMILY_SHIFT)

    def matrix(self) -> Matrix:
        count = len(self._lower)
        offset = sum(float(cost.constant.sum()) for cost in self._costs)
        _, paid, prices = Linear(np.empty(0), [t for c in self._costs for t in c.terms]).flat()
        rows, columns, values = (np.concatenate(part) for part in zip(*self._entries, strict=True))
        index = (rows.astype(np.int32), columns.astype(np.int32))
        entries = sparse.csc_array((values, index), shape=(self._row_count, count))
        entries.eliminate_zeros()
        return Matrix(
            cost=np.bincount(paid, prices, minlength=count).astype(float),
            offset=offset,
            lower=self._lower,
            upper=self._upper,
            integer=np.concatenate(self._integer),
            entries=entries,
            row_lower=np.concatenate(self._row_lower),
            row_upper=np.concatenate(self._row_upper),
            keys=np.concatenate(self._column_keys + self._row_keys),
        )
