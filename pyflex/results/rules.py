"""Which rules made a results folder, and what a command meant under them."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import pyflex

# Raise this whenever the same command gives other numbers: after a change to the search, a price,
# a default or the built-in system. 1 is release 0.1.0.
RULES = 4


class Change(NamedTuple):
    """From `rules` on, a command that does not name `setting` gets `now`, where it got `was`."""

    rules: int
    setting: str
    was: Any
    now: Any


# Oldest first: every new setting, and every change to a default or to a preset's value. A new
# setting's `was` is what earlier releases did without it, and is how their folders are read.
CHANGES: list[Change] = [
    Change(2, "system.time_label", was="start", now=None),
    Change(3, "market.pricing", was="fixed", now="commitment"),
    Change(3, "market.forgiven_mw", was=0.0, now=0.1),
    Change(3, "market.net_load", was="paired", now="paired"),
    Change(3, "market.ir.ties", was="pro_rata", now="pro_rata"),
    Change(3, "market.ir.matched", was=False, now=False),
    Change(3, "study.replays", was=0, now=0),
    Change(3, "study.margin", was=0.001, now=0.001),
    Change(3, "study.budget_min", was=None, now=None),
    Change(3, "study.precision", was=None, now=None),
    Change(3, "sensitivity.days", was=12, now=12),
    Change(3, "sensitivity.draws", was=4, now=4),
    Change(3, "sensitivity.only", was=[], now=[]),
    Change(3, "market.network", was="none", now="auto"),
    Change(3, "market.deployment_factor", was=1.0, now=1.0),
    Change(3, "market.overload_price", was=5000.0, now=5000.0),
    Change(4, "system.ignore", was=[], now=[]),
]


class Maker(NamedTuple):
    """The code that made a folder. No other may add to it."""

    release: str
    rules: int

    @classmethod
    def current(cls) -> "Maker":
        return cls(pyflex.__version__, RULES)

    @classmethod
    def of(cls, record: Mapping[str, Any]) -> "Maker":
        return cls(record["pyflex_version"], record.get("rules", 1))

    def record(self) -> dict[str, Any]:
        return {"pyflex_version": self.release, "rules": self.rules}

    def __str__(self) -> str:
        current = self.current()
        unreleased = self.release == current.release and self != current
        return f"pyflex {self.release}" + f" (rules {self.rules})" * unreleased


def add_later_settings(stored: dict[str, Any]) -> dict[str, Any]:
    """Give stored settings each one that is newer than they are, as their release behaved."""
    for change in CHANGES:
        *path, name = change.setting.split(".")
        section = stored
        for key in path:
            section = section.setdefault(key, {})
        section.setdefault(name, change.was)
    return stored


def differing(stored: Mapping[str, Any], asked: Mapping[str, Any], rules: int) -> list[str]:
    """The dotted settings that one command cannot have given as `stored` then and `asked` now."""
    earlier = {key: [value] for key, value in asked.items()}
    for change in reversed(CHANGES):
        if change.rules > rules and change.now in earlier.get(change.setting, ()):
            earlier[change.setting].append(change.was)
    return [key for key in asked if key in stored and stored[key] not in earlier[key]]
