"""Scenarios for a point forecast. Day d's error is d, so a scenario shows where it came from."""

import numpy as np
import pandas as pd
import pytest

from pyflex.forecast.outlook import make_outlook
from pyflex.forecast.past_errors import error_scenarios
from tests.forecast.made import DAY, by_day, case_of

KINDS = {"town": "load", "farm": "wind", "dam": "fixed"}


def case_with(days, capacity=1000.0):
    number = np.arange(days)
    forecast = by_day(town=np.full(days, 1000), farm=400, dam=30)
    actuals = by_day(town=1000 + number, farm=400 - number, dam=30 + number)
    return case_of(KINDS, forecast, actuals, capacity_mw=[np.nan, capacity, np.nan])


def scenarios(case, day, most=5000, seed=0):
    return error_scenarios(case, case.forecast, DAY + pd.Timedelta(days=day), most, seed)


@pytest.fixture(scope="module")
def year():
    return case_with(365)


def test_errors_come_uncentred_from_the_seasons_other_days(year):
    town, farm, dam = scenarios(year, 100).transpose(1, 2, 0)
    days = np.array([*range(55, 100), *range(101, 146)])
    assert (town == 1000 + days).all()
    assert (farm == 400 - days).all()
    assert (dam == 30).all()


def test_the_season_wraps_round_the_new_year(year):
    days = scenarios(year, 0)[:, 0, 0] - 1000
    assert days.tolist() == [*range(1, 46), *range(320, 365)]


def test_fewer_scenarios_are_different_days_drawn_by_the_seed(year):
    first, again, other = (scenarios(year, 100, 10, seed)[:, 0, 0].tolist() for seed in (0, 0, 1))
    assert len(set(first)) == 10
    assert first == again != other


def test_scenarios_stay_between_zero_and_capacity():
    forecast = by_day(town=[9, 9, 9], farm=[50, 90, 10])
    actuals = by_day(town=[9, 9, 9], farm=[50, 10, 90])
    case = case_of({"town": "load", "farm": "wind"}, forecast, actuals, capacity_mw=[np.nan, 100])
    assert scenarios(case, 0)[:, 1, 0].tolist() == [0, 100]


def test_a_capacity_a_little_below_the_forecast_is_raised_with_a_note():
    forecast, actuals = by_day(town=[9, 9], farm=[150, 90]), by_day(town=[9, 9], farm=[160, 95])
    case = case_of({"town": "load", "farm": "wind"}, forecast, actuals, capacity_mw=[np.nan, 145])
    assert scenarios(case, 0)[:, 1, 0].tolist() == [155]
    assert case.resources.capacity_mw.farm == 160 and "farm exceeds" in case.notes[0]


def test_with_no_other_day_the_forecast_is_certain():
    outlook = make_outlook(case_with(1), DAY, 5000, 0)
    assert outlook.net_load_scenarios().tolist() == [[570] * 24]
    assert (outlook.net_load([5, 95]) == 570).all()
