"""The default search: a good schedule and a proven bound from LPs, and a MILP only if need be."""

from pyflex.engine.search import core, improve, parts, redive, settled, spans, thresholds
from pyflex.engine.search.progress import Search
from pyflex.engine.search.rounds import Rounds
from pyflex.engine.search.runner import Memos
from pyflex.engine.watch import COPPER_PLATE


def run(search: Search) -> None:
    small = _is_small(search)
    relaxed = _directly(search) if small else _through_a_core(search)
    least = thresholds.GUIDED_LEAST_TO_DIVE if search.problem.guided else thresholds.LEAST_TO_DIVE
    dives = search.problem.units.shape[0] >= least
    if dives and not search.finished:
        redive.run(search, relaxed)
    if not search.finished:
        improve.doubtful_units(search, relaxed.problem, relaxed.run.solution)
    if small and not search.finished:  # on a large fleet, it takes as long as whole units did
        improve.doubtful_cells(search, relaxed.problem, relaxed.run.solution)
    # After further dives, windows add little to a small fleet's schedule.
    if not small or (
        search.gap_usd <= thresholds.WINDOWS_WITHIN * search.allowed_usd and not dives
    ):
        improve.windows(search, relaxed.problem)
    search.whole_milp()


def _is_small(search: Search) -> bool:
    bounds, guided = search.problem.commitment, search.problem.guided
    most = thresholds.DIRECT_CELLS * (thresholds.GUIDED_GAIN if guided else 1)
    return bool((bounds.on_max & ~bounds.on_min).sum() <= most)


def _directly(search: Search) -> parts.Part:
    """Solve the relaxation, with the statuses fixed that any guessed prices leave in no doubt. What
    those units might gain at its own prices comes off the bound, or frees them."""
    whole = search.problem
    problem = settled.at_guesses(whole) if whole.guided else whole
    memos: Memos = ()
    for number in range(thresholds.RECALLS + 1):
        relaxed = parts.whole(search.runner, problem, memos)
        search.relaxation, memos = relaxed.run.solution, (relaxed.run.memo,)
        whole, problem = search.problem, relaxed.problem
        regret = settled.regrets(whole, problem, search.relaxation).sum()
        search.prove(relaxed.run.objective - regret)
        if regret <= thresholds.SLIGHT_GAP * search.allowed_at(relaxed.run):
            break
        reach = thresholds.RECALL_REACH * thresholds.REACH_GROWTH**number
        last = number + 1 == thresholds.RECALLS
        problem = whole if last else settled.widened(whole, problem, search.relaxation, reach)
    parts.dive(search, [relaxed])
    return relaxed


def _through_a_core(search: Search) -> parts.Part:
    """Estimate prices, bound at them, and go round the core of what they leave in doubt: in parts
    if the fleet is very large or in spans if limits bind, and whole unless that was enough."""
    estimate = core.estimate(search.screen(), search.runner)
    best = search.bound_at(estimate.problem)
    rounds = Rounds(search, core.first_core(estimate, best.on), best)
    count = round(search.problem.units.shape[0] / thresholds.USUAL_UNITS)
    if count >= thresholds.LEAST_PARTS and search.runner.watch is COPPER_PLATE:
        rounds.run(thresholds.CORE_IN_PARTS, parts.dealt(rounds.core, estimate.group, count))
    elif spans.are_worth_it(estimate.problem):
        runner = spans.Spans(search.runner, rounds.core, estimate.plan)
        rounds.run(thresholds.CORE_IN_SPANS, runner)
    if not search.finished:
        rounds.run(thresholds.WHOLE_CORE, search.runner)
    return rounds.relaxed[0]
