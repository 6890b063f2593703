"""Text for the terminal. Users' names and paths are shown as typed, and never act as markup."""

import io
import re
import sys
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, TextIO

from pyflex.errors import WARNING, Notice

_CONTROLS = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")


class Prefixed(io.StringIO):
    """Passes on whole lines, each after a prefix. It is no terminal, so no bar is drawn on it."""

    def __init__(self, prefix: str, stream: TextIO) -> None:
        super().__init__()
        self._prefix, self._stream, self._begun = prefix, stream, ""

    def write(self, text: str) -> int:
        *lines, self._begun = (self._begun + text).split("\n")
        for line in lines:
            say(self._prefix + line, self._stream)
        return len(text)


def say(text: str = "", stream: TextIO | None = None) -> None:
    """Print text, spelling out control characters and any that the terminal cannot show."""
    stream = stream or sys.stdout
    shown = _spelled_out(text)
    encoding = stream.encoding or "utf-8"
    stream.write(shown.encode(encoding, "backslashreplace").decode(encoding) + "\n")
    stream.flush()


def complain(text: str) -> None:
    say(text, sys.stderr)


def show_notes(notes: Iterable[str]) -> None:
    for note in notes:
        if note.startswith(WARNING):
            complain(note)
        else:
            say(f"Note: {note}")


def show_warnings(messages: Iterable[str]) -> None:
    for warning in messages:
        complain(f"Warning: {warning}")


@contextmanager
def plain_warnings() -> Iterator[None]:
    """Show Python's warnings as the command's own notes and warnings, with no source line."""

    def show(message: Warning | str, *_: Any, **__: Any) -> None:
        (show_notes if isinstance(message, Notice) else show_warnings)([str(message)])

    with warnings.catch_warnings():
        warnings.showwarning = show
        yield


def show_table(header: Sequence[str], groups: Iterable[Sequence[Sequence[str]]]) -> None:
    """Labels on the left and figures on the right, with a rule between groups of rows."""
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    table = Table(box=box.HORIZONTALS)
    for number, title in enumerate(header):
        table.add_column(Text(_spelled_out(title)), justify="right" if number else "left")
    for rows in groups:
        for row in rows:
            table.add_row(*(Text(_spelled_out(cell)) for cell in row))
        table.add_section()
    # A narrow terminal may wrap a line, but a figure is never cut short.
    console = Console(width=1000, color_system=None)
    with console.capture() as drawn:
        console.print(table)
    say("\n".join(line.rstrip() for line in drawn.get().splitlines()))


def _spelled_out(text: str) -> str:
    return _CONTROLS.sub(lambda match: repr(match.group())[1:-1], text)
