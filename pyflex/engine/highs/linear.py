"""Arrays of linear expressions, so that a constraint family is one statement over a whole grid."""

from math import prod

import numpy as np

from pyflex.engine.tables import Flags, Floats, Ints

Values = Floats | Ints | Flags | float
Terms = tuple[Ints, Ints, Floats]  # flat cell, column, coefficient


class Linear:
    """One linear expression in each cell of an array: `constant` plus sparse `terms`."""

    __array_ufunc__ = None  # so that numpy leaves `array * Linear` to this class

    def __init__(self, constant: Floats, terms: list[Terms]) -> None:
        self.constant = constant
        self.terms = terms

    @property
    def shape(self) -> tuple[int, ...]:
        return self.constant.shape

    @property
    def possible(self) -> Flags:
        """Where the expression is not simply zero."""
        cells = self.constant != 0
        cells.flat[self.flat()[0]] = True
        return cells

    def __add__(self, other: "Linear | Values") -> "Linear":
        if not isinstance(other, Linear):
            return Linear(self.constant + other, self.terms)
        if other.shape != self.shape:
            raise ValueError(f"cannot add shapes {self.shape} and {other.shape}")
        return Linear(self.constant + other.constant, self.terms + other.terms)

    __radd__ = __add__

    def __sub__(self, other: "Linear | Values") -> "Linear":
        return self + (other * -1.0 if isinstance(other, Linear) else np.multiply(other, -1.0))

    def __rsub__(self, other: Values) -> "Linear":
        return self * -1.0 + other

    def __mul__(self, factor: Values) -> "Linear":
        if isinstance(factor, int | float):
            terms = [(cells, columns, values * factor) for cells, columns, values in self.terms]
            return Linear(self.constant * factor, terms)
        terms = []
        if self.terms:
            spread = np.empty(self.shape)
            spread[...] = factor
            for cells, columns, values in self.terms:
                scaled = values * spread.ravel()[cells]
                terms += _kept((cells, columns, scaled), scaled != 0)
        return Linear(self.constant * factor, terms)

    __rmul__ = __mul__

    def sum_last(self) -> "Linear":
        """The sum over the last axis."""
        n = self.shape[-1]
        terms = [(cells // n, columns, values) for cells, columns, values in self.terms]
        return Linear(self.constant @ np.ones(n), terms)

    def sum_first(self) -> "Linear":
        """The sum over the first axis."""
        n = prod(self.shape[1:])
        terms = [(cells % n, columns, values) for cells, columns, values in self.terms]
        return Linear(self.constant.sum(axis=0), terms)

    def sum_middle(self) -> "Linear":
        """The sum over the second of three axes."""
        _, m, n = self.shape
        terms = [(cells // (m * n) * n + cells % n, cols, v) for cells, cols, v in self.terms]
        return Linear(self.constant.sum(axis=1), terms)

    def spread(self, n: int) -> "Linear":
        """The same expressions, `n` times along a new last axis."""
        terms = [(c * n + k, cols, v) for c, cols, v in self.terms for k in range(n)]
        return Linear(np.repeat(self.constant[..., None], n, axis=-1), terms)

    def mix(self, weights: Floats) -> "Linear":
        """`self @ weights`, for two axes."""
        n, m = weights.shape
        terms = []
        for cells, columns, values in self.terms:
            for k in range(m):
                scaled = values * weights[cells % n, k]
                terms += _kept((cells // n * m + k, columns, scaled), scaled != 0)
        return Linear(self.constant @ weights, terms)

    def transposed(self) -> "Linear":
        """The same expressions, with their two axes swapped."""
        m, n = self.shape
        terms = [(cells % n * m + cells // n, columns, v) for cells, columns, v in self.terms]
        return Linear(np.ascontiguousarray(self.constant.T), terms)

    def through(self, factors: Floats, shares: Floats) -> "Linear":
        """`shares * (factors @ self)`, for two axes. Where a share is 0, nothing is computed."""
        n = self.shape[1]
        cells, columns, values = self.flat()
        whose, when = np.divmod(cells, n)
        terms = []
        for period in np.flatnonzero(shares.any(axis=0)) if len(cells) else ():
            rows = np.flatnonzero(shares[:, period])
            these = np.flatnonzero(when == period)
            block = factors[rows][:, whose[these]] * values[these] * shares[rows, period, None]
            row, term = np.nonzero(block)
            terms.append((rows[row] * n + period, columns[these[term]], block[row, term]))
        constant = shares * (factors @ self.constant)
        return Linear(constant, [Linear(constant, terms).flat()] if terms else [])

    def lag(self, by: int = 1, first: Values = 0.0) -> "Linear":
        """Each period gets the expression of `by` periods before it, and `first` where there is
        none. Periods are the last axis, and a negative `by` looks ahead."""
        n = self.shape[-1]
        constant = np.empty(self.shape)
        constant[...] = first
        if abs(by) < n:
            to = slice(max(by, 0), n + min(by, 0))
            constant[..., to] = self.constant[..., max(-by, 0) : n - max(by, 0)]
        terms = []
        for cells, columns, values in self.terms:
            period = cells % n + by
            terms += _kept((cells + by, columns, values), (period >= 0) & (period < n))
        return Linear(constant, terms)

    def window(self, lengths: Ints, breaks: Flags | None = None) -> "Linear":
        """For [row, period]: the sum over each row's last `lengths` periods, this one included,
        as far as they come after the last of its `breaks`."""
        n = self.shape[1]
        totals = np.zeros((self.shape[0], n + 1))
        np.cumsum(self.constant, axis=1, out=totals[:, 1:])
        since = np.maximum(np.arange(1, n + 1) - lengths[:, None], 0)
        unbroken = np.broadcast_to(n - np.arange(n), self.shape)
        if breaks is not None and breaks.any():
            since = np.maximum(since, np.maximum.accumulate(breaks * np.arange(1, n + 1), axis=1))
            following = np.where(breaks, np.arange(n), n)[:, ::-1]
            unbroken = np.minimum.accumulate(following, axis=1)[:, ::-1] - np.arange(n)
        constant = totals[:, 1:] - np.take_along_axis(totals, since, axis=1)
        terms = []
        for cells, columns, values in self.terms:
            reach = np.minimum(lengths[cells // n], unbroken.ravel()[cells])
            source = np.repeat(np.arange(len(cells)), reach)
            ahead = np.arange(len(source)) - (np.cumsum(reach) - reach)[source]
            terms.append((cells[source] + ahead, columns[source], values[source]))
        return Linear(constant, terms)

    def flat(self) -> Terms:
        """All terms as one triple."""
        if not self.terms:
            return np.empty(0, np.int64), np.empty(0, np.int64), np.empty(0)
        if len(self.terms) == 1:
            return self.terms[0]
        cells, columns, values = zip(*self.terms, strict=True)
        return np.concatenate(cells), np.concatenate(columns), np.concatenate(values)

    def value(self, x: Floats) -> Floats:
        if not self.terms:
            return self.constant + 0.0
        cells, columns, values = self.flat()
        total = np.bincount(cells, values * x[columns], minlength=self.constant.size)
        return self.constant + total.reshape(self.shape)


def _kept(terms: Terms, keep: Flags) -> list[Terms]:
    if keep.all():
        return [terms]
    index = np.flatnonzero(keep)
    return [(terms[0][index], terms[1][index], terms[2][index])] if len(index) else []
