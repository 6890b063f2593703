"""The dynamic program against trying every schedule."""

from itertools import groupby, product

import numpy as np
import pytest

from pyflex.engine.doctor.known import small
from pyflex.engine.price_taker.schedules import best_schedule

PERIODS = 7


def value(on, worth, min_up, min_down, was_on, off_before):
    """Worth less starts, which cost 1, or 4 after 3 periods off. None if a run is too short."""
    total = worth @ on
    runs = [(status, len(list(run))) for status, run in groupby([was_on, *on])]
    for number, (status, length) in enumerate(runs[:-1]):
        if number and length < (min_up if status else min_down):
            return None
        if not status:
            total -= 4 if (length if number else length - 1 + off_before) >= 3 else 1
    return total


@pytest.mark.parametrize("seed", range(25))
def test_it_finds_the_best_schedule_that_keeps_minimum_times(seed):
    rng = np.random.default_rng(seed)
    min_up, min_down, off_before = rng.integers(1, 4, 3)
    was_on, worth = bool(rng.integers(2)), rng.normal(0, 4, PERIODS)
    problem = small(
        [0] * PERIODS,
        [(10, 1)],
        {"category": 2},
        units={
            "min_up": min_up,
            "min_down": min_down,
            "status_known": True,
            "initial_on": was_on,
            "initial_periods_off": off_before,
        },
        commitment={"on_min": False},
        startups={"periods_off": [1, 3], "usd": [1, 4]},
    )
    rules = (worth, min_up, min_down, was_on, off_before)
    every = [value(np.array(on), *rules) for on in product([False, True], repeat=PERIODS)]

    found = value(best_schedule(problem, worth[None], pay_starts=True)[0], *rules)

    assert found == pytest.approx(max(total for total in every if total is not None))


@pytest.mark.parametrize(("start_fuel_usd", "periods_on"), [(0, 0), (-5, 2)])
def test_a_unit_that_loses_in_every_period_starts_only_if_a_start_pays(start_fuel_usd, periods_on):
    """Three periods have room for two starts. Each is paid $5, and its period loses $1."""
    problem = small(
        [0] * 3,
        [(10, 1)],
        units={"min_up": 1, "min_down": 1, "status_known": True, "initial_on": False},
        commitment={"on_min": False, "start_fuel_usd": start_fuel_usd},
    )

    assert best_schedule(problem, np.full((1, 3), -1.0), pay_starts=True).sum() == periods_on
