"""An LP without the units that plainly stay as they are, and the check that this lost nothing.

A unit that is left out does what is best for it at the guessed prices. If that is still its best
at the smaller LP's prices, then the two together are an optimum of the whole LP, and those prices
are its duals. If not, the unit is recalled.
"""

from dataclasses import dataclass, replace

import numpy as np

from pyflex.engine.narrowing import narrows
from pyflex.engine.price_taker import congestion, dispatch, margins
from pyflex.engine.request import Request
from pyflex.engine.search import thresholds
from pyflex.engine.solution import BudgetResults, FlexAwards, ReserveAwards, Schedule, Solution
from pyflex.engine.tables import Flags, Floats, Ints

_TOLERANCE_MW, _TOLERANCE_USD_PER_MWH = 1e-9, 1e-7


@dataclass(frozen=True)
class WorkingSet:
    """`reduced` has the units `rows` of `whole`. The others, `resting`, keep to their `choice`."""

    whole: Request
    rows: Ints
    reduced: Request
    resting: Flags
    choice: dispatch.Choice

    def narrowed(self, problem: Request) -> "WorkingSet":
        """The same set, for the same problem with narrower bounds on status."""
        bounds, rows = problem.commitment, self.rows
        reduced = self.reduced.edit(
            "commitment", on_min=bounds.on_min[rows], on_max=bounds.on_max[rows]
        )
        return replace(self, whole=problem, reduced=reduced)

    def recalled(self, solution: Solution) -> "WorkingSet | None":
        """A larger set, if a resting unit would do otherwise at the prices of this solution."""
        priced, choice = margins.with_guesses(self.whole, solution), self.choice
        better = dispatch.best(priced, priced.commitment.on_min)
        earned = (
            choice.mw * congestion.energy_price(priced, priced.units.bus) - choice.cost_usd_per_h
        )
        earned += (choice.awards * margins.award_prices(priced).T[:, None]).sum(axis=0)
        tolerance = _TOLERANCE_USD_PER_MWH * (priced.units.pmax_mw[:, None] + 1)
        restless = (better.profit_usd_per_h - earned > tolerance).any(axis=1) & self.resting
        if not restless.any():
            return None
        return _without(self.whole, self.resting & ~restless, choice)

    def completed(self, solution: Solution) -> Solution:
        """The solution of the whole, from that of the reduced problem."""
        whole, choice, rows = self.whole, self.choice, self.rows
        cost = choice.cost_usd_per_h * whole.options.period_hours
        objective = solution.outcome.objective_usd + float(cost[self.resting].sum())
        schedule = Schedule(whole.commitment.on_min.astype(float), choice.mw.copy(), cost)
        for name, column in vars(schedule).items():
            column[rows] = getattr(solution.schedule, name)
        awards = np.moveaxis(self._needed_awards(solution), 0, 2)
        awards[rows] = solution.reserve_awards.mw
        budgets = BudgetResults.filled(whole.budgets.shape)
        for name, column in vars(budgets).items():
            column[rows] = getattr(solution.budget_results, name)
        return replace(
            solution,
            budget_results=budgets,
            outcome=replace(solution.outcome, objective_usd=objective, bound_usd=objective),
            schedule=schedule,
            reserve_awards=ReserveAwards(awards),
            flex_awards=FlexAwards.filled(whole.flex_offers.shape),
        )

    def _needed_awards(self, solution: Solution) -> Floats:
        """The resting units' awards, less those that are to spare, which have no price."""
        counts, awards = self.whole.nesting.counts, self.choice.awards * self.resting[:, None]
        others = solution.reserve_awards.mw.sum(axis=0) + solution.store_reserves.mw.sum(axis=0)
        held = awards.sum(axis=1)
        spare = counts @ (held + others.T) - self.whole.requirements.mw
        for member, toward in enumerate(counts.T):
            cut = np.minimum(spare[toward].min(axis=0), held[member])
            if (cut := np.where(cut > _TOLERANCE_MW, cut, 0.0)).any():
                spare[toward] -= cut
                beyond = np.cumsum(awards[member], axis=0) - cut
                awards[member] = np.minimum(np.maximum(beyond, 0), awards[member])
        return awards


def chosen(problem: Request, earlier: WorkingSet | None = None) -> WorkingSet | None:
    """None where units cannot be left out, or too few to be worth it. An `earlier` set serves if
    the problem narrows its own, and what it recalled stays if it is of the same window."""
    units, bounds = problem.units, problem.commitment
    flexibility = problem.tiers.shape[1] or problem.services.released.any()
    if flexibility or not problem.guided or units.shape[0] < thresholds.LEAST_FOR_WORKING_SET:
        return None
    if earlier and earlier.whole.units is not units:
        earlier = None
    if earlier and narrows(problem, earlier.whole):
        return earlier.narrowed(problem)
    was_on = units.initial_on[:, None]
    choice = dispatch.best(problem, bounds.on_min, thresholds.OUTPUT_DOUBT)
    steady = (bounds.on_min == was_on) & (bounds.on_max == was_on) & choice.sure
    resting = (steady & _within_ramps(problem, choice)).all(axis=1)
    resting &= units.status_known & units.output_known & (earlier.resting if earlier else True)
    resting &= ~problem.budgeted
    resting[0] = False  # the contract wants at least one unit
    return _without(problem, resting, choice)


def _within_ramps(problem: Request, choice: dispatch.Choice) -> Flags:
    """Where the choice of a unit that neither starts nor stops keeps its ramp limits."""
    units, services, hours = problem.units, problem.services, problem.options.period_hours
    on = problem.commitment.on_min
    above_min = choice.mw - units.pmin_mw[:, None]
    span, fits = (units.pmax_mw - units.pmin_mw)[:, None], np.ones(on.shape, dtype=bool)
    for sign, these, ramp, before in (
        (1, services.upward, units.ramp_up_mw_per_h[:, None], units.initial_low_mw),
        (-1, ~services.upward, units.ramp_down_mw_per_h[:, None], units.initial_high_mw),
    ):
        awards = choice.awards[these]
        move = sign * (above_min - np.column_stack([before, above_min[:, :-1]]))
        limit = hours * ramp + _TOLERANCE_MW
        fits &= (move + hours * awards.sum(axis=0) <= limit) | (limit >= span)
        fits &= (awards * services.ramp_share[these, None, None]).sum(axis=0) <= ramp
    return fits | ~on


def _without(whole: Request, resting: Flags, choice: dispatch.Choice) -> WorkingSet:
    """The resting units' output and awards come off the demand. Nobody else need then offer a
    service that counts toward no requirement that is left."""
    rows, counts = np.flatnonzero(~resting), whole.nesting.counts
    demand = whole.periods.demand_mw - resting @ choice.mw
    required = np.maximum(whole.requirements.mw - counts @ (resting @ choice.awards), 0)
    wanted = required.any(axis=1) @ counts
    reduced, guess = whole.with_units(rows), whole.reserve_guess.price * (required > 0)
    offers = {name: mw * wanted for name, mw in vars(reduced.reserve_offers).items()}
    reduced = (
        reduced.edit("periods", demand_mw=demand)
        .edit("requirements", mw=required)
        .edit("reserve_guess", price=guess)
        .edit("reserve_offers", **offers)
    )
    if whole.limits.shape[0]:
        flow = whole.factors.factor[:, whole.units.bus[resting]] @ choice.mw[resting]
        reduced = reduced.edit("limits", room_mw=whole.limits.room_mw - flow)
    return WorkingSet(whole, rows, reduced, resting, choice)
