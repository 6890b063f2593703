"""The compiled search over one scenario after another.

Each hour is a merit order: a linked list of blocks, rising in price, that is filled up to its
margin. A downward award is a block that is full when the seller does not move. Surplus is such a
block too, and shortfall is the last. Starting a unit links its block in.

Prices are read through a cap. Raising the cap rung by rung starts the units with the lowest cost
per useful MWh first, and passes each shortfall price on the way. Sellers take turns at their best
answer to the others, which can stall where two must move together; exchanges get past that.

Numba's cache notices changes to one file only, so all compiled code is in this one.
"""

import numpy as np
from numba import njit
from numpy.typing import NDArray

BLOCK = np.dtype(
    [("price", "f8"), ("mw", "f8"), ("below", "i4"), ("above", "i4"), ("linked", "?")], align=True
)
HOUR = np.dtype(
    [("margin", "i8"), ("used", "f8"), ("surplus", "i8"), ("base_mw", "f8"), ("base_usd", "f8")]
)
# By [unit, hour]. The last two fields are the same in every hour.
UNIT = np.dtype([("no_load", "f8"), ("startup", "f8"), ("break_even", "f8"), ("was_on", "i8")])
SLOT = np.dtype([("block", "i4"), ("day_ahead", "?"), ("on", "?"), ("start", "?"), ("stop", "?")])
_BATTERY_FIELDS = "up down strike_up strike_down planned stored room efficiency moved"
BATTERY = np.dtype([(name, "f8") for name in _BATTERY_FIELDS.split()])
NO_BLOCK = 2**30
MOST_SWEEPS = 4
TINY = 1e-7

Day = tuple[NDArray, NDArray, NDArray, NDArray, NDArray]  # blocks, hours, units, slots, batteries

compiled = njit(cache=True, error_model="numpy")


@compiled
def _shift(blocks: NDArray, hours: NDArray, t: int, mw: float) -> None:
    """Move the hour's margin by `mw`."""
    k, used = hours[t]["margin"], hours[t]["used"] + mw
    while used > blocks[t, k]["mw"] and blocks[t, k]["above"] >= 0:
        used -= blocks[t, k]["mw"]
        k = blocks[t, k]["above"]
    while used <= TINY and blocks[t, k]["below"] >= 0:
        k = blocks[t, k]["below"]
        used += blocks[t, k]["mw"]
    hours[t]["margin"], hours[t]["used"] = k, used


@compiled
def _switch(blocks: NDArray, hours: NDArray, t: int, k: int) -> None:
    """Link a block in, or take it out, and dispatch the hour again."""
    block, hour = blocks[t, k], hours[t]
    if block["linked"]:
        blocks[t, block["below"]]["above"] = block["above"]
        blocks[t, block["above"]]["below"] = block["below"]
        mw = block["mw"] if k < hour["margin"] else 0.0
        if k == hour["margin"]:
            hour["margin"] = block["above"]
    else:
        below = k - 1
        while not blocks[t, below]["linked"]:
            below -= 1
        block["below"], block["above"] = below, blocks[t, below]["above"]
        blocks[t, below]["above"] = blocks[t, block["above"]]["below"] = k
        mw = -block["mw"] if k < hour["margin"] else 0.0
    block["linked"] = not block["linked"]
    _shift(blocks, hours, t, mw)


@compiled
def _dearest(blocks: NDArray, hours: NDArray) -> float:
    """The day's highest marginal price."""
    price = -np.inf
    for t in range(len(hours)):
        price = max(price, blocks[t, hours[t]["margin"]]["price"])
    return price


@compiled
def _sweep(
    blocks: NDArray, hours: NDArray, units: NDArray, slots: NDArray, cap: float, skip: int
) -> bool:
    """Give each unit in turn its best hours, the others' being fixed. Says whether any changed."""
    changed = False
    for i in range(len(units)):
        if units[i, 0]["break_even"] >= cap:
            break
        if i == skip:
            continue
        off, on = (np.inf, 0.0) if units[i, 0]["was_on"] else (0.0, np.inf)
        for t in range(len(hours)):
            slot, startup = slots[i, t], units[i, t]["startup"]
            k, at, used = slot["block"], hours[t]["margin"], hours[t]["used"]
            worth = 0.0
            if k <= at and blocks[t, k]["price"] < cap:
                own, left = blocks[t, k]["price"], blocks[t, k]["mw"]
                if slot["on"]:  # What the blocks above the margin would cost in its place.
                    left, free = (used, 0.0) if k == at else (left, blocks[t, at]["mw"] - used)
                    while left > free and blocks[t, at]["above"] >= 0:
                        worth += free * (min(blocks[t, at]["price"], cap) - own)
                        left -= free
                        at = blocks[t, at]["above"]
                        free = blocks[t, at]["mw"]
                else:  # What the dearest blocks in use cost above it.
                    while left > used and at > k:
                        worth += used * (min(blocks[t, at]["price"], cap) - own)
                        left -= used
                        at = blocks[t, at]["below"]
                        used = blocks[t, at]["mw"]
                worth += left * max(min(blocks[t, at]["price"], cap) - own, 0.0)
            slot["start"], slot["stop"] = off + startup < on, on < off
            off, on = min(off, on), min(on, off + startup)
            if slot["day_ahead"]:
                off = np.inf
            else:  # Ties leave the unit as it is.
                on += units[i, t]["no_load"] - worth + (-TINY if slot["on"] else TINY)
        running = on < off
        for t in range(len(hours) - 1, -1, -1):
            slot = slots[i, t]
            if running != slot["on"]:
                slot["on"], changed = running, True
                if slot["block"] != NO_BLOCK:
                    _switch(blocks, hours, t, slot["block"])
            running = not slot["start"] if running else slot["stop"]
    return changed


