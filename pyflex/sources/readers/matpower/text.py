"""The fields that a case file sets to plain values. The file is never run."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from pyflex.case.limits import LIMITS, enforce
from pyflex.case.problems import Refusal, refusal
from pyflex.sources.files.formats.disk import read_bytes
from pyflex.sources.readers.file_size import check_size

# A continued line ends in this, which parts cells as a space does and still counts as a line.
_CONTINUED = "\r"
_QUOTED = r"'[^'\n]*+'|\"[^\"\n]*+\""
_ASIDE = re.compile(rf"({_QUOTED})|[%#].*|(\.\.\..*\n?)")
_BLOCK_MARK = re.compile(r"^[ \t]*+[%#]([{}])[ \t]*+$", re.MULTILINE)
_GAP = re.compile(r"[\s;,]*+")
_HEADER = re.compile(r"function[ \t]*+\[?[ \t]*+(\w++)[ \t]*+\]?[ \t\r]*+=[^\n;]*+")
_VERSION_1 = re.compile(r"function\s*+\[\s*+baseMVA\b|baseMVA\s*+=")
_FIELD = re.compile(
    rf"(\w++)\.([\w.]++)[ \t\r]*+=[ \t\r]*+"
    rf"(\[[^\[\]=]*+\]|\{{(?:{_QUOTED}|[^{{}}'\"=])*+\}}|(?:{_QUOTED})++|[\w.+\-/]++)"
    r"[ \t\r]*+(?=[;,\n]|\Z)"
)
_UNCLOSED = re.compile(r"(\w++\.[\w.]++)\s*+=\s*+\[[^\]=]*+(?:=|\Z)")
_LAST = re.compile(r"(?:(?:return|endfunction|end)\b[\s;,]*+)*+\Z")
_DIGITS = r"(?:\d++\.?\d*+|\.\d++)(?:[eE][+-]?\d++)?"
_QUOTIENT = re.compile(rf"([+-]?{_DIGITS})/(?:({_DIGITS})|sqrt\(({_DIGITS})\))")
_SAVE = "load the case in MATPOWER, and write it to a .m file with savecase"


@dataclass(frozen=True)
class Field:
    """The text of a value, and the line on which it begins."""

    file: str
    name: str
    line: int
    text: str

    def rows(self) -> Iterator[tuple[int, str]]:
        """Each row of a matrix, with its line."""
        line = self.line
        for text in self.text.strip("[]").split("\n"):
            for row in text.split(";"):
                if row.strip(", \t\r"):
                    yield line, row
                line += row.count(_CONTINUED)
            line += 1

    def strings(self) -> list[str]:
        found = re.findall(rf"(?:{_QUOTED})++", self.text)
        return [text[1:-1].replace("''", "'").strip() for text in found]

    def place(self, line: int | None = None) -> str:
        return f"{self.file}, line {line or self.line}, mpc.{self.name}"

    def refused(self, cause: str, fix: str, line: int | None = None) -> Refusal:
        return refusal(self.place(line), cause, fix)

    def numbers(self, row: str, line: int) -> list[float]:
        cells = row.replace(",", " ").split(maxsplit=LIMITS["columns in one table"])
        enforce("columns in one table", len(cells), f"{self.file}, line {line}")
        try:
            return [_number(cell) for cell in cells]
        except (ValueError, ZeroDivisionError):
            cause = f"'{' '.join(cells)[:80]}' is not plain numbers"
            raise self.refused(cause, f"correct it, or {_SAVE}", line) from None


def _number(cell: str) -> float:
    if "/" in cell and (parts := _QUOTIENT.fullmatch(cell)):
        return float(parts[1]) / (float(parts[2]) if parts[2] else math.sqrt(float(parts[3])))
    return float(cell)


def read_fields(path: Path) -> dict[str, Field]:
    check_size(path, marks=b"\n\r;='\"")
    data = read_bytes(path)
    if data.startswith(b"MATLAB"):
        raise refusal(path.name, "this is a binary MAT-file", _SAVE)
    text = _without_comments(data.decode("utf-8-sig", errors="replace"))
    fields: dict[str, Field] = {}
    struct, at, line = None, 0, 1
    while True:
        start = _GAP.match(text, at).end()  # type: ignore[union-attr]
        line += _breaks(text, at, start)
        if _LAST.match(text, start):
            return fields
        if struct is None and (found := _HEADER.match(text, start)):
            struct = found[1]
        elif (found := _FIELD.match(text, start)) and struct in (None, found[1]):
            struct = found[1]
            first = line + _breaks(text, start, found.start(3))
            fields[found[2]] = Field(path.name, found[2], first, found[3])
        else:
            raise refusal(f"{path.name}, line {line}", *_fault(text, start, struct is None))
        at = found.end()
        line += _breaks(text, start, at)


def _breaks(text: str, start: int, end: int) -> int:
    return text.count("\n", start, end) + text.count(_CONTINUED, start, end)


def _fault(text: str, at: int, first: bool) -> tuple[str, str]:
    if _VERSION_1.match(text, at):
        return "this is version 1 of MATPOWER's format, and pyflex reads version 2", _SAVE
    if unclosed := _UNCLOSED.match(text, at):
        return f"the matrix {unclosed[1]} is never closed", "end it with ];"
    shown = " ".join(text[at : at + 60].split("\n")[0].split())
    if first:
        return f"'{shown}' does not begin a MATPOWER case", "give a .m case file"
    return f"'{shown}' is code, which may change the data, and pyflex never runs it", _SAVE


def _without_comments(text: str) -> str:
    """The same lines, less what MATLAB skips. Block comments can be nested."""
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    parts, at, depth = [], 0, 0
    for mark in _BLOCK_MARK.finditer(text):
        part = text[at : mark.start()]
        parts.append("\n" * part.count("\n") if depth else part)
        at, depth = mark.end(), max(depth + (1 if mark[1] == "{" else -1), 0)
    parts.append("" if depth else text[at:])
    return _ASIDE.sub(lambda found: found[1] or (_CONTINUED if found[2] else ""), "".join(parts))
