"""Check that an engine is installed and works, on a few small problems with known answers."""

import time
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

from pyflex.engine import Engine, load_engine
from pyflex.errors import EngineError

if TYPE_CHECKING:
    from pyflex.engine.doctor.known import Known


@dataclass(frozen=True)
class Check:
    name: str
    passed: bool
    seconds: float
    detail: str  # what was wrong


def run_doctor(engine: str) -> Iterator[Check]:
    """Every check of the named engine. Only `jump` ever looks for Julia."""
    chosen = load_engine(engine)
    # Imported late, like all that needs pyarrow, so that Julia can start before it.
    from pyflex.engine.doctor.problems import problems

    yield from examine(chosen, problems())


def examine(engine: Engine, problems: Iterable["Known"]) -> Iterator[Check]:
    for known in problems:
        began = time.perf_counter()
        try:
            faults = known.faults(engine)
        except EngineError as error:
            faults = [str(error)]
        yield Check(known.name, not faults, time.perf_counter() - began, "; ".join(faults))
