"""Every start in real time is ordered at least the unit's start time ahead."""

from dataclasses import replace

import numpy as np

from pyflex.engine.tables import Flags, Floats
from pyflex.markets.fleet import Fleet
from pyflex.markets.state import State


class StartOrders:
    """Times are in intervals from the day's first.

    A commitment orders every start in its window. The next one may keep such a start, put it off or
    cancel it. To bring it forward, or to add one, it must give a new order.

    Attributes:
        ordered: by unit, when the start that it next makes was ordered.
    """

    def __init__(self, fleet: Fleet, state: State) -> None:
        self._hours = fleet.hours
        self._notice = fleet.periods(fleet.case.units.start_time_h.to_numpy(float))
        self.ordered = -state.ordered_h / fleet.hours
        self._starts = np.nan_to_num(state.due_h / fleet.hours, nan=np.inf)[:, None]

    def earliest(self, first: int, order_time: int) -> Floats:
        """By unit, the first interval in which it can start."""
        return np.minimum(self._due(first), order_time + self._notice)

    def give(self, first: int, order_time: int, was_on: Flags, on: Flags) -> None:
        """Order the starts of a commitment, whose statuses `on` begin in the interval `first`."""
        due = self._due(first)
        starts = on & ~np.column_stack([was_on, on[:, :-1]])
        self._starts = np.where(starts, first + np.arange(on.shape[1]), np.inf)
        self.ordered = np.where(self._due(first) < due, order_time, self.ordered)

    def handed_over(self, state: State, end: int) -> State:
        """The state before the interval `end`, with the orders that still stand."""
        due = self._due(end)
        stands = np.isfinite(due)
        return replace(
            state,
            due_h=np.where(stands, (due - end) * self._hours, np.nan),
            ordered_h=np.where(stands, (end - self.ordered) * self._hours, np.nan),
        )

    def _due(self, first: int) -> Floats:
        return self._starts.min(axis=1, where=self._starts >= first, initial=np.inf)
