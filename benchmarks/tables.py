"""The results as Markdown: the targets, the time by stage, and what they were measured on."""

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from statistics import median
from typing import Any

from benchmarks.jobs import Record, Records

STAGES = ("data", "build", "solve", "price", "real_time", "settle", "write")
BUSY_BELOW = 0.85  # of one core


def markdown(results: dict[str, Any]) -> str:
    rows = [row for measure in results["measures"].values() for row in measure]
    judged = results["scale"] == 1
    header = ["Measure", "Samples", "Median", "Worst", "Target", "Met"]
    untargeted = {"at_least": None, "at_most": None, "met": None}
    targets = [_target_cells(row if judged else row | untargeted) for row in rows]
    parts = [
        _table(header, targets),
        "Medians by kind of job, with the widest proven gap. Times are in seconds.",
        _stages(results["jobs"]),
        "\n".join(f"- {note}" for note in _notes(results)),
    ]
    return "\n\n".join(parts) + "\n"


def _target_cells(row: dict[str, Any]) -> list[str]:
    unit, target = row["unit"], ""
    if row["at_least"] is not None:
        target = f"at least {row['at_least']:g} {unit}"
    elif row["at_most"] is not None:
        target = f"at most {row['at_most']:g} {unit}"
    verdict = {True: "yes", False: "no", None: "not shown" if target else ""}[row["met"]]
    if row["faults"]:
        verdict = f"no: {', '.join(row['faults'])}"
    samples = f"{row['samples']}" + (f" ({row['cut_off']} cut off)" if row["cut_off"] else "")
    middle, worst = (_figure(row[k], row[f"{k}_is_bound"], unit) for k in ("median", "worst"))
    return [row["title"], samples, middle, worst if row["samples"] > 1 else "", target, verdict]


def _figure(value: float, is_bound: bool, unit: str) -> str:
    digits = 2 if value < 3 else 1 if value < 100 else 0
    if is_bound:  # rounded down, to stay true
        return f"at least {math.floor(value * 10**digits) / 10**digits:.{digits}f} {unit}"
    return f"{value:.{digits}f} {unit}"


def _stages(records: Records) -> str:
    """Jobs that differ only in their day make one row. Those that were cut off make another."""
    kinds: dict[str, list[Record]] = defaultdict(list)
    for name, record in records.items():
        if record["status"] != "failed" and not re.search("start_|write_", name):
            kind = name if "_pglib_" in name else re.sub(r"_\d{4}-\d\d-\d\d", "", name)
            kinds[f"`{kind}`" + (", cut off" if record["status"] == "cut off" else "")].append(
                record
            )
    rows = []
    for kind, group in sorted(kinds.items()):
        stages = [[r.get("stages", {}).get(stage) for r in group] for stage in STAGES]
        gaps = [r["gap"] for r in group if "gap" in r]
        rows.append(
            [
                kind,
                str(len(group)),
                _median((r["seconds"] for r in group), ".1f"),
                *(_median(values, ".2f") for values in stages),
                _median((r["peak_mb"] for r in group), ",.0f"),
                _median((r.get("cost_usd") for r in group), ",.0f"),
                f"{max(gaps):.3%}" if gaps else "",
            ]
        )
    titles = [stage.replace("_", " ").capitalize() for stage in STAGES]
    return _table(["Job", "Runs", "Timed", *titles, "Peak MB", "Cost, $", "Gap"], rows)


def _notes(results: dict[str, Any]) -> list[str]:
    records = results["jobs"].values()
    versions = {f"{k} {v}" for r in records for k, v in r.get("versions", {}).items()}
    notes = [
        f"Hardware: {results['hardware']}.",
        f"Software: {_listed(r['software'] for r in records)}.",
        f"Commit: {_listed(r['commit'] for r in records)}.",
        "The built-in system is synthetic.",
    ]
    if versions:
        notes.append(f"Peers: {_listed(versions)}.")
    if results["scale"] != 1:
        notes.append(f"It was run at `system.scale={results['scale']:g}`, where no target applies.")
    if (most := max((r["side_by_side"] for r in records), default=1)) > 1:
        notes.append(f"Up to {most} one-thread jobs ran side by side.")
    if busy := sum(r["cpu_s"] < BUSY_BELOW * r["process_s"] - 0.5 for r in records):
        notes.append(f"The machine was busy: {busy} job(s) had under {BUSY_BELOW:.0%} of a core.")
    if failed := [name for name, r in results["jobs"].items() if r["status"] == "failed"]:
        notes.append(f"Failed, and in no figure: {_listed(failed)}.")
    if absent := [name for name, rows in results["measures"].items() if not rows]:
        notes.append(f"Not measured: {', '.join(absent)}.")
    return notes


def _listed(words: Iterable[str]) -> str:
    return ", ".join(sorted(set(words))) or "none"


def _median(values: Iterable[float | None], form: str) -> str:
    known = [value for value in values if value]
    return format(median(known), form) if known else ""


def _table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join(f"| {' | '.join(cells)} |" for cells in lines)
