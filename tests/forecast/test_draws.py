"""Draws of the weather, and net load's joint percentiles."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from pyflex import load_case
from pyflex.forecast.draws import drawn_weather, strata
from pyflex.forecast.outlook import make_outlook, scenario_mw

DAY = pd.Timestamp("2018-07-18")
HOURS = pd.date_range(DAY, periods=24, freq="h")


@pytest.fixture(scope="module")
def case():
    return load_case(scale=0.02, buyers=7)


@pytest.mark.parametrize("count", [1, 2, 3, 8, 13])
def test_strata_cover_all_ranks_and_more_draws_keep_the_earlier_ones(count):
    draws = strata(DAY, count, 0)
    edges = sorted((draw.low, draw.high) for draw in draws)
    assert [0, *(high for _, high in edges)] == [*(low for low, _ in edges), 1]
    assert all(draw.low <= draw.rank <= draw.high for draw in draws)
    assert [draw.rank for draw in strata(DAY, 20, 0)[:count]] == [draw.rank for draw in draws]


def test_the_tails_have_more_draws_and_the_weights_make_up_for_it():
    runs = [strata(DAY, 5, seed) for seed in range(2000)]
    assert np.mean([draw.rank > 0.9 for draws in runs for draw in draws]) > 0.15
    weighted = [sum((d.high - d.low) * (d.rank > 0.9) for d in draws) for draws in runs]
    assert np.mean(weighted) == approx(0.1, abs=0.005)


def test_a_path_has_its_scenarios_hourly_means_and_sets_out_from_the_state(case):
    before, mw = case.actuals.loc[DAY - pd.Timedelta(minutes=15)], scenario_mw(case, HOURS, 200, 0)
    low, high = (drawn_weather(case, HOURS, 200, 0, rank, before) for rank in (0.02, 0.98))
    sign = np.where(case.resources.kind == "load", 1, -1)
    assert (high @ sign).mean() > (low @ sign).mean()
    for path in (low, high):
        hourly = path.resample("h").mean().to_numpy().T
        assert np.abs(mw - hourly)[:, :5, 1:].max(axis=(1, 2)).min() < 1e-6
        assert (path >= 0).all().all() and not path.filter(like="solar").iloc[:12].any().any()
        usual = abs(case.actuals.loc[DAY] - before)
        assert (
            abs(path.iloc[0] - before) <= usual + abs(path.iloc[:4] - before).max() / 2 + 2
        ).all()


def test_joint_percentiles_are_the_scenarios_own_and_the_levels_add_up_to_them(case):
    q = np.array([5, 20, 50, 80, 95])
    paired, joint = (make_outlook(case, HOURS, 400, 0, flag) for flag in (False, True))
    sign = np.where(case.resources.kind == "load", 1, -1)
    expected = np.percentile(
        np.einsum("r,srh->sh", sign, scenario_mw(case, HOURS, 400, 0)), q, axis=0
    )
    assert joint.net_load(q) == approx(expected)
    levels = joint.levels(100 - q)
    assert -levels.sum(axis=0) == approx(expected)
    assert (np.diff(levels, axis=1) <= 1e-9).all()
    assert (np.ptp(levels, axis=1) <= np.ptp(paired.levels(100 - q), axis=1) + 1e-9).mean() > 0.95
