"""Python reads a bundle as it would read the Arrow tables that it stands for."""

import numpy as np
import pytest

from pyflex.engine import load_engine
from pyflex.engine.request import Request
from pyflex.errors import EngineError
from tests.engine.mixed import mixed_problem


def test_the_short_way_gives_what_real_tables_give():
    problem = mixed_problem(3).edit("units", pmax_mw=[90, 80, 70, 60], min_up=np.ones(4))
    short, real = (Request.from_arrow(t) for t in (problem.to_arrow(), dict(problem.to_arrow())))
    for table, grid in vars(real).items():
        for name, column in vars(grid).items():
            np.testing.assert_array_equal(vars(vars(short)[table])[name], column, strict=True)


def test_an_engine_takes_and_gives_real_tables():
    engine, tables = load_engine("highs"), mixed_problem(3).to_arrow()
    one, other = (engine.solve(each)[0] for each in (tables, dict(tables)))
    assert one["schedule"].num_rows and one["schedule"].equals(other["schedule"])


def test_a_column_of_another_length_is_refused():
    with pytest.raises(EngineError, match="Units has 3 rows"):
        Request.from_arrow(mixed_problem(3).edit("units", pmax_mw=[1, 2, 3]).to_arrow())
