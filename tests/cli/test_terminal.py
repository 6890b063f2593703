"""Text in the terminal."""

import io
import sys

from pyflex.cli.terminal import say, show_table


def test_names_are_shown_as_typed(capsys):
    names = ["[red]x[/red]", "<script>", "=1+1", "../x", ":smile:", "Müller"]
    show_table(["[bold]", ""], [[[name, "1"] for name in names]])
    say(" ".join(names))
    shown = capsys.readouterr().out
    assert "[bold]" in shown and all(shown.count(name) == 2 for name in names)


def test_control_characters_are_spelled_out(capsys):
    say("a\x1b[2J\r")
    show_table(["", ""], [[["a\x1b[2J\r", "1"]]])
    assert capsys.readouterr().out.count(r"a\x1b[2J\r") == 2


def test_a_terminal_that_has_only_ascii(monkeypatch):
    stream = io.TextIOWrapper(io.BytesIO(), encoding="ascii")
    monkeypatch.setattr(sys, "stdout", stream)
    show_table(["", "ir"], [[["Müller", "1,234"]]])
    shown = stream.buffer.getvalue()
    assert rb"M\xfcller" in shown and b"1,234" in shown and rb"\u" not in shown
