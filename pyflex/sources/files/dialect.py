"""The user's answers to what a file can leave open."""

import datetime
import re
import zoneinfo
from dataclasses import dataclass
from typing import Literal

from pyflex.errors import InputError

_CHOICES = {
    "date_order": ("dmy", "mdy"),
    "decimal": ("point", "comma"),
    "time_label": ("start", "end"),
}


@dataclass(frozen=True)
class Dialect:
    """The `system.*` settings of the same names. What a file itself shows comes first."""

    timezone: str | None = None
    date_order: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    time_label: Literal["start", "end"] | None = None

    def __post_init__(self) -> None:
        for name, choices in _CHOICES.items():
            if (value := getattr(self, name)) not in (None, *choices):
                raise InputError(f"system.{name} must be {' or '.join(choices)}, not {value!r}.")
        try:
            "a".encode("utf-8" if self.encoding is None else self.encoding)
        except (LookupError, TypeError, ValueError):
            cause = f"must be an encoding such as cp1252, not {self.encoding!r}"
            raise InputError(f"system.encoding {cause}.") from None
        self.zone()

    def zone(self) -> datetime.tzinfo | None:
        if self.timezone is None:
            return None
        if (zone := named_zone(self.timezone)) is None:
            cause = f"must be a zone such as America/Chicago or UTC-6, not {self.timezone!r}"
            raise InputError(f"system.timezone {cause}.")
        return zone


def named_zone(name: str) -> datetime.tzinfo | None:
    try:
        if fixed := re.fullmatch(r"UTC([+-])(\d\d?)(?::(\d\d))?", name):
            offset = datetime.timedelta(hours=int(fixed[2]), minutes=int(fixed[3] or 0))
            return datetime.timezone(-offset if fixed[1] == "-" else offset)
        return zoneinfo.ZoneInfo(name)
    except (KeyError, OSError, TypeError, ValueError):
        return None
