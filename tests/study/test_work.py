"""Where a block's initial state comes from."""

import numpy as np
import pandas as pd
import pytest

import pyflex
from pyflex.case.build import make_case
from pyflex.results.encoding import decode
from pyflex.results.store import Inputs
from pyflex.study.planning.jobs import Job
from pyflex.study.planning.plan import make_plan
from pyflex.study.runner import work


@pytest.mark.parametrize(
    ("start", "mw"), [("2021-03-01", 50), ("2021-03-02", 50), ("2021-03-03", 70)]
)
def test_an_unknown_state_is_the_end_of_the_day_before(start, mw):
    hours = pd.date_range("2021-03-01", periods=72, freq="h", name="time")
    load = pd.DataFrame({"town": np.repeat([50.0, 70.0, 90.0], 24)}, hours)
    units = {"unit": ["a", "dear"], "pmax_mw": 100, "cost_usd_per_mwh": [10, 99]}
    case = make_case(
        units=pd.DataFrame(units | {"initial_hours": [np.nan, -5]}),
        resources=pd.DataFrame({"resource": ["town"], "kind": ["load"]}),
        forecast=load,
        actuals=load,
    )
    settings = pyflex.Settings(study={"start": start, "scenarios": 10})
    job = Job("start", make_plan(case, settings).blocks[0])
    state = decode(work.perform(case, settings, job, Inputs(None, [])).state)
    assert state.mw.to_list() == pytest.approx([mw, 0])
    assert (state.on[1], state.hours[1]) == (0, 5)
