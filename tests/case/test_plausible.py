"""Tables that are well formed, but whose content cannot be what was meant."""

import pandas as pd
import pytest

from pyflex.case.build import make_case
from pyflex.case.costs import costs_at
from pyflex.case.schema import HEAT_RATE
from pyflex.errors import InputError

HOURS = pd.date_range("2031-03-08", periods=72, freq="h", name="time")  # from a Saturday


def prices(**by_fuel):
    return pd.DataFrame(by_fuel).rename(index=pd.Timestamp).rename_axis("time")


def case_with(unit=(), **tables):
    usual = {"cost_usd_per_mwh": 2.0, "fuel": "lng", "heat_rate_mmbtu_per_mwh": 8.0}
    tables.setdefault("fuel_prices", prices(lng={"2031-03-01": 10.0}))
    return make_case(
        units=pd.DataFrame([{"unit": "mill", "pmax_mw": 300.0} | usual | dict(unit)]),
        resources=pd.DataFrame({"resource": ["homes"], "kind": ["load"]}),
        forecast=pd.DataFrame({"homes": 120.0}, HOURS),
        **tables,
    )


def noon_offers(case):
    return costs_at(case, HOURS[12::24]).block_prices.ravel().tolist()


def test_fridays_price_holds_over_the_weekend():
    days = {"2031-03-06": None, "2031-03-07": 10.0, "2031-03-08": None, "2031-03-09": None}
    case = case_with(fuel_prices=prices(lng=days | {"2031-03-10": 12.0}))
    assert noon_offers(case) == [82, 82, 98]


@pytest.mark.parametrize("later", [{}, {"2031-03-08": None}])
def test_prices_that_end_over_a_month_before_the_case_are_refused(later):
    with pytest.raises(InputError, match="the prices of lng end on 2031-01-31, over a month"):
        case_with(fuel_prices=prices(lng={"2031-01-30": 9.0, "2031-01-31": 30.0} | later))


@pytest.mark.parametrize("days", [{"2020-01-01": 10.0}, {"2031-01-08": 9.0, "2031-02-08": 10.0}])
def test_a_single_or_a_monthly_price_holds(days):
    assert noon_offers(case_with(fuel_prices=prices(lng=days))) == [82, 82, 82]


def test_hourly_offers_of_another_year_are_refused():
    times = pd.to_datetime(["2030-03-08 00:00", "2030-03-08 01:00"])
    offers = pd.DataFrame({"unit": "mill", "time": times, "up_to_mw": 300, "price_usd_per_mwh": 2})
    with pytest.raises(InputError, match="the offers end on 2030-03-08"):
        case_with(offers=offers)


@pytest.mark.parametrize(
    ("unit", "tables", "said"),
    [
        ({"heat_rate_mmbtu_per_mwh": 8200.0}, {}, "looks like Btu/kWh"),
        ({"heat_rate_mmbtu_per_mwh": 0.42}, {}, "3.412 divided by the efficiency"),
        ({"heat_rate_mmbtu_per_mwh": None}, {}, "too low to include its lng"),
        ({"heat_rate_mmbtu_per_mwh": None, "fuel": None}, {}, "prices would change nothing"),
        ({"cost_usd_per_mwh": 9.0}, {"fuel_prices": None}, "its price is missing"),
        (
            {},
            {"offers": pd.DataFrame([{"unit": "mill", "up_to_mw": 300, HEAT_RATE: 7}])},
            "cost_usd_per_mwh: it is not used for mill",
        ),
    ],
)
def test_a_cost_that_would_be_lost_or_misread_is_refused(unit, tables, said):
    with pytest.raises(InputError, match=said):
        case_with(unit, **tables)


@pytest.mark.parametrize(("start", "end", "warned"), [("2030", "2031", 1), ("2031", "9999", 0)])
def test_outages_that_all_miss_the_case_get_a_warning(start, end, warned):
    outages = pd.DataFrame([{"unit": "mill", "start": f"{start}-01-01", "end": f"{end}-01-01"}])
    notes = case_with(outages=outages).notes
    assert sum(note.startswith("Warning: no outage falls on") for note in notes) == warned
