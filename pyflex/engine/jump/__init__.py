"""The JuMP engine: the model in julia/, called through juliacall with Arrow bytes both ways."""

import threading
from collections.abc import Mapping
from typing import TYPE_CHECKING

from pyflex.engine import WarmStart
from pyflex.engine.jump import runtime
from pyflex.errors import EngineError, InputError

if TYPE_CHECKING:
    import pyarrow as pa


class JumpEngine:
    """It builds every problem afresh, so it ignores a `WarmStart` and returns no memo."""

    def __init__(self) -> None:
        self._julia = runtime.start()
        self._thread = threading.get_ident()

    def solve(
        self, tables: Mapping[str, "pa.Table"], warm: WarmStart | None = None
    ) -> tuple[Mapping[str, "pa.Table"], object]:
        # Imported late: pyarrow loads the system's libstdc++, which can break Julia's start.
        from pyflex.engine.jump.streams import read_solution, write_problem

        if threading.get_ident() != self._thread:
            raise InputError(
                "engine=jump can be called only from the thread that started Julia. "
                "Give each Dask worker one thread (--nthreads 1), or use engine=highs."
            )
        streams = write_problem(tables)
        try:
            answer = self._julia.package.solve_streams(**streams)
        except self._julia.error as error:
            # As text, since a JuliaError cannot be sent from a worker to its parent.
            raise EngineError(f"the JuMP engine raised an error in Julia: {error}") from None
        return read_solution({name: bytes(stream) for name, stream in answer}), None
