"""Production costs, the day-ahead objective, and what each solve claims to have proven."""

import numpy as np
import pandas as pd

from pyflex.audit.arrays import by_quarter
from pyflex.audit.findings import USD, Floats
from pyflex.audit.stored.day import Day
from pyflex.audit.stored.offers import Offers
from pyflex.audit.stored.outages import trips
from pyflex.audit.stored.stage import Stage
from pyflex.audit.stored.system import DOWN, UP
from pyflex.settings import Solver

COLUMNS = ("energy_usd", "no_load_usd", "startup_usd")
GAP = 1e-6


def day_ahead_costs(day: Day) -> Floats:
    """As offered, by [energy, no-load or start-up, participant, hour]."""
    system = day.system
    da = day.da
    costs = _commitment_costs(day, da)
    costs[0] = system.resource_cost * da.mw
    costs[0, system.units] = day.offers.cost(da.mw[system.units])
    costs[0, system.storage] = system.cycling_cost(da.mw[system.storage])
    costs[0, system.bidders] = _cost_of_bids(day, da)
    return costs


def _cost_of_bids(day: Day, stage: Stage) -> Floats:
    """Dollars an hour by [bidder, time]. Virtual bids are transfers."""
    who = day.system.bidders
    return day.bids_in(stage).cost(stage.mw[who]) * ~day.system.is_virtual[who]


def _virtual_usd(day: Day) -> float:
    """What the accepted virtual supply asks, less what the accepted virtual demand would pay."""
    who = day.system.bidders
    usd = day.bids.cost(day.da.mw[who]) + (day.bids.mw.clip(max=0) * day.bids.price).sum(axis=1)
    return float((usd * day.system.is_virtual[who]).sum())


def real_time_costs(day: Day, rt: Stage) -> Floats:
    """The change against day-ahead, in the same layout."""
    system = day.system
    costs = _commitment_costs(day, rt)
    planned = _commitment_costs(day, day.da)
    costs[1] -= rt.hours * by_quarter(planned[1])
    costs[2, :, ::4] -= planned[2]
    move = rt.mw - by_quarter(day.da.mw)
    strikes = by_quarter(day.offers.strike)
    strike = np.where(move > 0, strikes[:, UP], strikes[:, DOWN])
    costs[0] = rt.hours * move * (strike + system.resource_cost)
    unsaved = by_quarter(day.offers.unsaved_by_a_stop() * day.da.on)
    costs[0, system.units] += rt.hours * unsaved * ~rt.on
    on_curve = day.offers.cost(rt.mw[system.units])
    on_curve -= by_quarter(day.offers.cost(day.da.mw[system.units]))
    at_strikes = costs[0, system.units]
    costs[0, system.units] = np.where(day.offers.at_strikes, at_strikes, rt.hours * on_curve)
    planned_bids = by_quarter(_cost_of_bids(day, day.da))
    costs[0, system.bidders] = rt.hours * (_cost_of_bids(day, rt) - planned_bids)
    planned_cycling = by_quarter(system.cycling_cost(day.da.mw[system.storage]))
    cycling = rt.hours * (system.cycling_cost(rt.mw[system.storage]) - planned_cycling)
    costs[0, system.storage] = _value_taken_from_store(day, rt) + cycling
    return costs


def _value_taken_from_store(day: Day, rt: Stage) -> Floats:
    system = day.system
    efficiency = day.system.store("round_trip_efficiency")
    real, planned = (
        rt.hours * (np.maximum(mw, 0) + efficiency * np.minimum(mw, 0))
        for mw in (rt.mw[system.storage], by_quarter(day.da.mw[system.storage]))
    )
    taken = real - planned
    taken[:, -1] += planned.sum(axis=1)
    first = pd.DatetimeIndex([system.first_hour or day.hours[0]])
    strike = Offers(system, first, strike_markup=0.0).strike[system.storage]
    asked = strike[:, UP] - system.cycling_price("discharge")
    bid = (strike[:, DOWN] + system.cycling_price("charge")) / efficiency
    return taken * (asked + bid) / 2


def _commitment_costs(day: Day, stage: Stage) -> Floats:
    system = day.system
    costs = np.zeros((len(COLUMNS), *stage.mw.shape))
    no_load = day.offers.no_load
    fuel = day.offers.start_fuel
    if stage.name == "rt":
        no_load = by_quarter(no_load)
        fuel = by_quarter(fuel)
    costs[1, system.units] = stage.hours * stage.on * no_load
    costs[2, system.units] = stage.starts * (system.startup_cost(stage.status.lasted_h) + fuel)
    return costs


def check_costs(day: Day, stage: Stage, costs: Floats) -> None:
    table = f"{stage.name}_costs"
    sources = ("case/units case/offers case/storage case/resources", "case/units", "case/startups")
    fuel = " case/fuel_prices" if "fuel_prices" in day.system.case else ""
    for column, expected, source in zip(COLUMNS, costs, sources, strict=True):
        stored = day.sheets.grid(table, column, stage.axes)
        tables = f"{table} {stage.table} {source}{fuel}"
        day.check.equal(tables, column, stored, expected, stage.axes, USD)


def check_objective(day: Day, costs: Floats, solver: Solver) -> None:
    """The objective is the sum of its terms, each recomputed, and the bound lies below it."""
    check = day.check
    axes = (day.hours[:1],)
    terms = {
        "cost_usd": costs.sum(),
        "penalty_usd": day.tables["da_shortfalls"].usd.sum(),
        "flex_usd": float(day.bids_usd().sum() + day.expected_cost_term()),
        "volume_usd": day.volume_term(),
        "virtual_usd": _virtual_usd(day),
    }
    rounding = 5 * USD + 1e-8 * sum(abs(value) for value in terms.values())
    for column, expected in {**terms, "objective_usd": sum(terms.values())}.items():
        stored = day.sheets.grid("da_solves", column, axes, True)
        check.equal("da_solves", column, stored, expected, axes, rounding)
    _check_gaps(day, "da_solves", day.hours[:1], solver)


def check_commitment_runs(day: Day, solver: Solver) -> None:
    """One row for each RTC run, a forced outage's too. Its window's schedule is not stored, so its
    cost is taken as is."""
    every = day.system.market.rt.commit_every_min
    minutes = np.arange(0, 60 * len(day.hours), every)
    minutes = np.union1d(minutes, [15 * quarter for quarter in trips(day.system, day.hours)])
    times = pd.DatetimeIndex(day.hours[0] + pd.to_timedelta(minutes, unit="min"), name="time")
    _check_gaps(day, "rt_solves", times, solver)


def _check_gaps(day: Day, table: str, times: pd.Index, solver: Solver) -> None:
    check = day.check
    axes = (times,)
    cost, objective, bound, gap, met = (
        day.sheets.grid(table, column, axes, True, finite=column not in ("bound_usd", "gap"))
        for column in ("cost_usd", "objective_usd", "bound_usd", "gap", "gap_met")
    )
    check.at_most(table, "the bound", bound, objective, axes, USD)
    expected = np.maximum(objective - bound, 0) / np.maximum(np.abs(cost), 1.0)
    check.equal(table, "the gap", gap, expected, axes, GAP)
    asked = np.array(solver.gap)
    if "gap_asked" in day.tables[table]:
        asked = day.sheets.grid(table, "gap_asked", axes)
        check.at_most(f"{table} settings.yaml", "the gap asked", asked, solver.gap, axes, 1e-12)
    check.equal(table, "gap_met", met, gap <= asked, axes, where=np.abs(gap - asked) > GAP)
