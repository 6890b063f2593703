"""Every state's flows, recomputed from the schedule, against the limits and the stored rows."""

import numpy as np
import pandas as pd

from pyflex.audit.arrays import SIGN
from pyflex.audit.findings import HELD, USD, Floats
from pyflex.audit.stored.day import Day
from pyflex.audit.stored.grid import INTACT, Grid, Places
from pyflex.audit.stored.stage import Stage
from pyflex.audit.stored.system import DIRECTIONS, LOST_LOAD, SURPLUS

BASE = 0  # the first set of injections. Those with awards deployed follow, by direction
CASE = "case/lines case/shares"


class Flows:
    """One stage's flows.

    Attributes:
        injected: [bus, time], by all but the links.
        net: [set of injections, bus, time], with the links.
        mw: [set of injections, gate, time], with every line in service.
        transfer, link_price: [set of injections, link, time], as stored. A link within an island
            has the same transfer in every set, and its whole price in the first.
        line, deployed, outage, time: the place of each stored limit, where `line` is a gate. Its
            `shadow_price` is as stored, and its `flow`, `least` and `most` are recomputed.
    """

    def __init__(self, day: Day, stage: Stage, grid: Grid) -> None:
        self.day = day
        self.stage = stage
        self.grid = grid
        self.table = f"{stage.name}_flows"
        self.buses = day.buses[stage.name]
        self.injected = grid.at_buses(stage.mw) + self.buses.shed - self.buses.dumped
        sets = [self.injected]
        reserves = day.system.reserves
        factor = day.system.market.deployment_factor
        if stage.name == "da" and (len(day.tiers) or reserves.deliverable.any()) and factor > 0:
            sold = stage.options + reserves.by_direction(stage.reserves, reserves.deliverable)
            moves = SIGN * (sold - day.withdrawn(sold))
            sets += [self.injected + factor * grid.at_buses(moves[:, way]) for way in (0, 1)]
        self.states = pd.Index(["base", *DIRECTIONS][: len(sets)], name="state")

        rows = day.tables[self.table]
        is_link = rows.line.isin(grid.links)
        self._read_links(rows[is_link])
        self.net = np.array(sets) - np.array([grid.link_ends.T @ mw for mw in self.transfer])
        on_lines = [grid.driven(net) + grid.shifted for net in self.net]
        self.mw = np.array(list(map(grid.at_gates, on_lines, self.transfer)))

        self._place(rows[~is_link])
        self.shadow_price = self.rows.shadow_price.to_numpy(dtype=float)
        self.taken_over = grid.taken_over(self.line, self.outage)
        self.flow = self.at_limits(self.mw)
        self.least = grid.least[self.line, 0]
        self.most = grid.most[self.line, 0]
        after_loss = self.outage != INTACT
        self.most[after_loss] = grid.emergency_limit[self.line[after_loss], 0]
        self.least[after_loss] = -self.most[after_loss]

    @property
    def over(self) -> Floats:
        """By stored limit, the MW beyond the nearer end of its range."""
        return np.maximum(self.flow - self.most, self.least - self.flow)

    @property
    def priced_limit(self) -> Floats:
        """By stored limit, the end of its range that its shadow price holds the flow to."""
        price = self.shadow_price
        return np.select([price > 0, price < 0], [self.most, self.least], 0.0)

    def at_limits(self, mw: Floats) -> Floats:
        """Flows laid out as `mw`, in the state of each stored limit."""
        mw = np.broadcast_to(mw, self.mw.shape)
        lost = mw[self.deployed, self.outage, self.time]
        return mw[self.deployed, self.line, self.time] + self.taken_over * lost

    def by_line(self, values: Floats, combine: np.ufunc = np.add) -> Floats:
        """Values of the stored limits, gathered by [gate, time]."""
        total = np.zeros(self.mw.shape[1:])
        combine.at(total, (self.line, self.time), values)
        return total

    def _read_links(self, rows: pd.DataFrame) -> None:
        grid = self.grid
        sheets = self.day.sheets
        axes = (self.states, grid.links, self.stage.times)
        own = ((self.states == "base")[:, None] | grid.joins)[..., None]
        mw, price = (sheets.grid(self.table, c, axes, own, rows) for c in ("mw", "shadow_price"))
        problem = "a link within an island has a row for a state of deployment"
        sheets.check.never(self.table, problem, ~own & ((mw != 0) | (price != 0)), axes)
        self.transfer = np.where(own, mw, mw[BASE])
        self.link_price = price

    def _place(self, rows: pd.DataFrame) -> None:
        """Keep the rows that are limits of this run, and report the others."""
        grid = self.grid
        check = self.day.check
        intact = self.states
        states = pd.Index([*intact, *(f"out:{line}" for line in grid.lines[grid.outages])])
        keys = {"line": grid.gates, "state": states, "time": self.stage.times}
        places = np.array([axis.get_indexer(pd.Index(rows[key])) for key, axis in keys.items()])
        names = pd.Index(rows.line + ", " + rows.state + ", " + _clock(rows.time))
        values = rows[["mw", "limit_mw", "shadow_price"]].to_numpy(dtype=float)
        keep = np.ones(len(rows), dtype=bool)
        interface_after_loss = (places[0] >= len(grid.lines)) & (places[1] >= len(intact))
        for broken, problem in (
            ((places < 0).any(axis=0) | interface_after_loss, "has no place in this run"),
            (~np.isfinite(values).all(axis=1), "lacks a number"),
            (names.duplicated(), "is repeated"),
        ):
            check.never(self.table, f"this row {problem}", broken, (names,))
            keep &= ~broken
        self.rows = rows[keep]
        self.axes = (names[keep],)
        self.line, state, self.time = places[:, keep]
        self.deployed: Places = np.where(state < len(intact), state, BASE)
        self.outage: Places = np.append([INTACT] * len(intact), grid.outages)[state]


