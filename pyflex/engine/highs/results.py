"""From HiGHS's answer to the tables of a solution."""

import numpy as np

from pyflex.engine import solution as out
from pyflex.engine.highs.linear import Linear
from pyflex.engine.highs.model import Model
from pyflex.engine.highs.solver import Answer
from pyflex.engine.tables import Floats


def read_solution(m: Model, answer: Answer, build_s: float, solve_s: float) -> out.Solution:
    problem = m.problem
    duals = np.append(answer.duals, 0.0)  # the last is for row -1: a market with no row

    def value(expression: Linear) -> Floats:
        return expression.value(answer.x) * answer.found

    def price(market: str, guess: Floats) -> Floats:
        if not (answer.found and problem.solver_options.relax and market in m.markets):
            return np.zeros_like(guess)
        return guess + duals[m.markets[market]] / m.hours

    budget_price = np.maximum(-duals[m.budget_rows], 0.0)
    return out.Solution(
        out.Outcome(
            answer.found, answer.timed_out, answer.objective, answer.bound, build_s, solve_s
        ),
        out.Schedule(value(m.on), value(m.output), value(m.production_cost)),
        out.BudgetResults(budget_price, value(m.over_budget)),
        out.ReserveAwards(value(m.reserve + m.offline_reserve)),
        out.FlexAwards(
            value(m.sell_up), value(m.sell_down), value(m.sell_offline), value(m.standby)
        ),
        out.Balance(
            price("energy", problem.energy_guess.price), value(m.lost_load), value(m.surplus)
        ),
        out.ServiceResults(
            price("reserves", problem.reserve_guess.price.T).T, value(m.service_short).T
        ),
        out.TierResults(
            price("flex up", problem.tier_guess.up_price),
            price("flex down", problem.tier_guess.down_price),
        ),
        out.SupplyResults(value(m.supply)),
        out.SupplyReserves(value(m.supply_reserve)),
        out.BuyerResults(value(m.spill)),
        out.Hedges(value(m.buy_up), value(m.buy_down), value(m.self_up), value(m.self_down)),
        out.StoreResults(value(m.charge), value(m.discharge), value(m.stored)),
        out.StoreReserves(value(m.store_reserve)),
        out.StoreFlex(value(m.store_up), value(m.store_down)),
        out.LimitResults(price("limits", problem.limit_guess.price), value(m.overload)),
        out.LinkResults(value(m.transfer)),
        out.BidResults(value(m.accepted)),
    )
