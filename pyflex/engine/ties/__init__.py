"""One choice among the optima of an LP whose binaries are fixed, whichever an engine returned.

At the LP's prices, its optima are the solutions in which nobody leaves money on the table. Among
them, equal offers share the energy in proportion to their size. Then each award goes in proportion
to what its sellers could hold. Both steps have one answer, which depends on no order of rows.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Literal

import numpy as np
from scipy import sparse

from pyflex.engine.highs import build_model
from pyflex.engine.highs.linear import Linear, Values
from pyflex.engine.highs.program import Matrix
from pyflex.engine.highs.results import read_solution
from pyflex.engine.highs.solver import Answer, Relaxation
from pyflex.engine.lazy_limits import COPPER_PLATE, LazyLimits
from pyflex.engine.price_taker import margins
from pyflex.engine.problem import Commitment, Problem, StorePlans
from pyflex.engine.request import Request, SolverOptions
from pyflex.engine.solution import Solution
from pyflex.engine.tables import Floats
from pyflex.engine.ties.face import Face, Unsolved

Rule = Literal["pro_rata", "cheapest", "dearest"]
# Dollars a MW and hour within which two choices are equally good. The second is for an LP whose
# prices the solver has left too rough for the first.
_TIES_USD = (1e-6, 1e-4)
# Beside a share, which is at most 1, this cost decides first.
FIRST = 100.0
_LP = SolverOptions(time_limit_s=1e9)


def broken(
    problem: Problem, solution: Solution, rules: Sequence[Rule], lazy: LazyLimits = COPPER_PLATE
) -> list[Solution] | None:
    """The LP's solution under each rule for released reserves. None if rounding defeats it."""
    while True:
        problem = lazy.applied(problem)
        found = _broken(Request.of(problem), solution, rules)
        if not sum(lazy.add_violated(problem, each) for each in found or ()):
            return found


def _broken(problem: Request, solution: Solution, rules: Sequence[Rule]) -> list[Solution] | None:
    charging = solution.charging
    one_way = problem.edit("store_plans", charging_min=charging, charging_max=charging)
    for tie in _TIES_USD:
        for attempt in (problem, one_way)[: 1 + bool(charging.size)]:
            try:
                return _Ties(attempt, solution, tie).solutions(rules)
            except Unsolved:
                continue
    return None


