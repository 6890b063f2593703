import pandas as pd
import pytest

from pyflex.case.problems import Problems
from pyflex.case.services import BY_NAME, complete_services


def complete(name, **cells):
    problems = Problems()
    given = pd.DataFrame([{"service": name, "requirement_mw": 5.0, **cells}])
    return complete_services(given, [], None, problems)[0].iloc[0][BY_NAME].tolist(), problems.notes


@pytest.mark.parametrize(
    ("names", "defaults"),
    [
        (["REGUP", "Regulation Up", "Up regulation", "RU"], ["up", 5, 2000, False]),
        (["REGDN", "Reg-Dn", "regulation_down", "RD"], ["down", 5, 200, False]),
        (["RRS", "Spinning Reserve", "Responsive reserve", "Spin_Up"], ["up", 10, 4500, False]),
        (["NSPIN", "Non-Spinning Reserves", "NSRS", "nonspin"], ["up", 30, 2000, True]),
    ],
)
def test_a_markets_own_names(names, defaults):
    assert [complete(name)[0] for name in names] == [defaults] * len(names)


@pytest.mark.parametrize(
    ("name", "way"), [("ECRS", "up"), ("midnight", "up"), ("aFRR_neg", "down"), ("LFDN", "down")]
)
def test_an_unknown_name_is_told_what_it_got(name, way):
    values, (note,) = complete(name)
    assert values[0] == way
    assert f"{name} is not known by its name, and gets direction {way}, response_min 10" in note


def test_a_stated_direction_holds_against_the_name():
    values, notes = complete("REGDN", direction="up")
    assert values == ["up", 10, 2000, False] and "though its name says down" in notes[0]
    assert complete("reg_down")[1] == []


def test_a_name_in_full_width_letters():
    assert complete("\uff53\uff50\uff49\uff4e")[0] == ["up", 10, 4500, False]
