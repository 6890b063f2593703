"""Choose the jobs, run them, and write the tables of all that the folder holds."""

import argparse
import os
import signal
import sys
from dataclasses import replace
from fnmatch import fnmatch
from pathlib import Path

from filelock import FileLock, Timeout

from benchmarks import backcast, machine
from benchmarks.catalogue import DAYS, Catalogue
from benchmarks.jobs import Job, Limits, with_needs
from benchmarks.measures import MEASURES, ON_DATA, PEERS
from benchmarks.options import parse
from benchmarks.rows import evaluate
from benchmarks.schedule import Schedule, read_records
from benchmarks.tables import markdown
from pyflex.errors import InputError
from pyflex.results.atomic import write_json

NOT_QUICK = (
    *PEERS,
    "scale",
    "scale-real-time",
    "backcast",
    "paper",
    "small-fleets",
    "out-of-sample",
    *ON_DATA,
)


def main(arguments: list[str] | None = None) -> int:
    """Exits 0, 1 if a job failed, or 2 on a mistake in the command. A missed target is 0."""
    options = parse(arguments)
    catalogue = Catalogue(
        scale=options.scale,
        samples=options.samples,
        products=tuple(options.products),
        long_days=options.long_days,
        worker_days=options.worker_days,
        weeks=options.weeks,
        data=(options.data or Path()).resolve(),
        earlier=(options.earlier or Path()).resolve(),
    )
    try:
        code = 0 if options.table else _measure(options, catalogue)
        if not options.list:
            print(_write_tables(options.out, catalogue))
    except InputError as error:
        _say(str(error))
        return 2
    return code


def _measure(options: argparse.Namespace, catalogue: Catalogue) -> int:
    if julia := machine.julia():
        os.environ["PYTHON_JULIAPKG_EXE"] = julia  # so that no other is downloaded
    jobs = with_needs(job for name in _chosen(options, catalogue) for job in _jobs(name, catalogue))
    records = read_records(options.out)
    for job in jobs:
        if any(fnmatch(job.name, pattern) for pattern in options.redo):
            records.pop(job.name, None)
    limits = Limits(options.limit, options.times)
    stamp = {"commit": machine.commit(), "software": machine.software()}
    schedule = Schedule(
        options.out, records, limits, options.jobs, options.peer_python, stamp, _say
    )
    todo = schedule.missing(jobs)
    _say(f"{len(todo)} of {len(jobs)} jobs to run, in {options.out}")
    if options.list:
        print("\n".join(job.name for job in todo))
        return 0
    options.out.mkdir(parents=True, exist_ok=True)
    before = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        with FileLock(options.out / ".lock", timeout=0):
            _claim(options.out)
            return 0 if schedule.run(todo) else 1
    except Timeout:
        raise InputError(f"Another benchmark is running in {options.out}.") from None
    except KeyboardInterrupt:
        _say("Stopped. The same command goes on from here.")
        return 130
    finally:
        signal.signal(signal.SIGTERM, before)


def _jobs(measure: str, catalogue: Catalogue) -> list[Job]:
    return [job for row in MEASURES[measure](catalogue) for jobs in row.samples for job in jobs]


def _chosen(options: argparse.Namespace, catalogue: Catalogue) -> list[str]:
    """A measure that cannot run is an error where it was asked for by name, and else left out."""
    usual = [name for name in MEASURES if options.mode == "full" or name not in NOT_QUICK]
    chosen = []
    for name in options.measures or usual:
        lack = _lack(name, options, catalogue)
        if lack is None:
            chosen.append(name)
        elif options.measures:
            raise InputError(f"{name} needs {lack}.")
        else:
            _say(f"{name} is left out: it needs {lack}.")
    return chosen


def _lack(name: str, options: argparse.Namespace, catalogue: Catalogue) -> str | None:
    if name == "engines" and not machine.julia():
        return "Julia, on the PATH"
    if name == "backcast":
        files = [catalogue.data / backcast.FOLDER / file for file in backcast.FILES.values()]
        absent = [f"{backcast.FOLDER}/{file.name}" for file in files if not file.is_file()]
        return f"--data, the folder that holds {absent[0]}" if absent else None
    if name == "earlier" and not (options.earlier and (options.earlier / "pyflex").is_dir()):
        return "--earlier, the folder of an earlier checkout"
    if name in ON_DATA:
        paths = [Path(job.arguments["path"]) for job in _jobs(name, catalogue)]
        absent = [str(path.relative_to(catalogue.data)) for path in paths if not path.exists()]
        return f"--data, the folder that holds {absent[0]}" if absent else None
    if name not in PEERS:
        return None
    if options.data is None:
        return "--data, the folder that holds pglib-uc/ and rts-gmlc/"
    for job in _jobs(name, catalogue):
        if job.peer and not Path(job.arguments["path"]).exists():
            return job.arguments["path"]
    if not machine.has_package(options.peer_python, PEERS[name]):
        return f'the package gridx-{PEERS[name]}: pip install ".[peers]", or give --peer-python'
    return None


def _claim(out: Path) -> None:
    """Times from two machines make no ratio."""
    file, here = out / "hardware.txt", machine.hardware()
    if not file.exists():
        file.write_text(here)
    elif file.read_text() != here:
        raise InputError(f"{out} was measured on {file.read_text()}. Give another --out.")


def _write_tables(out: Path, catalogue: Catalogue) -> str:
    if not (out / "hardware.txt").exists():
        raise InputError(f"There are no results in {out}.")
    records = read_records(out)
    whole = replace(catalogue, samples=len(DAYS), products=("ir", "fo"))
    used = {job.name for name in MEASURES for job in with_needs(_jobs(name, whole))}
    results = {
        "hardware": (out / "hardware.txt").read_text(),
        "scale": catalogue.scale,
        "measures": {
            name: [found for row in rows(whole) if (found := evaluate(row, records))]
            for name, rows in MEASURES.items()
        },
        "jobs": {name: record for name, record in records.items() if name in used},
    }
    text = markdown(results)
    write_json(out / "results.json", results)
    (out / "results.md").write_text(text)
    return text


def _say(line: str) -> None:
    print(line, file=sys.stderr, flush=True)
