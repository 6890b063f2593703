"""What each unit would do at the guessed prices if every period stood alone.

That leaves out ramps and the limits of a start and of a stop. So it earns no less than the unit
can, and it is the unit's best wherever it keeps them all the same.
"""

from dataclasses import dataclass

import numpy as np

from pyflex.engine.price_taker import congestion, limits, margins
from pyflex.engine.price_taker.schedules import best_schedule, start_costs
from pyflex.engine.request import Request
from pyflex.engine.tables import Flags, Floats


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
    units = priced.units
    bounds = priced.commitment
    energy = congestion.energy_price(priced, units.bus)
    pmin = units.pmin_mw[:, None]
    room = np.where(on, priced.top_mw - pmin, priced.offline_mw)
    prices, most, upward = _awards(priced, on)
    # Among equal prices, a service that counts toward more of the others goes first.
    rank = np.append(-priced.nesting.counts.sum(axis=0), np.zeros(len(upward)))[: len(upward)]
    order = np.argsort(rank, kind="stable")
    up, down = (_Ladder(order[these[order]], prices, most) for these in (upward, ~upward))

    # Each pair of rungs is a level that output can reach, and the least that a MW earns below it.
    ceiling = np.concatenate([down.below[1:], [np.minimum(room, bounds.cap_mw - pmin) * on]])
    reach = np.minimum((room - up.below)[:, None], np.minimum(ceiling, ceiling[-1]))
    worth = energy - up.prices[:, None] + down.prices
    spread = doubt * (np.abs(worth) + margins.usual_price(priced) / 4) if doubt else 0.0
    sizes, offered = (np.moveaxis(x, 2, 0).copy() for x in (priced.offers.mw, priced.offers.price))
    low, high, before, paid = np.zeros((4, *on.shape))
    for size, price in zip(sizes, offered, strict=True):
        part = np.clip((reach * (worth - spread > price)).max(axis=(0, 1)) - before, 0, size)
        low = low + part
        paid = paid + part * price
        if doubt:
            high += np.clip((reach * (worth + spread > price)).max(axis=(0, 1)) - before, 0, size)
        before = before + size

    awards = np.zeros(most.shape)
    up.fill(awards, room - low)
    down.fill(awards, low)
    mw = low + pmin * on
    cost = paid + bounds.pmin_usd_per_h * on
    return Choice(mw, awards, cost, mw * energy + (awards * prices).sum(axis=0) - cost, high <= low)


def running_margin(priced: Request) -> tuple[Floats, Floats]:
    """In $ by [unit, period]: what being on earns over being off, and what being off earns."""
    always = np.ones(priced.commitment.shape, dtype=bool)
    on, off = (best(priced, status).profit_usd_per_h for status in (always, ~always))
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
