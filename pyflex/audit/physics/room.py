"""What a running unit can choose day-ahead, and the limits on those choices.

The choices are its offer blocks above Pmin, FO's options up and down, and each reserve.
"""

from typing import NamedTuple

import numpy as np

from pyflex.audit.arrays import before
from pyflex.audit.findings import Flags, Floats
from pyflex.audit.physics.units import derate_falls
from pyflex.audit.stored.day import Day
from pyflex.audit.stored.system import DOWN, UP


class Rule(NamedTuple):
    """Weights on this hour's choices + weights on the last hour's <= limit, by [unit, hour]."""

    now: Floats
    earlier: Floats
    limit: Floats


class Room:
    """Arrays are by [unit, hour, choice].

    Attributes:
        held: the MW of the schedule, and `chosen` those of units that are on.
        most: the ceiling of each choice while the unit is on.
        margins: what a MW earns at the prices; an option's in its best tier.
        earned: by [unit, hour], the schedule's profit above Pmin.
        in_an_hour: the rules of any hour on, and `rules` all those of the stored commitment.
    """

    def __init__(self, day: Day, energy_price_at: Floats) -> None:
        system = day.system
        da = day.da
        who = day.system.units
        self.day = day
        pmin = system.unit("pmin_mw")
        foot = np.maximum(day.offers.foot, pmin[..., None])
        width = np.maximum(np.minimum(day.offers.top, da.pmax[:, None]) - foot, 0)
        self.blocks = width.shape[1]
        block_mw = np.clip(da.mw[who, None] - foot, 0, width)
        self.held = by_choice(block_mw, da.options[who], da.reserves[who])
        self.chosen = self.held * da.on[..., None]

        block_margin = energy_price_at[who, None] - day.offers.price
        tier_margin = day.option_margins()
        option_margin = (tier_margin[who] * day.open_tiers()).max(axis=2, initial=0)
        service_margin = (day.reserve_price_at - day.reserve_bids)[who]
        self.margins = by_choice(block_margin, option_margin, service_margin)
        self.earned = da.on * (
            (block_margin * block_mw).sum(axis=1)
            + (tier_margin[who] * day.sold[who]).sum(axis=(1, 2))
            + (service_margin * da.reserves[who]).sum(axis=1)
        )

        span = np.maximum(da.pmax - pmin, 0)[:, None]
        options = np.where(system.sells_flexibility & (len(day.tiers) > 0), [np.inf, np.inf], 0.0)
        awards = np.hstack([options, system.online_limits()])[:, :, None]
        self.most = by_choice(width, np.minimum(awards, span))
        self.in_an_hour, self.rules = self._rules()

    @property
    def worth_choosing(self) -> Floats:
        """`most`, without the awards that earn nothing."""
        return self.most * ((self.margins > 0) | (np.arange(self.most.shape[2]) < self.blocks))

    def _rules(self) -> tuple[list[Rule], list[Rule]]:
        system = self.day.system
        da = self.day.da
        past = self.day.da.past
        blocks = self.blocks
        choice = np.eye(self.most.shape[2])
        reserves = system.reserves
        output = choice[:blocks].sum(axis=0)
        nothing = np.zeros(len(choice))

        def awards(weights: Floats | Flags | float) -> Floats:
            """By [direction, choice]: the options, and the reserves by these weights."""
            weighted = reserves.by_direction(choice[None, blocks + 2 :], weights)[0]
            return choice[blocks : blocks + 2] + weighted

        top = output + awards(1.0)[UP]
        foot = output - awards(1.0)[DOWN]
        ramp_taken = awards(reserves.ramp_share)
        swing = awards(reserves.swing_share)
        within_the_hour = awards(reserves.swing_share + reserves.held)

        pmin = system.unit("pmin_mw")
        zero = np.zeros(da.on.shape)
        last_hour = np.roll(da.stops & ~da.out, -1, axis=1)
        last_hour[:, -1] = False
        cap = np.minimum(
            np.where(da.starts, system.edge_limit("startup", 1.0), np.inf),
            np.where(last_hour, system.edge_limit("shutdown", 1.0), np.inf),
        )
        ramp_up = system.reach("up", 1.0) + zero
        ramp_down = system.reach("down", 1.0) + zero
        above = past.mw - pmin * da.was_on[:, :1]
        rise = ramp_up + np.nan_to_num(before(above - past.down_mw, zero), nan=np.inf)
        fall = ramp_down + np.nan_to_num(-before(above + past.up_mw, zero), nan=np.inf)
        cut, eased = derate_falls(da, pmin, before(past.mw + past.up_mw, zero))
        rise = np.where(da.starts, np.inf, rise)
        fall = np.where(da.out | da.stops, np.inf, fall + cut + eased)
        held = [
            Rule(-foot, nothing, zero),
            Rule(ramp_taken[UP], nothing, ramp_up),
            Rule(ramp_taken[DOWN], nothing, ramp_down),
        ]
        ceiling, edges = (np.maximum(mw - pmin, 0) for mw in (da.pmax, np.minimum(cap, da.pmax)))
        swings = [
            Rule(output + within_the_hour[UP], swing[DOWN] - output, rise),
            Rule(within_the_hour[DOWN] - output, output + swing[UP], fall),
        ]
        return [Rule(top, nothing, ceiling), *held], [Rule(top, nothing, edges), *held, *swings]


def by_choice(*parts: Floats) -> Floats:
    """From parts by [unit, choice, hour]."""
    return np.concatenate(parts, axis=1).swapaxes(1, 2)
