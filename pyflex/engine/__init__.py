"""Tables in, tables out: the contract, the two engines, and the search that drives them."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING, Protocol

from pyflex.errors import InputError

if TYPE_CHECKING:
    import pyarrow as pa


@dataclass(frozen=True)
class WarmStart:
    """Advice that may speed an engine up, and that it may ignore.

    `units` and `first_period` say which units and periods of earlier problems these are, and
    `memos` are what the engine returned with those problems, the most relevant first.
    """

    units: tuple[int, ...]
    first_period: int = 0
    memos: tuple[object, ...] = ()


class Engine(Protocol):
    """A solver of the scheduling problem. It keeps no state between calls."""

    def solve(
        self, tables: Mapping[str, "pa.Table"], warm: WarmStart | None = None
    ) -> tuple[Mapping[str, "pa.Table"], object]:
        """The tables of a `Solution` for those of a `Problem`, and a memo for a `WarmStart`."""


@cache
def load_engine(name: str) -> Engine:
    """This process's engine of that name. Each is imported only when it is chosen."""
    if name == "highs":
        from pyflex.engine.highs import HighsEngine

        return HighsEngine()
    if name == "jump":
        from pyflex.engine.jump import JumpEngine

        return JumpEngine()
    raise InputError(f"engine={name}: choose highs or jump")
