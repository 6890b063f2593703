"""The default engine: the scheduling problem as sparse arrays, solved through highspy."""

import time
from collections.abc import Callable, Mapping

import numpy as np
import pyarrow as pa

from pyflex.engine import WarmStart
from pyflex.engine.grid import Floats, Ints
from pyflex.engine.highs import solver
from pyflex.engine.highs.families import FAMILIES
from pyflex.engine.highs.model import Model
from pyflex.engine.highs.program import Program
from pyflex.engine.highs.results import read_solution
from pyflex.engine.problem import VERSION, Problem
from pyflex.errors import EngineError


class HighsEngine:
    def __init__(self, families: Mapping[str, Callable[[Model], None]] = FAMILIES) -> None:
        self._families = families

    def solve(
        self, tables: Mapping[str, pa.Table], warm: WarmStart | None = None
    ) -> tuple[Mapping[str, pa.Table], object]:
        began = time.perf_counter()
        problem = _read(tables)
        sizes = problem.sizes
        labels = {}
        if warm is not None:
            labels["unit"] = np.array(warm.units, dtype=np.int64)
            labels["period"] = np.arange(sizes["period"]) + warm.first_period
        model = Model(problem, Program(sizes, labels))
        for add in self._families.values():
            add(model)
        matrix = model.program.matrix()

        built = time.perf_counter()
        if model.program.infeasible:
            answer = solver.nothing(matrix)
        elif problem.options.relax:
            bases = [m for m in warm.memos if isinstance(m, solver.Basis)] if warm else []
            answer = solver.solve_lp(matrix, problem.options, bases)
        else:
            answer = solver.solve_milp(matrix, problem.options, _guess(model))
        solution = read_solution(model, answer, built - began, time.perf_counter() - built)
        return solution.to_arrow(), answer.basis


def _read(tables: Mapping[str, pa.Table]) -> Problem:
    version = tables["options"]["version"][0].as_py()
    if version != VERSION:
        raise EngineError(f"the tables are of contract version {version}, not {VERSION}")
    problem = Problem.from_arrow(tables)
    if any(t.bus.any() for t in (problem.units, problem.supplies, problem.buyers, problem.stores)):
        raise EngineError("the model has no network: every bus must be 0")
    return problem


def _guess(model: Model) -> tuple[Ints, Floats] | None:
    """The columns of the guessed binaries, and their values."""
    problem = model.problem
    if not problem.options.has_guess:
        return None
    columns, values = [], []
    for variable, guess in (
        (model.on, problem.commitment.on_guess),
        (model.standby, problem.flex_offers.standby_guess),
    ):
        cells, index, _ = variable.flat()
        columns.append(index)
        values.append(guess.ravel()[cells].astype(float))
    return np.concatenate(columns), np.concatenate(values)
