"""What the sections of one file share: its hours, its buses, and the ways to read a value."""

from collections.abc import Collection

import numpy as np

from pyflex.case.limits import enforce
from pyflex.case.problems import Problems
from pyflex.case.schema import LARGEST
from pyflex.sources.readers.extras import Extras, is_ignored, leave_out
from pyflex.sources.readers.horizon import Horizon
from pyflex.sources.readers.json_tree import Node

_BY_THE_HOUR = "pyflex cannot change this from hour to hour"
_ABOVE_PENALTIES = 10


class Reading(Horizon):
    def __init__(self, root: Node, periods: int, problems: Problems) -> None:
        super().__init__(root.place, periods)
        self.root = root
        self.problems = problems
        self.buses = root["Buses"].members("buses")
        self._extras = Extras(self.file, problems)
        self._series_read = 0

    def section(self, name: str, counted_as: str) -> dict[str, Node]:
        """The members of a section that may be absent, or listed in `system.ignore`."""
        members = self.root.get(name, {}).members(counted_as)
        return {} if members and is_ignored(self.problems, name) else members

    def write_notes(self) -> None:
        self.note_remarks(self.problems)
        self._extras.note()

    def keys(self, node: Node, known: Collection[str], unused: Collection[str] = ()) -> None:
        """Refuse a key that is misspelt or bears on the dispatch, and note the other extras."""
        self._extras.check(node, known, unused)

    def leave_out(self, node: Node, key: str, cause: str, fix: str) -> None:
        """Refuse a key of an object, unless `system.ignore` lists it."""
        leave_out(self.problems, key, node.get(key).place, cause, fix)

    def bus(self, node: Node) -> str:
        return member(node, self.buses, "Buses")

    def hourly(self, node: Node) -> np.ndarray:
        """A number for each hour, from one number or a list."""
        self._series_read += 1
        enforce("hourly values in one case file", self._series_read * self.periods, self.file)
        if isinstance(node.value, list):
            return node.series(self.periods)
        return np.full(self.periods, node.number())

    def flags(self, node: Node, may_be_null: bool = False) -> list[bool | None]:
        listed = isinstance(node.value, list)
        values = node.value if listed else [node.value]
        good = all(value in (True, False) or (may_be_null and value is None) for value in values)
        whole = not listed or len(values) == self.periods
        node.expect(good and whole, "true or false, or that for each hour")
        flags = [None if value is None else bool(value) for value in values]
        return flags if listed else flags * self.periods

    def steady(self, node: Node, key: str, default: float | None = None) -> float:
        """A value that the format lets change by the hour, and pyflex does not.

        A key with a `default` may be absent, or be left out by `system.ignore` where it changes.
        """
        if default is not None and node.get(key).value is None:
            return default
        if not isinstance(node[key].value, list):
            return node[key].number()
        values = self.hourly(node[key])
        if np.ptp(values) == 0:
            return float(values[0])
        if default is None:
            raise node[key].refused(_BY_THE_HOUR, "give one value")
        self.leave_out(node, key, _BY_THE_HOUR, "give one value")
        return default

    def always(self, node: Node, key: str, default: bool) -> bool:
        """Likewise a flag."""
        flags = set(self.flags(node.get(key, default)))
        if len(flags) == 1:
            return bool(flags.pop())
        self.leave_out(node, key, _BY_THE_HOUR, "give one value")
        return default

    def bound(self, node: Node, key: str, endless: float) -> float:
        """MW, or the infinite `endless` where the file gives none."""
        given = node.get(key).value
        if isinstance(given, int | float) and abs(given) > LARGEST and (given > 0) == (endless > 0):
            return endless
        return self.steady(node, key, endless)

    def limit(self, node: Node, key: str) -> float:
        """An upper bound that is not negative."""
        mw = self.bound(node, key, np.inf)
        node.get(key).expect(mw >= 0, "at least 0")
        return mw

    def penalty(self, node: Node, key: str, default: float) -> float:
        """A price of missing a soft constraint. Missing a hard one must stay far dearer."""
        price = self.steady(node, key, default)
        self.firm_price = min(max(self.firm_price, _ABOVE_PENALTIES * price), LARGEST)
        return price


def member(node: Node, among: Collection[str], section: str) -> str:
    """The name of something in another section."""
    if (name := node.text()) not in among:
        raise node.refused(f"{name} is not in {section}", "correct the name, or add it there")
    return name


def spelling(node: Node, *keys: str) -> str:
    """Which of a key's names in different versions an object uses. The first, if it has none."""
    given = [key for key in keys if node.get(key).value is not None]
    if len(given) > 1:
        raise node.refused(f"both {' and '.join(given)} are given", "keep one of them")
    return given[0] if given else keys[0]
