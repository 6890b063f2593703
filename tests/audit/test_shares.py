"""Awards that equal sellers have traded among themselves, and too large a lost opportunity."""

import shutil

import pytest

import pyflex
from pyflex.audit import verify
from tests.audit.runs import change_one, edit, store
from tests.properties.simulation import small_case, unit


@pytest.fixture(scope="module")
def cleared(tmp_path_factory):
    """`a` and `b` make 40 and 20 MW, and have 80 and 40 to spare. `c` is off, and could hold 30.
    So 15 MW of IR go 8, 4 and 3. `old` must run, and would save $50 an hour by stopping."""
    units = [
        unit("a", 120, 10, must_run=True),
        unit("b", 60, 10, must_run=True),
        unit("c", 30, 90, pmin_mw=5, start_time_h=0, initial_hours=-9),
        unit("old", 1, 60, pmin_mw=1, initial_hours=1, initial_mw=1, min_up_h=4, start_time_h=4),
    ]
    spin = {"service": "spin", "requirement_mw": 12, "scarcity_usd_per_mw": 80}
    case = small_case(units, {"load": {0: [61], 50: [61], 100: [76]}}, services=[spin])
    market = {"ir": {"up_percentiles": (50, 100), "up_prices": (500,)}}
    out = tmp_path_factory.mktemp("shares") / "run"
    return store(out, case, task="clear", products=("ir",), market=market)


def test_the_shares_are_as_worked_by_hand_and_pass(cleared):
    awards = pyflex.Results(cleared).table("flex_awards").set_index("participant").mw
    assert awards.to_dict() == pytest.approx({"a": 8, "b": 4, "c": 3}, abs=1e-3)
    assert verify(cleared) == []


@pytest.mark.parametrize(
    ("table", "other", "problem"),
    [
        ("flex_awards", "b", "its flex_up is"),
        ("flex_awards", "c", "its flex_up is"),
        ("da_reserves", "b", "its spin is"),
        ("da_schedule", "b", "its output is"),
    ],
)
def test_a_trade_between_equals_is_found(cleared, tmp_path, table, other, problem):
    folder = shutil.copytree(cleared, tmp_path / "run")
    change_one(folder, table, "mw", 1, "participant == 'a'")
    change_one(folder, table, "mw", -1, f"participant == '{other}'")
    assert any(problem in finding.problem for finding in verify(folder, digests=False))


@pytest.fixture(scope="module")
def operated(tmp_path_factory):
    """`a` and `b` have 80 and 40 MW to spare, and the idle store's energy backs 20 of its 40 MW.
    So 14 MW of spinning reserve go 8, 4 and 2."""
    running = {"must_run": True, "initial_hours": 9}
    units = [
        unit("a", 120, 10, initial_mw=40, **running),
        unit("b", 60, 10, initial_mw=20, **running),
    ]
    spin = {"service": "spin", "requirement_mw": 14, "scarcity_usd_per_mw": 80}
    battery = {"unit": "s", "power_mw": 40, "energy_mwh": 90, "initial_mwh": 20}
    battery["round_trip_efficiency"] = 0.8
    load = {"load": [60] * 24}
    case = small_case(units, load, load, services=[spin], storage=[battery])
    return store(tmp_path_factory.mktemp("shares") / "run", case, products=("none",), market={})


@pytest.mark.parametrize("other", ["b", "s"])
@pytest.mark.parametrize("table", ["da_reserves", "rt_reserves"])
def test_a_trade_is_found_at_either_stage_and_with_storage(operated, tmp_path, table, other):
    noon = "time.dt.hour == 12 and time.dt.minute == 0"
    awards = pyflex.Results(operated).table(table).query(noon).set_index("participant").mw
    assert awards.to_dict() == pytest.approx({"a": 8, "b": 4, "s": 2}, abs=1e-3)
    assert verify(operated) == []

    folder = shutil.copytree(operated, tmp_path / "run")
    change_one(folder, table, "mw", 1, f"participant == 'a' and {noon}")
    change_one(folder, table, "mw", -1, f"participant == '{other}' and {noon}")
    found = [str(each) for each in verify(folder, digests=False)]
    assert any(table in each and "among equal offers, its spin is" in each for each in found)


@pytest.mark.parametrize(("usd", "passes"), [(50, True), (51, False)])
def test_no_unit_loses_more_than_it_could_gain(cleared, tmp_path, usd, passes):
    """Its minimum up time holds it on, which the ceiling does not count."""
    folder = shutil.copytree(cleared, tmp_path / "run")
    time = pyflex.Results(folder).days.day[0]
    row = {"product": "ir", "time": time, "participant": "old", "usd": usd, "bound_usd": usd}
    edit(folder, "lost_opportunity", lambda rows: rows.reindex([0]).assign(**row))
    found = [str(each) for each in verify(folder, digests=False)]
    assert any("usd is 51 but may be at most 50" in each for each in found) != passes
    assert not (passes and any("may be at most" in each for each in found))
