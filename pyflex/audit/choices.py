"""What a clearing stores of the choices not made: lost opportunities, and other rules for ties."""

import numpy as np
import pandas as pd

from pyflex.audit.day import Day
from pyflex.audit.findings import HELD, USD, Floats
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


def check_other_ties(day: Day, rule: str | None) -> None:
    """Each rule buys the same MW, and the awards' strikes lie between the two ends'."""
    check, system, tables = day.check, day.system, "tie_awards flex_awards"
    other = day.sheets.grid("tie_awards", "mw", (RULES, system.names, DIRECTIONS, day.hours))
    if rule is None:
        check.never("tie_awards", "this product has no such rules", other.any())
        return
    if not day.tables["da_solves"].ties_broken.all():
        return
    sold, axes = day.da.flex, (RULES, DIRECTIONS, day.hours)
    check.equal(tables, "the MW bought", other.sum(axis=1), sold.sum(axis=0), axes, 10 * HELD)
    strike = SIGN * (
        day.offers.strike + system.resource_cost[..., None] * (np.arange(2) != UP)[:, None]
    )
    own, (low, high) = (sold * strike).sum(), (other * strike).sum(axis=(1, 2, 3))
    rounding, what = 1 + 1e-6 * (sold * np.abs(strike)).sum(), "the sum of awards at their strikes"
    check.at_least(tables, what, own, high if rule == "dearest" else low, tolerance=rounding)
    check.at_most(tables, what, own, low if rule == "cheapest" else high, tolerance=rounding)
