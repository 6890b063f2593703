"""Whether a problem is an earlier one with narrower bounds on status, so that its model serves."""

import numpy as np

from pyflex.engine.request import Request


def narrows(problem: Request, earlier: Request) -> bool:
    for table, grid in vars(problem).items():
        old = vars(getattr(earlier, table))
        for name, column in vars(grid).items():
            same = column is old[name] or name in ("on_min", "on_max")
            if not (same or np.array_equal(column, old[name])):
                return False
    bounds = problem.commitment
    loose = earlier.commitment
    looser = (loose.on_min & ~bounds.on_min) | (bounds.on_max & ~loose.on_max)
    return not (looser | (bounds.on_min & ~bounds.on_max)).any()
