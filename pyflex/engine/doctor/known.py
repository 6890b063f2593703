"""A small problem with a known answer, and a short way to write one."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from operator import attrgetter
from typing import Any

import numpy as np

from pyflex.engine import Engine
from pyflex.engine.problem import Options
from pyflex.engine.request import Request, SolverOptions
from pyflex.engine.solution import Solution

OBJECTIVE = "outcome.objective_usd"
_OPTIONS: dict[str, Any] = {
    "period_hours": 1.0,
    "lost_load_price": 1000.0,
    "surplus_price": 250.0,
}


@dataclass(frozen=True)
class Known:
    """`answers` gives the values of each "table.column", in the order of its rows. Where the
    solution is not unique, as with many prices, the column is left out or the value is NaN."""

    name: str
    problem: Request
    answers: Mapping[str, Any]
    tolerance: float = 1e-3

    def faults(self, engine: Engine) -> list[str]:
        solution = solve(engine, self.problem)
        answers = {"outcome.found": True, "outcome.timed_out": False, **self.answers}
        if OBJECTIVE in answers:
            answers["outcome.bound_usd"] = answers[OBJECTIVE]
        faults = []
        for column, answer in answers.items():
            found = np.ravel(attrgetter(column)(solution)).astype(float)
            expected = np.ravel(answer).astype(float)
            if not ((np.abs(found - expected) <= self.tolerance) | np.isnan(expected)).all():
                faults.append(f"{column} is {_spelt(found)}, not {_spelt(expected)}")
        return faults


def solve(engine: Engine, problem: Request) -> Solution:
    tables, _ = engine.solve(Request.of(problem).to_arrow())
    return Solution.from_arrow(tables, problem.sizes)


def small(
    demand_mw: Sequence[float],
    fleet: Sequence[tuple[float, float]],
    sizes: Mapping[str, int] | None = None,
    **tables: Mapping[str, Any],
) -> Request:
    """An hourly LP of must-run units, each (Pmax, price), that nothing else limits.

    Lost load costs 1,000 and surplus 250. `sizes` gives the other axes, and `tables` the columns
    that differ from this, each of which is spread over its table.
    """
    axes = {"period": len(demand_mw), "unit": len(fleet), "block": 1, "category": 1}
    axes |= sizes or {}
    axes["member"] = axes.get("service", 0)
    axes.setdefault("step", 1)
    pmax, price = np.reshape(fleet, (-1, 2)).T
    span = pmax - tables.get("units", {}).get("pmin_mw", 0)
    plain: dict[str, dict[str, Any]] = {
        "periods": {"demand_mw": demand_mw},
        "units": {
            **dict.fromkeys(("pmax_mw", "startup_mw", "shutdown_mw"), pmax),
            **dict.fromkeys(("ramp_up_mw_per_h", "ramp_down_mw_per_h"), 1e4),
            **dict.fromkeys(("min_up", "min_down"), 1),
        },
        "commitment": {"on_min": True, "on_max": True, "cap_mw": pmax[:, None], "start_share": 1},
        "offers": {"mw": span[:, None, None], "price": price[:, None, None]},
        "services": {
            **dict.fromkeys(("upward", "may_exceed"), True),
            **dict.fromkeys(("ramp_share", "swing_share", "backed_hours"), 1),
        },
        "requirements": {"wanted": True},
        "nesting": {"counts": np.eye(axes["member"])},
        "stores": {"efficiency": 1},
        "store_plans": {"charging_max": True},
    }
    grids = {
        "options": Options(**{**_OPTIONS, **tables.pop("options", {})}),
        "solver_options": SolverOptions(**{"relax": True, **tables.pop("solver_options", {})}),
    }
    for name, grid in Request.tables().items():
        if grid.axes:
            shape = tuple(axes.get(axis, 0) for axis in grid.axes)
            grids[name] = grid.filled(shape, **{**plain.get(name, {}), **tables.pop(name, {})})
    return Request(**grids, **tables)  # type: ignore[arg-type]


def _spelt(values: np.ndarray) -> str:
    return " ".join("any" if np.isnan(value) else f"{value + 0.0:.8g}" for value in values)
