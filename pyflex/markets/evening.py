"""The hours in which real time spins up: their day-ahead plan, their weather and their outages."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from pyflex.case.model import Case
from pyflex.engine.tables import Flags, Floats
from pyflex.markets.frames import long
from pyflex.markets.outages import HOUR, QUARTER
from pyflex.markets.results import DayAheadResult
from pyflex.markets.state import State
from pyflex.markets.windows import PER_HOUR, actual_injections
from pyflex.products.resources import Resources

# The forecast error builds up over all but the last of these hours, and stands in that.
EVENING_HOURS = 3
EVENING = EVENING_HOURS * PER_HOUR  # in intervals


@dataclass(frozen=True)
class Evening:
    """The case with actuals for these hours too, their day-ahead plan, and the state before them.

    In that state, `hours` is below zero for a status that begins only during the evening.
    """

    case: Case
    plan: DayAheadResult
    state: State


def evening_before(
    case: Case,
    today: DayAheadResult,
    planned: State,
    output_stated: Flags,
    last_hour: pd.DataFrame | None,
    errors_before: Floats | None,
) -> Evening:
    """An evening whose plan is to stay in the state `planned`, from which `today` was cleared.

    Its weather is that of `last_hour`. Without one, it has the forecast error of the day's first
    interval, and the load that its own plan serves.
    """
    midnight = today.times[0]
    hours = pd.date_range(end=midnight - HOUR, periods=EVENING_HOURS, freq="h")
    store_mw = today.mw[today.who.stores, 0]
    resources = Resources(case)

    if last_hour is None:
        # The state is then only a stand-in, and its outputs say nothing of this midnight.
        opening_mw = today.mw[today.who.units, 0]
        stays_on = (planned.on == 1) & today.on[:, 0]
        unit_mw = np.where(stays_on & ~output_stated, opening_mw, planned.mw)
        more_load = unit_mw.sum() - opening_mw.sum() - store_mw.sum()
        opening = actual_injections(case, pd.DatetimeIndex([midnight]))
        injections = _with_more_load(resources, opening, more_load).repeat(PER_HOUR, axis=1)
    else:
        unit_mw = planned.mw
        injections = last_hour[resources.names].to_numpy(float).T * resources.sign[:, None]
    injections = _built_up(resources, injections, unit_mw.sum())

    efficiency = case.storage.round_trip_efficiency.to_numpy(float)
    stored = today.stored_mwh[:, 0] + store_mw * np.where(store_mw < 0, efficiency, 1.0)
    error = 0.0 if errors_before is None else errors_before[:, -1]

    def steady(names: pd.Index, **columns: Floats) -> pd.DataFrame:
        values = {name: np.tile(each[:, None], len(hours)) for name, each in columns.items()}
        return long(hours, {"participant": names}, values)

    # Requirements and prices are the first hour's. Nothing starts, or sells flexibility.
    first_hour = {name: rows[rows.time == midnight] for name, rows in today.tables.items()}
    tables = {
        name: rows.drop(columns="time").merge(hours.to_frame(name="time"), how="cross")
        for name, rows in first_hour.items()
    }
    for name in tables.keys() & {"da_costs", "flex_awards", "ruc_schedule"}:
        tables[name] = tables[name].iloc[:0]
    tables["da_schedule"] = steady(case.units.index, on=planned.on, mw=unit_mw)
    tables["da_storage"] = steady(case.storage.index, stored_mwh=stored)
    tables["da_forecast"] = steady(resources.names, mw=injections[:, -1] - error)
    state = replace(planned, hours=planned.hours - EVENING_HOURS, mw=unit_mw, stored_mwh=stored)
    case = _with_evening(case, midnight, injections * resources.sign[:, None])
    return Evening(case, DayAheadResult(case, tables), state)


def _built_up(resources: Resources, last_hour: Floats, planned_mw: float) -> Floats:
    """The whole evening's injections. What the plan lacks in its last hour comes on gradually."""
    earlier = EVENING - PER_HOUR
    lacking = max(-last_hour[:, 0].sum() - planned_mw, 0.0)
    still_to_come = lacking * np.linspace(1, 0, earlier + 1)[1:]
    steady = last_hour[:, :1].repeat(earlier, axis=1)
    return np.hstack([_with_more_load(resources, steady, -still_to_come), last_hour])


def _with_more_load(resources: Resources, injections: Floats, mw: Floats | float) -> Floats:
    """The loads share the `mw` by their size, and none falls below zero."""
    load = np.maximum(-injections, 0) * (resources.sign < 0)[:, None]
    growth = mw / np.maximum(load.sum(axis=0), 1e-9)
    return injections - load * np.maximum(growth, -1)


def _with_evening(case: Case, midnight: pd.Timestamp, actual_mw: Floats) -> Case:
    """The case with these actuals before midnight, and with offers that reach back as far.

    An outage that is in force just before midnight has been so all evening. One that ended during
    the evening is left out, as the state at midnight already follows from it.
    """
    assert case.actuals is not None
    times = pd.date_range(end=midnight - QUARTER, periods=EVENING, freq="15min", name="time")
    evening = pd.DataFrame(actual_mw.T, times, case.resources.index)
    case = replace(case, actuals=pd.concat([evening, case.actuals.loc[midnight:]]))
    if "time" in case.offers:
        since = case.offers.time
        earliest = since == since.groupby(case.offers.unit).transform("min")
        since = since.mask(earliest, since.clip(upper=times[0]))
        case = replace(case, offers=case.offers.assign(time=since))
    if case.outages is not None:
        rows = case.outages[(case.outages.end <= times[0]) | (case.outages.end > times[-1])]
        start = rows.start.mask(rows.start < midnight, rows.start.clip(upper=times[0] - QUARTER))
        case = replace(case, outages=rows.assign(start=start))
    return case
