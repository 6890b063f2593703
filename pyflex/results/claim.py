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
from pyflex.results.rules import Maker, differing
from pyflex.settings import Settings
from pyflex.validation import flatten

MARK = "run.json"
FILES = (MARK, "settings.yaml")
# Where and on how many cores a run is done changes no result.
PLACE = ("executor.", "workers", "out")
_DATES = ("study.start", "study.days")
_EFFORT = ("study.budget_min", "study.precision")  # how far study=resolve goes, not which way
# What release 0.1.0 made its built-in system from.
_FIRST_RECIPE = ("error_scale", "scale", "buyers", "battery_gw", "battery_hours")

# Each block of days: its first, their number and its weight. A tuning has none, nor has a run
# that chooses its days as it goes.
Days = list[list[Any]]


@dataclass(frozen=True)
class Claim:
    """A run's settings, the fingerprint of its input, and its days.

    `recipe` is what the built-in system was made from: None for any other input, and empty where
    the folder does not say.
    """

    settings: Settings
    input: str
    days: Days
    recipe: dict[str, Any] | None = None
    maker: Maker = field(default_factory=Maker.current)

    @property
    def values(self) -> dict[str, Any]:
        return flatten(self.settings.to_dict())

    @property
    def decisive(self) -> dict[str, Any]:
        """The settings that affect results. `input` stands for the system, `days` for the dates."""
        idle = ["system.", *PLACE, "tune.budget" if self.settings.task == "tune" else "tune."]
        idle += _DATES if self.days else ()
        idle += ["sensitivity.", *(_EFFORT if self.settings.study.budget_min else ())]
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
        """How the command behind `asked` differs from the one that made this run, if it does.

        Under other rules the same command may have had other defaults, another built-in system
        and other days.
        """
        if changes := self._changes(self.values, asked.decisive):
            return f"a run with other settings: {changes}"
        if self.input != asked.input and not self._same_recipe(asked):
            cause = (
                self._changes(self.recipe or {}, asked.recipe or {})
                or self._changes(self.values, _only(asked.values, ["system."]))
                or "the case's data has changed since"
                + f", or {self.maker} read it differently" * (not self.is_current)
            )
            return f"a run on other input: {cause}"
        dates = self._changes(self.values, _only(asked.values, _DATES))
        if self.days != asked.days and (dates or self.is_current):
            return f"a run of other days: {dates or 'other weeks were chosen'}"
        if self.settings.task == "tune" and not self.is_current:
            budget = self._changes(self.values, _only(asked.values, ["tune.budget"]))
            return f"a tuning of {self.maker}, which cannot go on: {budget}" if budget else None
        return None

    def departures(self, asked: "Claim") -> list[str]:
        """What the same command would now do otherwise than in this run."""
        stored = self.values
        found = [f"{k}={stored[k]} (now {v})" for k, v in asked.decisive.items() if stored[k] != v]
        if self.input != asked.input:
            unknown = ", whose options it did not record" * (not self.recipe)
            found.append(f"that release's built-in system{unknown}")
        if self.days != asked.days:
            found.append("that release's choice of days")
        return found

    def _same_recipe(self, asked: "Claim") -> bool:
        if self.is_current or self.recipe is None or asked.recipe is None:
            return False
        return not self._changes(self.recipe, asked.recipe)

    def _changes(self, stored: dict[str, Any], asked: dict[str, Any]) -> str:
        keys = differing(stored, asked, self.maker.rules)
        return "; ".join(f"{key} was {stored[key]} and is now {asked[key]}" for key in keys)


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


def ending(out: Path, claim: Claim) -> Path:
    """The file that only a finished run has."""
    return out / ("tune.json" if claim.settings.task == "tune" else "summary.json")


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
    claim = Claim(settings, record["input"], record["days"], record.get("recipe"), Maker.of(record))
    if claim.is_current:
        return claim
    try:
        end = read_record(ending(out, claim))
    except Damaged:
        end = {}
    if "budget" in end:  # A tuning may have gone on with a larger one than it began with.
        tune = replace(settings.tune, budget=end["budget"])
        claim = replace(claim, settings=replace(settings, tune=tune))
    return claim if "recipe" in record else replace(claim, recipe=_first_recipe(claim, end))


def _first_recipe(claim: Claim, end: dict[str, Any]) -> dict[str, Any] | None:
    """Release 0.1.0 recorded no recipe. Its command line's is in the settings; Python's is lost."""
    system = claim.settings.system
    if system.name == "ercot_like" and system.scenarios is None:
        return _only(claim.values, ["seed", *(f"system.{name}" for name in _FIRST_RECIPE)])
    return {} if system.name == "python" and end.get("system") == "ercot_like" else None


def _only(values: dict[str, Any], prefixes: Iterable[str]) -> dict[str, Any]:
    return {key: value for key, value in values.items() if key.startswith(tuple(prefixes))}
