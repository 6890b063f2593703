"""Rules for ties may differ only in a step of IR's curve that is worth exactly its price."""

import shutil

import pytest

from pyflex.audit import verify
from tests.audit.runs import change_one, store
from tests.properties.simulation import small_case, unit

CURVES = {
    "up_percentiles": (50, 75, 100),
    "up_prices": (500, 100),
    "down_percentiles": (50, 0),
    "down_prices": (0,),
}


@pytest.fixture(scope="module", params=["commitment", "relaxed"])
def cleared(request, tmp_path_factory):
    """Both curves have 30 MW, and both are free. Upward, `a` could hold 20 MW and `b` 40."""
    units = [unit("a", 120, 10, must_run=True), unit("b", 40, 20, must_run=True)]
    case = small_case(units, {"load": {0: [70], 50: [100], 100: [130]}})
    market = {"ir": CURVES, "pricing": request.param}
    out = tmp_path_factory.mktemp("ties") / "run"
    return store(out, case, task="clear", products=("ir",), market=market)


def problems(cleared, tmp_path, direction, **changes):
    folder = shutil.copytree(cleared, tmp_path / "run")
    for name, by in changes.items():
        row = f"rule == 'cheapest' and direction == '{direction}' and participant == '{name}'"
        change_one(folder, "tie_awards", "mw", by, row)
    return [finding.problem for finding in verify(folder, digests=False)]


def test_any_part_of_a_step_that_is_worth_its_price(cleared, tmp_path):
    assert problems(cleared, tmp_path, "down", a=-12) == []


@pytest.mark.parametrize(
    ("direction", "changes", "problem"),
    [
        ("up", {"a": -16}, "the MW bought is 14 but must be at least"),
        ("down", {"a": 1}, "the MW bought is 31 but may be at most 30"),
        ("up", {"a": -15, "b": 15}, "the sum of awards at their strikes is 200 but must be"),
    ],
)
def test_other_totals_and_dearer_strikes(cleared, tmp_path, direction, changes, problem):
    (found,) = problems(cleared, tmp_path, direction, **changes)
    assert found.startswith(problem)
