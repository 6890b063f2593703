"""A solve that would last for minutes says where it stands, and can be stopped."""

import gc
import signal
import weakref
from math import inf, isfinite

import pytest

from pyflex import load_case
from pyflex.engine import load_engine, progress, search
from pyflex.engine.doctor.known import small, solve
from pyflex.engine.highs import solver
from pyflex.engine.search.lp.runner import Runner
from pyflex.engine.search.state import Search
from pyflex.settings import Solver
from tests.engine.problems import Enough, day_ahead_problem
from tests.properties.simulation import ENGINE


@pytest.fixture(scope="module")
def hard():
    return day_ahead_problem(load_case(scale=0.04), "ir")


def enough():
    raise Enough


@pytest.mark.parametrize(
    ("stop", "error"),
    [(enough, Enough), (lambda: signal.raise_signal(signal.SIGINT), KeyboardInterrupt)],
)
def test_a_milp_tells_its_gap_and_stops_when_told(hard, stop, error):
    heard = []

    def hear(standing):
        heard.append(standing)
        if isfinite(standing.gap):
            stop()

    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    with progress.listening(progress.search_callback, hear), pytest.raises(error):
        search.solve(hard, load_engine(ENGINE), Solver(gap=0, strategy="plain", time_limit_s=99))
    assert signal.signal(signal.SIGINT, before) is signal.default_int_handler
    assert [isfinite(each.gap) for each in heard] == [False] * (len(heard) - 1) + [True]
    assert str(heard[0]) == "no schedule yet, no gap proven, 0% asked, 0 of 99 s"


def test_an_lp_is_stopped_too(hard, monkeypatch):
    monkeypatch.setattr(solver, "_LONG_LP_ROWS", 0)
    with progress.listening(progress.engine_callback, lambda *_: enough()), pytest.raises(Enough):
        solve(load_engine("highs"), hard.edit("solver_options", relax=True))


def test_an_lp_that_told_its_standing_is_freed_with_its_search(monkeypatch):
    loaded, load = [], solver._load

    def watched(*given, **more):
        highs = load(*given, **more)
        loaded.append(weakref.ref(highs))
        return highs

    monkeypatch.setattr(solver, "_LONG_LP_ROWS", 0)
    monkeypatch.setattr(solver, "_load", watched)
    search.solve(small([100], [(150, 10)]), load_engine("highs"), Solver())
    gc.collect()
    assert loaded and not any(highs() for highs in loaded)


def two_ways():
    """Either unit alone serves the load. One costs 1,000 at a price of 10, the other 1,020 at 4."""
    problem = small(
        [100],
        [(150, 10), (150, 4)],
        solver_options={"relax": False},
        commitment={"on_min": False, "pmin_usd_per_h": [[0], [620]]},
    )
    runner = Runner(load_engine(ENGINE), problem, None)
    found = Search(problem, runner, Solver(gap=0.05), lambda _: 0.0)
    for first in (False, True):
        on = problem.commitment.on_max & [[first], [not first]]
        found.try_schedule(problem, on, problem.flex_offers.standby_min)
    return found


def test_the_standing_is_that_of_the_best_schedule_and_bound():
    found, heard = two_ways(), []
    found.prove(900)
    with progress.listening(progress.search_callback, heard.append):
        found.tell(inf, 950)
    assert str(heard[0]).startswith("$1,000, gap 5.00%, 5% asked, ")


@pytest.mark.parametrize(("bound", "prices"), [(980, (4, 10)), (960, (10, 10))])
def test_prices_are_open_among_the_schedules_within_the_gap(bound, prices):
    found = two_ways()
    found.prove(bound)
    means = [each.run.solution.balance.price.mean() for each in (found.incumbent, *found.rivals)]
    assert (min(means), max(means)) == pytest.approx(prices)
