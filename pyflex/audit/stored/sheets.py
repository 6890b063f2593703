"""Stored tables as dense arrays."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from pyflex.audit.findings import Axes, Checks, Flags, Floats, label, others


class Sheets:
    """Lays tables out on labelled axes, and reports the rows that have no place there."""

    def __init__(self, check: Checks, tables: Mapping[str, pd.DataFrame]) -> None:
        self.check = check
        self.tables = tables

    def grid(
        self,
        table: str,
        column: str,
        axes: Axes,
        required: Flags | bool = False,
        rows: pd.DataFrame | None = None,
        finite: bool = True,
    ) -> Floats:
        """A column's values, 0 where there is no row. Each `required` cell must have one."""
        rows = self.tables[table] if rows is None else rows
        values = rows[column].to_numpy(dtype=float)
        places = np.array([axis.get_indexer(pd.Index(rows[axis.name])) for axis in axes])
        stray = (places < 0).any(axis=0)
        blank = ~np.isfinite(values) if finite else np.isnan(values)
        for broken, problem in ((stray, "has no place in this run"), (blank, f"has no {column}")):
            if broken.any():
                row = rows.iloc[int(broken.argmax())]
                place = ", ".join(label(axis.name, row[axis.name]) for axis in axes)
                self.check.report(table, f"this row {problem}{others(int(broken.sum()))}", place)
        shape = tuple(len(axis) for axis in axes)
        keep = ~stray & ~blank
        size = int(np.prod(shape))
        cells = np.ravel_multi_index(tuple(places[:, keep]), shape) if size else places[0, :0]
        count = np.bincount(cells, minlength=size).reshape(shape)
        self.check.never(table, "this row is repeated", count > 1, axes)
        self.check.never(table, "this row is missing", required & (count == 0), axes)
        return np.bincount(cells, values[keep], minlength=size).astype(float).reshape(shape)
