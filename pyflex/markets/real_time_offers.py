"""How units are offered and costed in real time: on their offer curves, or at their strikes."""

import numpy as np

from pyflex.case.costs import stop_discount
from pyflex.engine import problem as tables
from pyflex.engine.tables import Flags, Floats
from pyflex.markets.fleet import Fleet

# Among choices that cost the same, keep to the day-ahead plan. Prices are rounded to hide these.
MOVE_USD_PER_MWH = 2e-5
_SWITCH_USD_PER_H = 1e-3
PRICE_DECIMALS = 4


class RealTimeOffers:
    """Arrays are by [unit, interval].

    A unit that is offered at its strikes asks the upward one for every MW above its day-ahead
    schedule, and gives back the downward one for every MW below it.

    Attributes:
        pmin_usd_per_h: the cost of running at Pmin.
        sunk_usd_per_h: what the schedule cost beyond what its offers could give back.
    """

    def __init__(self, fleet: Fleet, on: Flags, mw: Floats, committed: Flags) -> None:
        """`on` and `mw` are the day-ahead schedule, and `committed` adds what RUC did."""
        self._fleet = fleet
        self._on = on
        self._mw = mw
        costs = fleet.costs
        pmin = fleet.pmin[:, None]
        everyone = fleet.market.rt.offers == "strikes"
        self._at_strikes = (fleet.case.states_strikes | everyone)[:, None]
        self._up = costs.strike_up[: len(on)]
        self._down = costs.strike_down[: len(on)]
        self._unsaved = stop_discount(costs, fleet.pmin) * on
        self._tops, self._prices = self._blocks()

        at_strikes = np.where(on, self._down * pmin - self._unsaved, self._up * pmin)
        on_curve = costs.energy(np.broadcast_to(pmin, on.shape))
        energy = np.where(self._at_strikes, at_strikes, on_curve)
        keep_to_plan = np.where(committed, -1, 1) * (_SWITCH_USD_PER_H + MOVE_USD_PER_MWH * pmin)
        self.pmin_usd_per_h = costs.no_load + energy + keep_to_plan

        # Offers below zero count by their size, or a windy night would allow no gap at all.
        planned = costs.energy(mw)
        given_back = np.where(self._at_strikes, self._down * mw - self._unsaved, planned)
        self.sunk_usd_per_h = np.abs(planned) - given_back

    def blocks(self, window: slice, top_mw: Floats) -> tables.Offers:
        """Those from Pmin up to what outages leave."""
        pmin = self._fleet.pmin[:, None, None]
        tops = np.clip(self._tops[:, window], pmin, top_mw[..., None])
        sizes = np.diff(tops, axis=2, prepend=np.broadcast_to(pmin, (*top_mw.shape, 1)))
        return tables.Offers(sizes, np.ascontiguousarray(self._prices[:, window]))

    def change_usd_per_h(self, on: Flags, mw: Floats) -> Floats:
        """What the energy of the first intervals costs beyond the day-ahead schedule's."""
        first = slice(on.shape[1])
        planned = self._mw[:, first]
        moved = mw - planned
        strike = np.where(moved > 0, self._up[:, first], self._down[:, first])
        at_strikes = moved * strike + self._unsaved[:, first] * ~on
        whole = np.hstack([mw, self._mw[:, first.stop :]])
        costs = self._fleet.costs
        on_curve = (costs.energy(whole) - costs.energy(self._mw))[:, first]
        return np.where(self._at_strikes, at_strikes, on_curve)

    def _blocks(self) -> tuple[Floats, Floats]:
        """The top and the price of each block. One of them ends at the day-ahead schedule."""
        fleet = self._fleet
        planned = np.maximum(self._mw, fleet.pmin[:, None])[..., None]
        if self._at_strikes.all():
            tops = np.dstack([planned, np.broadcast_to(fleet.pmax[:, None, None], planned.shape)])
            below = np.array([True, False])
            prices = np.zeros(tops.shape)
        else:
            own_tops = fleet.costs.block_tops
            tops = np.sort(np.dstack([own_tops, planned]), axis=2)
            cut = (own_tops < planned).sum(axis=2, keepdims=True)
            place = np.arange(tops.shape[2])
            below = place <= cut
            source = np.minimum(np.where(below, place, place - 1), own_tops.shape[2] - 1)
            prices = np.take_along_axis(fleet.costs.block_prices, source, axis=2)
        strikes = np.where(below, self._down[..., None], self._up[..., None])
        prices = np.where(self._at_strikes[..., None], strikes, prices)
        return tops, prices + np.where(below, -MOVE_USD_PER_MWH, MOVE_USD_PER_MWH)
