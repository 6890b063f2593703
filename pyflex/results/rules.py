"""Which release made a results folder, and how the settings that it stored are read."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Any, NamedTuple

import pyflex
from pyflex.settings import Settings
from pyflex.validation import Section

# Raise this whenever the same command gives other numbers: after a change to the search, a price,
# a default or the built-in system. 1 is release 0.1.0, and 3 is release 0.2.0.
RULES = 4

# What earlier releases did before each of these settings existed, and so how their folders are
# read. Any other setting that a folder lacks is read as its default.
BEFORE_IT_EXISTED: dict[str, Any] = {
    "system.time_label": "start",
    "market.sequence": "paper",
    "market.pricing": "fixed",
    "market.forgiven_mw": 0.0,
    "market.net_load": "paired",
    "market.network": "none",
    "market.ir.ties": "pro_rata",
    "market.ir.matched": False,
    "study.replays": 0,
}


class Maker(NamedTuple):
    """The code that made a folder. No other may add to it."""

    release: str
    rules: int

    @classmethod
    def current(cls) -> "Maker":
        return cls(pyflex.__version__, RULES)

    @classmethod
    def of(cls, record: Mapping[str, Any]) -> "Maker":
        return cls(record.get("pyflex_version", "of an unknown release"), record.get("rules", 1))

    def record(self) -> dict[str, Any]:
        return {"pyflex_version": self.release, "rules": self.rules}

    def __str__(self) -> str:
        current = self.current()
        if self.release == current.release and self != current:
            return f"pyflex {self.release} (rules {self.rules})"
        return f"pyflex {self.release}"


def stored_settings(stored: dict[str, Any]) -> Settings:
    """Any release's settings as today's. Keys that no longer exist are passed over."""
    for setting, value in BEFORE_IT_EXISTED.items():
        *path, name = setting.split(".")
        section = stored
        for key in path:
            section = section.setdefault(key, {})
        section.setdefault(name, value)
    return Settings.from_dict(_known_keys(stored, Settings))


def _known_keys(values: Mapping[str, Any], section: type[Section]) -> dict[str, Any]:
    known = {}
    for field in fields(section):
        if field.name not in values:
            continue
        value = values[field.name]
        if isinstance(field.type, type) and issubclass(field.type, Section):
            value = _known_keys(value, field.type)
        known[field.name] = value
    return known
