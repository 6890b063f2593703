"""Store what a release makes of its commands and program, for later releases to be tested on.

    PYTHONPATH=CHECKOUT_OF_THE_RELEASE python tests/releases/pin.py tests/releases/v0_2_0

Run it once, when the release is made. It writes `stored.tar.xz`, which holds the folders and
`pinned.json`: where each folder lies, each command's settings, and each folder's analyses.
"""

import contextlib
import io
import json
import runpy
import shlex
import shutil
import sys
import tarfile
import tempfile
from pathlib import Path
from unittest import mock

import yaml

import pyflex
from pyflex.analysis import ANALYSES, PAIRED
from pyflex.cli.main import main
from pyflex.report import DAY_FIGURES, DRAWINGS


def command(line, code=0):
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        assert main(shlex.split(line)) == code, line
    return printed.getvalue()


def folders():
    return {path for path in [*Path().glob("*"), *Path().glob("runs/*")] if path != Path("runs")}


def stop_after_first_clearing(line):
    replace = Path.replace

    def stop(path, target):
        replace(path, target)
        if target.name.endswith("-da.json"):
            raise KeyboardInterrupt

    with mock.patch.object(Path, "replace", stop):
        command(f"{line} executor=inline", 130)


def plain(member):
    """Reports are megabytes that any release draws again. The owner is this machine's."""
    if Path(member.name).name != "report.html":
        return member.replace(uid=0, gid=0, uname="", gname="", mtime=0, deep=False)


def analyses_of(folder):
    """The columns of each analysis that has rows for this run."""
    if not Path(folder, "summary.json").exists():
        return {}
    results = pyflex.Results(folder)
    frames = {name: pyflex.analyse(results, name) for name in [*ANALYSES, *PAIRED]}
    return {name: list(map(str, frame.columns)) for name, frame in frames.items() if len(frame)}


def pin(release):
    commands = yaml.safe_load((release / "commands.yaml").read_bytes())
    shutil.copytree(release / "inputs", ".", dirs_exist_ok=True)
    inputs, places = folders(), {}
    for name, line in commands["stored"].items():
        before = folders()
        command(line)
        (places[name],) = (path.as_posix() for path in folders() - before)
    stop_after_first_clearing(commands["unfinished"])
    for line in commands["export"]:
        command(line)
    runpy.run_path(release / "program.py")
    Path("comparison.html").unlink()
    shutil.rmtree("mine")
    pinned = {
        "version": pyflex.__version__,
        "public": pyflex.__all__,
        "folders": places,
        "settings": {
            line: list(yaml.safe_load_all(command(f"{line} --cfg job")))
            for line in commands["composed"]
        },
        "analyses": {name: analyses_of(place) for name, place in places.items()},
        "figures": [*DRAWINGS, *DAY_FIGURES],
    }
    Path("pinned.json").write_text(json.dumps(pinned, indent=1))
    with tarfile.open(release / "stored.tar.xz", "w:xz", preset=9) as archive:
        for path in sorted(folders() - inputs):
            archive.add(path, filter=plain)
    for line in commands["run"]:
        command(line)


if __name__ == "__main__":
    target = Path(sys.argv[1]).resolve()
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        pin(target)
