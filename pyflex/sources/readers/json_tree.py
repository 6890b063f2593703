"""A JSON file as values that know their place in it."""

import json
from pathlib import Path
from typing import Any

import numpy as np

from pyflex.case.limits import enforce
from pyflex.case.problems import Refusal, refusal
from pyflex.case.schema import LARGEST
from pyflex.sources.files.formats.disk import decode, read_bytes
from pyflex.sources.readers.file_size import check_size


class Node:
    """A value, its place, and the name of the file's format."""

    def __init__(self, value: Any, place: str, form: str) -> None:
        self.value, self.place, self.form = value, place, form

    def refused(self, cause: str, fix: str | None = None) -> Refusal:
        return refusal(self.place, cause, fix or f"write it as the {self.form} format has it")

    def expect(self, good: object, what: str) -> None:
        if not good:
            raise self.refused(f"this must be {what}, not {repr(self.value)[:40]}")

    def __getitem__(self, name: str) -> "Node":
        self.expect(isinstance(self.value, dict), "an object")
        if name not in self.value:
            raise self.refused(f"{name} is missing")
        return Node(self.value[name], f"{self.place}, {name}", self.form)

    def get(self, name: str, default: Any = None) -> "Node":
        """A member that may be absent or null."""
        self.expect(isinstance(self.value, dict), "an object")
        value = self.value.get(name)
        return Node(default if value is None else value, f"{self.place}, {name}", self.form)

    def members(self, counted_as: str | None = None) -> dict[str, "Node"]:
        """`counted_as` names the limit on their number."""
        self.expect(isinstance(self.value, dict), "an object")
        if counted_as:
            enforce(counted_as, len(self.value), self.place)
        return {name: self[name] for name in self.value}

    def items(self, may_be_empty: bool = False) -> list["Node"]:
        good = isinstance(self.value, list) and (may_be_empty or len(self.value) > 0)
        self.expect(good, "a list" if may_be_empty else "a list with items")
        enforce("items in one list", len(self.value), self.place)
        numbered = enumerate(self.value, start=1)
        return [Node(item, f"{self.place} {n}", self.form) for n, item in numbered]

    def text(self) -> str:
        self.expect(isinstance(self.value, str), "text")
        return self.value.encode(errors="replace").decode().strip()

    def number(self) -> float:
        self.expect(isinstance(self.value, int | float) and abs(self.value) <= LARGEST, "a number")
        return float(self.value)

    def series(self, periods: int) -> np.ndarray:
        items = self.items()
        self.expect(len(items) == periods, f"a list of {periods} numbers, one for each period")
        return np.array([item.number() for item in items])


def read_json(path: Path, form: str) -> Node:
    def once_each(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        members: dict[str, Any] = {}
        for name, value in pairs:
            name = name.encode(errors="replace").decode().strip()
            if name in members:
                raise refusal(path.name, f"the key {name} is a duplicate", "keep one of them")
            members[name] = value
        return members

    check_size(path, marks=b":[{")
    text = decode(read_bytes(path), path.name, None, "save it as UTF-8")
    try:
        value, end = json.JSONDecoder(object_pairs_hook=once_each).raw_decode(
            text, len(text) - len(text.lstrip())
        )
        # Some of UnitCommitment.jl's own files end in a brace too many, which loses nothing.
        if text[end:].strip() not in ("", "}"):
            raise json.JSONDecodeError("Extra data", text, end)
        return Node(value, path.name, form)
    except (ValueError, RecursionError) as error:
        raise refusal(path.name, f"this is not JSON ({error})", f"give a {form} file") from None