@compiled
def _cycle(blocks: NDArray, hours: NDArray, battery: NDArray, cap: float, steps: NDArray) -> bool:
    """Give a battery its best deployment, all else being fixed. Says whether it changed.

    From full upward deployment, each step back keeps some MWh at some cost per MWh. Hour by hour
    the cheapest steps so far are taken until the store is not below empty, and the dearest are
    dropped until it cannot be above full. At the end, every step left that pays is taken.
    """
    cost, mwh, per_mw, when = steps[0], steps[1], steps[2], steps[3]
    target = np.empty(len(hours))
    first = last = 0
    least = most = 0.0
    for t in range(len(hours)):
        cell = battery[t]
        x = target[t] = cell["up"]
        _shift(blocks, hours, t, cell["moved"] - x)
        loss = 1 - cell["efficiency"]
        drain = x - loss * (min(cell["planned"] + x, 0.0) - min(cell["planned"], 0.0))
        least, most = least - drain, most - drain
        at, slope, new = hours[t]["margin"], -np.inf, len(cost) - 1
        free = blocks[t, at]["mw"] - hours[t]["used"]
        while x > TINY - cell["down"]:
            if free <= TINY:
                at = blocks[t, at]["above"]
                free = blocks[t, at]["mw"]
                continue
            raised, discharging = x > TINY, x + cell["planned"] > TINY
            mw = min(free, x if raised else x + cell["down"])
            mw = min(mw, x + cell["planned"]) if discharging else mw
            rate = 1.0 if discharging else cell["efficiency"]
            strike = cell["strike_up"] if raised else cell["strike_down"]
            slope = max(slope, (min(blocks[t, at]["price"], cap) - strike) / rate)
            cost[new], mwh[new], per_mw[new], when[new] = slope, mw * rate, rate, t
            x, free, most, new = x - mw, free - mw, most + mw * rate, new - 1
        _shift(blocks, hours, t, cell["up"] - cell["moved"])

        # The hour's steps stand at the far end, dearest first. Merge them in from the top.
        old, last = last - 1, last + len(cost) - 1 - new
        for place in range(last - 1, first - 1, -1):
            if new == len(cost) - 1:
                break
            if old >= first and cost[old] > cost[new + 1]:
                source, old = old, old - 1
            else:
                source = new = new + 1
            for row in range(4):
                steps[row, place] = steps[row, source]

        while most > cell["room"] + TINY and first < last:
            dropped = min(mwh[last - 1], most - cell["room"])
            mwh[last - 1], most = mwh[last - 1] - dropped, most - dropped
            last -= mwh[last - 1] <= 0
        while first < last:
            pays = t == len(hours) - 1 and cost[first] < 0
            taken = mwh[first] if pays else min(mwh[first], -cell["stored"] - least)
            if taken <= 0:
                break
            target[int(when[first])] -= taken / per_mw[first]
            mwh[first], least = mwh[first] - taken, least + taken
            if mwh[first] > 0:
                break
            first += 1
    changed = False
    for t in range(len(hours)):
        changed |= abs(target[t] - battery[t]["moved"]) > 1e-4
        _shift(blocks, hours, t, battery[t]["moved"] - target[t])
        battery[t]["moved"] = target[t]
    return changed


@compiled
def _account(
    blocks: NDArray, hours: NDArray, units: NDArray, slots: NDArray, batteries: NDArray, cap: float
) -> tuple[float, float, float]:
    """The cost with every start and with shortfall at `cap`, and the MWh short and in surplus."""
    usd = shortfall = surplus = 0.0
    for t in range(len(hours)):
        usd -= hours[t]["base_usd"]
        surplus += blocks[t, hours[t]["surplus"]]["mw"]
        k, used = hours[t]["margin"], hours[t]["used"]
        while k >= 0:
            usd += used * min(blocks[t, k]["price"], cap)
            shortfall += used if blocks[t, k]["price"] > cap else 0.0
            surplus -= used if k == hours[t]["surplus"] else 0.0
            k = blocks[t, k]["below"]
            used = blocks[t, k]["mw"]
        for b in range(len(batteries)):
            cell = batteries[b, t]
            usd += cell["moved"] * (cell["strike_up"] if cell["moved"] > 0 else cell["strike_down"])
    for i in range(len(units)):
        was_on = units[i, 0]["was_on"] > 0
        for t in range(len(hours)):
            slot = slots[i, t]
            usd += units[i, t]["no_load"] * (slot["on"] and not slot["day_ahead"])
            usd += units[i, t]["startup"] * (slot["on"] and not was_on)
            was_on = slot["on"]
    return usd, shortfall, surplus


