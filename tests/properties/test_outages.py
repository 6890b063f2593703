"""Random fleets with outages, fuel prices and offers by the hour. Every run is also audited."""

from functools import cache

import numpy as np
import pandas as pd
import pytest

from pyflex.settings import Solver
from tests.properties.reference_outages import ThroughTime
from tests.properties.simulation import simulate
from tests.properties.systems import random_case, random_market

QUARTER = pd.Timedelta(minutes=15)


def left_mw(case, name, time, step, known_before=pd.Timestamp.max):
    rows = case.outages[case.outages.unit == name]
    rows = rows[(rows.start < time + step) & (rows.end > time)]
    return min(rows.available_mw[~rows.forced | (rows.start < known_before)], default=np.inf)


def assert_within_outages(seed):
    case = random_case(seed, hours=4, storage=seed % 2, actuals=True, through_time=True)
    rules = {"commit_every_min": (60, 15)[seed % 5 == 4]}
    market = random_market(seed, rt=rules, make_whole=seed % 4 < 2)
    run, bound = simulate(case, ("fo", "ir", "fo", "none")[seed % 4], market, Solver(), 2), 0
    upward = case.services.index[case.services.direction == "up"]
    for day in run.days:
        flex = day["flex_awards"].query("side == 'sell' and direction == 'up'")
        for rows, awards, step, known in (
            (day["da_schedule"], [day["da_reserves"], flex], 4 * QUARTER, day["da_solves"].time[0]),
            (day["rt_dispatch"], [day["rt_reserves"]], QUARTER, pd.Timestamp.max),
        ):
            awards[0] = awards[0][awards[0].service.isin(upward)]
            held = pd.concat(awards).groupby(["time", "participant"]).mw.sum()
            for row in rows[rows.participant.isin(case.outages.unit)].itertuples():
                most = left_mw(case, row.participant, row.time, step, known)
                assert (
                    max(row.mw + held.get((row.time, row.participant), 0), -row.mw) <= most + 1e-5
                )
                bound += most < np.inf
    assert bound


@pytest.mark.parametrize("seed", range(200, 204))
def test_every_unit_stays_within_its_outages(seed):
    assert_within_outages(seed)


@cache
def problem_and_optimum(seed):
    case = random_case(seed, hours=5 - seed % 2, units=4, through_time=True)
    product, market = ("fo", "ir", "none")[seed % 3], random_market(seed)
    return (case, product, market), ThroughTime(case, market, product).solve()


def assert_encloses_the_optimum(seed, strategy, gap):
    problem, optimum = problem_and_optimum(seed)
    found = simulate(*problem, Solver(strategy=strategy, gap=gap)).table("da_solves").iloc[0]
    rounding = 0.05 + 1e-6 * abs(optimum)
    assert found.gap_met
    assert found.bound_usd - rounding <= optimum <= found.objective_usd + rounding


@pytest.mark.parametrize("seed", range(210, 213))
def test_the_search_finds_the_optimum_of_an_independent_model(seed):
    assert_encloses_the_optimum(seed, "fast", 0.0)


@pytest.mark.parametrize("seed", range(210, 213))
def test_the_bound_is_true_by_the_route_for_large_fleets(seed, as_a_large_fleet):
    assert_encloses_the_optimum(seed, "fast", 0.3)


def test_a_merged_unit_can_hold_its_output_until_its_outage(as_a_large_fleet):
    assert_encloses_the_optimum(1022, "fast", 0.3)
