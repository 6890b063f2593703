"""Characteristic weeks, and the survey of forecast quality that they are chosen from."""

from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from pyflex.errors import InputError
from pyflex.forecast.outlook import make_outlook
from pyflex.forecast.quality import observed_percent, survey
from pyflex.forecast.weeks import choose_weeks, medoids, whole_weeks
from pyflex.sources.ercot_like import generate
from pyflex.sources.load import load_case
from tests.forecast.made import DAY, by_day, case_of, every_hour

WEEKLY_LOAD = np.array([100, 500, 110, 510, 120, 520, 105, 115.0])


@pytest.fixture(scope="module")
def case():
    """Five low weeks and three high ones. Scenarios are 10 MW either way, actuals 5 MW above."""
    load = by_day(town=np.append(WEEKLY_LOAD.repeat(7), [100, 100]))
    forecast = every_hour(load.index, scenario=[0, 1], town=[-10.0, 10.0])
    forecast["town"] += load.town.to_numpy().repeat(2)
    return case_of({"town": "load"}, forecast, load + 5)


def test_each_cluster_is_run_as_its_middle_week_at_the_clusters_size(case):
    tables = choose_weeks(case, 2, 2, 0)
    weeks = tables["weeks"]
    assert weeks.da_mean_mw.to_numpy() == approx(WEEKLY_LOAD)
    assert weeks[["da_std_mw", "error_mean", "error_std"]].to_numpy() == approx(
        np.tile([10, 0.5, 0], (8, 1))
    )
    assert weeks.weight.tolist() == [0, 0, 5, 3, 0, 0, 0, 0]
    assert weeks.represented_by.tolist() == weeks.start[[2, 3, 2, 3, 2, 3, 2, 2]].tolist()
    fit = tables["week_fit"].set_index("feature").loc["da_mean_mw"]
    assert (fit.year_mean, fit.weighted_mean) == approx((260, (5 * 110 + 3 * 510) / 8))
    assert (fit.year_std, fit.weighted_std) == approx((WEEKLY_LOAD.std(), 400 * 15**0.5 / 8))


@pytest.mark.parametrize("count", [None, 12])
def test_every_week_can_be_run(case, count):
    assert choose_weeks(case, count, 2, 0)["weeks"].weight.tolist() == [1] * 8


def test_less_than_a_week_is_refused():
    with pytest.raises(InputError, match="has 3 whole days"):
        choose_weeks(case_of({"town": "load"}, by_day(town=[1, 2, 3])), 1, 10, 0)


@pytest.mark.parametrize("seed", range(3))
def test_medoids_are_the_best_of_all_choices_whatever_the_units(seed):
    points = np.random.default_rng(seed).standard_normal((14, 4))
    points /= points.std(axis=0)
    distance = np.linalg.norm(points[:, None] - points, axis=2)
    best = min(distance[list(rows)].min(axis=0).sum() for rows in combinations(range(14), 4))
    chosen = medoids(points * [10_000, 100, 1, 0.01], 4, seed)
    assert distance[np.arange(14), chosen].sum() == approx(best)


def test_sharpness_and_calibration(case):
    tables = survey(case, DAY[:1], 2, 0)
    assert tables["forecast_hours"].width_share.to_numpy() == approx((109 - 91) / 100)
    observed = tables["calibration"].set_index("percentile").observed
    assert observed[[1, 74, 75, 76, 99]].tolist() == [0, 0, 50, 100, 100]


def test_a_calibrated_forecast_gives_back_its_percentiles():
    levels = np.array([[10.0], [50.0], [95.0]])
    assert observed_percent(levels, np.arange(100) + 0.5) == approx([10, 50, 95])


def test_the_survey_of_many_buyers_is_that_of_their_own_scenarios():
    case = generate(buyers=20)
    hours, outlook = (
        survey(case, DAY[:1], 100, 0)["forecast_hours"],
        make_outlook(case, DAY, 100, 0),
    )
    assert hours.high_mw.to_numpy() == approx(outlook.net_load([95])[0])
    assert hours.std_mw.to_numpy() == approx(outlook.net_load_scenarios().std(axis=0))


@pytest.mark.slow
def test_the_year_of_rts_gmlc(shared):
    case = load_case("rts_gmlc", shared / "data" / "rts-gmlc")
    starts = whole_weeks(case)
    assert starts.tolist() == pd.date_range("2020-01-01", periods=52, freq="7D").tolist()
    assert len(make_outlook(case, DAY.shift(900, "D"), 5000, 0).net_load_scenarios()) == 90
    observed = survey(case, starts, 5000, 0)["calibration"].set_index("percentile").observed
    assert observed[95] - observed[5] == approx(90, abs=5)
