"""Branches and DC lines in service, as a case's lines and links."""

import numpy as np
import pandas as pd

from pyflex.case.network import BASE_MVA
from pyflex.case.problems import Problems, listing
from pyflex.case.schema import LARGEST
from pyflex.sources.readers.matpower.matrix import Matrix, bus_names

_ENDLESS_MW = 1e6


def lines(branch: Matrix, on: pd.Series, base_mva: float) -> pd.DataFrame:
    rows, problems = branch.rows[on], branch.problems
    for column in ("RATE_A", "RATE_C", "TAP"):
        branch.check(rows[column] >= 0, column, "is negative", "write at least 0")
    problems.raise_if_any()
    table = _ends(rows, "l").assign(
        reactance_pu=rows.BR_X * rows.TAP.replace(0.0, 1.0) * BASE_MVA / base_mva,
        phase_shift_deg=rows.SHIFT,
        limit_mw=_rating(rows.RATE_A),
        emergency_limit_mw=_rating(rows.RATE_C),
    )
    if (free := np.isfinite(table.limit_mw) & np.isinf(table.emergency_limit_mw)).any():
        problems.note(
            "With a RATE_A but no RATE_C, these have no limit after the loss of another line, "
            f"under market.network=n-1: {listing(table.line[free])}."
        )
    return table.assign(limit_mw=_within_angles(table, rows, problems))


def _rating(mva: pd.Series) -> pd.Series:
    return mva.mask((mva == 0) | (mva > LARGEST), np.inf)


def _within_angles(table: pd.DataFrame, rows: pd.DataFrame, problems: Problems) -> pd.Series:
    """A limit on the angle across a line is one on its flow, exactly so if alike both ways."""
    free = (rows.ANGMIN == 0) & (rows.ANGMAX == 0)
    degrees = pd.DataFrame(
        {
            "back": rows.SHIFT - rows.ANGMIN.mask(free | (rows.ANGMIN <= -360), -np.inf),
            "forth": rows.ANGMAX.mask(free | (rows.ANGMAX >= 360), np.inf) - rows.SHIFT,
        }
    )
    mw = degrees.mul(np.radians(BASE_MVA) / table.reactance_pu.abs(), axis=0)
    wider = mw.max(axis=1)
    limit = table.limit_mw.mask((wider < table.limit_mw) & (wider > 0), wider)
    if (cut := limit < table.limit_mw).any():
        problems.note(f"ANGMIN and ANGMAX set the limit of {listing(table.line[cut])}.")
    if (loose := mw.min(axis=1) < limit * (1 - 1e-9)).any():
        problems.note(
            "A line has one limit for both directions, so the tighter of ANGMIN and ANGMAX is not "
            f"enforced for {listing(table.line[loose])}."
        )
    return limit


def links(dcline: Matrix, on: pd.Series) -> pd.DataFrame:
    rows = dcline.rows[on]
    table = _ends(rows, "dc").assign(
        min_mw=rows.PMIN.clip(lower=-_ENDLESS_MW), max_mw=rows.PMAX.clip(upper=_ENDLESS_MW)
    )
    if (lossy := (rows.LOSS0 != 0) | (rows.LOSS1 != 0)).any():
        dcline.problems.note(
            f"The losses of these DC lines are left out: {listing(table.line[lossy])}."
        )
    return table


def _ends(rows: pd.DataFrame, prefix: str) -> pd.DataFrame:
    ends = {"from_bus": bus_names(rows.F_BUS), "to_bus": bus_names(rows.T_BUS)}
    return pd.DataFrame({"line": [f"{prefix}{row}" for row in rows.index], **ends})
