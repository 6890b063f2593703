"""Priced bids: the stored blocks against the case, and what was accepted against the prices."""

import numpy as np
import pandas as pd

from pyflex.audit.findings import HELD, PRICE, Floats
from pyflex.audit.stored.bids import Bids
from pyflex.audit.stored.day import Day
from pyflex.audit.stored.stage import Stage

TABLE = "da_bids"


def check_bids(day: Day) -> None:
    """A bidder's blocks are the case's. What they cleared is its schedule."""
    check = day.check
    system = day.system
    bidders = system.names[system.bidders]
    stored = day.bids
    given = Bids.of_case(system, day.hours)
    blocks = pd.RangeIndex(1, max(stored.mw.shape[1], given.mw.shape[1]) + 1, name="block")
    axes = (bidders, blocks, day.hours)
    of_case = ~system.of_kind("trader")[system.bidders, None, None]
    for what, values in (("size", (stored.mw, given.mw)), ("price", (stored.price, given.price))):
        value, expected = (
            np.pad(each, ((0, 0), (0, len(blocks) - each.shape[1]), (0, 0))) for each in values
        )
        check.equal(f"{TABLE} case/bids", f"its {what}", value, expected, axes, where=of_case)

    numbers = pd.Index(sorted(set(day.tables[TABLE].block)), name="block")
    axes = (bidders, numbers, day.hours)
    size = day.sheets.grid(TABLE, "mw", axes)
    accepted = day.sheets.grid(TABLE, "accepted_mw", axes)
    within = np.clip(accepted, size.clip(max=0), size.clip(min=0))
    check.equal(TABLE, "what is accepted", accepted, within, axes)
    schedule = day.da.mw[system.bidders]
    what = "the bidder's schedule"
    check.equal(f"da_schedule {TABLE}", what, schedule, accepted.sum(axis=1), axes[::2], HELD)
    if "traders" in system.case:
        _check_traders(day)


def _check_traders(day: Day) -> None:
    """A trader bids its size each way, with its margin on both sides of one expected price."""
    system = day.system
    traders = system.case["traders"]
    these = system.of_kind("trader")[system.bidders]
    bids = Bids(day.bids.mw[these], day.bids.price[these])
    axes = (pd.Index(traders.trader), day.hours)
    tables = f"{TABLE} case/traders"
    size = traders.max_mw.to_numpy(dtype=float)[:, None] * system.design.has_virtual_bids
    day.check.equal(tables, "its virtual supply", bids.most, size, axes)
    day.check.equal(tables, "its virtual demand", -bids.least, size, axes)
    asks = np.where(bids.mw > 0, bids.price, np.inf).min(axis=1)
    offers_to_pay = np.where(bids.mw < 0, bids.price, -np.inf).max(axis=1)
    margins = 2 * traders.margin_usd_per_mwh.to_numpy(dtype=float)[:, None]
    day.check.at_least(tables, "its spread", asks - offers_to_pay, margins, axes, PRICE)


def check_bidders_injections(day: Day, stage: Stage) -> None:
    """In real time, a virtual bidder has no blocks and so injects nothing."""
    who = day.system.bidders
    bids = day.bids_in(stage)
    axes = (day.system.names[who], stage.times)
    tables = f"{stage.table} {TABLE}"
    day.check.at_most(tables, "the bidder's injection", stage.mw[who], bids.most, axes)
    day.check.at_least(tables, "the bidder's injection", stage.mw[who], bids.least, axes)


def check_bids_against_prices(day: Day, stage: Stage, energy_at: Floats, some_mw: float) -> None:
    """A block is taken only at or above its price, and left only at or below it."""
    system = day.system
    who = system.bidders
    if stage.name == "da":
        energy_at = energy_at - day.energy_premium * system.is_virtual
    bids = day.bids_in(stage)
    taken = bids.taken(stage.mw[who])
    last = np.where(taken > some_mw, bids.price, -np.inf).max(axis=1)
    following = np.where(np.abs(bids.mw) - taken > some_mw, bids.price, np.inf).min(axis=1)
    axes = (system.names[who], stage.times)
    tables = f"{stage.name}_prices {stage.table} {TABLE}"
    price = energy_at[who]
    day.check.at_least(tables, "while it could inject less, the price", price, last, axes, PRICE)
    day.check.at_most(
        tables, "while it could inject more, the price", price, following, axes, PRICE
    )
