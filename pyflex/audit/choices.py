"""What a clearing stores of the choices not made: lost opportunities, and other rules for ties."""

import numpy as np
import pandas as pd

from pyflex.audit.day import Day
from pyflex.audit.findings import HELD, USD, Floats
from pyflex.audit.imbalance_reserves import ReservesDay
from pyflex.audit.payments import SIGN, day_ahead_payments
from pyflex.audit.system import DIRECTIONS, UP

RULES = pd.Index(["cheapest", "dearest"], name="rule")


def check_lost_opportunity(day: Day, gains: Floats, costs: Floats) -> None:
    """A unit loses at least the `gains` of moving, and any loss that staying off would avoid."""
    check, system, table = day.check, day.system, "lost_opportunity"
    axes = (system.names[system.sellers], day.hours[:1])
    usd, bound = (day.sheets.grid(table, column, axes)[:, 0] for column in ("usd", "bound_usd"))
    check.at_least(table, "usd", usd, 0, axes[:1], USD)
    check.at_least(table, "bound_usd", bound, usd, axes[:1], USD)
    who, past = system.units, day.da.past
    bids = (system.flex_bid * day.da.flex).sum(axis=(1, 2))
    loss = (costs.sum(axis=(0, 2)) + bids - day_ahead_payments(day).sum(axis=(1, 2)))[who]
    may_rest = (past.on[:, 0] == 0) & (system.unit("must_run")[:, 0] == 0)
    least = np.maximum(gains, loss * may_rest)
    tables = f"{table} da_prices da_schedule da_costs"
    check.at_least(tables, "bound_usd", bound[who], least, (system.names[who],), 10 * USD)


def check_other_ties(day: Day) -> None:
    """Each rule buys as much as an optimum may, and the awards' strikes lie between the ends'."""
    check, system, tables = day.check, day.system, "tie_awards flex_awards"
    other = day.sheets.grid("tie_awards", "mw", (RULES, system.names, DIRECTIONS, day.hours))
    if not isinstance(day, ReservesDay):
        check.never("tie_awards", "this product has no such rules", other.any())
        return
    if not day.tables["da_solves"].ties_broken.all():
        return
    sold, axes = day.da.flex, (RULES, DIRECTIONS, day.hours)
    bought, (least, most) = other.sum(axis=1), day.equally_good_totals()
    check.at_least(f"{tables} ir_demand", "the MW bought", bought, least, axes, 10 * HELD)
    check.at_most(f"{tables} ir_demand", "the MW bought", bought, most, axes, 10 * HELD)

    strike = SIGN * (
        day.offers.strike + system.resource_cost[..., None] * (np.arange(2) != UP)[:, None]
    )
    # Buying a MW more comes before any rule, even at the widest difference between two strikes.
    excused = (2 * np.abs(strike).max() + 1) * np.abs(bought.sum(axis=(1, 2)) - sold.sum())
    rounding = 1 + 1e-6 * (sold * np.abs(strike)).sum() + excused
    own, ends = (sold * strike).sum(), (other * strike).sum(axis=(1, 2, 3))
    chosen, what = system.market.ir.ties == RULES, "the sum of awards at their strikes"
    check.at_least(tables, what, own, ends, (RULES,), rounding, chosen | (RULES == "cheapest"))
    check.at_most(tables, what, own, ends, (RULES,), rounding, chosen | (RULES == "dearest"))
