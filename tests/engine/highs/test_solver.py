import highspy
import pytest

from pyflex.engine import load_engine
from pyflex.engine.doctor.known import small, solve
from pyflex.errors import EngineError

PROBLEM = small([130], [(100, 20), (100, 50)])


def users_own_solve():
    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("threads", 2)
    highs.addVariable(1, 2, obj=1)
    return highs.run()


@pytest.mark.parametrize("relax", [True, False])
def test_a_users_own_solves_on_two_threads_and_ours_leave_each_other_alone(relax):
    assert users_own_solve() == highspy.HighsStatus.kOk
    solution = solve(load_engine("highs"), PROBLEM.edit("solver_options", relax=relax))
    assert solution.outcome.objective_usd == pytest.approx(100 * 20 + 30 * 50)
    assert users_own_solve() == highspy.HighsStatus.kOk
    highspy.Highs.resetGlobalScheduler(True)


@pytest.mark.parametrize("relax", [True, False])
def test_an_error_in_highs_is_called_one(relax, monkeypatch):
    monkeypatch.setattr(highspy.Highs, "run", lambda self: highspy.HighsStatus.kError)
    with pytest.raises(EngineError, match="returned an error"):
        solve(load_engine("highs"), PROBLEM.edit("solver_options", relax=relax))
