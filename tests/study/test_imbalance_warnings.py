"""Energy that is dumped and load that is shed are announced, whichever market does it."""

import pandas as pd
import pytest

import pyflex
from pyflex.study.planning.jobs import Job
from pyflex.study.planning.plan import Block
from pyflex.study.totals.imbalance_warnings import imbalance_warnings
from tests.properties.simulation import small_case, unit


def test_dumped_energy_is_a_warning_in_python_and_in_the_report(tmp_path):
    """A unit that must give 80 MW serves a load of 50 MW, which was forecast at 60 MW."""
    stuck = unit("stuck", 100, 10, pmin_mw=80, must_run=True)
    case = small_case([stuck], {"load": [60] * 24}, {"load": [50] * 24})
    settings = pyflex.Settings(
        out=tmp_path / "run",
        products=["none"],
        executor={"name": "inline"},
        market={"rt": {"commit_every_min": 720, "commit_window_min": 780}},
    )
    with pytest.warns(RuntimeWarning) as issued:
        results = pyflex.run(case, settings)
    expected = [
        "none: 480.0 MWh of surplus energy is dumped in the day-ahead market.",
        "none: 720.0 MWh of surplus energy is dumped in the real-time market.",
    ]
    assert [str(each.message) for each in issued] == expected
    page = (results.path / "report.html").read_text(encoding="utf-8")
    assert all(warning in page for warning in expected)


def test_replays_and_screened_days_are_announced_apart():
    block = Block((pd.Timestamp("2021-03-01"),))
    screened = Block((pd.Timestamp("2021-03-02"),), day_ahead_only=True)
    totals = {
        Job("rt", block, 0, "ir"): {"rt_lost_load_mwh": 0.01},
        Job("rt", block, 0, "ir", 1): {"rt_lost_load_mwh": 2.0},
        Job("rt", block, 0, "ir", 2): {"rt_lost_load_mwh": 0.0},
        Job("rt", screened, 0, "ir", 1): {"rt_lost_load_mwh": 3.0},
        Job("screen", screened, 0, "fo"): {"da_overload_mwh": 7.0},
    }
    records = [(job, {"totals": each}) for job, each in totals.items()]
    assert list(imbalance_warnings(records)) == [
        "ir: 5.0 MWh of load is unserved in the real-time market, summed over 2 of its 3 replays.",
        "fo: lines are overloaded by 7.0 MWh in the day-ahead market, summed over 1 of its 1 "
        "day-ahead-only days.",
    ]
