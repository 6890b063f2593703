"""A table that the search has never heard of cannot make a bound wrong, or a schedule infeasible.

Each is added here alone, with its constraint family, to a fleet on which `fast` takes shortcuts.
"""

from dataclasses import dataclass

import numpy as np
import pytest

from pyflex.engine import search
from pyflex.engine.doctor.known import small
from pyflex.engine.highs import HighsEngine
from pyflex.engine.highs.families import FAMILIES
from pyflex.engine.problem import Units
from pyflex.engine.request import Request
from pyflex.engine.search import thresholds
from pyflex.engine.structure import SEPARABLE, DeclaredTable, Structure, Summed, structure_of
from pyflex.engine.tables import Floats, Table
from pyflex.errors import EngineError
from pyflex.pricing import lost_opportunity
from pyflex.settings import Solver


@dataclass(frozen=True)
class LeastEnergy(Table):
    axes = ("unit",)
    mwh: Floats


@dataclass(frozen=True)
class DeclaredLeastEnergy(DeclaredTable):
    axes = ("unit",)
    structure = Structure(soft=True)
    mwh: Summed


def each_must_make(m):
    """It couples a unit's hours: each makes at least its MWh in the day."""
    m.program.at_most("least", "unit", m.output.sum_last() * -1.0, -m.problem.least.mwh)


def together_must_make(m):
    """It couples units: those that have any MWh make 30 MW between them in every hour."""
    made = (m.output * (m.problem.least.mwh > 0)[:, None]).sum_first()
    m.program.at_most("least", "period", made * -1.0, -30.0)


def together_pay_unless_they_make(m):
    """The same, but each MW that is missing costs $500."""
    missing = m.program.variables("missing", "period", 30.0)
    made = (m.output * (m.problem.least.mwh > 0)[:, None]).sum_first()
    m.program.at_most("least", "period", (made + missing) * -1.0, -30.0)
    m.program.charge(missing * 500.0)


def with_table(table, guess):
    """Four hours of 100 MW. Two units cost $10, and two cost $40 or $50 and $100 an hour."""
    problem = small(
        [100] * 4,
        [(100, 10), (100, 10), (100, 40), (100, 50)],
        units={"status_known": True, "output_known": True},
        commitment={"on_min": False, "pmin_usd_per_h": [[0], [0], [100], [100]]},
        solver_options={"relax": False},
        energy_guess={"price": guess},
    )

    @dataclass(frozen=True)
    class WithTable(Request):
        least: table

    return WithTable(**vars(problem), least=table(np.array([0, 0, 150.0, 20.0])))


# By hand. Alone, the dear units need three hours on in all. Together, the cheaper one runs all day.
EACH_USD = 230 * 10 + 150 * 40 + 20 * 50 + 3 * 100
TOGETHER_USD = 4 * (70 * 10 + 30 * 40 + 100)


@pytest.fixture(params=["restricted problem", "variable fixing"])
def guess(request, monkeypatch):
    """The guessed price of energy that leads the search to each of its shortcuts."""
    monkeypatch.setattr(thresholds, "UNITS_IN_ONE_LP", 1)
    monkeypatch.setattr(thresholds, "LEAST_FOR_WORKING_SET", 2)
    if request.param == "variable fixing":
        return 10.0
    monkeypatch.setattr(thresholds, "DIRECT_CELLS", 0)
    return 0.0


def solved(problem, family):
    """The result, and the highest bound that was claimed on the way."""
    proven = [-np.inf]
    prove = search.Search.prove

    def noted(self, usd):
        proven.append(usd)
        prove(self, usd)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(search.Search, "prove", noted)
        engine = HighsEngine(FAMILIES | {"least": family})
        return search.solve(problem, engine, Solver(strategy="fast", gap=1e-6)), max(proven)


def test_a_table_that_couples_a_units_hours_and_declares_nothing(guess):
    found, bound = solved(with_table(LeastEnergy, guess), each_must_make)
    assert bound == pytest.approx(EACH_USD)
    assert found.solution.outcome.objective_usd == pytest.approx(EACH_USD)
    assert found.solution.schedule.mw[2:].sum(axis=1) == pytest.approx([150, 20])


@pytest.mark.parametrize(
    ("table", "family"),
    [(LeastEnergy, together_must_make), (DeclaredLeastEnergy, together_pay_unless_they_make)],
)
def test_a_table_that_couples_units(table, family, guess):
    problem = with_table(table, guess)
    found, bound = solved(problem, family)
    assert bound == pytest.approx(TOGETHER_USD)
    assert found.solution.outcome.objective_usd == pytest.approx(TOGETHER_USD)
    assert found.solution.schedule.mw[2:].sum(axis=0) == pytest.approx([30] * 4)
    assert np.isnan(lost_opportunity.lost(problem, found.solution, None, 0.0).units.usd).all()


@pytest.mark.parametrize(
    ("family", "optimum"),
    [(each_must_make, EACH_USD), (together_pay_unless_they_make, TOGETHER_USD)],
)
def test_the_shortcuts_would_have_been_wrong(family, optimum, guess, monkeypatch):
    monkeypatch.setattr(Request, "_side_tables", lambda _: [])
    monkeypatch.setattr(DeclaredLeastEnergy, "structure", SEPARABLE)
    try:
        found, bound = solved(with_table(DeclaredLeastEnergy, guess), family)
    except EngineError as error:
        assert "no solution" in str(error)
    else:
        infeasible = found.solution.outcome.objective_usd < optimum - 1
        assert infeasible or bound > optimum + 1


def test_every_table_of_the_model_declares_itself():
    assert {structure_of(table) for table in Request.tables().values()} == {SEPARABLE}


def test_a_new_column_that_declares_nothing_takes_its_tables_declaration_away():
    @dataclass(frozen=True)
    class WithMostStarts(Units):
        most_starts: Floats

    assert structure_of(WithMostStarts) == Structure()


def test_energy_budgets_keep_the_shortcuts_for_the_other_units():
    problem = small([100], [(100, 10)] * 3, {"budget": 1}, budgets={"over_price": [[0], [9], [0]]})
    assert problem.structure == SEPARABLE
    assert problem.side_constrained.tolist() == [False, True, False]
