"""A first estimate of a large problem's prices, from the LP of its aggregated units."""

from dataclasses import dataclass, replace

import numpy as np

from pyflex.engine.lazy_limits import COPPER_PLATE
from pyflex.engine.price_taker import congestion, dispatch, margins
from pyflex.engine.price_taker.schedules import best_schedule
from pyflex.engine.request import Request
from pyflex.engine.search import clustering, thresholds
from pyflex.engine.search.large import aggregation, time_decomposition
from pyflex.engine.search.lp.runner import Bases, Runner
from pyflex.engine.solution import Solution
from pyflex.engine.tables import Flags, Floats, Ints


@dataclass(frozen=True)
class Estimate:
    """The problem with the prices of its merged LP as guesses, and what that LP committed."""

    problem: Request
    group: Ints
    share_on: Floats  # by [group, period]
    keenness: Floats  # by unit: the higher, the sooner it runs
    plan: time_decomposition.Plan  # from an LP of the whole horizon


def estimated(whole: Request, runner: Runner) -> Estimate:
    """Merge like units and solve, twice: the first prices show which units act alike.

    On a network, the first LP charges each unit the guessed prices of limits. The second has the
    limits themselves, and merges units that load them alike.
    """
    problem = congestion.folded(whole)
    size = np.maximum(problem.units.pmax_mw, 1e-9)
    kind = _kinds(problem)
    traits = _traits(problem)
    unmerged = int(problem.side_constrained.sum())

    group = clustering.split(traits, size, kind, thresholds.FIRST_GROUPS + unmerged)
    rough = runner.apart(aggregation.merged(problem, group)).solution
    problem = margins.with_guesses(problem, rough)
    output_mw = aggregation.shares(problem, group) @ rough.schedule.mw
    plan = time_decomposition.Plan(rough.store_results.stored_mwh, output_mw)

    habit, keenness = _habits(problem, size)
    slow_weight = np.where(habit.any(axis=1), 1.0, thresholds.IDLE_WEIGHT)
    weight = size * np.where(_is_fast(problem), thresholds.FAST_WEIGHT, slow_weight)
    features = np.hstack([traits, habit / np.sqrt(habit.shape[1])])
    if runner.lazy is COPPER_PLATE:
        count = round(thresholds.GROUPS * growth(len(size))) + unmerged
        group = clustering.split(features, weight, kind, count)
        merged = margins.best_tiers(aggregation.merged(problem, group), thresholds.OPEN_TIERS)
        solution = runner.apart(merged).solution
    else:
        loading = whole.factors.factor[whole.limits.enforced.any(axis=1)][:, whole.units.bus].T
        count = round(thresholds.NETWORK_GROUPS * growth(len(size))) + unmerged
        group = clustering.split(np.hstack([features, loading]), weight, kind, count)
        guided = replace(
            whole,
            energy_guess=problem.energy_guess,
            reserve_guess=problem.reserve_guess,
            tier_guess=problem.tier_guess,
        )
        solution = _within_limits(guided, group, runner, plan)
    priced = margins.with_guesses(runner.lazy.applied(whole), solution)
    return Estimate(priced, group, solution.schedule.on, keenness, plan)


def growth(units: int) -> float:
    """How many times the counts in `thresholds` suit a fleet of this size."""
    return max(1.0, units / thresholds.USUAL_UNITS) ** 0.5


def _is_fast(problem: Request) -> Flags:
    """Whether a unit can sell from off within an hour of a stop. Such units set reserve prices."""
    rest_h = problem.units.offline_rest * problem.options.period_hours
    return (problem.units.offline_mw > 0) & (rest_h <= 1)


def _kinds(problem: Request) -> Ints:
    """A number for each unit. Units of different kinds never merge.

    A unit with a side constraint, such as an energy budget, is a kind of its own. One with no
    choice merges only with those on the same schedule, and any only with those out at its times.
    """
    units = problem.units
    bounds = problem.commitment
    own_number = np.cumsum(problem.side_constrained) * problem.side_constrained
    fixed = (bounds.on_min == bounds.on_max).all(axis=1)
    schedule = bounds.on_min & fixed[:, None]
    marks = [_is_fast(problem), units.offline_mw > 0, own_number, units.initial_on, fixed]
    rows = np.column_stack([*marks, schedule, bounds.out])
    return np.unique(rows, axis=0, return_inverse=True)[1].ravel()


def _habits(priced: Request, size: Floats) -> tuple[Floats, Floats]:
    """By [unit, period], how often it runs at prices around the guesses; and its keenness."""
    margin = dispatch.running_margin(priced)[0]
    usual = margins.usual_price(priced) * priced.options.period_hours
    schedules = [
        best_schedule(priced, margin + shift * usual * size[:, None], pay_starts=True)
        for shift in thresholds.PRICE_SHIFTS
    ]
    keenness = np.maximum(margin / size[:, None], -0.2 * usual).mean(axis=1) / max(usual, 1e-9)
    return np.mean(schedules, axis=0), keenness


def _within_limits(
    problem: Request, group: Ints, runner: Runner, plan: time_decomposition.Plan
) -> Solution:
    """The merged LP, in which each group's MW are spread over its units' buses by their size."""
    merged = margins.best_tiers(aggregation.merged(problem, group), thresholds.OPEN_TIERS)
    shares = aggregation.shares(problem, group)
    own = runner.of(merged)
    if time_decomposition.is_worth_it(problem):
        own = time_decomposition.BlockRunner(
            own, merged, replace(plan, output_mw=(shares > 0).T @ plan.output_mw)
        )
    bases: Bases = ()
    for _ in range(thresholds.MERGED_LPS):
        problem = runner.lazy.applied(problem)
        run = own.relaxed(aggregation.sited(merged, problem, shares), bases)
        spread = aggregation.spread(run.solution, shares)
        bases = (run.basis,)
        if not runner.lazy.add_violated(problem, spread):
            break
    runner.lazy.keep_near(problem, spread)
    return run.solution


def _traits(problem: Request) -> Floats:
    """What makes units differ at any price, scaled by how much it matters."""
    units = problem.units
    bounds = problem.commitment
    offers = problem.offers
    paid = bounds.pmin_usd_per_h[..., None] + np.cumsum(offers.mw * offers.price, axis=2)
    made = units.pmin_mw[:, None] + np.cumsum(offers.mw, axis=2).mean(axis=1)
    cost = (paid.mean(axis=1) / np.maximum(made, 1e-9)).min(axis=1)
    usual = max(abs(float(np.median(cost))), 1.0)

    def level(price: Floats) -> Floats:
        return np.arctan(price / usual - 1)

    sells = 0.6 * (problem.tiers.up_probability.any())
    return np.column_stack(
        [
            level(cost),
            sells * level(np.median(bounds.strike_up, axis=1)),
            sells * level(np.median(bounds.strike_down, axis=1)),
            0.2 * np.minimum(units.ramp_up_mw_per_h / np.maximum(units.pmax_mw, 1e-9), 1),
            0.03 * np.log(units.min_up),
            0.1 * bounds.on_min.mean(axis=1),
            0.1 * bounds.on_max.mean(axis=1),
        ]
    )
