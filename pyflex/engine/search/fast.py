"""The default search: a good schedule and a proven bound from LPs, and a MILP only if need be."""

from pyflex.engine.lazy_limits import COPPER_PLATE
from pyflex.engine.search import thresholds
from pyflex.engine.search.bounds import variable_fixing
from pyflex.engine.search.heuristics import neighbourhood_dives, neighbourhood_milps, relaxation
from pyflex.engine.search.large import fleet_partition, restricted_problem, time_decomposition
from pyflex.engine.search.large.rounds import Rounds
from pyflex.engine.search.lp.runner import Bases
from pyflex.engine.search.state import Search


def run(search: Search) -> None:
    small = _is_small(search)
    relaxed = _directly(search) if small else _through_a_core(search)
    least = thresholds.GUIDED_LEAST_TO_DIVE if search.problem.guided else thresholds.LEAST_TO_DIVE
    dives = search.problem.units.shape[0] >= least
    if dives and not search.finished:
        neighbourhood_dives.run(search, relaxed)
    if not search.finished:
        neighbourhood_milps.doubtful_units(search, relaxed.problem, relaxed.run.solution)
    if small and not search.finished:  # on a large fleet, it takes as long as whole units did
        neighbourhood_milps.doubtful_cells(search, relaxed.problem, relaxed.run.solution)
    # After further dives, windows add little to a small fleet's schedule.
    if not small or (
        search.gap_usd <= thresholds.WINDOWS_WITHIN * search.allowed_usd and not dives
    ):
        neighbourhood_milps.windows(search, relaxed.problem)
    search.whole_milp()


def _is_small(search: Search) -> bool:
    bounds, guided = search.problem.commitment, search.problem.guided
    most = thresholds.DIRECT_CELLS * (thresholds.GUIDED_GAIN if guided else 1)
    return bool((bounds.on_max & ~bounds.on_min).sum() <= most)


def _directly(search: Search) -> relaxation.Part:
    """Solve the relaxation, with the statuses fixed that any guessed prices leave in no doubt. What
    those units might gain at its own prices comes off the bound, or frees them."""
    whole = search.problem
    problem = variable_fixing.at_guesses(whole) if whole.guided else whole
    bases: Bases = ()
    for number in range(thresholds.RECALLS + 1):
        relaxed = relaxation.whole(search.runner, problem, bases)
        search.relaxation, bases = relaxed.run.solution, (relaxed.run.basis,)
        whole, problem = search.problem, relaxed.problem
        regret = variable_fixing.regrets(whole, problem, search.relaxation).sum()
        search.prove(relaxed.run.objective - regret)
        if regret <= thresholds.SLIGHT_GAP * search.allowed_at(relaxed.run):
            break
        reach = thresholds.RECALL_REACH * thresholds.REACH_GROWTH**number
        last = number + 1 == thresholds.RECALLS
        problem = (
            whole if last else variable_fixing.widened(whole, problem, search.relaxation, reach)
        )
    relaxation.dive(search, [relaxed])
    return relaxed


def _through_a_core(search: Search) -> relaxation.Part:
    """Estimate prices, bound at them, and go round the core of what they leave in doubt: in parts
    if the fleet is very large or in spans if limits bind, and whole unless that was enough."""
    estimate = restricted_problem.estimate(search.screen(), search.runner)
    best = search.bound_at(estimate.problem)
    rounds = Rounds(search, restricted_problem.first_core(estimate, best.on), best)
    count = round(search.problem.units.shape[0] / thresholds.USUAL_UNITS)
    if count >= thresholds.LEAST_PARTS and search.runner.lazy is COPPER_PLATE:
        rounds.run(
            thresholds.CORE_IN_PARTS, fleet_partition.dealt(rounds.core, estimate.group, count)
        )
    elif time_decomposition.are_worth_it(estimate.problem):
        runner = time_decomposition.Spans(search.runner, rounds.core, estimate.plan)
        rounds.run(thresholds.CORE_IN_SPANS, runner)
    if not search.finished:
        rounds.run(thresholds.WHOLE_CORE, search.runner)
    return rounds.relaxed[0]
