"""A warm start may change the time that an LP takes, and never its answer."""

import numpy as np
import pytest

from pyflex.engine import load_engine
from pyflex.engine.doctor.known import small
from pyflex.engine.search.lp.runner import Runner


def bounded(problem, must, may):
    return problem.edit("commitment", on_min=np.array([must]).T, on_max=np.array([may]).T)


@pytest.fixture
def problem():
    """60 MW from 100 MW at $10 with $500 of no-load, or from 100 MW at $20."""
    return small(
        [60], [(100, 10), (100, 20)], commitment={"on_min": False, "pmin_usd_per_h": [[500], [0]]}
    )


def test_one_basis_serves_narrower_bounds_in_any_order(problem):
    runner = Runner(load_engine("highs"), problem, None)
    loose = runner.relaxed(problem)
    narrower = [
        bounded(problem, [True, False], [True, True]),
        bounded(problem, [False, False], [False, True]),
        problem,
    ]
    costs = [runner.relaxed(other, (loose.basis,)).objective for other in narrower]
    assert costs == pytest.approx([500 + 60 * 10, 60 * 20, 0.6 * 500 + 60 * 10])


def test_a_basis_is_not_taken_for_looser_bounds_or_other_data(problem):
    runner = Runner(load_engine("highs"), problem, None)
    tight = bounded(problem, [False, False], [False, True])
    bases = (runner.relaxed(tight).basis,)
    assert runner.relaxed(problem, bases).objective == pytest.approx(0.6 * 500 + 60 * 10)
    lower = tight.edit("periods", demand_mw=np.array([30.0]))
    assert runner.relaxed(lower, bases).objective == pytest.approx(30 * 20)
