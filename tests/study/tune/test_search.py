import math

import pytest

from pyflex.definitions.flexibility_options import FlexibilityOptions
from pyflex.study.experiments.tune.search import search

START = FlexibilityOptions(scarcity_up=300)


def bowl(rules):
    """Least at M = 20, with five levels from 1 to 99."""
    q = rules.percentiles
    penalty = math.log((rules.volume_penalty + 0.01) / 20) ** 2
    return penalty + abs(q[0] - 1) + abs(q[-1] - 99) + abs(len(q) - 5)


def each(cost):
    return lambda candidates: [cost(rules) for rules in candidates]


def test_it_finds_the_bottom_of_a_bowl_and_stops():
    costs = search(START, each(bowl), 10_000)
    best = min(costs, key=costs.get)
    assert len(costs) < 100
    assert best.volume_penalty == pytest.approx(20, rel=0.1)
    assert (best.percentiles[0], best.percentiles[-1]) == pytest.approx((1, 99), abs=0.3)
    assert len(best.percentiles) == 5
    assert {rules.scarcity_up for rules in costs} == {300}


@pytest.mark.parametrize("budget", [1, 2, 7])
def test_a_budget_is_the_number_of_runs_and_a_larger_one_continues_it(budget):
    tried = []
    search(START, each(lambda rules: tried.append(rules) or bowl(rules)), budget)
    assert tried[0] == START
    assert tried == list(search(START, each(bowl), 30))[:budget]


@pytest.mark.parametrize("percentiles", [(0, 100), (49.99, 50), (0, 0.01), tuple(range(101))])
@pytest.mark.parametrize("sign", [1, -1])
def test_extreme_starts_and_endless_slopes_give_only_valid_settings(percentiles, sign):
    start = FlexibilityOptions(percentiles=percentiles, volume_penalty=0)

    def slope(rules):
        return sign * (rules.volume_penalty + len(rules.percentiles) + rules.percentiles[0])

    costs = search(start, each(slope), 120)
    assert any(rules.volume_penalty > 0 for rules in costs)
    assert min(costs.values()) <= costs[start]
