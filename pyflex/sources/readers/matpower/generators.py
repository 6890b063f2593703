"""Generators in service, as units that are on and free between their limits."""

import numpy as np
import pandas as pd

from pyflex.case.limits import enforce
from pyflex.case.problems import Problems, listing
from pyflex.case.schema import LARGEST
from pyflex.sources.readers.curves import offer_curve
from pyflex.sources.readers.horizon import Horizon
from pyflex.sources.readers.matpower.costs import Curve, cost_curve
from pyflex.sources.readers.matpower.matrix import Matrix, bus_names
from pyflex.sources.readers.matpower.text import Field

_BLOCKS_OF_ALL, _BLOCKS_OF_ONE = 50_000, (10, 1_000)


def add_generators(
    horizon: Horizon, gen: Matrix, on: pd.Series, fields: dict[str, Field], load_mw: float
) -> None:
    """`load_mw` is the sum of the buses' loads, each by its size."""
    problems, rows = gen.problems, gen.rows[on]
    in_order = (rows.PMIN <= rows.PMAX) & (rows.PMIN <= LARGEST) & (rows.PMAX >= -LARGEST)
    gen.check(in_order, "PMIN", "is above PMAX", "lower PMIN or raise PMAX")
    problems.raise_if_any()
    limits = _finite(rows[["PMIN", "PMAX"]], load_mw, problems)
    costs = _cost_rows(fields, len(gen.rows), problems)
    fuels = fields["genfuel"].strings() if "genfuel" in fields else []
    blocks = int(np.clip(_BLOCKS_OF_ALL // max(len(rows), 1), *_BLOCKS_OF_ONE))
    curves = []
    for (row, low, high), bus in zip(limits.itertuples(), bus_names(rows.GEN_BUS), strict=True):
        with problems.collecting():
            curve = Curve(mw := np.unique([low, high]), np.zeros(len(mw)))
            if costs:
                line, text = costs[row - 1]
                curve = cost_curve(fields["gencost"], line, text, low, high, blocks)
            fuel = fuels[row - 1] if len(fuels) == len(gen.rows) else None
            _add(horizon, f"g{row}", bus, fuel, curve)
            curves.append(curve)
    if taking := [f"g{row}" for row in rows.index[rows.PMIN < 0]]:
        problems.note(
            "A generator or dispatchable load with PMIN below 0 is a fixed withdrawal of that "
            f"much, and a unit for its output above it: {listing(taking)}."
        )
    if bent := [curve for curve in curves if curve.price_error]:
        problems.note(
            f"{len(bent):,} polynomial cost(s) are cut into up to "
            f"{max(len(curve.mw) for curve in bent) - 1:,} blocks. That adds at most "
            f"${sum(curve.cost_error for curve in bent):,.3g} to the hour's cost, and each offer "
            f"is within ${max(curve.price_error for curve in bent):,.3g}/MWh of its marginal cost."
        )


def _add(horizon: Horizon, name: str, bus: str, fuel: str | None, curve: Curve) -> None:
    if (below := min(curve.mw[0], 0.0)) < 0:
        horizon.resource(f"{name} (minimum)", "fixed", np.array([below]), bus=bus)
    mw = curve.mw - below
    no_load, blocks = offer_curve(mw.tolist(), curve.usd.tolist())
    horizon.offers(name, blocks)
    horizon.add(
        "units",
        unit=name,
        bus=bus,
        technology=fuel,
        pmin_mw=mw[0],
        pmax_mw=mw[-1],
        no_load_usd_per_h=no_load,
        must_run=True,
        initial_mw=mw[0],
        initial_hours=1.0,
    )


def _finite(limits: pd.DataFrame, load_mw: float, problems: Problems) -> pd.DataFrame:
    """No unit can usefully give or take more than all the rest together."""
    endless = limits.abs() > LARGEST
    if not endless.any(axis=None):
        return limits
    most = load_mw + limits.abs().mask(endless, 0.0).max(axis=1).sum()
    named = listing(f"g{row}" for row in limits.index[endless.any(axis=1)])
    problems.note(f"An infinite PMAX or PMIN counts as {most:,.6g} MW, all else together: {named}.")
    return limits.clip(-most, most)


def _cost_rows(fields: dict[str, Field], count: int, problems: Problems) -> list[tuple[int, str]]:
    rows = []
    if "gencost" in fields:
        enforce("units", sum(1 for _ in fields["gencost"].rows()) // 2, fields["gencost"].file)
        rows = list(fields["gencost"].rows())
    if not rows:
        problems.note("With no mpc.gencost every unit offers $0, so any feasible dispatch will do.")
    elif len(rows) == 2 * count:
        problems.note("The second half of mpc.gencost is for reactive power, and is left out.")
    elif len(rows) != count:
        cause = f"there are {len(rows):,} rows for {count:,} generators"
        raise fields["gencost"].refused(cause, "give one row for each row of mpc.gen")
    return rows[:count]
