"""Keys and fields that a reader does not know. Those that bear on the dispatch are refused."""

import math
import re
from collections.abc import Collection
from difflib import get_close_matches
from typing import Any

from pyflex.case.limits import enforce
from pyflex.case.problems import Problems, listing
from pyflex.sources.readers.json_tree import Node

# Each of these is searched for in a name that is written as words in lower case.
_OF_NO_EFFECT = re.compile(
    r"\b(names?|comments?|notes?|description|meta ?(data)?|author|version|licen[cs]e|nameplate"
    r"|lat|latitude|lon|lng|longitude|coord\w*|geo|geograph\w*"
    r"|reactive|apparent|power factor|m?v ?ar|[qv] ?(min|max)|voltage|k ?v)\b"
    r"|\b(?<!per )(source|id|code|number|year|date|zone|area|region|type)s?$"
)
_SWITCH = re.compile(r"\b(status|in service|online|enabled|active|available|availability)$")
_CAP = re.compile(r"\b(max|maximum|limits?|lims?|cap|budget|angle difference)\b")
_QUANTITY = re.compile(
    r"cost|price|penalt|revenue|reserve|ramp|loss|outage|derat|storage|constraint|contingenc"
    r"|efficienc|\$|\b(min|minimum|must|fixed|forced|retired|initial|start\w*|shut\w*|up ?time"
    r"|down ?time|loads?|demand|power|capacity|rating|energy|flows?|mw|(?<!/ )mwh|h)\b"
)
_OFF = ("off", "out", "out of service", "offline", "open", "retired", "no", "false", "0")


class Extras:
    """The keys of one file that are not read."""

    def __init__(self, file: str, problems: Problems) -> None:
        self._file = file
        self._problems = problems
        self._harmless: dict[str, None] = {}
        self._refused: set[str] = set()

    def check(self, node: Node, known: Collection[str], unused: Collection[str] = ()) -> None:
        """Judge each key of an object that is neither `known` nor `unused` by the format."""
        node.expect(isinstance(node.value, dict), "an object")
        for key, value in node.value.items():
            if key not in known and key not in unused and value is not None:
                absent = [name for name in known if name not in node.value]
                self.judge(key, value, node.place, absent)

    def judge(self, key: str, value: Any, place: str, absent: Collection[str]) -> None:
        """`absent` are the known names that are not given, of which `key` may be a misspelling."""
        if key in self._refused:
            return
        unknown = len(self._harmless) + len(self._refused)
        enforce("unknown keys in one case file", unknown, self._file)
        meant = None if key in self._harmless else _meant(key, absent)
        if meant:
            self._refuse(key, place, f"{key} is not known", f"write {meant}")
        elif _bears_on_dispatch(key, value):
            cause = f"{key} is not read, and may change the result"
            self._refuse(key, place, cause, "remove it")
        else:
            self._harmless[key] = None

    def note(self) -> None:
        if self._harmless:
            self._problems.note(f"{self._file}: these are not read: {listing(self._harmless)}.")

    def _refuse(self, key: str, place: str, cause: str, fix: str) -> None:
        self._refused.add(key)
        leave_out(self._problems, key, place, cause, fix)


def is_ignored(problems: Problems, name: str) -> bool:
    """Whether `system.ignore` lists a name, with or without its unit or MATPOWER's `mpc.`."""
    return problems.ignored(name, name.partition("(")[0], name.removeprefix("mpc."))


def leave_out(problems: Problems, name: str, place: str, cause: str, fix: str) -> None:
    """Record a problem with a key or field that cannot be read, unless it is ignored."""
    if not is_ignored(problems, name):
        problems.unread(name, place, cause, fix)


def _words(key: str) -> str:
    parted = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", key.removeprefix("mpc."))
    return " ".join(re.findall(r"[a-z]+|[$/]", parted.casefold()))


def _meant(key: str, known: Collection[str]) -> str | None:
    """The known name that `key` is, but for its unit, letter case, signs and a slip or two."""
    if _OF_NO_EFFECT.search(_words(key)):
        return None
    by_letters = {_letters(name): name for name in sorted(known, reverse=True)}
    close = get_close_matches(_letters(key), by_letters, n=1, cutoff=0.88)
    return by_letters[close[0]] if close else None


def _letters(key: str) -> str:
    return _words(key.partition("(")[0]).replace(" ", "")[:100]


def _bears_on_dispatch(key: str, value: Any) -> bool:
    """Whether a value, or one inside it, sets a cost, a limit, an amount of power or a status."""
    pending = [(_words(key), value)]
    while pending:
        name, value = pending.pop()
        if _OF_NO_EFFECT.search(name):
            continue
        if isinstance(value, dict):
            # The keys of a section's members are their names, so the section's own still counts.
            pending += [(f"{name} {_words(inner)}", item) for inner, item in value.items()]
        elif isinstance(value, list):
            pending += [(name, item) for item in value]
        elif _SWITCH.search(name):
            if value == 0 or str(value).casefold() in _OFF:
                return True
        elif isinstance(value, int | float) and abs(value) != math.inf:
            sets_amount = value != 0 and _QUANTITY.search(name)
            if sets_amount or _CAP.search(name):
                return True
    return False
