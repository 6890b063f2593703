"""What the sections of one file share: its hours, its buses, and the remarks on its members."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator

import numpy as np

from pyflex.case.problems import Problems, listing
from pyflex.case.schema import LARGEST
from pyflex.sources.readers.horizon import Horizon
from pyflex.sources.readers.json_tree import Node

# In a case, an outage that leaves 0 MW turns a unit off, and a line limit of 0 is no limit.
# In this format both are plain amounts.
NEXT_TO_NOTHING_MW = 1e-7


class Reading(Horizon):
    def __init__(self, root: Node, periods: int, problems: Problems) -> None:
        super().__init__(root.place, periods)
        self.root, self.problems = root, problems
        self.buses = root["Buses"].members()
        self._remarks: dict[str, dict[str, None]] = defaultdict(dict)

    def section(self, name: str) -> dict[str, Node]:
        return self.root.get(name, {}).members()

    def remark(self, text: str, name: str) -> None:
        """One note for all the names that `text` holds for."""
        self._remarks[text][name] = None

    def notes(self) -> Iterator[str]:
        return (f"{text}: {listing(names)}." for text, names in self._remarks.items())

    def keys(self, node: Node, known: Collection[str]) -> None:
        """Refuse a misspelt key, and remark on any other that is not known."""
        node.expect(isinstance(node.value, dict), "an object")
        for key, value in node.value.items():
            if key in known or value is None:
                continue
            if meant := [name for name in known if _letters(name) == _letters(key)]:
                fix = f"write {' or '.join(sorted(meant))}"
                raise node.refused(f"the key {key} is not known", fix)
            self.remark(f"{self.file}: these keys are not read", key)

    def bus(self, node: Node) -> str:
        return member(node, self.buses, "Buses")

    def hourly(self, node: Node) -> np.ndarray:
        """A number for each hour, from one number or a list."""
        if isinstance(node.value, list):
            return node.series(self.periods)
        return np.full(self.periods, node.number())

    def flags(self, node: Node, may_be_null: bool = False) -> list[bool | None]:
        values = node.value if isinstance(node.value, list) else [node.value] * self.periods
        good = all(value in (True, False) or (may_be_null and value is None) for value in values)
        node.expect(good and len(values) == self.periods, "true or false, or that for each hour")
        return [None if value is None else bool(value) for value in values]

    def steady(self, node: Node) -> float:
        """A value that the format lets change by the hour, and pyflex does not."""
        if not isinstance(node.value, list):
            return node.number()
        values = self.hourly(node)
        if np.ptp(values) > 0:
            raise node.refused("pyflex cannot change this from hour to hour", "give one value")
        return float(values[0])

    def limit(self, node: Node, key: str) -> float:
        """MW, infinite where the file gives none."""
        given = node.get(key, np.inf)
        if isinstance(given.value, int | float) and given.value > LARGEST:
            return np.inf
        given.expect((mw := self.steady(given)) >= 0, "at least 0")
        return mw

    def derate(self, unit: str, mw: np.ndarray) -> None:
        """Cap a unit in each hour in which `mw` is below its greatest."""
        for hour in np.flatnonzero(mw < mw.max()):
            self.outage(unit, int(hour), max(mw[hour], min(NEXT_TO_NOTHING_MW, mw.max())))

    def outage(self, unit: str, hour: int, left_mw: float) -> None:
        start = self.hours[hour]
        end = start + np.timedelta64(1, "h")
        self.add("outages", unit=unit, start=start, end=end, available_mw=left_mw)


def _letters(key: str) -> str:
    """A key without its unit, letter case, spaces and signs."""
    return re.sub(r"[^a-z]", "", key.casefold().partition("(")[0])


def member(node: Node, among: Collection[str], section: str) -> str:
    """The name of something in another section."""
    if (name := node.text()) not in among:
        raise node.refused(f"{name} is not in {section}", "correct the name, or add it there")
    return name
