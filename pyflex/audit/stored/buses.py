"""What one stage stores by bus."""

import numpy as np
import pandas as pd

from pyflex.audit.findings import Floats
from pyflex.audit.stored.grid import Grid
from pyflex.audit.stored.sheets import Sheets


class Buses:
    """Arrays by [bus, time].

    Attributes:
        prices: of energy, as it settles. `mean` is the one in `da_prices` or `rt_prices`.
        duals: by island, the price at its reference bus before any cap.
        weights: each bus's share of the load.
    """

    def __init__(
        self, sheets: Sheets, grid: Grid, stage: str, times: pd.Index, load: Floats, mean: Floats
    ) -> None:
        """`load` is what each participant that is a load withdraws."""
        axes = (grid.buses, times)
        table = f"{stage}_bus_prices"
        self.mean = mean
        self.shed = sheets.grid(f"{stage}_shed", "mw", axes)
        self.dumped = sheets.grid(f"{stage}_dumped", "mw", axes)
        references = (grid.buses[grid.references], times)
        self.duals = sheets.grid(f"{stage}_islands", "price", references, True)
        rows = sheets.tables[table]
        if stage == "da":
            rows = rows[(rows.service == "energy") & (rows.tier == 0)]
        self.prices = sheets.grid(table, "price", axes, True, rows)
        load = grid.at_buses(load)
        load = np.where(load.any(axis=0), load, 1.0)
        self.weights = load / load.sum(axis=0)
