"""A sweep: each point in a folder of its own, and one report that compares them."""

import os
import re
from dataclasses import replace
from pathlib import Path

from pyflex.cli.closing import MONEY, figure
from pyflex.cli.jobs import Launch
from pyflex.cli.points import Point
from pyflex.cli.terminal import say, show_table
from pyflex.errors import InputError
from pyflex.results.folder import short_digest
from pyflex.results.lock import RESUME
from pyflex.results.ownership import refuse_foreign_page
from pyflex.results.reader import Results, user_path
from pyflex.results.sweep import default_root, hold_sweep


def sweep(points: list[Point], launch: Launch, hydras_folder: Path | None) -> int:
    """Run the points. The same command again resumes; more values add their points."""
    tasks = {point.settings.task for point in points}
    if not points[0].swept or tasks <= {"check", "doctor"}:
        return launch(points, None)
    if not tasks <= {"study", "clear"}:
        raise InputError("-m sweeps only the tasks study, clear, check and doctor.")
    placeless = {_folder_name(p): p.settings for p in points if p.settings.out is None}
    default = default_root(placeless) if placeless else Path()
    outs = [user_path(point.settings.out or default) for point in points]
    apart = len(outs) > 1 and len(set(map(os.path.abspath, outs))) == len(outs)
    folders = {
        out if apart else out / _folder_name(p): p for out, p in zip(outs, points, strict=True)
    }
    root = outs[0] if not apart else hydras_folder

    if root is not None and all(folder.parent.resolve() == root.resolve() for folder in folders):
        swept = {folder.name: point.swept for folder, point in folders.items()}
        with hold_sweep(root, swept):
            runs = _run(folders, launch, root)
        _compare(runs, points, root / "report.html")
        return 0
    # The points have folders of their own choosing, beside which there may be other sweeps'.
    above = Path(os.path.commonpath([os.path.abspath(folder.parent) for folder in folders]))
    above = above.relative_to(Path.cwd()) if above.is_relative_to(Path.cwd()) else above
    name = short_digest(sorted(os.path.relpath(folder, above) for folder in folders))
    page = above / f"comparison-{name}.html"
    refuse_foreign_page(page)
    _compare(_run(folders, launch, above), points, page)
    return 0


def _run(folders: dict[Path, Point], launch: Launch, root: Path) -> list[Results]:
    points = [replace(p, settings=replace(p.settings, out=str(out))) for out, p in folders.items()]
    try:
        launch(points, root)
    except KeyboardInterrupt as error:
        error.__notes__ = [RESUME]
        raise
    return [Results(folder) for folder in folders]


def _compare(runs: list[Results], points: list[Point], path: Path) -> None:
    from pyflex.report import write_comparison

    title = "\nThe sweep"
    if any(run.summary["synthetic"] for run in runs):
        title += " (synthetic data)"
    if any(run.has("study/replays") for run in runs):
        title += ": totals of the days as they happened"
    say(title)
    keys = ("system_cost_usd", "operator_balance_usd")
    groups = [
        [
            [point.label, product, *(figure(totals[key], MONEY) for key in keys)]
            for product, totals in run.summary["products"].items()
        ]
        for point, run in zip(points, runs, strict=True)
    ]
    show_table(["", "Product", "System cost, $", "Operator's balance, $"], groups)
    say(f"Comparison: {write_comparison(runs, path)}")


def _folder_name(point: Point) -> str:
    """Readable, safe as a path whatever was typed, and the same in any sweep with this point."""
    words = "_".join(f"{key.rpartition('.')[2]}-{value}" for key, value in point.swept.items())
    return f"{re.sub(r'[^A-Za-z0-9.-]+', '_', words)[:80].strip('_')}-{short_digest(point.swept)}"
