"""Branches and DC lines in service, as a case's lines and links."""

import numpy as np
import pandas as pd

from pyflex.case.network import BASE_MVA
from pyflex.case.problems import Problems, listing
from pyflex.case.schema import LARGEST
from pyflex.sources.readers.extras import leave_out
from pyflex.sources.readers.horizon import HARD_LIMIT_PRICE, Horizon
from pyflex.sources.readers.matpower.matrix import Matrix, bus_names
from pyflex.sources.readers.matpower.text import Field

_ENDLESS_MW = 1e6


def lines(horizon: Horizon, branch: Matrix, on: pd.Series, base_mva: float) -> pd.DataFrame:
    rows, problems = branch.rows[on], branch.problems
    for column in ("RATE_A", "RATE_C", "TAP"):
        branch.check(rows[column] >= 0, column, "is negative", "write at least 0")
    branch.check(rows.ANGMIN <= rows.ANGMAX, "ANGMIN", "is above ANGMAX", "put them in order")
    problems.raise_if_any()
    table = _ends(rows, "l").assign(
        reactance_pu=rows.BR_X * rows.TAP.replace(0.0, 1.0) * BASE_MVA / base_mva,
        phase_shift_deg=rows.SHIFT,
        limit_mw=_rating(rows.RATE_A),
        emergency_limit_mw=_rating(rows.RATE_C),
        overload_usd_per_mwh=HARD_LIMIT_PRICE,
    )
    if (free := np.isfinite(table.limit_mw) & np.isinf(table.emergency_limit_mw)).any():
        problems.note(
            "With a RATE_A but no RATE_C, these have no limit after the loss of another line, "
            f"under market.network=n-1: {listing(table.line[free])}."
        )
    return table.assign(limit_mw=_within_angles(horizon, table, rows, problems))


def out_of_service(branch: Matrix) -> pd.DataFrame:
    return _ends(branch.rows, "l").assign(reactance_pu=branch.rows.BR_X, in_service=False)


def _rating(mva: pd.Series) -> pd.Series:
    return mva.mask((mva == 0) | (mva > LARGEST), np.inf)


def _within_angles(
    horizon: Horizon, table: pd.DataFrame, rows: pd.DataFrame, problems: Problems
) -> pd.Series:
    """A limit on the angle across a line is one on its flow.

    Returns the limits that hold both ways, and adds an interface where one way is tighter.
    """
    both_zero = (rows.ANGMIN == 0) & (rows.ANGMAX == 0)
    degrees = pd.DataFrame(
        {
            "least": rows.ANGMIN.mask(both_zero | (rows.ANGMIN <= -360), -np.inf),
            "most": rows.ANGMAX.mask(both_zero | (rows.ANGMAX >= 360), np.inf),
        }
    )
    mw = degrees.sub(rows.SHIFT, axis=0).mul(np.radians(BASE_MVA) / table.reactance_pu, axis=0)
    least = mw.min(axis=1)
    most = mw.max(axis=1)
    wider = mw.abs().max(axis=1)
    limit = table.limit_mw.mask((wider < table.limit_mw) & (wider > 0), wider)
    one_way = (least > -limit * (1 - 1e-9)) | (most < limit * (1 - 1e-9))
    for line, low, high in zip(table.line[one_way], least[one_way], most[one_way], strict=True):
        horizon.interface(f"{line} angle", {line: 1.0}, low, high, HARD_LIMIT_PRICE)
    limited = one_way | (limit < table.limit_mw)
    if limited.any():
        problems.note(f"ANGMIN and ANGMAX set the limit of {listing(table.line[limited])}.")
    return limit


def links(horizon: Horizon, dcline: Matrix, on: pd.Series, costs: Field | None) -> pd.DataFrame:
    """A link's flow is what it takes at `F_BUS`. Its constant loss is withdrawn at `T_BUS`."""
    rows = dcline.rows[on]
    problems = dcline.problems
    table = _ends(rows, "dc")
    lossy = table.line[rows.LOSS1 != 0]
    if len(lossy):
        cause = f"LOSS1 gives {listing(lossy)} a loss that grows with flow, and pyflex has none"
        leave_out(problems, "LOSS1", dcline.field.place(), cause, "write 0")
    if costs is not None:
        _check_free(costs, on, problems)
    loss_mw = pd.Series(0.0, rows.index) if problems.ignored("LOSS0") else rows.LOSS0
    for row in rows.index[loss_mw != 0]:
        withdrawn = np.array([-loss_mw[row]])
        horizon.resource(f"{table.line[row]} (loss)", "fixed", withdrawn, bus=table.to_bus[row])
    # MATPOWER holds a negative limit at T_BUS, where the flow is lower by the loss.
    least = rows.PMIN + loss_mw.where(rows.PMIN < 0, 0.0)
    most = rows.PMAX + loss_mw.where(rows.PMAX < 0, 0.0)
    return table.assign(min_mw=least.clip(lower=-_ENDLESS_MW), max_mw=most.clip(upper=_ENDLESS_MW))


def _check_free(costs: Field, on: pd.Series, problems: Problems) -> None:
    """Links have no cost, so the rows of `dclinecost` that are in service must have none."""
    for row, (line, text) in enumerate(costs.rows(), start=1):
        values = costs.numbers(text, line)
        piecewise = values[0] == 1
        usd = values[5::2] if piecewise else values[4:]
        if on.get(row, True) and any(usd):
            cause = f"dc{row} has a cost, and pyflex's links have none"
            leave_out(problems, "mpc.dclinecost", costs.place(line), cause, "write 0")
            return


def _ends(rows: pd.DataFrame, prefix: str) -> pd.DataFrame:
    ends = {"from_bus": bus_names(rows.F_BUS), "to_bus": bus_names(rows.T_BUS)}
    return pd.DataFrame({"line": [f"{prefix}{row}" for row in rows.index], **ends})
