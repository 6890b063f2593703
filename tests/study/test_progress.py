"""Progress and time left."""

from pyflex.study.runner.progress import Clock, progress_bar


def test_time_left_ignores_what_an_earlier_run_did():
    clock = Clock()
    assert "not yet known" in clock.left(90, 100, now=0)
    assert clock.left(92, 100, now=60) == "0:04:00 left"
    assert clock.left(92, 100, now=70) == "0:03:50 left"
    assert clock.left(92, 100, now=130) == "time left not known"


def test_a_terminal_gets_a_bar(monkeypatch, capsys):
    monkeypatch.setenv("FORCE_COLOR", "1")
    monkeypatch.setenv("TERM", "xterm")
    with progress_bar() as watch:
        watch(0, 4, "starting")
        watch(1, 4, "[x] day")
    shown = capsys.readouterr().err
    assert "1/4" in shown and "left" in shown and "[x] day" in shown
