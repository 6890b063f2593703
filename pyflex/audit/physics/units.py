"""Every unit's limits, at either stage."""

import numpy as np
import pandas as pd

from pyflex.audit.arrays import before, in_each_day
from pyflex.audit.findings import HELD, Floats
from pyflex.audit.stored.day import Day
from pyflex.audit.stored.stage import Stage
from pyflex.audit.stored.status import Status
from pyflex.audit.stored.system import DIRECTIONS, DOWN, UP


def check_units(day: Day, stage: Stage, ramp_slack: Floats) -> None:
    """`ramp_slack` is the MW by which the results say that a unit fell beyond its limits."""
    check_status(day, stage, stage.status, stage.table)
    _output(day, stage)
    _energy_limits(day, stage)
    _ramps(day, stage, ramp_slack)
    _awards_while_on(day, stage)
    _awards_while_off(day, stage)


def _tables(stage: Stage) -> str:
    tables = f"{stage.table} {stage.award_tables} case/units"
    return f"{tables} case/outages" if stage.left.limited else tables


def check_status(day: Day, stage: Stage, status: Status, table: str) -> None:
    """Outages, and where those allow: minimum times and must-run."""
    check = day.check
    system = day.system
    axes = stage.unit_axes
    tables = f"{table} case/units"
    lasted = status.lasted_h
    min_up = system.unit("min_up_h")
    min_down = system.unit("min_down_h")
    check.never(f"{table} case/outages", "it is on in an outage", status.on & stage.out, axes)
    # A slow unit's runs are those of the day-ahead market, with its outages cut out of them.
    own = system.fast | (stage.name == "da") | ("outages" not in system.case)
    rested = stage.left.hours_back[system.units] < lasted
    stops = status.stops & own & ~stage.out
    starts = status.starts & own & ~rested
    check.at_least(tables, "time on before a stop, in h,", lasted, min_up, axes, where=stops)
    check.at_least(tables, "time off before a start, in h,", lasted, min_down, axes, where=starts)
    resting = ~status.was_on & (lasted < np.ceil(min_down)) & ~rested
    if stage.name == "rt":
        resting |= ~status.was_on & (
            stage.left.hours_back[system.units] < system.unit("start_time_h")
        )
    must_run = (system.unit("must_run") > 0) & ~resting & ~stage.out
    check.never(tables, "a must-run unit is off", must_run & ~status.on, axes)


def _energy_limits(day: Day, stage: Stage) -> None:
    system = day.system
    days = pd.DatetimeIndex(stage.times).normalize().unique()
    mwh = stage.hours * stage.mw[system.units] @ in_each_day(stage.times).T
    axes = (stage.unit_axes[0], days)
    tables = f"{stage.table} case/units"
    day.check.at_most(tables, "the day's energy", mwh, system.daily_energy_mwh, axes, HELD)


def _output(day: Day, stage: Stage) -> None:
    """Output with its awards lies between Pmin and Pmax, and under the start-up limit."""
    check = day.check
    system = day.system
    axes = stage.unit_axes
    tables = _tables(stage)
    mw = stage.mw[system.units]
    top = mw + stage.online(stage.awards, UP)
    foot = mw - stage.online(stage.awards, DOWN)
    check.equal(stage.table, "output while off", mw, 0, axes, where=~stage.on)
    pmin = system.unit("pmin_mw")
    pmax = stage.pmax
    check.at_most(tables, "output plus upward awards", top, pmax, axes, where=stage.on)
    check.at_least(tables, "output less downward awards", foot, pmin, axes, where=stage.on)
    limit = system.edge_limit("startup", stage.hours)
    check.at_most(tables, "output plus awards at a start", top, limit, axes, where=stage.starts)