class _Ties:
    def __init__(self, problem: Request, solution: Solution, tie_usd: float) -> None:
        self.solution = solution
        self.tie_usd = tie_usd * problem.options.period_hours
        self.model = build_model(_in_best_tiers(margins.with_guesses(problem, solution), tie_usd))
        self.matrix = self.model.program.matrix()

    def solutions(self, rules: Sequence[Rule]) -> list[Solution]:
        m = self.model
        matrix = self.matrix
        entries = sparse.csr_array(matrix.entries)
        whole = Face(entries, matrix.row_lower, matrix.row_upper, matrix.lower, matrix.upper)
        duals = Relaxation(matrix, _LP).duals_without(m.market_rows)
        face = _optima(whole, matrix.cost, duals, self.tie_usd).tightened()
        counted = m.problem.nesting.counts.sum(axis=0)
        reserves = (m.reserve, m.offline_reserve, m.store_reserve, m.supply_reserve)
        costs = self._by_column(
            *((slack, FIRST) for slack in (m.lost_load, m.surplus)),
            (m.step_short, FIRST * (1 + counted.max(initial=0))),
            *((each, FIRST) for each in (m.self_up, m.self_down, m.spill, m.charge, m.discharge)),
            (m.accepted, FIRST * np.sign(m.problem.bids.mw) * m.problem.bids.slack),
            (m.overload, FIRST),
            (m.over_budget, FIRST),
            *((held, FIRST * counted) for held in reserves),
        )
        offers = (
            m.blocks,
            m.supply,
            m.charge,
            m.discharge,
            m.spill,
            m.lost_load,
            m.surplus,
            m.accepted,
            m.over_budget,
        )
        energy = self._by_column(*((each, 1.0) for each in offers)) > 0
        if (energy & face.free).any():
            sizes = np.where(energy, matrix.upper - matrix.lower, np.inf)
            face = face.with_fixed(energy, face.most_even(sizes, costs * energy)).tightened()
        awards = [m.sell_up, m.sell_offline, m.sell_down, m.store_up, m.store_down]
        awards += [*reserves, m.buy_up, m.buy_down]
        awards += [m.self_up, m.self_down] * (m.problem.buyers.shape[0] > 1)
        held = self._by_column(*((each, 1.0) for each in awards)) > 0
        own = np.delete(np.arange(entries.shape[0]), m.market_rows)
        alone = Face(
            entries[own], whole.row_lower[own], whole.row_upper[own], whole.lower, whole.upper
        )
        sizes = np.where(held, alone.with_fixed(~held & ~face.free, face.lower).reach(), np.inf)
        return [self._read(self._shared(self._under(rule, face), sizes, costs)) for rule in rules]

    def _shared(self, face: Face, sizes: Floats, costs: Floats) -> Floats:
        """The awards in proportion to their `sizes`, then the least transfers that carry all."""
        x = face.most_even(sizes, costs)
        transfers = self._by_column((self.model.transfer, 1.0)) > 0
        if not (transfers & face.free).any():
            return x
        decided = np.isfinite(sizes) | (costs != 0)
        capacities = np.where(transfers, self.matrix.upper, np.inf)
        return face.with_fixed(decided, x).tightened().most_even(capacities, costs)

    def _under(self, rule: Rule, face: Face) -> Face:
        """Of released reserves, cheapest is the lowest strikes upward and the highest downward."""
        if rule == "pro_rata" or not face.free.any():
            return face
        m = self.model
        problem = m.problem
        services = problem.services

        def strikes(terms: Commitment | StorePlans) -> Floats:
            up = terms.strike_up[..., None]
            down = terms.strike_down[..., None]
            return np.where(services.upward, up, -down) * services.released

        cost = self._by_column(
            (m.reserve + m.offline_reserve, strikes(problem.commitment)),
            (m.store_reserve, strikes(problem.store_plans)),
            (m.supply_reserve, -problem.supplies.price[..., None]),
        ) * (1 if rule == "cheapest" else -1)
        # No rule gains by leaving a step of the demand curve unbought.
        cost += self._by_column((m.step_short, 2 * np.abs(cost).max() + 1))
        free = face.free
        entries = sparse.csc_array(face.entries)
        ends = face.lower[free], face.upper[free], free[free]
        keys = np.arange(0, dtype=np.int64)
        for each in (face, face.loosened()):
            rows = entries[:, free], each.row_lower, each.row_upper
            duals = Relaxation(Matrix(cost[free], 0.0, *ends, *rows, keys), _LP).duals_without(keys)
            if duals is not None:
                break
        return _optima(face, cost, duals, _TIES_USD[0]).tightened()

    def _by_column(self, *parts: tuple[Linear, Values]) -> Floats:
        total = np.zeros(len(self.matrix.cost))
        for variables, value in parts:
            _, columns, values = (variables * value).flat()
            total[columns] = values
        return total

    def _read(self, x: Floats) -> Solution:
        """The quantities of `x`, with the outcome and the prices that the engine gave."""
        old = self.solution
        matrix = self.matrix
        objective = old.outcome.objective_usd
        answer = Answer(True, False, objective, objective, x, np.zeros(len(matrix.row_upper)))
        new = read_solution(self.model, answer, 0.0, 0.0)
        both = np.minimum(new.store_results.charge_mw, new.store_results.discharge_mw)
        dearer = abs(matrix.cost @ x + matrix.offset - objective)
        if (both > 1e-6).any() or dearer > 0.005 + 5e-9 * abs(objective):
            raise Unsolved
        return replace(new.with_prices_of(old), outcome=old.outcome)


def _in_best_tiers(priced: Request, tie_usd: float) -> Request:
    """The LP without the tiers that pay a unit less than another, or than selling nothing."""
    if not priced.structure.soft:
        return priced.edit("solver_options", relax=True)
    every = margins.flex_margins(priced)
    best = margins.best_flex_margins(priced)
    kept = {way: every[way] >= best[way][..., None] - tie_usd for way in ("up", "down")}
    priced = priced.edit("bids", mw=priced.bids.mw * margins.paying_bids(priced, -tie_usd))
    return priced.edit("flex_offers", **kept).edit("solver_options", relax=True)


def _optima(face: Face, cost: Floats, duals: Floats | None, tie: float) -> Face:
    """Complementary slackness: a column or row with a price is at the bound that it favours."""
    if duals is None:
        raise Unsolved
    reduced = cost - face.entries.T @ duals
    face = face.with_fixed(np.abs(reduced) > tie, np.where(reduced > 0, face.lower, face.upper))
    low = np.where(duals < -tie, face.row_upper, face.row_lower)
    high = np.where((duals > tie) & np.isfinite(face.row_lower), face.row_lower, face.row_upper)
    return replace(face, row_lower=low, row_upper=high)
