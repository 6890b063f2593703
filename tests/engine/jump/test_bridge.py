"""The Python half of the bridge, on real Arrow bytes. highs stands in for the Julia package."""

import pickle
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pyflex.engine import load_engine
from pyflex.engine.doctor import examine
from pyflex.engine.doctor.known import small, solve
from pyflex.engine.doctor.mixed import mixed_problem
from pyflex.engine.jump import JumpEngine, runtime
from pyflex.engine.jump.streams import write_problem, write_stream
from pyflex.errors import EngineError, InputError

PROBLEM = small([50], [(100, 20)])


class JuliaError(Exception):
    pass


def answer_with_highs(**streams):
    assert all(type(stream) is bytes for stream in streams.values())
    tables = {name: pa.ipc.open_stream(stream).read_all() for name, stream in streams.items()}
    solution, _ = load_engine("highs").solve(tables)
    # What juliacall returns for a vector of bytes is a buffer, and not `bytes`.
    return tuple((name, memoryview(write_stream(table))) for name, table in solution.items())


@pytest.fixture
def engine_calling(monkeypatch):
    def make(solve_streams):
        julia = runtime.Julia(SimpleNamespace(solve_streams=solve_streams), JuliaError)
        monkeypatch.setattr(runtime, "start", lambda: julia)
        return JumpEngine()

    return make


def test_every_known_answer_survives_the_round_trip(engine_calling):
    assert [c for c in examine(engine_calling(answer_with_highs)) if not c.passed] == []


@settings(max_examples=10, deadline=None, derandomize=True)
@given(st.integers(0, 10**6))
def test_each_table_arrives_unchanged_in_one_batch(seed):
    tables = mixed_problem(seed).to_arrow()
    in_pieces = {name: pa.concat_tables([t[:1], t[1:]]) for name, t in tables.items()}
    streams = write_problem(in_pieces)
    for name, table in tables.items():
        (batch,) = pa.ipc.open_stream(streams[name])
        assert pa.Table.from_batches([batch]).equals(table)


def test_an_empty_table_is_its_schema_alone():
    tables = PROBLEM.to_arrow()
    reader = pa.ipc.open_stream(write_problem(tables)["stores"])
    assert (reader.schema, list(reader)) == (tables["stores"].schema, [])


def test_a_julia_error_becomes_one_that_a_worker_can_send(engine_calling):
    def fail(**streams):
        raise JuliaError("BoundsError: attempt to access")

    with pytest.raises(EngineError, match="in Julia: BoundsError") as caught:
        solve(engine_calling(fail), PROBLEM)
    assert str(pickle.loads(pickle.dumps(caught.value))) == str(caught.value)


def _with(table, **columns):
    return write_stream(pa.table({**table.to_pydict(), **columns}))


@pytest.mark.parametrize(
    ("spoil", "complaint"),
    [
        (lambda table: None, "balance is missing"),
        (lambda table: write_stream(table)[:-20], "balance is not an Arrow stream"),
        (lambda table: write_stream(table.drop_columns("price")), "balance does not fit.*price"),
        (lambda table: _with(table, price=[None]), "balance does not fit.*price"),
        (lambda table: _with(table, price=["high"]), "balance does not fit"),
        (lambda table: write_stream(table[:0]), "0 rows"),
    ],
)
def test_a_planted_mistake_in_the_answer_is_found(engine_calling, spoil, complaint):
    def spoilt(**streams):
        answer = dict(answer_with_highs(**streams))
        answer["balance"] = spoil(pa.ipc.open_stream(answer["balance"]).read_all())
        return [(name, stream) for name, stream in answer.items() if stream is not None]

    with pytest.raises(EngineError, match=complaint):
        solve(engine_calling(spoilt), PROBLEM)


def test_julia_is_never_called_from_another_thread(engine_calling):
    engine = engine_calling(answer_with_highs)
    with ThreadPoolExecutor(1) as other, pytest.raises(InputError, match="one thread"):
        other.submit(solve, engine, PROBLEM).result()
