"""Which days are simulated."""

from dataclasses import replace

import pytest

import pyflex
from pyflex.study.planning.plan import make_plan
from tests.study.small import write_case


@pytest.fixture(scope="module")
def case(tmp_path_factory):
    return pyflex.load_case("folder", write_case(tmp_path_factory.mktemp("plan") / "case", days=4))


@pytest.mark.parametrize(
    ("study", "days", "note"),
    [
        ({}, [1, 2], ""),
        ({"start": "2021-03-02", "days": 3}, [2, 3, 4], ""),
        ({"start": "2021-03-04"}, [4], ""),
        ({"days": 9}, [1, 2, 3, 4], "study.days is 9, but only 4"),
        ({"weeks": 12, "days": 1}, [1], "no characteristic weeks"),
    ],
)
def test_days_of_a_users_system(study, days, note, case):
    plan = make_plan(case, pyflex.Settings(study=study))
    assert plan.days.day.dt.day.to_list() == days
    assert note in plan.notes[0] if note else not plan.notes


def test_a_day_without_all_its_actuals_can_only_be_cleared(case):
    short = replace(case, actuals=case.actuals.iloc[:-1])
    for task, days in (("study", 3), ("clear", 4)):
        assert len(make_plan(short, pyflex.Settings(task=task, study={"days": 4})).days) == days


def test_a_start_outside_the_data_names_what_there_is(case):
    with pytest.raises(pyflex.InputError, match=r"2020-01-01.*from 2021-03-01 to 2021-03-04"):
        make_plan(case, pyflex.Settings(study={"start": "2020-01-01"}))


def test_real_time_needs_actuals(case):
    with pytest.raises(pyflex.InputError, match=r"no actuals.*task=clear"):
        make_plan(replace(case, actuals=None), pyflex.Settings())
