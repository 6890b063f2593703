"""The default search: a good schedule and a proven bound from LPs, and a MILP only if need be."""

from pyflex.engine.lazy_limits import COPPER_PLATE
from pyflex.engine.search import thresholds
from pyflex.engine.search.bounds import variable_fixing
from pyflex.engine.search.heuristics import neighbourhood_dives, neighbourhood_milps, relaxation
from pyflex.engine.search.large import fleet_partition, restricted_problem, time_decomposition
from pyflex.engine.search.large.estimate import estimated
from pyflex.engine.search.large.rounds import Rounds
from pyflex.engine.search.lp.runner import Bases
from pyflex.engine.search.state import Search


def run(search: Search) -> None:
    small = _is_small(search)
    if small or not search.problem.structure.by_unit:
        relaxed = _directly(search)
    else:
        relaxed = _through_a_restricted_problem(search)
    _search_neighbourhoods(search, relaxed, small)
    search.whole_milp()


def _is_small(search: Search) -> bool:
    bounds = search.problem.commitment
    most = thresholds.DIRECT_CELLS
    if search.problem.guided:
        most *= thresholds.GUIDED_GAIN
    return bool((bounds.on_max & ~bounds.on_min).sum() <= most)


def _directly(search: Search) -> relaxation.Part:
    """Solve the relaxation, with the statuses fixed that any guessed prices leave in no doubt. What
    those units might gain at its own prices comes off the bound, or frees them."""
    problem = search.problem
    if problem.guided:
        problem = variable_fixing.at_guesses(problem)
    bases: Bases = ()
    for number in range(thresholds.UNFIXINGS + 1):
        relaxed = relaxation.whole(search.runner, problem, bases)
        solution = relaxed.run.solution
        search.relaxation = solution
        bases = (relaxed.run.basis,)
        whole = search.problem
        regret = variable_fixing.regrets(whole, relaxed.problem, solution).sum()
        search.prove(relaxed.run.objective - regret)
        if regret <= thresholds.SLIGHT_GAP * search.allowed_at(relaxed.run):
            break
        if number + 1 == thresholds.UNFIXINGS:
            problem = whole
        else:
            reach = thresholds.UNFIXING_REACH * thresholds.REACH_GROWTH**number
            problem = variable_fixing.widened(whole, relaxed.problem, solution, reach)
    relaxation.dive(search, [relaxed])
    return relaxed


def _through_a_restricted_problem(search: Search) -> relaxation.Part:
    """Estimate prices, bound at them, and solve for the statuses that they leave in doubt.

    That is done in parts of the fleet if it is very large, or a few hours at a time if limits
    bind, and then whole unless that was enough.
    """
    estimate = estimated(search.screen(), search.runner)
    best = search.bound_at(estimate.problem)
    rounds = Rounds(search, restricted_problem.first(estimate, best.on), best)
    count = round(search.problem.units.shape[0] / thresholds.USUAL_UNITS)
    if count >= thresholds.LEAST_PARTS and search.runner.lazy is COPPER_PLATE:
        parts = fleet_partition.dealt(rounds.restricted, estimate.group, count)
        rounds.run(thresholds.IN_PARTS, parts)
    elif time_decomposition.is_worth_it(estimate.problem):
        runner = time_decomposition.BlockRunner(search.runner, rounds.restricted, estimate.plan)
        rounds.run(thresholds.IN_BLOCKS, runner)
    if not search.finished:
        rounds.run(thresholds.WHOLE, search.runner)
    return rounds.relaxed[0]


def _search_neighbourhoods(search: Search, relaxed: relaxation.Part, small: bool) -> None:
    """Large-neighbourhood search, from the cheapest step to the dearest."""
    least = thresholds.GUIDED_LEAST_TO_DIVE if search.problem.guided else thresholds.LEAST_TO_DIVE
    dives = search.problem.units.shape[0] >= least
    if dives and not search.finished:
        neighbourhood_dives.run(search, relaxed)
    if not search.finished:
        neighbourhood_milps.differing_units(search, relaxed.problem, relaxed.run.solution)
    if small and not search.finished:  # on a large fleet, it takes as long as whole units did
        neighbourhood_milps.differing_cells(search, relaxed.problem, relaxed.run.solution)
    # After further dives, windows add little to a small fleet's schedule.
    nearly_proven = search.gap_usd <= thresholds.WINDOWS_WITHIN * search.allowed_usd
    if not small or (nearly_proven and not dives):
        neighbourhood_milps.windows(search, relaxed.problem)
