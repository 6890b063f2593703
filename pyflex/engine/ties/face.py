"""A set of equally good solutions, and the one among them that shares in proportion."""

from dataclasses import dataclass, replace

import numpy as np
import piqp
from scipy import sparse

from pyflex.engine.tables import Flags, Floats

_SAME_MW = 1e-7
_SLACK_MW = 1e-6  # by which rounding may break a row
_PASSES = 30
_CONVERGED = 1e-3  # a share's error, and that of their sum of squares in MW


class Unsolved(Exception):
    """Rounding has left the set empty, or its solver did not converge."""


@dataclass(frozen=True)
class Face:
    """lower <= x <= upper, and row_lower <= entries x <= row_upper."""

    entries: sparse.csr_array
    row_lower: Floats
    row_upper: Floats
    lower: Floats
    upper: Floats

    @property
    def free(self) -> Flags:
        return self.upper > self.lower

    def with_fixed(self, columns: Flags, x: Floats) -> "Face":
        lower, upper = (np.where(columns, x, end) for end in (self.lower, self.upper))
        return replace(self, lower=lower, upper=upper)

    def loosened(self) -> "Face":
        """With room in each row for the rounding that can leave the set empty."""
        return replace(
            self, row_lower=self.row_lower - _SLACK_MW, row_upper=self.row_upper + _SLACK_MW
        )

    def reach(self) -> Floats:
        """The most that each column can be, as far as any one row shows."""
        return self._pass().upper

    def tightened(self) -> "Face":
        """The same set without its fixed columns' entries and the rows that cannot bind."""
        face = self
        for _ in range(_PASSES):
            before = face.free.sum()
            face = face._pass()
            if face.free.sum() == before:
                break
        return face._without_fixed()

    def most_even(self, sizes: Floats, costs: Floats) -> Floats:
        """The x with the least sum of cost x + x^2 / (2 size). So columns that share a total
        take it in proportion to their sizes."""
        try:
            return self._most_even(sizes, costs)
        except Unsolved:
            return self.loosened()._most_even(sizes, costs)

    def _most_even(self, sizes: Floats, costs: Floats) -> Floats:
        x = self.lower.copy()
        free = np.flatnonzero(self.free)
        if not len(free):
            return x
        span = (self.upper - self.lower)[free]
        rows = self.entries[:, free]
        at_lower = self.entries @ self.lower
        low = self.row_lower - at_lower
        high = self.row_upper - at_lower
        equal = high - low <= _SAME_MW
        curvature = 1 / np.maximum(sizes[free], _SLACK_MW)
        solver = piqp.SparseSolver()
        solver.settings.eps_abs = _SAME_MW
        solver.settings.eps_rel = solver.settings.eps_duality_gap_rel = 1e-12
        solver.settings.max_iter = 100
        solver.settings.num_threads = 1
        solver.settings.eps_primal_inf = 1e-12  # or else it takes thin sets for empty ones
        solver.settings.iterative_refinement_always_enabled = True  # or else it stalls on zones
        solver.setup(
            sparse.csc_matrix(sparse.diags(curvature)),
            costs[free] + curvature * x[free],
            sparse.csc_matrix(rows[equal]),
            high[equal],
            sparse.csc_matrix(rows[~equal]),
            low[~equal],
            high[~equal],
            np.zeros(len(free)),
            span,
        )
        solver.solve()
        # It can give up at a point that is in the set, but far from the most even one.
        if not max(solver.result.info.dual_res, abs(solver.result.info.duality_gap)) <= _CONVERGED:
            raise Unsolved
        rise = np.array(solver.result.x)
        rise = np.where(rise < _SAME_MW, 0.0, np.where(rise > span - _SAME_MW, span, rise))
        used = rows @ rise
        if not (np.maximum(low - used, used - high) <= 20 * _SLACK_MW).all():
            raise Unsolved
        x[free] += rise
        return x

    def _without_fixed(self) -> "Face":
        free = self.free
        taken = self.entries @ np.where(free, 0.0, self.lower)
        entries = self.entries.copy()
        entries.data *= free[entries.indices]
        entries.eliminate_zeros()
        low = self.row_lower - taken
        high = self.row_upper - taken
        used = np.diff(entries.indptr) > 0
        if (np.maximum(low, -high)[~used] > 20 * _SLACK_MW).any():
            raise Unsolved
        return Face(entries[used], low[used], high[used], self.lower, self.upper)

    def _pass(self) -> "Face":
        face = self._without_fixed()
        entries = face.entries
        span = face.upper - face.lower
        counts = np.diff(entries.indptr)
        rows = np.repeat(np.arange(len(counts)), counts)
        columns = entries.indices
        values = entries.data
        reach = entries.data * span[columns]
        at_lower = entries @ face.lower
        least, most = (
            at_lower + np.bincount(rows, part(reach, 0), len(counts))
            for part in (np.minimum, np.maximum)
        )
        above = np.maximum(face.row_upper - least, 0)
        below = np.maximum(most - face.row_lower, 0)
        # How far a column can be from its lower bound, and from its upper one.
        rise, fall = (
            np.where(values > 0, one[rows], other[rows]) / np.abs(values)
            for one, other in ((above, below), (below, above))
        )
        lower = face.lower.copy()
        upper = face.upper.copy()
        np.minimum.at(upper, columns, face.lower[columns] + rise)
        decided = (counts[rows] == 1) | (fall <= _SAME_MW)
        np.maximum.at(lower, columns[decided], (face.upper[columns] - fall)[decided])
        if (lower > upper + 20 * _SLACK_MW).any():
            raise Unsolved
        upper = np.where(upper - lower <= _SAME_MW, lower, upper)
        binds = (most > face.row_upper + _SAME_MW) | (least < face.row_lower - _SAME_MW)
        binds &= counts > 1
        return Face(entries[binds], face.row_lower[binds], face.row_upper[binds], lower, upper)
