"""The command line."""

import argparse
import math
import shutil
import sys
from pathlib import Path

from benchmarks.catalogue import DAYS
from benchmarks.jobs import Limits
from benchmarks.measures import MEASURES

QUICK = {"scale": 0.05, "samples": 1, "long_days": 4, "worker_days": 2, "limit": 5.0}
FULL = {
    "scale": 1.0,
    "samples": len(DAYS),
    "long_days": 28,
    "worker_days": 7,
    "limit": Limits.seconds,
}


def parse(arguments: list[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="python -m benchmarks",
        description="Time pyflex against its targets. The same command again resumes.",
        epilog=f"Measures: {', '.join(MEASURES)}.",
    )
    add = parser.add_argument
    add("mode", choices=("quick", "full"), help="a twentieth of the built-in system, or all of it")
    add("measures", nargs="*", help="all by default; quick leaves out the slow ones")
    add("--out", type=Path, help="the folder of results (runs/benchmarks/MODE)")
    add(
        "--data",
        type=Path,
        help="the folder that holds pglib-uc/, rts-gmlc/, texas-7k/, ucjl/ and ercot-market-2018/",
    )
    add("--peer-python", default=sys.executable, help="a Python that has Egret and Prescient")
    add("--earlier", type=Path, help="an earlier checkout of pyflex, for `earlier`")
    add("--jobs", type=int, choices=(1, 2), default=1, help="jobs side by side (1)")
    add("--samples", type=int, choices=range(1, len(DAYS) + 1), help="days or cases to run")
    add("--products", nargs="+", choices=("ir", "fo"), default=["ir", "fo"])
    add("--worker-days", type=_days, help="days in the runs of `workers` (7; quick: 2)")
    add("--weeks", type=_days, default=12, help="weeks in the runs of the paper's study (12)")
    add(
        "--limit",
        type=_seconds,
        help="the most seconds for a rival's run, or for one solve of ours (900; quick: 5)",
    )
    add(
        "--times",
        type=_positive,
        help="stop a rival at this multiple of pyflex's time, or inf (1.2 times the target)",
    )
    add("--redo", nargs="+", default=[], metavar="PATTERN", help="jobs to run anew, as 'fast_*'")
    add("--list", action="store_true", help="name the jobs that would run, and run none")
    add("--table", action="store_true", help="write the tables from the saved results alone")
    options = parser.parse_intermixed_args(arguments)

    for name in options.measures:
        if name not in MEASURES:
            parser.error(f"there is no measure {name}. Choose from: {', '.join(MEASURES)}")
    if (python := shutil.which(options.peer_python)) is None:
        parser.error(f"--peer-python: there is no program {options.peer_python}")
    options.peer_python = str(Path(python).absolute())  # a resolved link would leave its venv
    if options.data is not None and not options.data.is_dir():
        parser.error(f"--data: there is no folder {options.data}")
    options.out = (options.out or Path("runs", "benchmarks", options.mode)).resolve()
    if options.out.exists() and not options.out.is_dir():
        parser.error(f"--out: {options.out} is not a folder")
    size = QUICK if options.mode == "quick" else FULL
    options.scale, options.long_days = size["scale"], size["long_days"]
    for name in ("samples", "limit", "worker_days"):
        setattr(options, name, getattr(options, name) or size[name])
    return options


def _positive(text: str) -> float:
    if not float(text) > 0:
        raise argparse.ArgumentTypeError(f"must be above 0, not {text}")
    return float(text)


def _seconds(text: str) -> float:
    if math.isinf(_positive(text)):
        raise argparse.ArgumentTypeError("must be a finite number of seconds")
    return float(text)


def _days(text: str) -> int:
    return int(_positive(str(int(text))))
