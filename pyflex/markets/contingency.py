"""Contingency reserve is deployed after a trip, so real time need not hold it at the same time."""

from dataclasses import replace

import numpy as np

from pyflex.engine.tables import Floats
from pyflex.markets.state import State
from pyflex.markets.windows import Plan

# NERC's BAL-002 allows 15 minutes to recover from a contingency, and 90 more to restore reserve.
DEPLOYED_H = 1.75
# An upward service that must respond this soon is regulation, which is never deployed for a trip.
_REGULATION_H = 5 / 60


class Deployment:
    """The MW that trips have taken, and the reserve requirements that are left."""

    def __init__(self, plan: Plan, state: State) -> None:
        self._plan = plan
        self._lost_mw = state.lost_mw.copy()
        self._until = np.round(state.lost_h / plan.fleet.hours)
        self.requirements = plan.requirements.copy()
        self._deploy(0)

    def trip(self, now: int, lost_mw: Floats) -> None:
        """`lost_mw` is by unit."""
        still_lost = self._lost_mw * (self._until > now)
        self._lost_mw = still_lost + lost_mw
        self._until = np.where(lost_mw > 0, now + DEPLOYED_H / self._plan.fleet.hours, self._until)
        self._deploy(now)

    def handed_over(self, state: State, end: int) -> State:
        """The state before the interval `end`, with what is still deployed."""
        left_h = np.maximum(self._until - end, 0) * self._plan.fleet.hours
        return replace(state, lost_mw=self._lost_mw * (left_h > 0), lost_h=left_h)

    def _deploy(self, now: int) -> None:
        """The quickest reserves go first, and every requirement that they count toward falls."""
        fleet = self._plan.fleet
        intervals = np.arange(now, self.requirements.shape[1])
        lost = self._lost_mw @ (self._until[:, None] > intervals)
        if not lost.any():
            return
        counts = fleet.nesting.counts.astype(float)
        required = self._plan.requirements[:, now:]
        response_h = fleet.reserves.response_h
        deployable = fleet.services.upward & (response_h > _REGULATION_H + 1e-9)
        own = (np.linalg.pinv(counts) @ required).clip(min=0) * deployable[:, None]
        order = np.lexsort((fleet.reserves.names.to_numpy(str), response_h))
        taken = np.empty(own.shape)
        before = own[order].cumsum(axis=0) - own[order]
        taken[order] = np.clip(lost - before, 0, own[order])
        self.requirements[:, now:] = (required - counts @ taken).clip(min=0)
