"""What a results folder says of its run, and whether a command asks for that same run."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import yaml

from pyflex.results.atomic import write_atomic
from pyflex.results.formats import Damaged, read_record, write_record
from pyflex.results.lock import SPARE
from pyflex.results.reader import read_settings
from pyflex.results.rules import Maker
from pyflex.settings import Settings
from pyflex.validation import flatten

MARK = "run.json"
FILES = (MARK, "settings.yaml")
# Where and on how many cores a run is done changes no result.
PLACE = ("executor.", "workers", "out")
_DATES = ("study.start", "study.days")
_EFFORT = ("study.budget_min", "study.precision")  # how far study=resolve goes, not which way

# Each block of days: its first, their number and its weight. A tuning has none, nor has a run
# that chooses its days as it goes.
Days = list[list[Any]]


@dataclass(frozen=True)
class Claim:
    """A run's settings, the fingerprint of its input, and its days.

    `recipe` is what the built-in system was made from, and None for any other input.
    """

    settings: Settings
    input: str
    days: Days
    recipe: dict[str, Any] | None = None
    maker: Maker = field(default_factory=Maker.current)

    @property
    def values(self) -> dict[str, Any]:
        """By dotted name. The order of the definitions is that in which products are compared."""
        settings = replace(self.settings, define=self.settings.definitions_used)
        return flatten(settings.to_dict()) | {"define": list(settings.define)}

    @property
    def decisive(self) -> dict[str, Any]:
        """The settings that affect results. `input` stands for the system, `days` for the dates."""
        idle = ["system.", "sensitivity.", *PLACE]
        idle.append("tune.budget" if self.settings.task == "tune" else "tune.")
        if self.days:
            idle += _DATES
        if self.settings.study.budget_min:
            idle += _EFFORT
        return {key: v for key, v in self.values.items() if not key.startswith(tuple(idle))}

    @property
    def is_current(self) -> bool:
        return self.maker == Maker.current()

    def write(self, out: Path) -> None:
        record = {"input": self.input, "days": self.days, "recipe": self.recipe}
        write_record(out / MARK, self.maker.record() | record)
        text = yaml.safe_dump(self.settings.to_dict(), sort_keys=False, allow_unicode=True)
        write_atomic(out / "settings.yaml", text.encode())

    def conflict(self, asked: "Claim") -> str | None:
        """How the command behind `asked` differs from the one that made this run, if it does."""
        stored = self.values
        wanted = asked.decisive
        if stored["define"] == wanted["define"]:  # A definition may have gained or lost a setting.
            defined = dict.fromkeys(_only(stored | wanted, ["define."]), "not set")
            stored = defined | stored
            wanted = defined | wanted
        if changes := _changes(stored, wanted):
            return f"a run with other settings: {changes}"
        if self.input != asked.input:
            cause = (
                _changes(self.recipe or {}, asked.recipe or {})
                or _changes(self.values, _only(asked.values, ["system."]))
                or "the case's data has changed since"
            )
            return f"a run on other input: {cause}"
        if self.days != asked.days:
            dates = _changes(self.values, _only(asked.values, _DATES))
            return f"a run of other days: {dates or 'other weeks were chosen'}"
        return None


def read_claim(out: Path) -> Claim:
    """Raises `Damaged` if neither the folder's own files nor their spares can be read."""
    return _whole_copy(out)[1]


def keep_spares(out: Path) -> None:
    """Make the claim's files and their spares alike again, from whichever are whole."""
    source, _ = _whole_copy(out)
    target = out / SPARE if source == out else out
    for name in FILES:
        content = (source / name).read_bytes()
        if not (target / name).is_file() or (target / name).read_bytes() != content:
            write_atomic(target / name, content)


def _whole_copy(out: Path) -> tuple[Path, Claim]:
    try:
        return out, _read(out)
    except Damaged:
        with suppress(Damaged):
            return out / SPARE, _read(out / SPARE)
        raise


def _read(out: Path) -> Claim:
    record = read_record(out / MARK, "pyflex_version", "input", "days")
    settings = read_settings(out)
    return Claim(settings, record["input"], record["days"], record.get("recipe"), Maker.of(record))


def _changes(stored: dict[str, Any], asked: dict[str, Any]) -> str:
    keys = [key for key in asked if key in stored and stored[key] != asked[key]]
    return "; ".join(f"{key} was {stored[key]} and is now {asked[key]}" for key in keys)


def _only(values: dict[str, Any], prefixes: Iterable[str]) -> dict[str, Any]:
    return {key: value for key, value in values.items() if key.startswith(tuple(prefixes))}
