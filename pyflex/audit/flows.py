"""Every state's flows, recomputed from the schedule, against the limits and the stored rows."""

import numpy as np
import pandas as pd

from pyflex.audit.day import Day, Stage
from pyflex.audit.findings import HELD, USD, Floats
from pyflex.audit.grid import INTACT, Grid, Places
from pyflex.audit.payments import SIGN
from pyflex.audit.system import DIRECTIONS, LOST_LOAD, SURPLUS

BASE = 0  # the first set of injections. Those with awards deployed follow, by direction
CASE = "case/lines case/shares"


class Flows:
    """One stage's flows.

    Attributes:
        mw: [set of injections, line, time], with every line in service.
        transfer, link_price: [link, time], as stored.
        line, deployed, outage, time: the place of each stored limit. Its `shadow_price` is as
            stored, and its `flow` and `limit` are recomputed.
    """

    def __init__(self, day: Day, stage: Stage, grid: Grid) -> None:
        self.day, self.stage, self.grid, self.table = day, stage, grid, f"{stage.name}_flows"
        self.buses, rows = day.buses[stage.name], day.tables[self.table]
        is_link = rows.line.isin(grid.links)
        axes = (grid.links, pd.Index(["base"], name="state"), stage.times)
        self.transfer, self.link_price = (
            day.sheets.grid(self.table, column, axes, True, rows[is_link])[:, 0]
            for column in ("mw", "shadow_price")
        )
        injected = grid.at_buses(stage.mw) + self.buses.shed - grid.link_ends.T @ self.transfer
        injected += self.buses.weights * stage.mw[SURPLUS]
        states = [grid.driven(injected) + grid.shifted]
        factor = day.system.market.deployment_factor
        if stage.name == "da" and day.trades and factor > 0:
            moves = SIGN * (stage.flex - day.withdrawn())
            states += [states[0] + factor * grid.driven(grid.at_buses(moves[:, d])) for d in (0, 1)]
        self.mw = np.array(states)

        self._place(rows[~is_link])
        self.shadow_price = self.rows.shadow_price.to_numpy(dtype=float)
        self.taken_over = grid.taken_over(self.line, self.outage)
        self.flow = self.at_limits(self.mw)
        intact = self.outage == INTACT
        self.limit = np.where(intact, grid.limit[self.line, 0], grid.emergency_limit[self.line, 0])

    def at_limits(self, mw: Floats) -> Floats:
        """Flows laid out as `mw`, in the state of each stored limit."""
        mw = np.broadcast_to(mw, self.mw.shape)
        lost = mw[self.deployed, self.outage, self.time]
        return mw[self.deployed, self.line, self.time] + self.taken_over * lost

    def by_line(self, values: Floats, combine: np.ufunc = np.add) -> Floats:
        """Values of the stored limits, gathered by [line, time]."""
        total = np.zeros(self.mw.shape[1:])
        combine.at(total, (self.line, self.time), values)
        return total

    def sheddable(self) -> Floats:
        day, system = self.day, self.day.system
        load, fixed = (day.highest(), day.forecast) if self.stage is day.da else [day.actuals] * 2
        mw = load * system.of_kind("load")[:, None] + fixed * system.of_kind("fixed")[:, None]
        return self.grid.at_buses(np.maximum(-mw, 0))

    def _place(self, rows: pd.DataFrame) -> None:
        """Keep the rows that are limits of this run, and report the others."""
        grid, check = self.grid, self.day.check
        intact = ["base", *DIRECTIONS][: len(self.mw)]
        states = pd.Index([*intact, *(f"out:{line}" for line in grid.lines[grid.outages])])
        keys = {"line": grid.lines, "state": states, "time": self.stage.times}
        places = np.array([axis.get_indexer(pd.Index(rows[key])) for key, axis in keys.items()])
        names = pd.Index(rows.line + ", " + rows.state + ", " + _clock(rows.time))
        values = rows[["mw", "limit_mw", "shadow_price"]].to_numpy(dtype=float)
        keep = np.ones(len(rows), dtype=bool)
        for broken, problem in (
            ((places < 0).any(axis=0), "has no place in this run"),
            (~np.isfinite(values).all(axis=1), "lacks a number"),
            (names.duplicated(), "is repeated"),
        ):
            check.never(self.table, f"this row {problem}", broken, (names,))
            keep &= ~broken
        self.rows, self.axes = rows[keep], (names[keep],)
        self.line, state, self.time = places[:, keep]
        self.deployed: Places = np.where(state < len(intact), state, BASE)
        self.outage: Places = np.append([INTACT] * len(intact), grid.outages)[state]


def check_flows(flows: Flows) -> None:
    day, stage, grid, table = flows.day, flows.stage, flows.grid, flows.table
    check, tables = day.check, f"{table} {_sources(stage)}"
    check.equal(tables, "the flow", flows.rows.mw, flows.flow, flows.axes, HELD)
    check.equal(f"{table} case/lines", "the limit", flows.rows.limit_mw, flows.limit, flows.axes)
    tables, axes = f"{table} case/links", (grid.links, stage.times)
    check.at_most(tables, "the transfer", flows.transfer, grid.link_max, axes)
    check.at_least(tables, "the transfer", flows.transfer, grid.link_min, axes)

    table, shed, axes = f"{stage.name}_shed", flows.buses.shed, (grid.buses, stage.times)
    check.at_least(table, "what is shed", shed, 0, axes)
    check.at_most(f"{table} case/shares", "what is shed", shed, flows.sheddable(), axes)
    what, lost = "all that is shed", stage.mw[LOST_LOAD]
    check.equal(f"{table} {stage.table}", what, shed.sum(axis=0), lost, axes[1:], HELD)
    _overloads(flows)


def _overloads(flows: Flows) -> None:
    """Each flow over its limit, in any state, is reported and is at a limit that was enforced."""
    day, stage, grid = flows.day, flows.stage, flows.grid
    combine = np.maximum if grid.shared_overloads else np.add
    over = combine.reduce(np.maximum(np.abs(flows.mw) - grid.limit, 0))
    for lines, mw in grid.overloads_in_outages(flows.mw[BASE]):
        combine.at(over, lines, mw)

    table, axes = f"{stage.name}_shortfalls", (grid.lines.rename("participant"), stage.times)
    rows = day.tables[table][day.tables[table]["item"] == "overload"]
    mwh, usd = (day.sheets.grid(table, column, axes, rows=rows) for column in ("mwh", "usd"))
    what, expected = "the overload in MWh", stage.hours * over
    day.check.equal(f"{table} {_sources(stage)}", what, mwh, expected, axes, stage.hours * HELD)
    penalty = mwh * day.system.market.overload_price
    day.check.equal(table, "the overload's penalty", usd, penalty, axes, USD)
    enforced = flows.by_line(np.maximum(np.abs(flows.flow) - flows.limit, 0), combine)
    what = "the overload of the limits that were enforced"
    day.check.equal(f"{flows.table} {_sources(stage)}", what, enforced, over, axes, HELD)


def _sources(stage: Stage) -> str:
    awards = " flex_awards da_withdrawals" * (stage.name == "da")
    return f"{stage.table} {stage.name}_shed{awards} {CASE}"


def _clock(times: pd.Series) -> pd.Series:
    return pd.to_datetime(times).dt.strftime("%Y-%m-%d %H:%M")
