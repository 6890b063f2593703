"""A compass search over FO's volume penalty and the shape of its percentile levels."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from statistics import NormalDist

import numpy as np

from pyflex.definitions.flexibility_options import FlexibilityOptions
from pyflex.validation import MOST_PRICE

OUTERMOST_PERCENTILE = 0.1
SMALLEST_STEP = 1 / 8
_NORMAL = NormalDist()

Tuned = FlexibilityOptions
Evaluate = Callable[[list[Tuned]], list[float]]


def search(start: Tuned, evaluate: Evaluate, budget: int) -> dict[Tuned, float]:
    """The cost of at most `budget` different candidates, in the order tried, `start` first.

    Each move is tried both ways from the cheapest candidate so far, and its step is halved when
    neither way is cheaper. The order does not depend on the budget, so a larger budget continues
    a smaller one.
    """
    costs = {start: evaluate([start])[0]}
    best = start
    steps = dict.fromkeys((_scale_penalty, _widen, _shift, _refine), 1.0)
    while steps and len(costs) < budget:
        for move, step in list(steps.items()):
            both_ways = dict.fromkeys((move(best, step), move(best, -step)))
            if new := [rules for rules in both_ways if rules not in costs][: budget - len(costs)]:
                costs.update(zip(new, evaluate(new), strict=True))
            previous, best = best, min(costs, key=costs.__getitem__)
            if best == previous:
                steps[move] = step / 2
            if steps[move] < SMALLEST_STEP:
                del steps[move]
    return costs


def overrides(rules: Tuned, product: str = "fo") -> str:
    """The command-line words that give a product these percentiles and this volume penalty."""
    section = "market.fo" if product == "fo" else f"++define.{product}.market.fo"
    levels = ",".join(f"{q:.15g}" for q in rules.percentiles)
    return (
        f"'{section}.percentiles=[{levels}]' {section}.volume_penalty={rules.volume_penalty:.15g}"
    )


def _scale_penalty(rules: Tuned, step: float) -> Tuned:
    """A whole step multiplies M by 4. From zero, it goes to 1."""
    penalty = rules.volume_penalty * 4**step or max(step, 0)
    return replace(rules, volume_penalty=min(round(float(f"{penalty:.3g}"), 3), MOST_PRICE))


def _widen(rules: Tuned, step: float) -> Tuned:
    """A whole step takes each level 1.4 times as far from the median, in normal scores."""
    return _with_scores(rules, _scores(rules) * 1.4**step)


def _shift(rules: Tuned, step: float) -> Tuned:
    """A whole step raises each level by 0.4 standard deviations."""
    return _with_scores(rules, _scores(rules) + 0.4 * step)


def _refine(rules: Tuned, step: float) -> Tuned:
    """A whole step adds four levels between the outermost two."""
    scores = _scores(rules)
    count = min(max(len(scores) + int(4 * step), 2), 101)
    if count == len(scores):
        return rules
    places = np.linspace(0, len(scores) - 1, count)
    return _with_scores(rules, np.interp(places, np.arange(len(scores)), scores))


def _scores(rules: Tuned) -> np.ndarray:
    return np.array([_NORMAL.inv_cdf(q / 100) for q in _inside(rules.percentiles)])


def _with_scores(rules: Tuned, scores: np.ndarray) -> Tuned:
    """Percentiles are rounded to a tenth, and those that then coincide become one level."""
    percentiles = sorted(set(_inside(round(100 * _NORMAL.cdf(z), 1) for z in scores)))
    return replace(rules, percentiles=tuple(percentiles)) if len(percentiles) > 1 else rules


def _inside(percentiles: Iterable[float]) -> list[float]:
    return [min(max(q, OUTERMOST_PERCENTILE), 100 - OUTERMOST_PERCENTILE) for q in percentiles]
