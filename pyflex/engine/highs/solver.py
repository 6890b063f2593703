"""One run of HiGHS, on one thread."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import highspy
import numpy as np

from pyflex.engine.highs.crash import BASIC, LOWER, UPPER, crashed
from pyflex.engine.highs.program import Matrix
from pyflex.engine.highs.scaling import scaled
from pyflex.engine.progress import inside_solver
from pyflex.engine.request import SolverOptions
from pyflex.engine.tables import Floats, Ints
from pyflex.errors import EngineError

_STATUSES = np.array(
    [highspy.HighsBasisStatus(code) for code in (LOWER, BASIC, UPPER)], dtype=object
)
_DEVEX = 1
_LONG_LP_ROWS = 40_000  # a smaller LP ends within seconds, and a call at each step would slow it
_UNKNOWN = (np.inf, -np.inf)
# For a MILP whose first solution is given, or easy. HiGHS's defaults spend most of their time
# looking for one, sifting a large pool of cuts, and trying branches before they take one.
LIGHT_SEARCH: dict[str, Any] = {
    "mip_find_analytic_centre": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_pool_soft_limit": 30,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_pscost_minreliable": 0,
}


@dataclass(frozen=True)
class Answer:
    found: bool
    timed_out: bool
    objective: float
    bound: float
    x: Floats
    duals: Floats


def nothing(matrix: Matrix, timed_out: bool = False, bound: float = -np.inf) -> Answer:
    rows, columns = matrix.entries.shape
    return Answer(False, timed_out, np.inf, bound, np.zeros(columns), np.zeros(rows))


class Relaxation:
    """The LP of a matrix. It stays in HiGHS, so that it can be solved again from where it ended."""

    def __init__(self, matrix: Matrix, options: SolverOptions) -> None:
        self._scaled = scaled(matrix)
        self._matrix = self._scaled.matrix
        self._highs: Any = _load(self._matrix, options, integer=False)
        self._highs.setOptionValue("presolve", "off")
        self._highs.setOptionValue("simplex_scale_strategy", 0)
        self._x = self._matrix.lower
        self._read: tuple[Ints, Ints] | None = None  # the basis, until the next solve

    def solve(self, earlier: Sequence["Relaxation"], markets: Ints, dense: bool) -> Answer:
        """Start from the bases of `earlier` LPs. With none, first solve without the `markets`
        rows: those steps are cheap, as each touches one unit, and at good guessed prices they
        leave few of the dear ones to take. Only `dense` markets repay the cost of steepest-edge
        weights."""
        highs = self._highs
        matrix = self._matrix
        if earlier or not dense:
            highs.setOptionValue("simplex_dual_edge_weight_strategy", _DEVEX)
        self._start(self._matched(earlier) if earlier else crashed(matrix), repair=bool(earlier))
        if len(markets) and not earlier:
            rows = self._drop(markets)
            _run(highs)
            highs.changeRowsBounds(len(rows), rows, matrix.row_lower[rows], matrix.row_upper[rows])
        return self._answer()

    def duals_without(self, rows: Ints) -> Floats | None:
        """The duals of the LP that is left without some rows, if it has a solution."""
        self._highs.setOptionValue("simplex_dual_edge_weight_strategy", _DEVEX)
        self._start(crashed(self._matrix), repair=False)
        self._drop(rows)
        answer = self._answer()
        return answer.duals if answer.found else None

    def solve_within(self, columns: Ints, lower: Floats, upper: Floats) -> Answer:
        """Solve again with other bounds on some columns."""
        unit = self._scaled.columns[columns]
        index = columns.astype(np.int32)
        self._highs.changeColsBounds(len(index), index, lower / unit, upper / unit)
        return self._answer()

    def _drop(self, rows: Ints) -> Any:
        index = rows.astype(np.int32)
        free = np.full(len(rows), np.inf)
        self._highs.changeRowsBounds(len(index), index, -free, free)
        return index

    def _answer(self) -> Answer:
        highs = self._highs
        matrix = self._matrix
        status = highspy.HighsModelStatus
        self._read = None
        _run(highs)
        if highs.getModelStatus() not in (status.kOptimal, status.kTimeLimit):
            # The way that it was started must never be the reason for a failure.
            highs.clearSolver()
            highs.setOptionValue("presolve", "on")
            _check(highs, _run(highs))
        if highs.getModelStatus() != status.kOptimal:
            return nothing(matrix, highs.getModelStatus() == status.kTimeLimit)
        solution = highs.getSolution()
        objective = highs.getObjectiveValue()
        x, duals = (np.fromiter(v, float, len(v)) for v in (solution.col_value, solution.row_dual))
        self._x = x.clip(matrix.lower, matrix.upper)
        x = self._x * self._scaled.columns
        duals = duals * self._scaled.rows
        return Answer(True, False, objective, objective, x, duals)

    def _matched(self, earlier: Sequence["Relaxation"]) -> Ints:
        """Each column and row takes its status from the first basis that has its key. New rows
        are basic and new columns are not; HiGHS repairs the result."""
        keys = self._matrix.keys
        columns = len(self._matrix.cost)
        statuses = np.where(np.arange(len(keys)) < columns, LOWER, BASIC)
        for lp in reversed(earlier):
            known, known_statuses = lp._read = lp._read or lp._basis()
            at = np.minimum(np.searchsorted(known, keys), len(known) - 1)
            statuses = np.where(known[at] == keys, known_statuses[at], statuses)
        return statuses

    def _start(self, statuses: Ints, repair: bool) -> None:
        basis = highspy.HighsBasis()
        columns = len(self._matrix.cost)
        basis.col_status = _STATUSES[statuses[:columns]].tolist()
        basis.row_status = _STATUSES[statuses[columns:]].tolist()
        basis.valid = True
        basis.alien = repair
        self._highs.setBasis(basis)

    def _basis(self) -> tuple[Ints, Ints]:
        """The keys of the columns and rows in order, and the status of each."""
        matrix = self._matrix
        x = self._x
        statuses = np.full(len(matrix.keys), UPPER)
        statuses[: len(x)] = np.where(2 * x > matrix.lower + matrix.upper, UPPER, LOWER)
        if len(matrix.row_upper):
            basic = self._highs.getBasicVariables()[1]  # row i is -(i + 1)
            statuses[np.where(basic >= 0, basic, len(x) - basic - 1)] = BASIC
        order = np.argsort(matrix.keys, kind="stable")
        return matrix.keys[order], statuses[order]


def solve_milp(
    matrix: Matrix, options: SolverOptions, guess: tuple[Ints, Floats] | None, **settings: Any
) -> Answer:
    """`settings` are options of HiGHS."""
    highs = _load(matrix, options, integer=True)
    highs.setOptionValue("mip_rel_gap", options.gap_share)
    highs.setOptionValue("mip_abs_gap", max(options.gap_usd, 1e-6))
    if options.root_only:
        highs.setOptionValue("mip_max_nodes", 1)
        highs.setOptionValue("mip_allow_restart", False)
    if guess is not None and len(guess[0]):
        settings |= LIGHT_SEARCH
        highs.setSolution(len(guess[0]), guess[0].astype(np.int32), guess[1])
    for name, setting in settings.items():
        highs.setOptionValue(name, setting)
    _check(highs, _run(highs, whole=True))
    info = highs.getInfo()
    timed_out = highs.getModelStatus() == highspy.HighsModelStatus.kTimeLimit
    if info.primal_solution_status != highspy.SolutionStatus.kSolutionStatusFeasible:
        return nothing(matrix, timed_out, info.mip_dual_bound if timed_out else -np.inf)
    objective = info.objective_function_value
    bound = info.mip_dual_bound if matrix.integer.any() else objective
    x = np.array(highs.getSolution().col_value)
    return Answer(True, timed_out, objective, bound, x, np.zeros(len(matrix.row_upper)))


def _run(highs: Any, whole: bool = False) -> highspy.HighsStatus:
    """HiGHS refuses to run with other `threads` than the last model had, which may be a user's."""
    highspy.Highs.resetGlobalScheduler(True)
    try:
        if not whole and highs.getNumRow() < _LONG_LP_ROWS:
            return highs.run()
        with inside_solver() as go_on:

            def ask(_kind: int, _message: str, told: Any, answer: Any, _data: None) -> None:
                standing = (told.mip_primal_bound, told.mip_dual_bound) if whole else _UNKNOWN
                answer.user_interrupt = not go_on(*standing)

            kinds = highspy.cb.HighsCallbackType
            highs.setCallback(ask, None)
            highs.startCallback(
                kinds.kCallbackMipInterrupt if whole else kinds.kCallbackSimplexInterrupt
            )
            return highs.run()
    finally:
        highspy.Highs.resetGlobalScheduler(True)


def _check(highs: highspy.Highs, status: highspy.HighsStatus) -> None:
    if status == highspy.HighsStatus.kError:
        state = highs.modelStatusToString(highs.getModelStatus())
        raise EngineError(f"HiGHS {highs.version()} returned an error (model status: {state}).")


def _load(matrix: Matrix, options: SolverOptions, integer: bool) -> highspy.Highs:
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 1)
    highs.setOptionValue("time_limit", options.time_limit_s)
    highs.setOptionValue("small_matrix_value", 1e-12)  # or else it drops the smallest factors
    entries = matrix.entries
    status = highs.passModel(
        entries.shape[1],
        entries.shape[0],
        entries.nnz,
        int(highspy.MatrixFormat.kColwise),
        int(highspy.ObjSense.kMinimize),
        matrix.offset,
        matrix.cost,
        matrix.lower,
        matrix.upper,
        matrix.row_lower,
        matrix.row_upper,
        entries.indptr,
        entries.indices,
        entries.data,
        (matrix.integer & integer).astype(np.int32),
    )
    _check(highs, status)
    return highs
