"""The state from which a day's real time starts."""

import numpy as np
import pandas as pd

from pyflex.audit.findings import Checks
from pyflex.audit.stored.outages import Capacity
from pyflex.audit.stored.stage import Past
from pyflex.audit.stored.system import System

TABLE = "rt_initial_state"
SPIN_UP_HOURS = 3.0


def read_start(check: Checks, system: System, time: pd.Timestamp, rows: pd.DataFrame) -> Past:
    if sorted(rows.participant) != sorted(system.names[system.sellers]):
        check.report(TABLE, "it is not one row for each unit and storage")
    if (rows.time != time).any():
        check.report(TABLE, "a row is not at the start of its day")
    return Past.from_frame(system, rows)


def check_carried_over(check: Checks, system: System, start: Past, end: Past) -> None:
    """Real time goes on from the `end` of the day before."""
    tables = f"{TABLE} rt_dispatch rt_reserves rt_storage"
    for name, value in vars(start).items():
        who = system.storage if name == "stored_mwh" else system.units
        check.equal(tables, name, value, getattr(end, name), (system.names[who],))


def check_spun_up(
    check: Checks, system: System, time: pd.Timestamp, start: Past, planned: Past, own_state: bool
) -> None:
    """A spin-up from the state `planned` moves only outputs and startable units' statuses.

    With `own_state`, it does not move what the case states.
    """
    planned = planned.after_outages(system, time)
    tables = f"{TABLE} initial_state case/units"
    axes = (system.names[system.units],)
    stores = (system.names[system.storage],)
    check.equal(tables, "stored energy", start.stored_mwh, planned.stored_mwh, stores)
    check.equal(tables, "upward flexibility", start.up_mw, 0, axes)
    check.equal(tables, "downward flexibility", start.down_mw, 0, axes)
    check.equal(tables, "status", start.on, start.on > 0, axes)

    left = Capacity(system, pd.Index([time - pd.Timedelta(minutes=15)]), 0.25, day_ahead=False)
    output_stated = own_state & ~np.isnan(system.unit("initial_mw"))
    check.equal(tables, "the stated output", start.mw, planned.mw, axes, where=output_stated)
    held = start.reserve_up_mw
    check.equal(tables, "reserves beside a stated output", held, 0, axes, where=output_stated)
    check.at_least(tables, "upward reserves", held, 0, axes)
    check.at_least(tables, "output", start.mw, start.on * system.unit("pmin_mw"), axes)
    most = start.on * left.mw[system.units]
    check.at_most(tables, "output plus reserves", start.mw + held, most, axes, where=~output_stated)

    status_stated = own_state & ~np.isnan(system.unit("initial_hours"))
    must_stay_on = (system.unit("must_run") > 0) & (planned.on > 0)
    kept = status_stated | ~system.startable | left.out[system.units] | must_stay_on
    check.equal(tables, "a status that cannot change", start.on, planned.on, axes, where=kept)
    check.equal(tables, "hours in it", start.hours, planned.hours, axes, where=kept)

    changed = (start.on != planned.on) | (start.hours != planned.hours)
    check.at_least(tables, "hours in a new status", start.hours, 0.25, axes, where=changed)
    check.at_most(tables, "hours in a new status", start.hours, SPIN_UP_HOURS, axes, where=changed)
    # A unit that is back in its planned status has been through both of its minimum times.
    returned = start.on == planned.on
    rested = left.hours_back[system.units] < planned.hours
    least_on = system.unit("min_up_h") * (returned | (planned.on > 0))
    least_off = system.unit("min_down_h") * np.where(planned.on > 0, returned, ~rested)
    earlier = planned.hours - start.hours
    what = "the time before its new status, in h,"
    check.at_least(tables, what, earlier, least_on + least_off, axes, where=changed)
