import pandas as pd
import pytest

from pyflex.case.services import curve_at
from pyflex.errors import InputError
from pyflex.study.experiments.sensitivity.assumptions import Variant
from tests.case.small import HOURS, small

SERVICES = "service,requirement_mw,scarcity_usd_per_mw | spin,, | reg_up,4,70"
HEAD = "service,up_to_mw,price_usd_per_mw,time | "
CURVES = HEAD + (
    "spin,25,40, | Spin,10,900, | spin,12,500,2030-06-01 17:00 | spin,0,0,2030-06-01 22:00"
)


def test_each_hour_has_the_widths_of_its_own_curve_dearest_first():
    case = small(services=SERVICES, service_curves=CURVES)
    mw, price = curve_at(case, "spin", HOURS[[16, 17, 21, 22]])
    assert mw.tolist() == [[10, 15], [12, 0], [12, 0], [0, 0]]
    assert price.tolist() == [[900, 40], [500, 0], [500, 0], [0, 0]]
    assert curve_at(case, "spin", HOURS[[17]])[0].tolist() == [[12, 0]]


def test_a_service_with_no_curve_has_one_step():
    mw, price = curve_at(small(services=SERVICES, service_curves=CURVES), "reg_up", HOURS[:2])
    assert mw.tolist() == [[4], [4]] and price.tolist() == [[70], [70]]


def test_the_sensitivity_scales_curves_with_the_scarcity_prices():
    case = Variant("", "", "", scarcity=2).case(small(services=SERVICES, service_curves=CURVES))
    assert curve_at(case, "spin", HOURS[:1])[1].tolist() == [[1800, 80]]


@pytest.mark.parametrize(
    ("more", "message"),
    [
        (
            {"service_curves": HEAD + "spin,10,40, | spin,20,41,"},
            "service_curves, row 1, column price_usd_per_mw: .* spin rises from 40 to 41",
        ),
        ({"service_curves": HEAD + "spin,10,40, | spin,10,30,"}, "row 1.*duplicate row"),
        ({"service_curves": CURVES + " | spun,10,40,"}, "spun is not in the services table"),
        ({"service_curves": HEAD + "spin,10,40,2030-06-01 17:00"}, "spin has no row from"),
        ({"requirements": pd.DataFrame({"spin": 5.0}, HOURS)}, "both hourly requirements and"),
    ],
)
def test_bad_and_ambiguous_curves_are_refused(more, message):
    with pytest.raises(InputError, match=message):
        small(**{"services": SERVICES, "service_curves": CURVES} | more)


def test_a_curve_takes_the_place_of_a_requirement_with_a_note():
    case = small(services=SERVICES, service_curves=CURVES + " | reg_up,9,50,")
    assert curve_at(case, "reg_up", HOURS[:1])[0].tolist() == [[9]]
    assert "A demand curve replaces requirement_mw for reg_up." in case.notes
