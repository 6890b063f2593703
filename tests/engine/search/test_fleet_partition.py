"""A very large fleet is solved in parts, which must be alike and add up to the whole."""

import numpy as np
import pytest

from pyflex.engine import load_engine
from pyflex.engine.doctor.known import small
from pyflex.engine.search.large import fleet_partition
from pyflex.engine.search.lp.runner import Runner
from pyflex.engine.search.state import Search
from pyflex.settings import Solver


@pytest.fixture
def problem():
    """Eight units of 100 MW: four at $10 and four at $30, of which every second may not run."""
    may_run = np.array([[True, False] * 4]).T
    fleet = [(100, 10)] * 4 + [(100, 30)] * 4
    return small([300], fleet, commitment={"on_min": may_run, "on_max": may_run})


def test_each_part_gets_its_share_of_each_group_and_of_what_can_run(problem):
    group = np.repeat([0, 1], 4)
    split = fleet_partition.dealt(problem, group, 2)
    assert sorted(np.concatenate(split)) == list(range(8))
    for rows in split:
        assert group[rows].sum() == 2 and problem.commitment.on_max[rows].sum() == 2


def test_alike_parts_cost_what_the_whole_does_and_their_time_is_counted(problem):
    search = Search(problem, Runner(load_engine("highs"), problem, None), Solver(), lambda _: 0.0)
    runs = [
        part.run
        for part in fleet_partition.relax(search, problem, [np.r_[0:2, 4:6], np.r_[2:4, 6:8]])
    ]
    assert sum(run.objective for run in runs) == pytest.approx(200 * 10 + 100 * 30)
    assert search.runner.solve_s == sum(run.solution.outcome.solve_s for run in runs) > 0
