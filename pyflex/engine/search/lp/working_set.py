"""An LP without the units that plainly stay as they are, and the check that this lost nothing.

A unit that is left out does what is best for it at the guessed prices. If that is still its best
at the smaller LP's prices, then the two together are an optimum of the whole LP, and those prices
are its duals. If not, the unit joins the working set.
"""

from dataclasses import dataclass, replace

import numpy as np

from pyflex.engine.narrowing import narrows
from pyflex.engine.price_taker import dispatch, limits, margins, profit
from pyflex.engine.request import Request
from pyflex.engine.search import thresholds
from pyflex.engine.solution import ReserveAwards, Schedule, Solution
from pyflex.engine.tables import Flags, Floats, Ints

_TOLERANCE_MW = 1e-9
_TOLERANCE_USD_PER_MWH = 1e-7


@dataclass(frozen=True)
class WorkingSet:
    """`reduced` has the units `rows` of `whole`. Those `left_out` keep to their `choice`."""

    whole: Request
    rows: Ints
    reduced: Request
    left_out: Flags
    choice: dispatch.Choice

    def narrowed(self, problem: Request) -> "WorkingSet":
        """The same set, for the same problem with narrower bounds on status."""
        bounds = problem.commitment
        reduced = self.reduced.edit(
            "commitment", on_min=bounds.on_min[self.rows], on_max=bounds.on_max[self.rows]
        )
        return replace(self, whole=problem, reduced=reduced)

    def enlarged(self, solution: Solution) -> "WorkingSet | None":
        """A larger set, if a unit left out would do otherwise at the prices of this solution."""
        priced = margins.with_guesses(self.whole, solution)
        choice = self.choice
        reserves = np.moveaxis(choice.awards, 0, 2)
        revenue = profit.revenue_per_h(priced, priced.units, choice.mw, reserves)
        best = dispatch.best(priced, priced.commitment.on_min)
        gain = best.profit_usd_per_h - (revenue - choice.cost_usd_per_h)
        tolerance = _TOLERANCE_USD_PER_MWH * (priced.units.pmax_mw[:, None] + 1)
        would_move = (gain > tolerance).any(axis=1) & self.left_out
        if not would_move.any():
            return None
        return _without(self.whole, self.left_out & ~would_move, choice)

    def completed(self, solution: Solution) -> Solution:
        """The solution of the whole, from that of the reduced problem."""
        whole = self.whole
        cost = self.choice.cost_usd_per_h * whole.options.period_hours
        objective = solution.outcome.objective_usd + float(cost[self.left_out].sum())
        unchanged = replace(
            solution,
            outcome=replace(solution.outcome, objective_usd=objective, bound_usd=objective),
            schedule=Schedule(whole.commitment.on_min.astype(float), self.choice.mw, cost),
            reserve_awards=ReserveAwards(np.moveaxis(self._needed_awards(solution), 0, 2)),
            **{
                name: table.filled((len(cost), *getattr(solution, name).shape[1:]))
                for name, table in Solution.by_unit().items()
                if table not in (Schedule, ReserveAwards)
            },
        )
        return unchanged.with_units_of(solution, self.rows)

    def _needed_awards(self, solution: Solution) -> Floats:
        """The awards of the units left out, less those that are to spare, which have no price."""
        counts = self.whole.nesting.counts
        awards = self.choice.awards * self.left_out[:, None]
        others = solution.reserve_awards.mw.sum(axis=0) + solution.store_reserves.mw.sum(axis=0)
        held = awards.sum(axis=1)
        spare = counts @ (held + others.T) - self.whole.requirements.mw
        for member, toward in enumerate(counts.T):
            cut = np.minimum(spare[toward].min(axis=0), held[member])
            cut = np.where(cut > _TOLERANCE_MW, cut, 0.0)
            if cut.any():
                spare[toward] -= cut
                beyond = np.cumsum(awards[member], axis=0) - cut
                awards[member] = np.minimum(np.maximum(beyond, 0), awards[member])
        return awards


def chosen(problem: Request, earlier: WorkingSet | None = None) -> WorkingSet | None:
    """None where units cannot be left out, or too few to be worth it. An `earlier` set serves if
    the problem narrows its own, and its units stay in the set if it is of the same window."""
    units = problem.units
    bounds = problem.commitment
    if not problem.guided or units.shape[0] < thresholds.LEAST_FOR_WORKING_SET:
        return None
    if not _has_plain_reserves(problem):
        return None
    if earlier and earlier.whole.units is not units:
        earlier = None
    if earlier and narrows(problem, earlier.whole):
        return earlier.narrowed(problem)
    was_on = units.initial_on[:, None]
    choice = dispatch.best(problem, bounds.on_min, thresholds.OUTPUT_DOUBT)
    steady = (bounds.on_min == was_on) & (bounds.on_max == was_on) & choice.sure
    feasible = limits.keeps_ramps(problem, choice.mw, choice.awards) | ~was_on
    left_out = (steady & feasible).all(axis=1)
    left_out &= units.status_known & units.output_known & ~problem.side_constrained
    if earlier:
        left_out &= earlier.left_out
    left_out[0] = False  # the contract wants at least one unit
    return _without(problem, left_out, choice)


def _has_plain_reserves(problem: Request) -> bool:
    """Whether an award costs nothing, flows nowhere, and meets a requirement that is given."""
    services = problem.services
    special = services.released | services.deliverable | services.counts_energy
    return not (problem.tiers.shape[1] or special.any() or problem.requirements.cost.any())


def _without(whole: Request, left_out: Flags, choice: dispatch.Choice) -> WorkingSet:
    """The output and awards of the units left out come off the demand. Nobody else need then offer
    a service that counts toward no requirement that is left."""
    rows = np.flatnonzero(~left_out)
    counts = whole.nesting.counts
    demand = whole.periods.demand_mw - left_out @ choice.mw
    required = np.maximum(whole.requirements.mw - counts @ (left_out @ choice.awards), 0)
    wanted = required.any(axis=1) @ counts
    reduced = whole.with_units(rows)
    offers = {name: mw * wanted for name, mw in vars(reduced.reserve_offers).items()}
    reduced = (
        reduced.edit("periods", demand_mw=demand)
        .edit("requirements", mw=required)
        .edit("reserve_guess", price=whole.reserve_guess.price * (required > 0))
        .edit("reserve_offers", **offers)
    )
    if whole.limits.shape[0]:
        flow = whole.factors.factor[:, whole.units.bus[left_out]] @ choice.mw[left_out]
        reduced = reduced.edit("limits", room_mw=whole.limits.room_mw - flow)
    return WorkingSet(whole, rows, reduced, left_out, choice)
