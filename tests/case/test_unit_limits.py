"""A unit's energy limit, eligibility and emission rate, and which of its strikes are defaults."""

import numpy as np
import pytest

import pyflex
from pyflex.case.costs import costs_at
from pyflex.errors import InputError
from pyflex.sources.export import export_case
from tests.case.small import HOURS, small

LIMITED = (
    "unit,pmin_mw,pmax_mw,cost_usd_per_mwh,must_run,min_up_h,daily_energy_mwh | A,0,200,9,,, | "
)
STRIKES = "strike_up_usd_per_mwh,strike_down_usd_per_mwh"


def test_a_case_that_uses_no_new_column_has_none_but_gives_their_defaults():
    case = small(units="unit,pmax_mw,cost_usd_per_mwh,sells_flexibility,co2_t_per_mwh | A,200,9,y,")
    assert not {"daily_energy_mwh", "sells_flexibility", "co2_t_per_mwh"} & set(case.units)
    assert case.daily_energy_mwh.tolist() == [np.inf] and case.sells_flexibility.tolist() == [True]
    assert np.isnan(case.co2_t_per_mwh).tolist() == [True]


@pytest.mark.parametrize(
    ("cells", "least_mwh", "cause"),
    [
        ("yes,0", 240, "must run for 24 h"),
        ("no,2.5", 30, "stay on for 3 h"),
        ("no,90", 240, "24 h"),
    ],
)
def test_an_energy_limit_must_cover_the_hours_at_pmin(cells, least_mwh, cause):
    assert small(units=f"{LIMITED}dam,10,50,1,{cells},{least_mwh}").daily_energy_mwh[1] == least_mwh
    with pytest.raises(InputError, match=f"units, row 1, column daily_energy_mwh: dam .*{cause}"):
        small(units=f"{LIMITED}dam,10,50,1,{cells},{least_mwh - 1}")


@pytest.mark.parametrize("time", ["", "2030-06-01 00:00"])
def test_a_markup_widens_only_default_strikes(time, tmp_path):
    case = small(
        units=f"unit,pmax_mw,cost_usd_per_mwh,{STRIKES} | A,200,,, | B,10,-10,, | C,10,40,40,",
        offers=f"unit,up_to_mw,price_usd_per_mwh,time | A,150,20,{time} | A,200,30,{time}",
        storage=f"unit,power_mw,energy_mwh,round_trip_efficiency,{STRIKES} | S,5,5,0.8,, "
        "| T,5,5,0.8,,3",
    )
    export_case(case, tmp_path)
    for each in (case, pyflex.load_case("folder", tmp_path)):
        assert each.states_strikes.tolist() == [False, False, True]
        costs = costs_at(each, HOURS[:1], strike_markup=0.1)
        # The stores' defaults are the median offer of 20, over and times their efficiency.
        assert costs.strike_up[:, 0] == pytest.approx([33, -9, 40, 27.5, 27.5])
        assert costs.strike_down[:, 0] == pytest.approx([18, -11, 36, 14.4, 3])


def test_the_defaults_that_the_first_release_exported_are_still_defaults(tmp_path):
    head = (
        f"unit,pmin_mw,pmax_mw,{STRIKES},technology,ramp_up_mw_per_h,ramp_down_mw_per_h,"
        "startup_limit_mw,shutdown_limit_mw,no_load_usd_per_h,min_up_h,min_down_h,start_time_h,"
        "must_run,sells_reserves,initial_mw,initial_hours,flex_bid_up_usd_per_mw,"
        "flex_bid_down_usd_per_mw"
    )
    units = [cells + "," * 15 for cells in ("A,0,200,30,20", "B,0,10,55,50", "C,5,10,9,7")]
    offers = "unit,up_to_mw,price_usd_per_mwh | A,150,20 | A,200,30 | B,10,50 | C,5,7 | C,10,9"
    case = small(units=" | ".join([head, *units]), offers=offers)
    assert case.states_strikes.tolist() == [False, True, False]
    assert case.units.strike_down_usd_per_mwh.tolist() == [20, 50, 7]
    export_case(case, tmp_path)
    assert pyflex.load_case("folder", tmp_path).states_strikes[:2].tolist() == [False, True]