def _ramps(day: Day, stage: Stage, slack: Floats) -> None:
    """A full swing between intervals is possible, across midnight too.

    A start and a stop have limits of their own.
    """
    check = day.check
    system = day.system
    axes = stage.unit_axes
    tables = _tables(stage)
    past = stage.past
    h = stage.hours
    pmin = system.unit("pmin_mw")
    mw = stage.mw[system.units]
    mw_before = before(past.mw, mw)
    known = ~np.isnan(mw_before)
    above = np.where(stage.on, mw - pmin, 0.0)
    above_before = np.where(stage.was_on, mw_before - pmin, 0.0)
    swing_up = stage.online(stage.swing, UP)
    swing_down = stage.online(stage.swing, DOWN)
    up_before = before(past.up_mw, swing_up)
    down_before = before(past.down_mw, swing_down)

    rise = above + swing_up + h * stage.online(stage.held, UP) - (above_before - down_before)
    running = known & ~stage.starts & ~stage.stops
    check.at_most(tables, "the swing up", rise, system.reach("up", h), axes, where=running)

    lowest = above - swing_down - h * stage.online(stage.held, DOWN)
    fall = above_before + up_before - lowest
    beyond_swing = before(past.reserve_up_mw, stage.online(stage.awards, UP) - swing_up)
    last = mw_before + up_before + beyond_swing
    cut, eased = derate_falls(stage, pmin, mw_before + up_before)
    fall, last = (np.where(stage.out, 0.0, each) for each in (fall - cut - eased, last - cut))
    ramp = system.reach("down", h)
    shutdown = system.edge_limit("shutdown", h)
    check.at_most(tables, "the swing down", fall, ramp + slack, axes, where=running)
    what = "output plus awards before a stop"
    check.at_most(tables, what, last, shutdown + slack, axes, where=known & stage.stops)
    needed = np.maximum(np.where(stage.stops, last - shutdown, fall - ramp), 0.0)
    check.at_most("rt_shortfalls rt_dispatch", "the ramp slack", slack, needed, axes, where=known)


def derate_falls(stage: Stage, pmin: Floats, high_before: Floats) -> tuple[Floats, Floats]:
    """The MW that derates take from units beside their ramps.

    Returns what is cut from output that is already given, as in real time and in a day's first
    hour, and for the later hours of a day what a running unit has lost since the hour before.
    """
    given = (stage.name == "rt") | (np.arange(len(stage.times)) == 0)
    cut = np.nan_to_num(np.maximum(high_before - np.maximum(stage.pmax, pmin), 0))
    lost = np.maximum(before(stage.pmax[:, :1], stage.pmax) - stage.pmax, 0)
    return cut * given, lost * (stage.on & ~given)


def _awards_while_on(day: Day, stage: Stage) -> None:
    """Each service within its response time, and all awards within an hour's ramp."""
    check = day.check
    system = day.system
    tables = _tables(stage) + " case/services"
    held = stage.reserves[system.units]
    axes = (stage.unit_axes[0], system.services, stage.times)
    limits = system.online_limits()[:, :, None]
    check.at_most(tables, "the award", held, limits, axes, where=stage.on[:, None])
    ramp_taken = stage.options + system.reserves.by_direction(
        stage.reserves, system.reserves.ramp_share
    )
    for way, direction in enumerate(DIRECTIONS):
        used = ramp_taken[system.units, way]
        ramp = system.reach(direction, 1.0)
        what = f"the ramp that {direction}ward awards take"
        check.at_most(tables, what, used, ramp, stage.unit_axes, where=stage.on)


def _awards_while_off(day: Day, stage: Stage) -> None:
    """Only a startable unit, only upward, and only what it can reach after starting."""
    check = day.check
    system = day.system
    tables = _tables(stage) + " case/services"
    held = stage.reserves[system.units]
    off = ~stage.on
    limits = system.offline_limits()[:, :, None]
    by_service = (stage.unit_axes[0], system.services, stage.times)
    check.at_most(tables, "the award while off", held, limits, by_service, where=off[:, None])
    awards = stage.awards[system.units]
    axes = stage.unit_axes
    reach = stage.offline_room(system)
    what = "the sum of upward awards while off"
    check.at_most(tables, what, awards[:, UP], reach, axes, where=off)
    check.equal(tables, "downward awards while off", awards[:, DOWN], 0, axes, where=off)
    if stage.name == "da":
        tiers = (day.sold[system.units, UP] > 0).sum(axis=1)
        check.at_most("flex_awards", "the count of tiers sold while off", tiers, 1, axes, where=off)
        within_the_hour = system.offline_reach(1.0) * system.fast
        options = stage.options[system.units, UP]
        check.at_most(tables, "options sold while off", options, within_the_hour, axes, where=off)
