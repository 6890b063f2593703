"""Progress with time left: a bar on a terminal or in a notebook, and plain lines in a log."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn
from rich.table import Column

from pyflex.study.runner.run import Watcher

LOG_EVERY_SECONDS = 10.0


class Clock:
    """Time left at the pace so far. Steps that an earlier run finished set no pace, and no
    time is given while a step outlasts the pace by far."""

    def __init__(self) -> None:
        self.began = self.advanced = 0.0
        self.first = self.done = self.total = -1

    def left(self, done: int, total: int, now: float) -> str:
        if total != self.total or done < self.done:
            self.began, self.first, self.total = now, done, total
        if done != self.done:
            self.advanced, self.done = now, done
        if done == self.first:
            return "time left not yet known"
        pace = (self.advanced - self.began) / (done - self.first)
        seconds = pace * (total - done) - min(now - self.advanced, pace / 2)
        if done < total and now - self.advanced > 2 * pace + 2:
            return "time left not known"
        return f"{timedelta(seconds=round(max(seconds, 0)))} left"


@contextmanager
def progress_bar(shown: bool = True) -> Iterator[Watcher | None]:
    if not shown:
        yield None
        return
    console, clock = Console(stderr=True), Clock()
    if not (console.is_terminal or console.is_jupyter):
        yield _log_lines(clock)
        return
    columns = (
        BarColumn(20),
        MofNCompleteColumn(),
        TimeElapsedColumn(),
        TextColumn("{task.fields[left]}"),
        TextColumn("{task.description}", markup=False, table_column=Column(ratio=1)),
    )
    with Progress(*columns, console=console, refresh_per_second=2, expand=True) as bar:
        task = bar.add_task("", total=None, left="", visible=False)

        def watch(done: int, total: int, doing: str) -> None:
            left = clock.left(done, total, time.monotonic())
            bar.update(
                task, completed=done, total=total, description=doing, left=left, visible=True
            )

        yield watch


def _log_lines(clock: Clock) -> Watcher:
    last_time, last_step = -LOG_EVERY_SECONDS, (-1, "")

    def watch(done: int, total: int, doing: str) -> None:
        nonlocal last_time, last_step
        now = time.monotonic()
        left = clock.left(done, total, now)
        if (done, doing) != last_step and (now - last_time >= LOG_EVERY_SECONDS or done == total):
            print(f"{done}/{total} steps, {left}: {doing}", file=sys.stderr, flush=True)
            last_time, last_step = now, (done, doing)

    return watch