@compiled
def _answer(day: Day, cap: float, steps: NDArray, skip: int) -> bool:
    """Let each battery and unit but `skip` answer the others. Batteries are numbered last."""
    blocks, hours, units, slots, batteries = day
    changed = False
    for b in range(len(batteries)):
        if len(units) + b != skip:
            changed |= _cycle(blocks, hours, batteries[b], cap, steps)
    return _sweep(blocks, hours, units, slots, cap, skip) or changed


@compiled
def _settle(day: Day, cap: float, steps: NDArray, sweeps: int) -> None:
    for _ in range(sweeps):
        if not _answer(day, cap, steps, -1):
            break


@compiled
def _copy(source: Day, target: Day) -> None:
    _copy_bytes(source[0], target[0])
    _copy_bytes(source[1], target[1])
    _copy_bytes(source[3], target[3])
    _copy_bytes(source[4], target[4])


@compiled
def _copy_bytes(source: NDArray, target: NDArray) -> None:
    old, new = source.reshape(-1).view(np.uint64), target.reshape(-1).view(np.uint64)
    for k in range(len(old)):
        new[k] = old[k]


@compiled
def _push(day: Day, i: int, away: bool, cap: float) -> bool:
    """Force seller `i` out of the market, or further in. Says whether that moved it."""
    blocks, hours, units, slots, batteries = day
    moved = False
    for t in range(len(hours)):
        if i >= len(units):
            cell = batteries[i - len(units), t]
            target = -cell["down"] if away else min(cell["moved"], 0.5 * cell["moved"])
            moved |= target < cell["moved"] - TINY
            _shift(blocks, hours, t, cell["moved"] - target)
            cell["moved"] = target
            continue
        slot = slots[i, t]
        wanted = slot["on"] or (
            slot["block"] <= hours[t]["margin"] and units[i, 0]["break_even"] < cap
        )
        on = slot["day_ahead"] or (wanted and not away)
        if on != slot["on"]:
            slot["on"], moved = on, True
            if slot["block"] != NO_BLOCK:
                _switch(blocks, hours, t, slot["block"])
    return moved


@compiled
def _exchange(day: Day, saved: Day, cap: float, steps: NDArray, tries: int) -> None:
    """Push each seller in turn, let the others take up the change, and keep what is cheaper."""
    blocks, hours, units, slots, batteries = day
    best = _account(blocks, hours, units, slots, batteries, cap)[0]
    _copy(day, saved)
    moves = 2 * (len(units) + len(batteries))
    move = failures = 0
    while tries and failures < moves:
        move, failures = (move - 1) % moves, failures + 1
        seller = move % (moves // 2)
        if _push(day, seller, move > seller, cap):
            tries -= 1
            _answer(day, cap, steps, seller)
            _settle(day, cap, steps, 2)
            usd = _account(blocks, hours, units, slots, batteries, cap)[0]
            if usd < best - 1e-3:
                best, failures = usd, 0
                _copy(day, saved)
            else:
                _copy(saved, day)


@compiled
def search(
    blocks: NDArray,
    hours: NDArray,
    units: NDArray,
    slots: NDArray,
    batteries: NDArray,
    needs: NDArray,
    caps: NDArray,
    reported: NDArray,
    tries: int,
) -> NDArray:
    """The three totals of `_account` by [total, reported cap, scenario]."""
    for t in range(len(hours)):
        _shift(blocks, hours, t, hours[t]["base_mw"])
    start = blocks, hours, units, slots, batteries
    day = blocks.copy(), hours.copy(), units, slots.copy(), batteries.copy()
    saved = blocks.copy(), hours.copy(), units, slots.copy(), batteries.copy()
    steps = np.empty((4, (len(hours) + 1) * (blocks.shape[1] + 3)))
    totals = np.empty((3, reported.sum(), len(needs)))
    for scenario in range(len(needs)):
        _copy(start, day)
        for t in range(len(hours)):
            _shift(day[0], day[1], t, needs[scenario, t])
        row = 0
        for rung in range(len(caps)):
            if rung == 0 or _dearest(day[0], day[1]) > caps[rung - 1]:
                _answer(day, caps[rung], steps, -1)
            if reported[rung]:
                _settle(day, caps[rung], steps, MOST_SWEEPS)
                if tries:
                    _exchange(day, saved, caps[rung], steps, tries)
                found = _account(day[0], day[1], units, day[3], day[4], caps[rung])
                for total in range(3):
                    totals[total, row, scenario] = found[total]
                row += 1
    return totals
