"""Whether the fleet can serve the peak."""

import pandas as pd

from pyflex.case.problems import Problems
from pyflex.case.series import CLOCK


def shortage_notes(
    timed: dict[str, pd.DataFrame],
    units: pd.DataFrame,
    storage: pd.DataFrame,
    resources: pd.DataFrame,
    bid_mw: float,
    problems: Problems,
) -> list[str]:
    """A note on a peak that the fleet cannot serve. Beside other problems it is one too."""
    capacity = units.pmax_mw.sum(skipna=False) + storage.power_mw.sum(skipna=False) + bid_mw
    sellers = "units, storage and supply bids" if bid_mw else "units and storage"
    if units.empty or resources.kind.isna().any():
        return []
    load = resources.resource[resources.kind == "load"].tolist()
    supply = resources.resource[resources.kind != "load"].tolist()
    for table in sorted(timed, key=lambda name: name == "actuals"):
        rows = timed[table]
        net = rows[load].sum(axis=1, skipna=False) - rows[supply].sum(axis=1, skipna=False)
        usual = net.groupby(rows.time).transform("median")
        if not usual.max() > capacity + 1e-6:
            continue
        time = rows.time.iloc[peak := int(usual.argmax())]
        cause = (
            f"the peak load, net of wind, solar and fixed profiles, is {usual.max():,.6g} MW at "
            f"{time:{CLOCK}}, but {sellers} can serve only {capacity:,.6g} MW"
        )
        if problems.strict or problems.found:
            fix = "add capacity, or check that the series are in MW"
            problems.add(table, cause, fix, int(rows.index[peak]), load[0] if load else None)
        return [f"Load will be shed: {cause}."]
    return []
