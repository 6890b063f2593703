"""What an engine is asked, beside the tables of request.py and solution.py."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Protocol

if TYPE_CHECKING:
    import pyarrow as pa


@dataclass(frozen=True)
class WarmStart:
    """Advice that may speed an engine up, and that it may ignore.

    `units` and `first_period` say which units and periods of earlier problems these are, and
    `bases` are what the engine returned with those problems, the most relevant first.
    """

    units: tuple[int, ...]
    first_period: int = 0
    bases: tuple[object, ...] = ()


class Engine(Protocol):
    """A solver of the scheduling problem. It keeps no state between calls."""

    def solve(
        self, tables: Mapping[str, "pa.Table"], warm: WarmStart | None = None
    ) -> tuple[Mapping[str, "pa.Table"], object]:
        """The tables of a `Solution` for those of a `Request`, and a basis for a `WarmStart`."""