def check_flows(flows: Flows) -> None:
    day = flows.day
    stage = flows.stage
    grid = flows.grid
    table = flows.table
    check = day.check
    tables = f"{table} {_sources(stage)}"
    check.equal(tables, "the flow", flows.rows.mw, flows.flow, flows.axes, HELD)
    stored = flows.rows.limit_mw.to_numpy(dtype=float)
    most = np.abs(flows.most)
    least = np.abs(flows.least)
    nearer = np.where(np.abs(stored - most) <= np.abs(stored - least), most, least)
    check.equal(f"{table} case/lines", "the limit", stored, nearer, flows.axes)
    axes = (flows.states, grid.links, stage.times)
    check.at_most(f"{table} case/links", "the transfer", flows.transfer, grid.link_max, axes)
    check.at_least(f"{table} case/links", "the transfer", flows.transfer, grid.link_min, axes)
    islands = (grid.buses[grid.references], flows.states, stage.times)
    imbalance = grid.by_island(flows.net.swapaxes(0, 1))
    check.equal(tables, "the net injection of its island", imbalance, 0, islands, HELD)

    _slack(flows, "shed", flows.buses.shed, day.sheddable(stage), stage.mw[LOST_LOAD])
    _slack(flows, "dumped", flows.buses.dumped, day.dumpable(stage), -stage.mw[SURPLUS])
    _overloads(flows)


def _slack(flows: Flows, what: str, mw: Floats, most: Floats, total: Floats) -> None:
    """`mw` is by [bus, time], `most` by [participant, time], and `total` is the schedule's."""
    check = flows.day.check
    stage = flows.stage
    grid = flows.grid
    table = f"{stage.name}_{what}"
    axes = (grid.buses, stage.times)
    check.at_least(table, f"what is {what}", mw, 0, axes)
    check.at_most(f"{table} case/shares", f"what is {what}", mw, grid.at_buses(most), axes)
    tables = f"{table} {stage.table}"
    check.equal(tables, f"all that is {what}", mw.sum(axis=0), total, axes[1:], HELD)


def _overloads(flows: Flows) -> None:
    """Each flow over its limit, in any state, is reported and is at a limit that was enforced."""
    day = flows.day
    stage = flows.stage
    grid = flows.grid
    combine = np.maximum if grid.shared_overloads else np.add
    over = combine.reduce(np.maximum(flows.mw - grid.most, grid.least - flows.mw).clip(min=0))
    for lines, mw in grid.overloads_in_outages(flows.mw[BASE, : len(grid.lines)]):
        combine.at(over, lines, mw)

    table = f"{stage.name}_shortfalls"
    axes = (grid.gates.rename("participant"), stage.times)
    rows = day.tables[table][day.tables[table]["item"] == "overload"]
    mwh, usd = (day.sheets.grid(table, column, axes, rows=rows) for column in ("mwh", "usd"))
    what = "the overload in MWh"
    expected = stage.hours * over
    day.check.equal(f"{table} {_sources(stage)}", what, mwh, expected, axes, stage.hours * HELD)
    day.check.equal(table, "the overload's penalty", usd, mwh * grid.overload_price, axes, USD)
    enforced = flows.by_line(np.maximum(flows.over, 0), combine)
    what = "the overload of the limits that were enforced"
    day.check.equal(f"{flows.table} {_sources(stage)}", what, enforced, over, axes, HELD)


def _sources(stage: Stage) -> str:
    awards = " flex_awards da_withdrawals" if stage.name == "da" else ""
    return f"{stage.table} {stage.name}_shed {stage.name}_dumped{awards} {CASE}"


def _clock(times: pd.Series) -> pd.Series:
    return pd.to_datetime(times).dt.strftime("%Y-%m-%d %H:%M")
