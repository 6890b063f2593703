"""The Python half of the bridge, on real Arrow bytes. highs stands in for the Julia package."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import fields

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pyflex.engine import WarmStart, load_engine
from pyflex.engine.doctor import examine
from pyflex.engine.doctor.known import small, solve
from pyflex.engine.jump import JumpEngine, messages, runtime
from pyflex.engine.request import Request
from pyflex.errors import EngineError, InputError
from tests.engine.by_hand import PROBLEMS
from tests.engine.mixed import mixed_problem

PROBLEM = small([50], [(100, 20)])


def answer_with_highs(request):
    grids = {
        name: grid(**{f.name: request[f"{name}.{f.name}"] for f in fields(grid)})
        for name, grid in Request.tables().items()
    }
    return messages.columns(solve(load_engine("highs"), Request(**grids)))


@pytest.fixture
def engine_calling(monkeypatch):
    def make(respond):
        def exchange(stream):
            return messages.write(respond(messages.read(stream.to_pybytes()))).to_pybytes()

        monkeypatch.setattr(runtime, "start", lambda: exchange)
        return JumpEngine()

    return make


def test_every_known_answer_survives_the_round_trip(engine_calling):
    assert [c for c in examine(engine_calling(answer_with_highs), PROBLEMS) if not c.passed] == []


@settings(max_examples=10, deadline=None, derandomize=True)
@given(st.integers(0, 10**6))
def test_each_column_arrives_unchanged(seed):
    columns = messages.columns(mixed_problem(seed)) | {"empty": np.zeros((0, 3))}
    arrived = messages.read(messages.write(columns).to_pybytes())
    assert arrived.keys() == columns.keys()
    assert all(np.array_equal(arrived[name], column) for name, column in columns.items())


def test_narrower_bounds_go_alone_and_a_dropped_basis_is_released(engine_calling):
    requests, answer = [], answer_with_highs(messages.columns(PROBLEM))
    engine = engine_calling(lambda request: requests.append(request) or answer)
    free = PROBLEM.edit("commitment", on_min=np.array([[False]]))
    _, basis = engine.solve(free.to_arrow())
    number = basis.number
    engine.solve(PROBLEM.to_arrow(), WarmStart((0,), 0, (basis,)))
    assert all(name.startswith("request.") for name in requests[1])
    assert requests[1]["request.earlier"] == requests[0]["request.keep_as"] == [number]

    dearer = PROBLEM.edit("periods", demand_mw=np.array([60.0]))
    engine.solve(dearer.to_arrow(), WarmStart((0,), 1, (basis,)))
    assert requests[2]["periods.demand_mw"] == [60] and requests[2]["request.earlier"] == [number]
    del basis
    engine.solve(PROBLEM.to_arrow())
    assert [number in request["request.release"] for request in requests] == [0, 0, 0, 1]


@pytest.mark.parametrize(
    ("price", "complaint"), [({}, "is missing"), ({"balance.price": [1, 2]}, r"of shape \(2,\)")]
)
def test_a_planted_mistake_in_the_answer_is_found(engine_calling, price, complaint):
    def spoilt(request):
        return {k: v for k, v in answer_with_highs(request).items() if k != "balance.price"} | price

    with pytest.raises(EngineError, match=f"balance.price .*{complaint}"):
        solve(engine_calling(spoilt), PROBLEM)


def test_a_reply_that_is_cut_short_is_refused():
    with pytest.raises(EngineError, match="cannot be read"):
        messages.read(messages.write({"mw": np.ones(9)}).to_pybytes()[:-30])


def test_julia_is_never_called_from_another_thread(engine_calling):
    engine = engine_calling(answer_with_highs)
    with ThreadPoolExecutor(1) as other, pytest.raises(InputError, match="one thread"):
        other.submit(solve, engine, PROBLEM).result()
