"""One run of HiGHS, on one thread."""

from collections.abc import Sequence
from dataclasses import dataclass

import highspy
import numpy as np

from pyflex.engine.grid import Floats, Ints
from pyflex.engine.highs.program import Matrix
from pyflex.engine.problem import Options

_LOWER, _BASIC, _UPPER = 0, 1, 2
_STATUSES = np.array(
    [highspy.HighsBasisStatus(code) for code in (_LOWER, _BASIC, _UPPER)], dtype=object
)
_DEVEX = 1


@dataclass(frozen=True)
class Basis:
    """The status of each column and row of a solved LP, by sorted key."""

    keys: Ints
    statuses: Ints


@dataclass(frozen=True)
class Answer:
    found: bool
    timed_out: bool
    objective: float
    bound: float
    x: Floats
    duals: Floats
    basis: Basis | None = None


def nothing(matrix: Matrix, timed_out: bool = False, bound: float = -np.inf) -> Answer:
    rows, columns = matrix.entries.shape
    return Answer(False, timed_out, np.inf, bound, np.zeros(columns), np.zeros(rows))


def solve_lp(matrix: Matrix, options: Options, bases: Sequence[Basis]) -> Answer:
    highs = _load(matrix, options, integer=False)
    if bases:
        highs.setOptionValue("simplex_dual_edge_weight_strategy", _DEVEX)
        highs.setBasis(_matched(matrix, bases))
    highs.run()
    status = highs.getModelStatus()
    if status != highspy.HighsModelStatus.kOptimal:
        timed_out = status == highspy.HighsModelStatus.kTimeLimit
        # A start from an earlier basis must never be the reason for a failure.
        retry = bases and not timed_out
        return solve_lp(matrix, options, ()) if retry else nothing(matrix, timed_out)
    solution = highs.getSolution()
    x = np.clip(solution.col_value, matrix.lower, matrix.upper)
    objective = highs.getObjectiveValue()
    import os
    if os.environ.get("PYFLEX_TRACE"): print("   lp", matrix.entries.shape, matrix.entries.nnz, highs.getInfo().simplex_iteration_count, round(highs.getRunTime(),3))
    return Answer(
        True, False, objective, objective, x, np.array(solution.row_dual), _basis(highs, matrix, x)
    )


def solve_milp(matrix: Matrix, options: Options, guess: tuple[Ints, Floats] | None) -> Answer:
    highs = _load(matrix, options, integer=True)
    highs.setOptionValue("mip_rel_gap", options.gap_share)
    highs.setOptionValue("mip_abs_gap", max(options.gap_usd, 1e-6))
    if guess is not None and len(guess[0]):
        highs.setSolution(len(guess[0]), guess[0].astype(np.int32), guess[1])
    highs.run()
    info = highs.getInfo()
    timed_out = highs.getModelStatus() == highspy.HighsModelStatus.kTimeLimit
    if info.primal_solution_status != highspy.SolutionStatus.kSolutionStatusFeasible:
        return nothing(matrix, timed_out, info.mip_dual_bound if timed_out else -np.inf)
    objective = info.objective_function_value
    bound = info.mip_dual_bound if matrix.integer.any() else objective
    x = np.array(highs.getSolution().col_value)
    return Answer(True, timed_out, objective, bound, x, np.zeros(len(matrix.row_upper)))


def _load(matrix: Matrix, options: Options, integer: bool) -> highspy.Highs:
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 1)
    highs.setOptionValue("time_limit", options.time_limit_s)
    entries = matrix.entries
    highs.passModel(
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
    return highs


def _matched(matrix: Matrix, bases: Sequence[Basis]) -> highspy.HighsBasis:
    """Each column and row takes its status from the first basis that has its key. New rows are
    basic and new columns are not; HiGHS repairs the result."""
    columns = len(matrix.cost)
    statuses = np.where(np.arange(len(matrix.keys)) < columns, _LOWER, _BASIC)
    for known in reversed(bases):
        at = np.minimum(np.searchsorted(known.keys, matrix.keys), len(known.keys) - 1)
        statuses = np.where(known.keys[at] == matrix.keys, known.statuses[at], statuses)
    basis = highspy.HighsBasis()
    basis.col_status = _STATUSES[statuses[:columns]].tolist()
    basis.row_status = _STATUSES[statuses[columns:]].tolist()
    basis.valid = basis.alien = True
    return basis


def _basis(highs: highspy.Highs, matrix: Matrix, x: Floats) -> Basis:
    statuses = np.full(len(matrix.keys), _UPPER)
    statuses[: len(x)] = np.where(2 * x > matrix.lower + matrix.upper, _UPPER, _LOWER)
    if len(matrix.row_upper):
        basic = highs.getBasicVariables()[1]  # row i is -(i + 1)
        statuses[np.where(basic >= 0, basic, len(x) - basic - 1)] = _BASIC
    order = np.argsort(matrix.keys, kind="stable")
    return Basis(matrix.keys[order], statuses[order])
