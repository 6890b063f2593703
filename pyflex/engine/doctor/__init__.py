"""Check an engine on small problems: against known answers, against itself, and against highs."""

import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

from pyflex.engine import Engine, load_engine
from pyflex.errors import EngineError

if TYPE_CHECKING:
    from pyflex.engine.doctor.mixed import Objectives


@dataclass(frozen=True)
class Check:
    name: str
    passed: bool
    seconds: float
    detail: str  # what was wrong


def run_doctor(engine: str) -> Iterator[Check]:
    """Every check of the named engine. Only `jump` ever looks for Julia."""
    chosen = load_engine(engine)
    from pyflex.engine.doctor import mixed

    yield from examine(chosen, None if engine == "highs" else mixed.objectives_of_highs())


def examine(engine: Engine, reference: Sequence["Objectives"] | None = None) -> Iterator[Check]:
    """`reference` is what another engine found for each of the mixed problems."""
    # Imported late, like all that needs pyarrow, so that Julia can start before it.
    from pyflex.engine.doctor import mixed, network, products, reserves, storage, units

    for group in (units, reserves, products, storage, network):
        for known in group.problems():
            yield _check(known.name, partial(known.faults, engine))
    for number, seed in enumerate(mixed.SEEDS):
        name = f"mixed problem {number + 1}: prices and bounds are consistent"
        if reference is not None:
            name += ", and objectives equal those of engine=highs"
        expected = None if reference is None else reference[number]
        yield _check(name, partial(mixed.faults, engine, seed, expected))


def _check(name: str, find_faults: Callable[[], list[str]]) -> Check:
    began = time.perf_counter()
    try:
        faults = find_faults()
    except EngineError as error:
        faults = [str(error)]
    return Check(name, not faults, time.perf_counter() - began, "; ".join(faults))
