"""What the audit found, and the comparisons that find it."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Axes = Sequence[pd.Index]

MW = 1e-4
HELD = 10 * MW  # an award or a step that is more than rounding
USD = 1e-2
PRICE = 1e-3
RELATIVE = 1e-7


@dataclass(frozen=True)
class Finding:
    """One thing that is off.

    Attributes:
        tables: the stored tables that disagree, with each other or with a rule.
        place: the product, participant and time, as far as they apply.
        problem: the rule, and the numbers that break it.
    """

    tables: tuple[str, ...]
    place: str
    problem: str

    def __str__(self) -> str:
        place = f" [{self.place}]" if self.place else ""
        return f"{', '.join(self.tables)}{place}: {self.problem}"


@dataclass
class Checks:
    """Compares whole arrays. A broken rule gives one finding: its worst cell, and a count.

    `tables` is always table names joined by spaces, and `axes` labels each dimension.
    """

    scope: str = ""
    found: list[Finding] = field(default_factory=list)

    def within(self, *labels: str) -> "Checks":
        """Checks of a narrower scope, whose findings join these."""
        scope = ", ".join(part for part in (self.scope, *labels) if part)
        return Checks(scope, self.found)

    def report(self, tables: str, problem: str, place: str = "") -> None:
        place = ", ".join(part for part in (self.scope, place) if part)
        self.found.append(Finding(tuple(tables.split()), place, problem))

    def never(self, tables: str, problem: str, broken: ArrayLike, axes: Axes = ()) -> None:
        broken = np.asarray(broken, dtype=bool)
        if broken.any():
            cell = np.unravel_index(broken.argmax(), broken.shape)
            self.report(tables, problem + others(int(broken.sum())), _place(axes, cell))

    def equal(
        self,
        tables: str,
        what: str,
        value: ArrayLike,
        expected: ArrayLike,
        axes: Axes = (),
        tolerance: ArrayLike = MW,
        where: ArrayLike = True,
    ) -> None:
        self._compare(tables, what, value, "but should be", expected, axes, tolerance, where, 0)

    def at_most(
        self,
        tables: str,
        what: str,
        value: ArrayLike,
        limit: ArrayLike,
        axes: Axes = (),
        tolerance: ArrayLike = MW,
        where: ArrayLike = True,
    ) -> None:
        self._compare(tables, what, value, "but may be at most", limit, axes, tolerance, where, 1)

    def at_least(
        self,
        tables: str,
        what: str,
        value: ArrayLike,
        limit: ArrayLike,
        axes: Axes = (),
        tolerance: ArrayLike = MW,
        where: ArrayLike = True,
    ) -> None:
        self._compare(
            tables, what, value, "but must be at least", limit, axes, tolerance, where, -1
        )

    def _compare(
        self,
        tables: str,
        what: str,
        value: ArrayLike,
        verdict: str,
        target: ArrayLike,
        axes: Axes,
        tolerance: ArrayLike,
        where: ArrayLike,
        side: int,
    ) -> None:
        """A NaN on either side breaks the rule: leave unknown cells out with `where`."""
        left, right, wanted = np.broadcast_arrays(
            np.asarray(value, dtype=float), np.asarray(target, dtype=float), where
        )
        with np.errstate(invalid="ignore"):
            excess = side * (left - right) if side else np.abs(left - right)
            allowed = np.asarray(tolerance) + RELATIVE * np.minimum(np.abs(left), np.abs(right))
            broken = wanted & (left != right) & ~(excess <= allowed)
        if broken.any():
            badness = np.where(broken, np.nan_to_num(excess, nan=np.inf), -np.inf)
            cell = np.unravel_index(badness.argmax(), broken.shape)
            problem = f"{what} is {left[cell]:,.10g} {verdict} {right[cell]:,.10g}"
            self.report(tables, problem + others(int(broken.sum())), _place(axes, cell))


def others(count: int) -> str:
    return f" (and {count - 1:,} more like it)" if count > 1 else ""


def label(name: object, value: object) -> str:
    """A time or a name as it is, and a number with what it counts."""
    if isinstance(value, pd.Timestamp):
        return f"{value:%Y-%m-%d %H:%M}"
    return value if isinstance(value, str) else f"{name} {value}"


def _place(axes: Axes, cell: Sequence[np.intp]) -> str:
    return ", ".join(label(axis.name, axis[at]) for axis, at in zip(axes, cell, strict=False))
