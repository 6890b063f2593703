"""The restricted problem: a large one with only the statuses in doubt left free."""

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


def estimate(whole: Request, runner: Runner) -> Estimate:
    """Merge like units and solve, twice: the first prices show which units act alike.

    On a network, the first LP charges each unit the guessed prices of limits. The second has the
    limits themselves, and merges units that load them alike.
    """
    problem = congestion.folded(whole)
    units = problem.units
    bounds = problem.commitment
    size = np.maximum(units.pmax_mw, 1e-9)
    sells_offline = units.offline_mw > 0
    fast = sells_offline & (units.offline_rest * problem.options.period_hours <= 1)
    # A unit with a side constraint, such as an energy budget, merges with no other.
    apart = np.cumsum(problem.side_constrained) * problem.side_constrained
    lone = int(apart.max())
    # A unit with no choice merges only with those on the same schedule, and any only with those
    # that are out at the same times.
    fixed = (bounds.on_min == bounds.on_max).all(axis=1)
    marks = np.column_stack(
        [
            fast,
            sells_offline,
            apart,
            units.initial_on,
            fixed,
            bounds.on_min & fixed[:, None],
            bounds.out,
        ]
    )
    kind = np.unique(marks, axis=0, return_inverse=True)[1].ravel()
    traits = _traits(problem)

    group = clustering.split(traits, size, kind, thresholds.FIRST_GROUPS + lone)
    rough = runner.apart(aggregation.merged(problem, group)).solution
    problem = margins.with_guesses(problem, rough)
    plan = time_decomposition.Plan(
        rough.store_results.stored_mwh, aggregation.shares(problem, group) @ rough.schedule.mw
    )

    margin = dispatch.running_margin(problem)[0]
    usual = margins.usual_price(problem) * problem.options.period_hours
    shifted = (margin + shift * usual * size[:, None] for shift in thresholds.PRICE_SHIFTS)
    habit = np.mean([best_schedule(problem, worth, True) for worth in shifted], axis=0)
    slow_weight = np.where(habit.any(axis=1), 1.0, thresholds.IDLE_WEIGHT)
    weight = size * np.where(fast, thresholds.FAST_WEIGHT, slow_weight)
    features = np.hstack([traits, habit / np.sqrt(habit.shape[1])])
    keenness = np.maximum(margin / size[:, None], -0.2 * usual).mean(axis=1) / max(usual, 1e-9)
    if runner.lazy is COPPER_PLATE:
        count = round(thresholds.GROUPS * _growth(len(size))) + lone
        group = clustering.split(features, weight, kind, count)
        merged = margins.best_tiers(aggregation.merged(problem, group), thresholds.OPEN_TIERS)
        solution = runner.apart(merged).solution
    else:
        loading = whole.factors.factor[whole.limits.enforced.any(axis=1)][:, units.bus].T
        count = round(thresholds.NETWORK_GROUPS * _growth(len(size))) + lone
        group = clustering.split(np.hstack([features, loading]), weight, kind, count)
        guesses = {
            name: getattr(problem, name) for name in ("energy_guess", "reserve_guess", "tier_guess")
        }
        solution = _within_limits(replace(whole, **guesses), group, runner, plan)
    priced = margins.with_guesses(runner.lazy.applied(whole), solution)
    return Estimate(priced, group, solution.schedule.on, keenness, plan)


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


def first(estimate: Estimate, chosen: Floats) -> Request:
    """Each group's units run in order up to its share. Doubtful are those near that edge, and
    those that have `chosen` otherwise at the estimated prices."""
    problem = estimate.problem
    group = estimate.group
    share = estimate.share_on
    size = np.maximum(problem.units.pmax_mw, 1e-9)
    order = np.lexsort((-estimate.keenness, -chosen.sum(axis=1).round(), group))
    totals = np.bincount(group, size)
    place = np.empty(len(size))
    place[order] = np.cumsum(size[order]) - size[order] / 2
    place = ((place - (np.cumsum(totals) - totals)[group]) / totals[group])[:, None]

    padded = np.pad(share, ((0, 0), (1, 1)), mode="edge")
    nearby = np.stack([padded[:, :-2], share, padded[:, 2:]])
    units = (
        thresholds.SPARE_IN_BLOCKS
        if time_decomposition.is_worth_it(problem)
        else thresholds.SPARE_UNITS
    )
    spare = (units * _growth(len(size)) / np.bincount(group))[:, None]
    may = (share + spare * (nearby.max(axis=0) > 1e-3))[group] > place
    must = (share - spare * (nearby.min(axis=0) < 1 - 1e-3))[group] > place
    free = problem.side_constrained[:, None]
    restricted = _between(problem, must & (chosen > 0.01) & ~free, may | (chosen > 0.99) | free)
    return margins.best_tiers(restricted, thresholds.OPEN_TIERS)


def widened(restricted: Request, problem: Request, chosen: Floats) -> Request:
    """With what each unit has `chosen` at the problem's newer prices open to it too."""
    bounds = restricted.commitment
    offers = restricted.flex_offers
    wider = _between(problem, bounds.on_min & (chosen > 0.99), bounds.on_max | (chosen > 0.01))
    best = margins.best_tiers(problem, 1).flex_offers
    tiers = {
        name: getattr(offers, name) | getattr(best, name) for name in ("up", "down", "offline")
    }
    return replace(wider, flex_offers=replace(offers, **tiers))


def _growth(units: int) -> float:
    return max(1.0, units / thresholds.USUAL_UNITS) ** 0.5


def _between(problem: Request, must: Flags, may: Flags) -> Request:
    """The problem within these bounds on status, loosened until minimum times can be kept."""
    most = best_schedule(problem, np.where(may, 100.0, -1.0))
    least = best_schedule(problem, np.where(must, 1.0, -100.0))
    return problem.edit("commitment", on_min=least & most, on_max=most)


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
