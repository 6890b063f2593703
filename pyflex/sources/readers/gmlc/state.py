"""initial_status.csv: a column for each unit, with its hours on or off and then its MW."""

import pandas as pd

from pyflex.case.fleet import TOLERANCE
from pyflex.case.problems import listing, refusal
from pyflex.sources.readers.gmlc.generators import NAME, PMAX, PMIN
from pyflex.sources.readers.gmlc.source import Source, number

FILE = "initial_status.csv"


def initial_state(source: Source, units: pd.DataFrame) -> dict[str, pd.Series]:
    """`initial_hours` and `initial_mw` of these rows of gen.csv, as Prescient's reader has them."""
    if not source.has(FILE) or units.empty:
        return {}
    problems, names = source.problems, units[NAME]
    rows = source.table(FILE, [number(name) for name in names])
    if not 1 <= len(rows) <= 3:
        cause = f"it has {len(rows)} rows of values"
        raise refusal(FILE, cause, "give the hours on or off, then the MW")
    first, second = [*rows.index, -1][:2]
    hours, mw = (pd.Series(row, units.index) for row in rows.reindex([first, second]).to_numpy())
    if hours.isna().any():
        cause = f"there is no status for {listing(names[hours.isna()])}"
        problems.add(FILE, cause, "give one for every thermal unit")
    for name in names[hours == 0]:
        fix = "write hours on, or hours off with a minus sign"
        problems.add(FILE, "a status of 0 is neither on nor off", fix, first, name)
    on, least, most = hours > 0, units[PMIN], units[PMAX]
    for row in units.index[on & ((mw < least - TOLERANCE) | (mw > most + TOLERANCE))]:
        cause = f"the unit is on at {mw[row]:g} MW, outside its {least[row]:g} to {most[row]:g} MW"
        fix = f"write an output from {PMIN} to {PMAX}, or a negative status"
        problems.add(FILE, cause, fix, second, names[row])
    for assumed, what in (
        (on & mw.isna(), f"are on with no output given, so they start from {PMIN}"),
        ((hours < 0) & (mw.abs() > 0), "are off, so their output is read as 0 MW"),
    ):
        if assumed.any():
            problems.note(f"In {FILE}, these {what}: {listing(names[assumed])}.")
    return {"initial_hours": hours, "initial_mw": mw.fillna(least).where(on, 0.0)}
