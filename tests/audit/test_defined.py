"""Defined products pass under their own markets, and a change to any of their terms is found."""

import shutil

import pytest

from pyflex.audit import verify
from tests.audit.runs import MARKET, change_one, edit, eventful_case, store

CALL = {"name": "call", "direction": "up", "percentiles": [50, 90, 97.5], "prices": [900, 400]}
CALL |= {"strike": {"margin": 2}, "counts_energy": True, "response_min": 30}
FLOOR = {"name": "floor", "direction": "down", "mw": [8, 8], "prices": [40, 3], "held": True}
DEFINE = {
    "both": {"reserves": [CALL, FLOOR], "market": {"make_whole": False, "pricing": "fixed"}},
    "lean": {"like": "ir_matched", "market": {"rt": {"settlement_price": "rtd"}}},
}


@pytest.fixture(scope="module")
def defined_day(tmp_path_factory):
    rt = {"commit_every_min": 720, "commit_window_min": 735, "dispatch_window_min": 30}
    settings = {"market": MARKET | {"rt": rt}, "study": {"scenarios": 10}, "define": DEFINE}
    out = tmp_path_factory.mktemp("defined") / "run"
    return store(out, eventful_case(), products=tuple(DEFINE), **settings)


@pytest.fixture
def folder(defined_day, tmp_path):
    return shutil.copytree(defined_day, tmp_path / "run")


def problems(folder):
    return "\n".join(map(str, verify(folder, digests=False)))


def test_they_pass(defined_day):
    assert verify(defined_day) == []


@pytest.mark.parametrize(
    ("table", "column", "by", "rows", "problem"),
    [
        ("option_terms", "strike", 0.01, None, "the strike is"),
        ("option_terms", "expected_price", 0.01, None, "the strike is"),
        ("option_terms", "expected_closeout", 0.1, None, "flex_usd is"),
        ("reserve_curves", "mw", 0.01, "service == 'call' and step == 1", "the step's width"),
        ("reserve_curves", "mw", 1, "service == 'call' and step == 2", "the step's width"),
        ("reserve_curves", "price", 0.01, "service == 'floor'", "the step's price"),
        ("requirements", "mw", 0.01, "service == 'floor'", "the requirement is"),
        ("da_prices", "price", 1, "service == 'call'", "the DA payment"),
        ("flex_awards", "mw", -0.01, None, "the shortfall in MWh"),
        ("rt_reserves", "mw", -0.01, "service == 'floor'", "the shortfall in MWh"),
        ("ledger", "usd", 0.01, "item == 'call_energy'", "the DA payment"),
        ("ledger", "usd", 0.01, "item == 'call' and stage == 'rt'", "the RT payment"),
    ],
)
def test_one_changed_value(folder, table, column, by, rows, problem):
    change_one(folder, table, column, by, rows)
    assert problem in problems(folder)


def test_a_reserve_that_is_stored_in_the_wrong_direction(folder):
    edit(folder, "flex_awards", lambda rows: rows.assign(direction="down"))
    assert "is not a sale in its direction" in problems(folder)


@pytest.mark.parametrize(
    ("old", "new", "problem"),
    [
        ("response_min: 30.0", "response_min: 1.0", "the award"),
        ("duration_h: null", "duration_h: 24.0", "behind"),
        ("charged_to: load", "charged_to: imbalances", "the DA payment"),
        ("make_whole: false", "make_whole: true", "make_whole"),
    ],
)
def test_they_are_held_to_their_own_definitions(folder, old, new, problem):
    file = folder / "settings.yaml"
    file.write_text(file.read_text().replace(old, new))
    assert problem in problems(folder)
