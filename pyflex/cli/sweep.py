"""A sweep: each point in a folder of its own, and one report that compares them."""

import re
from dataclasses import replace
from pathlib import Path

from pyflex.cli.closing import MONEY, figure
from pyflex.cli.config import Point
from pyflex.cli.tasks import perform, simulate
from pyflex.cli.terminal import say, show_table
from pyflex.errors import InputError
from pyflex.results.folder import RUNS, lock, short_digest
from pyflex.results.reader import user_path
from pyflex.results.sweep import MARK, write_index


def sweep(points: list[Point]) -> int:
    """Run the points in turn. The same command again resumes; more values add their points."""
    first = points[0].settings
    tasks = {point.settings.task for point in points}
    if len(points) == 1:
        return perform(first)
    if tasks <= {"check", "doctor"}:
        return max(perform(_announce(point, points).settings) for point in points)
    if not tasks <= {"study", "clear"}:
        raise InputError("-m sweeps only the tasks study, clear, check and doctor.")
    folders = {_folder_name(point): point for point in points}
    swept = {name: point.swept for name, point in folders.items()}
    root = user_path(first.out) if first.out else _default_root(points)
    with lock(root, MARK):
        if not (root / MARK).exists():
            write_index(root, swept)
        runs = [
            simulate(replace(_announce(point, points).settings, out=str(root / name)))
            for name, point in folders.items()
        ]
        write_index(root, swept)
        say("\nThe sweep" + " (synthetic data)" * any(run.summary["synthetic"] for run in runs))
        keys = ("system_cost_usd", "operator_balance_usd")
        groups = [
            [
                [_label(point), product, *(figure(totals[key], MONEY) for key in keys)]
                for product, totals in run.summary["products"].items()
            ]
            for point, run in zip(folders.values(), runs, strict=True)
        ]
        show_table(["", "Product", "System cost, $", "Operator's balance, $"], groups)

        from pyflex.report import write_sweep_report

        say(f"Comparison: {write_sweep_report(root)}")
    return 0


def _announce(point: Point, points: list[Point]) -> Point:
    say(f"\nPoint {points.index(point) + 1} of {len(points)}: {_label(point)}")
    return point


def _label(point: Point) -> str:
    return " ".join(f"{key}={value}" for key, value in point.swept.items())


def _folder_name(point: Point) -> str:
    """Readable, safe as a path whatever was typed, and the same in any sweep with this point."""
    words = "_".join(f"{key.rpartition('.')[2]}-{value}" for key, value in point.swept.items())
    return f"{re.sub(r'[^A-Za-z0-9.-]+', '_', words)[:80].strip('_')}-{short_digest(point.swept)}"


def _default_root(points: list[Point]) -> Path:
    idle = {"executor": None, "workers": None}
    return RUNS / f"sweep-{short_digest([point.settings.to_dict() | idle for point in points])}"
