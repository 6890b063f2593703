"""What a clearing stores of the choices not made: lost opportunities, and other rules for ties."""

import numpy as np
import pandas as pd

from pyflex.audit.arrays import SIGN
from pyflex.audit.findings import HELD, PRICE, USD, Flags, Floats
from pyflex.audit.money.payments import day_ahead_payments
from pyflex.audit.physics.room import Room
from pyflex.audit.prices.best_response import most_profit
from pyflex.audit.stored.day import Day
from pyflex.audit.stored.system import DIRECTIONS, UP

RULES = pd.Index(["cheapest", "dearest"], name="rule")


def check_lost_opportunity(room: Room, gains: Floats, costs: Floats) -> None:
    """A unit loses at least the `gains` of moving, and any loss that staying off would avoid. It
    loses no more than it could gain with no ramps between hours, and no minimum times."""
    day = room.day
    table = "lost_opportunity"
    check = day.check
    system = day.system
    axes = (system.names[system.sellers], day.hours[:1])
    usd, bound = (day.sheets.grid(table, column, axes)[:, 0] for column in ("usd", "bound_usd"))
    check.at_least(table, "usd", usd, 0, axes[:1], USD)
    check.at_least(table, "bound_usd", bound, usd, axes[:1], USD)
    who = system.units
    past = day.da.past
    revenue = day_ahead_payments(day).total().sum(axis=1)
    loss = (costs.sum(axis=(0, 2)) + day.bids_usd() - revenue)[who]
    loss += day.standby_usd()
    may_rest = (past.on[:, 0] == 0) & (system.unit("must_run")[:, 0] == 0)
    least = np.maximum(gains, loss * may_rest)
    tables = f"{table} da_prices da_schedule da_costs"
    check.at_least(tables, "bound_usd", bound[who], least, (system.names[who],), 10 * USD)
    claims = usd[who] > 0
    most = _ceiling(room, claims) + loss
    rounding = 10 * USD + 1e-6 * np.abs(loss)
    check.at_most(tables, "usd", usd[who], most, (system.names[who],), rounding, claims)


def _ceiling(room: Room, which: Flags) -> Floats:
    """The most that some units could earn in a day, at the cost of their cheapest start."""
    day = room.day
    system = room.day.system
    who = room.day.system.units
    offers = day.offers
    da = day.da
    pmin = system.unit("pmin_mw")
    running = most_profit(room, room.in_an_hour, which[:, None] & ~da.out)
    running += day.energy_price_at[who] * pmin - offers.cost(pmin) - offers.no_load
    running[da.out] = -np.inf
    flex = room.margins[..., room.blocks + UP]
    services = np.where(
        system.offline_limits()[:, None] > 0, room.margins[..., room.blocks + 2 :], 0
    )
    idle = np.maximum(flex, services.max(axis=2, initial=0)) * system.offline_total()
    start = system.startup_usd[:, :1] + offers.start_fuel
    on = np.where(da.past.on[:, 0] == 0, -np.inf, 0.0)
    off = np.zeros(len(pmin))
    for hour in range(len(day.hours)):
        on, off = np.maximum(on, off - start[:, hour]), np.maximum(on, off)
        on = on + running[:, hour]
        off = off + idle[:, hour]
    return np.maximum(on, off)


def check_other_ties(day: Day) -> None:
    """Each rule buys as much as an optimum may, and the awards' strikes lie between the ends'."""
    check = day.check
    system = day.system
    tables = "tie_awards flex_awards"
    other = day.sheets.grid("tie_awards", "mw", (RULES, system.names, DIRECTIONS, day.hours))
    if not system.design.is_ir:
        check.never("tie_awards", "this product has no such rules", other.any())
        return
    if not day.tables["da_solves"].ties_broken.all():
        return
    sold = day.da.flex
    axes = (RULES, DIRECTIONS, day.hours)
    bought, (least, most) = other.sum(axis=1), _equally_good_totals(day)
    check.at_least(f"{tables} ir_demand", "the MW bought", bought, least, axes, 10 * HELD)
    check.at_most(f"{tables} ir_demand", "the MW bought", bought, most, axes, 10 * HELD)

    strike = SIGN * (
        day.offers.strike + system.resource_cost[..., None] * (np.arange(2) != UP)[:, None]
    )
    # Buying a MW more comes before any rule, even at the widest difference between two strikes.
    excused = (2 * np.abs(strike).max() + 1) * np.abs(bought.sum(axis=(1, 2)) - sold.sum())
    rounding = 1 + 1e-6 * (sold * np.abs(strike)).sum() + excused
    own = (sold * strike).sum()
    ends = (other * strike).sum(axis=(1, 2, 3))
    chosen = system.market.ir.ties == RULES
    what = "the sum of awards at their strikes"
    check.at_least(tables, what, own, ends, (RULES,), rounding, chosen | (RULES == "cheapest"))
    check.at_most(tables, what, own, ends, (RULES,), rounding, chosen | (RULES == "dearest"))


def _equally_good_totals(day: Day) -> tuple[Floats, Floats]:
    """The least and most MW of IR that an optimum can buy, by [direction, hour].

    Those are the steps worth more than the price, and the steps worth at least it. If the price of
    the schedule's own LP is not the one published, it is any that the awards allow.
    """
    curves = day.curves
    low = high = day.reserve_price
    if not day.own_prices:
        low, high = curves.price_range(day.counted(day.da), HELD)
    needed = curves.price > high[:, None] + PRICE
    welcome = curves.price >= low[:, None] - PRICE
    of_ir = ~day.system.reserves.of_case
    return (curves.mw * needed).sum(axis=1)[of_ir], (curves.mw * welcome).sum(axis=1)[of_ir]
