"""The default engine: the scheduling problem as sparse arrays, solved through highspy."""

import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from pyflex.engine.contract import WarmStart
from pyflex.engine.highs import solver
from pyflex.engine.highs.families import FAMILIES
from pyflex.engine.highs.model import Model
from pyflex.engine.highs.program import Program
from pyflex.engine.highs.results import read_solution
from pyflex.engine.narrowing import narrows
from pyflex.engine.request import VERSION, Request
from pyflex.engine.tables import Floats, Ints
from pyflex.errors import EngineError


@dataclass(frozen=True)
class _Basis:
    """A solved LP, kept in HiGHS."""

    model: Model
    lp: solver.Relaxation


class HighsEngine:
    def __init__(self, families: Mapping[str, Callable[[Model], None]] = FAMILIES) -> None:
        self._families = families

    def solve(
        self, tables: Mapping[str, pa.Table], warm: WarmStart | None = None
    ) -> tuple[Mapping[str, pa.Table], object]:
        began = time.perf_counter()
        bases = [basis for basis in warm.bases if isinstance(basis, _Basis)] if warm else []
        problem = _read(tables)
        basis = bases[0] if bases else None
        if basis is not None and narrows(problem, basis.model.problem):
            model = basis.model
            bounds = problem.commitment
            built = time.perf_counter()
            cells, columns, _ = model.on.flat()
            low = bounds.on_min.ravel()[cells]
            high = bounds.on_max.ravel()[cells]
            answer = basis.lp.solve_within(columns, low.astype(float), high.astype(float))
        else:
            model = build_model(problem, warm, self._families)
            basis = None
            matrix = model.program.matrix()
            options = model.problem.solver_options
            built = time.perf_counter()
            if model.program.infeasible:
                answer = solver.nothing(matrix)
            elif options.relax:
                basis = _Basis(model, solver.Relaxation(matrix, options))
                earlier = [each.lp for each in bases]
                answer = basis.lp.solve(earlier, model.market_rows, _is_dense(problem))
            else:
                answer = solver.solve_milp(matrix, options, _guess(model))
        solution = read_solution(model, answer, built - began, time.perf_counter() - built)
        return solution.to_arrow(), basis if answer.found else None


def build_model(
    problem: Request,
    warm: WarmStart | None = None,
    families: Mapping[str, Callable[[Model], None]] = FAMILIES,
) -> Model:
    sizes = problem.sizes
    labels = {}
    if warm is not None:
        labels["unit"] = np.array(warm.units, dtype=np.int64)
        labels["period"] = np.arange(sizes["period"]) + warm.first_period
    model = Model(problem, Program(sizes | {"stop": sizes["period"]}, labels))
    for add in families.values():
        add(model)
    return model


def _is_dense(problem: Request) -> bool:
    """Whether it has the markets of a tiered product, or of flexibility under priced limits."""
    congested = problem.limit_guess.price.any()
    return problem.tiers.shape[1] > 1 or bool(problem.deploys and congested)


def _read(tables: Mapping[str, pa.Table]) -> Request:
    problem = Request.from_arrow(tables)
    if (version := problem.solver_options.version) != VERSION:
        raise EngineError(f"the tables are of contract version {version}, not {VERSION}")
    return problem


def _guess(model: Model) -> tuple[Ints, Floats] | None:
    """The columns of the guessed binaries, and their values."""
    problem = model.problem
    if not problem.solver_options.has_guess:
        return None
    columns = []
    values = []
    for variable, guess in (
        (model.on, problem.commitment_guess.on),
        (model.standby, problem.standby_guess.standby),
    ):
        cells, index, _ = variable.flat()
        columns.append(index)
        values.append(guess.ravel()[cells].astype(float))
    return np.concatenate(columns), np.concatenate(values)
