import subprocess
import sys

import pytest

from pyflex.engine import load_engine
from pyflex.engine.doctor import examine
from pyflex.engine.highs import HighsEngine
from pyflex.engine.highs.families import FAMILIES
from pyflex.errors import EngineError
from tests.engine import mixed
from tests.engine.by_hand import PROBLEMS
from tests.properties.simulation import ENGINE

DOCTOR_WITHOUT_JULIA = """
import sys
from pyflex.cli.main import main

code = main(["task=doctor", "engine=highs"])
assert not {"juliacall", "juliapkg"} & set(sys.modules)
sys.exit(code)
"""


class Altered:
    """The highs engine, with one column of its answers scaled."""

    def __init__(self, table, column, factor):
        self.table, self.column, self.factor = table, column, factor

    def solve(self, tables, warm=None):
        answer, basis = load_engine("highs").solve(tables, warm)
        table = answer[self.table]
        scaled = table[self.column].to_numpy() * self.factor
        table = table.set_column(table.schema.get_field_index(self.column), self.column, [scaled])
        return {**answer, self.table: table}, basis


def test_highs_passes_with_a_timed_line_for_each_check_and_never_looks_for_julia():
    done = subprocess.run(
        [sys.executable, "-c", DOCTOR_WITHOUT_JULIA], capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout + done.stderr
    *lines, last = done.stdout.splitlines()
    assert all(line.startswith("ok") and " s  " in line for line in lines)
    assert last == f"engine=highs: {len(lines)} of {len(lines)} checks passed."


@pytest.mark.parametrize("known", PROBLEMS, ids=lambda known: known.name)
def test_the_chosen_engine_finds_each_known_answer(known):
    assert known.faults(load_engine(ENGINE)) == []


@pytest.mark.parametrize("seed", mixed.SEEDS)
def test_the_chosen_engines_prices_and_bounds_are_consistent(seed):
    assert mixed.faults(load_engine(ENGINE), seed) == []


@pytest.mark.parametrize("family", FAMILIES)
def test_removing_any_family_fails_a_problem_with_a_known_answer(family):
    engine = HighsEngine({name: add for name, add in FAMILIES.items() if name != family})
    assert any(not check.passed for check in examine(engine, PROBLEMS))


def test_a_failure_says_what_was_found_and_what_was_expected():
    first = next(examine(Altered("balance", "price", -1), PROBLEMS))
    assert (first.passed, first.detail) == (False, "balance.price is -20 -50 -1000, not 20 50 1000")


def test_an_engine_error_fails_its_check_and_the_rest_still_run():
    class Broken:
        def solve(self, tables, warm=None):
            raise EngineError("out of order")

    checks = list(examine(Broken(), PROBLEMS))
    assert len(checks) == len(PROBLEMS)
    assert {(check.passed, check.detail) for check in checks} == {(False, "out of order")}


@pytest.mark.parametrize(
    ("table", "column"),
    [("balance", "price"), ("service_results", "price"), ("tier_results", "down_price")],
)
def test_prices_that_are_not_duals_are_found(table, column):
    (fault,) = mixed.faults(Altered(table, column, 0.25), 0)
    assert "at its prices" in fault
