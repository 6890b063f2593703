"""The commitments after the day-ahead market: RUC's, and real time's."""

import numpy as np
import pandas as pd

from pyflex.audit.arrays import by_quarter
from pyflex.audit.findings import USD
from pyflex.audit.physics.units import check_status
from pyflex.audit.stored.day import Day
from pyflex.audit.stored.outages import HOUR
from pyflex.audit.stored.stage import Stage

RUC = "ruc_schedule"


def check_ruc(day: Day) -> None:
    """RUC adds only what real time could not start, within the units' minimum times."""
    check = day.check
    system = day.system
    added = day.ruc_on
    axes = day.da.unit_axes
    check.never(
        f"{RUC} settings.yaml", "this market has no RUC", added & (not system.design.has_ruc), axes
    )
    check.never(f"{RUC} da_schedule", "it is already on day-ahead", added & day.da.on, axes)
    check.never(f"{RUC} case/units", "real time can start it", added & system.startable, axes)
    if added.any():
        check_status(day, day.da, day.committed, RUC)

    offers = day.offers
    committed, cleared = (
        (status.starts * (system.startup_cost(status.lasted_h) + offers.start_fuel)).sum()
        for status in (day.committed, day.da.status)
    )
    at_pmin = ((offers.no_load + offers.cost(system.unit("pmin_mw"))) * added).sum()
    first = (day.hours[:1],)
    for column, usd in (("startup_usd", committed - cleared), ("minimum_load_usd", at_pmin)):
        stored = day.sheets.grid("ruc_costs", column, first, True)
        check.equal(f"ruc_costs {RUC}", column, stored, usd, first, USD)


def check_real_time_commitment(day: Day, rt: Stage) -> None:
    """A slow unit keeps its commitments, and every other start has had its start time."""
    check = day.check
    system = day.system
    axes = rt.unit_axes
    committed = by_quarter(day.committed.on.astype(float)) > 0
    tables = f"rt_dispatch da_schedule {RUC}"
    problem = "a unit that is not fast left its day-ahead status"
    dropped = committed & ~rt.out & ~rt.on & ~system.fast
    check.never(tables, problem, dropped | (rt.on & ~committed & ~system.startable), axes)

    rows = day.tables["rt_starts"]
    rows = rows.assign(ordered=(rows.time - pd.to_datetime(rows.ordered)) / HOUR, row=1.0)
    chosen = rt.starts & (system.fast | ~committed)
    listed = day.sheets.grid("rt_starts", "row", axes, chosen, rows) > 0
    check.never("rt_starts rt_dispatch", "real time chose no such start", listed & ~chosen, axes)
    notice_h = day.sheets.grid("rt_starts", "ordered", axes, rows=rows)
    start_time_h = np.ceil(system.unit("start_time_h") / rt.hours - 1e-9) * rt.hours
    what = "the notice of a start, in h,"
    check.at_least("rt_starts case/units", what, notice_h, start_time_h, axes, where=listed)
