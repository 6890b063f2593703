"""Real time's offers, starts and answer to a trip. Every value is worked by hand."""

import pandas as pd
import pytest
from pytest import approx

from pyflex.settings import Market
from tests.properties.simulation import START, simulate, small_case, unit

BASE = unit("base", 100, 10, must_run=True, initial_mw=90)
SEQUENCES = pytest.mark.parametrize("sequence", ["operator", "paper"])


def stepped(**columns):
    """$10 up to 50 MW, $20 up to 80 and $40 above."""
    offers = [
        {"unit": "steps", "up_to_mw": mw, "price_usd_per_mwh": price}
        for mw, price in ((50, 10), (80, 20), (100, 40))
    ]
    steps = {"unit": "steps", "pmax_mw": 100, "must_run": True, "initial_mw": 60, **columns}
    return small_case([steps], {"load": [60]}, {"load": [70, 70, 55, 85]}, offers=offers)


def test_a_unit_is_offered_and_costed_on_its_curve():
    found = simulate(stepped())
    assert found.values("rt_prices", "price", stage="rtd") == approx([20, 20, 20, 40])
    assert found.cost("rt") == approx((2 * 10 * 20 - 5 * 20 + 20 * 20 + 5 * 40) / 4)


@pytest.mark.parametrize(
    ("market", "columns", "up", "down"),
    [
        (Market(sequence="paper"), {}, 40, 10),
        (Market(rt={"offers": "strikes"}, strike_markup=0.5), {}, 60, 5),
        (Market(), {"strike_up_usd_per_mwh": 33, "strike_down_usd_per_mwh": 7}, 33, 7),
    ],
)
def test_or_at_its_strikes(market, columns, up, down):
    found = simulate(stepped(**columns), market=market)
    assert found.values("rt_prices", "price", stage="rtd") == approx([up, up, down, up])
    assert found.cost("rt") == approx((45 * up - 5 * down) / 4)


CYCLE = unit("cycle", 60, 30, pmin_mw=20, startup_usd=100, min_up_h=4, min_down_h=4)
CYCLE |= {"start_time_h": 2, "initial_hours": -24}


def hours_on(found, name):
    on = found.values("rt_dispatch", "on", participant=name)
    return [sum(on[first : first + 4]) / 4 for first in range(0, len(on), 4)]


def test_a_unit_that_is_not_fast_starts_in_time_and_keeps_its_minimum_up_time():
    case = small_case([BASE, CYCLE], {"load": [90] * 8}, {"load": [90, 90, 130] + [90] * 5})
    found = simulate(case)
    on = hours_on(found, "cycle")
    assert (on[0], on[2], sum(on)) == (0, 1, 4)
    assert found.total("rt_shortfalls", "mwh") == 0
    paper = simulate(case, market=Market(sequence="paper"))
    assert paper.total("rt_shortfalls", "mwh", item="lost_load") == approx(30)


def test_it_cannot_start_sooner_than_its_start_time():
    # The first commitment is run an hour before the day, so the unit is there an hour into it.
    found = simulate(small_case([BASE, CYCLE], {"load": [90] * 2}, {"load": [130] * 2}))
    assert hours_on(found, "cycle") == [0, 1]
    assert found.values("rt_starts", "ordered") == [START - pd.Timedelta(hours=1)]


def test_an_order_stands_across_midnight():
    case = small_case([BASE, CYCLE], {"load": [90] * 8}, {"load": [90] * 4 + [130] * 4})
    assert simulate(case, day_hours=4).total("rt_shortfalls", "mwh") == 0


def test_it_stays_on_where_a_stop_would_spoil_its_later_schedule():
    # Its run could end at 5:00, but it could not then rest for eight hours before 12:00.
    forecast = [90] * 12 + [130] * 4
    cycle = CYCLE | {"min_down_h": 8}
    case = small_case([BASE, cycle], {"load": forecast}, {"load": [90, 130, *forecast[2:]]})
    assert hours_on(simulate(case), "cycle") == [0] + [1] * 15


def tripped(start_time_h, **tables):
    """60 MW trip at 0:45."""
    units = [
        BASE | {"pmax_mw": 60, "initial_mw": 60},
        unit("other", 70, 20, must_run=True, initial_mw=40),
        unit("turbine", 50, 80, pmin_mw=10, start_time_h=start_time_h, initial_hours=-24),
    ]
    trip = [{"unit": "base", "start": "2018-06-04 00:45", "end": "2018-06-05", "forced": True}]
    load = {"load": [100] * 4}
    return small_case(units, load, load, outages=trip, **tables)


@SEQUENCES
@pytest.mark.parametrize(("start_time_h", "intervals"), [(0, 0), (1 / 12, 1), (0.5, 2), (1, 4)])
def test_a_start_that_answers_a_trip_takes_its_start_time(sequence, start_time_h, intervals):
    found = simulate(tripped(start_time_h), market=Market(sequence=sequence))
    assert found.values("rt_dispatch", "on", participant="turbine").index(True) == 3 + intervals
    assert found.total("rt_shortfalls", "mwh", item="lost_load") == approx(30 * intervals / 4)


@SEQUENCES
def test_contingency_reserve_is_deployed_for_105_minutes_and_regulation_is_not(sequence):
    services = [
        {"service": "reg", "requirement_mw": 4, "response_min": 5},
        {"service": "spin", "requirement_mw": 24, "response_min": 10, "includes": "reg"},
        {"service": "slow", "requirement_mw": 74, "response_min": 30, "includes": "reg+spin"},
    ]
    services = [each | {"direction": "up", "scarcity_usd_per_mw": 1} for each in services]
    found = simulate(tripped(0, services=services), market=Market(sequence=sequence))
    for name, usual, deployed in (("reg", 4, 4), ("spin", 24, 4), ("slow", 74, 14)):
        required = found.values("rt_requirements", "mw", service=name)
        assert required == approx([usual] * 3 + [deployed] * 7 + [usual] * 6)
