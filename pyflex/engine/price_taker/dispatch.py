"""What each unit would do at the guessed prices if every period stood alone.

That leaves out ramps and the limits of a start and of a stop. So it earns no less than the unit
can, and it is the unit's best wherever it keeps them all the same.
"""

from dataclasses import dataclass

import numpy as np

from pyflex.engine.price_taker import congestion, limits, margins
from pyflex.engine.price_taker.schedules import best_schedule, start_costs
from pyflex.engine.request import Request
from pyflex.engine.tables import Flags, Floats, padded


@dataclass(frozen=True)
class Choice:
    """By [unit, period]. The awards' first axis is the services, then any flexibility."""

    mw: Floats
    awards: Floats
    cost_usd_per_h: Floats
    profit_usd_per_h: Floats
    sure: Flags  # the output is the same at any price within the doubt


class _Ladder:
    """One direction's awards, best paid first, by [rung, unit, period]."""

    def __init__(self, these: np.ndarray, prices: Floats, most: Floats) -> None:
        order = these[np.argsort(-prices[these], axis=0, kind="stable")]
        self.prices = np.zeros((len(these) + 1, *prices.shape[1:]))
        self.prices[:-1] = np.sort(prices[these], axis=0)[::-1]
        cells = np.arange(most.shape[1])[:, None], np.arange(prices.shape[2])
        same = order.size and (order == order[:, :1, :1]).all()
        self.index = (order[:, 0, 0],) if same else (order, *cells)
        self.most = most[self.index]
        self.below = np.zeros((len(these) + 1, *most.shape[1:]))
        for rung, mw in enumerate(self.most):
            np.add(self.below[rung], mw, out=self.below[rung + 1])

    def fill(self, awards: Floats, room: Floats) -> None:
        awards[self.index] = np.minimum(np.maximum(room - self.below[:-1], 0), self.most)


def best(priced: Request, on: Flags, doubt: float = 0.0) -> Choice:
    """With these statuses. An award that pays nothing is taken too, as it may be of use.

    `doubt` is a share of what a MW more of output would earn.
    """
    energy = congestion.energy_price(priced, priced.units.bus)
    pmin = priced.units.pmin_mw[:, None]
    room = np.where(on, priced.top_mw - pmin, priced.offline_mw)
    prices, most, upward = _awards(priced, on)
    # Among equal prices, a service that counts toward more of the others goes first.
    counts_toward = padded(priced.nesting.counts.sum(axis=0), len(upward))
    order = np.argsort(-counts_toward, kind="stable")
    up = _Ladder(order[upward[order]], prices, most)
    down = _Ladder(order[~upward[order]], prices, most)

    # Each pair of rungs is a level that output can reach, and the least that a MW earns below it.
    top = np.minimum(room, priced.commitment.cap_mw - pmin) * on
    ceiling = np.minimum(np.concatenate([down.below[1:], [top]]), top)
    reach = np.minimum((room - up.below)[:, None], ceiling)
    worth = energy - up.prices[:, None] + down.prices
    spread = doubt * (np.abs(worth) + margins.usual_price(priced) / 4) if doubt else 0.0
    above_min, paid = _blocks_taken(priced, reach, worth - spread)
    sure = np.ones(on.shape, dtype=bool)
    if doubt:
        sure = _blocks_taken(priced, reach, worth + spread)[0] <= above_min

    awards = np.zeros(most.shape)
    up.fill(awards, room - above_min)
    down.fill(awards, above_min)
    mw = above_min + pmin * on
    cost = paid + priced.commitment.pmin_usd_per_h * on
    profit = mw * energy + (awards * prices).sum(axis=0) - cost
    return Choice(mw, awards, cost, profit, sure)


def _blocks_taken(priced: Request, reach: Floats, worth: Floats) -> tuple[Floats, Floats]:
    """The MW above Pmin that earn more than their offers, and their cost, by [unit, period]."""
    sizes = np.moveaxis(priced.offers.mw, 2, 0).copy()
    prices = np.moveaxis(priced.offers.price, 2, 0).copy()
    taken, paid, cheaper_mw = np.zeros((3, *priced.commitment.shape))
    for size, price in zip(sizes, prices, strict=True):
        level = (reach * (worth > price)).max(axis=(0, 1))
        part = np.minimum(np.maximum(level - cheaper_mw, 0), size)
        taken += part
        paid += part * price
        cheaper_mw += size
    return taken, paid


def running_margin(priced: Request) -> tuple[Floats, Floats]:
    """In $ by [unit, period]: what being on earns over being off, and what being off earns."""
    always = np.ones(priced.commitment.shape, dtype=bool)
    on = best(priced, always).profit_usd_per_h
    off = best(priced, ~always).profit_usd_per_h
    return (on - off) * priced.options.period_hours, off * priced.options.period_hours


def most_earned(priced: Request) -> tuple[Floats, Floats]:
    """No less than what each unit can earn within its bounds on status; and what it earns off."""
    margin, off = running_margin(priced)
    on = best_schedule(priced, margin, pay_starts=True)
    return (margin * on + off).sum(axis=1) - start_costs(priced, on), off.sum(axis=1)


def _awards(priced: Request, on: Flags) -> tuple[Floats, Floats, Flags]:
    """Each award's price and its most MW, by [award, unit, period], and whether it is upward."""
    upward = priced.services.upward
    prices = np.moveaxis(margins.reserve_margins(priced, priced.units), 2, 0).clip(0)
    most = limits.reserve_mw(priced, on)
    if not priced.tiers.shape[1]:
        return prices, most, upward
    flex = margins.best_flex_margins(priced)
    paid = np.stack([np.where(on, flex["up"], flex["offline"]), flex["down"]])
    return (
        np.concatenate([np.broadcast_to(prices, most.shape), paid]),
        np.concatenate([most, limits.option_mw(priced, on)]),
        np.append(upward, [True, False]),
    )
