"""The JuMP engine: the model in julia/, called through juliacall with Arrow bytes both ways."""

import itertools
import threading
import weakref
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from pyflex.engine.contract import WarmStart
from pyflex.engine.jump import runtime
from pyflex.errors import InputError

if TYPE_CHECKING:
    import pyarrow as pa

    from pyflex.engine.request import Request

# A process has one Julia, which keeps each LP under a number until it is told to release it.
_numbers = itertools.count()
_released: list[int] = []


@dataclass(frozen=True, eq=False)
class _Basis:
    """A solved LP, kept in Julia for as long as this is."""

    number: int
    problem: "Request"

    def __post_init__(self) -> None:
        # Any thread may drop a basis, but only one may call Julia: the next request tells it.
        weakref.finalize(self, _released.append, self.number)


class JumpEngine:
    def __init__(self) -> None:
        self._exchange = runtime.start()
        self._thread = threading.get_ident()

    def solve(
        self, tables: Mapping[str, "pa.Table"], warm: WarmStart | None = None
    ) -> tuple[Mapping[str, "pa.Table"], object]:
        # Imported late: pyarrow loads the system's libstdc++, which can break Julia's start.
        from pyflex.engine.jump import messages
        from pyflex.engine.narrowing import narrows
        from pyflex.engine.request import Request

        if threading.get_ident() != self._thread:
            raise InputError(
                "engine=jump can be called only from the thread that started Julia. "
                "Give each Dask worker one thread (--nthreads 1), or use engine=highs."
            )
        bases = [basis for basis in warm.bases if isinstance(basis, _Basis)] if warm else []
        problem = Request.from_arrow(tables)
        basis = bases[0] if bases else None
        request: dict[str, Any]
        if basis and narrows(problem, basis.problem):
            bounds = problem.commitment
            message = {}
            request = {"earlier": [basis.number], "on_min": bounds.on_min, "on_max": bounds.on_max}
        else:
            message = messages.columns(problem)
            basis = _Basis(next(_numbers), problem) if problem.solver_options.relax else None
            request = {
                "earlier": [earlier.number for earlier in bases],
                "keep_as": [basis.number] if basis else [],
                "units": warm.units if warm else range(problem.units.shape[0]),
                "first_period": warm.first_period if warm else 0,
            }
        request["release"] = [_released.pop() for _ in range(len(_released))]
        message |= {f"request.{name}": part for name, part in request.items()}
        reply = messages.read(self._exchange(messages.write(message)))
        solution = messages.solution(reply, problem.sizes)
        return solution.to_arrow(), basis if solution.outcome.found else None
