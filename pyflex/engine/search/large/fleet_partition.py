"""Fleet partition: a relaxation as several alike fleets, each with its share of the demand.

An LP's time grows with the square of its units, so parts are much quicker than the whole. Their
solutions together are a solution of the whole, and their prices are near its prices.
"""

from collections.abc import Sequence

import numpy as np

from pyflex.engine.request import Request
from pyflex.engine.search.heuristics.dive import descend
from pyflex.engine.search.heuristics.relaxation import Part, whole
from pyflex.engine.search.lp.runner import Basis, Run, Runner
from pyflex.engine.search.state import Search
from pyflex.engine.search.thresholds import USUAL_DIVE
from pyflex.engine.tables import Ints


def relax(search: Search, problem: Request, split: Sequence[Ints] | Runner) -> list[Part]:
    """Solve the LP with a runner, or in a part for each of the sets of units in `split`."""
    if isinstance(split, Runner):
        return [whole(split, problem)]
    return [_part(search, problem, rows) for rows in split]


def _part(search: Search, problem: Request, rows: Ints) -> Part:
    size = np.maximum(problem.units.pmax_mw, 1e-9)
    part = problem.with_units(rows).with_share(size[rows].sum() / size.sum())
    runner = search.runner.of(part)
    run = runner.relaxed(part)
    rounded = descend(search, runner, part, run, USUAL_DIVE)
    runs = (Run(each.solution, Basis(None)) for each in (run, rounded))
    return Part(rows, runner, part, *runs)


def dealt(restricted: Request, group: Ints, count: int) -> list[Ints]:
    """The units of `count` alike parts. Largest first, each goes to the part that has least of
    the MW that it brings: in all, in its group, at the outset and in each period."""
    units = restricted.units
    bounds = restricted.commitment
    size = units.pmax_mw[:, None]
    ramp = np.minimum(units.ramp_up_mw_per_h[:, None], size)
    reserves = np.minimum(restricted.reserve_offers.online_mw, size)
    kinds = np.hstack([size, units.pmin_mw[:, None], ramp, reserves])
    statuses = np.column_stack([3.0 * units.initial_on, bounds.on_min, bounds.on_max])
    running = (kinds[:, :, None] * statuses[:, None]).reshape(len(size), -1) / 2
    own_group = size * (group[:, None] == np.unique(group))
    brings = np.column_stack([size, units.offline_mw, units.initial_high_mw, own_group, running])
    part = np.empty(len(size), dtype=np.int64)
    held = np.zeros((count, brings.shape[1]))
    for unit in np.argsort(-units.pmax_mw, kind="stable"):
        part[unit] = (held @ brings[unit]).argmin()
        held[part[unit]] += brings[unit]
    return [np.flatnonzero(part == number) for number in np.unique(part)]
