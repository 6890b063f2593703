"""Whether a problem is an earlier one with narrower bounds on status, so that its model serves."""

from collections.abc import Mapping

import pyarrow as pa

from pyflex.engine.problem import Commitment

_STATUS_BOUNDS = ["on_min", "on_max"]


def narrowed(
    earlier: Mapping[str, pa.Table], loose: Commitment, tables: Mapping[str, pa.Table]
) -> Commitment | None:
    """The bounds in `tables`, if those are the `earlier` tables with none looser than `loose`."""
    for name, table in tables.items():
        old = earlier[name]
        if name == "commitment":
            table, old = table.drop_columns(_STATUS_BOUNDS), old.drop_columns(_STATUS_BOUNDS)
        if not table.equals(old):
            return None
    sizes = dict(zip(loose.axes, loose.shape, strict=True))
    bounds = Commitment.from_arrow(tables["commitment"], sizes)
    looser = (loose.on_min & ~bounds.on_min) | (bounds.on_max & ~loose.on_max)
    return None if (looser | (bounds.on_min & ~bounds.on_max)).any() else bounds
