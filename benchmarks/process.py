"""One job's process: started on one thread, watched, and stopped at its limit."""

import json
import os
import shutil
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

import psutil

from benchmarks.jobs import Record
from benchmarks.work import BEGAN, REQUEST, RESULT
from pyflex.study.runner.worker import SINGLE_THREADED

ROOT = Path(__file__).resolve().parents[1]
LOG = "log.txt"
_RSS_PER_MB = 1e6 if sys.platform == "darwin" else 1e6 / 1024


class Process:
    """Given `packages`, it sees those in place of this checkout, and its Python's own."""

    def __init__(
        self,
        python: str,
        folder: Path,
        request: dict[str, Any],
        limit_s: float | None,
        packages: list[Path],
    ) -> None:
        self.folder, self.limit_s = folder, limit_s
        if folder.exists():
            shutil.rmtree(folder)
        folder.mkdir(parents=True)
        (folder / REQUEST).write_text(json.dumps(request, indent=1))
        for package in packages:
            (folder / package.name).symlink_to(package)
        with (folder / LOG).open("w") as log:
            self._child = subprocess.Popen(
                [python, "-u", "-m", "benchmarks.work", str(folder)],
                cwd=folder if packages else ROOT,
                env=os.environ | SINGLE_THREADED | {"NUMBA_NUM_THREADS": "1"},
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                start_new_session=True,
            )
        self._launched = time.perf_counter()
        self._most_bytes = 0
        self._stopped_after: float | None = None

    def poll(self) -> Record | None:
        """The job's record, once it has ended."""
        pid, status, usage = os.wait4(self._child.pid, os.WNOHANG)
        if not pid:
            self._watch()
            return None
        self._child.returncode = os.waitstatus_to_exitcode(status)
        peak_mb = usage.ru_maxrss / _RSS_PER_MB
        return self._outcome() | {
            "peak_mb": peak_mb,
            "total_mb": max(peak_mb, self._most_bytes / 1e6),
            "process_s": time.perf_counter() - self._launched,
            "cpu_s": usage.ru_utime + usage.ru_stime,
        }

    def stop(self) -> None:
        """End the process and all that it started."""
        with suppress(ProcessLookupError):
            os.killpg(self._child.pid, signal.SIGKILL)

    def _watch(self) -> None:
        with suppress(psutil.Error):
            # The job's own process only waits, where it has started others.
            started = psutil.Process(self._child.pid).children(recursive=True)
            total = sum(each.memory_info().rss for each in started)
            self._most_bytes = max(self._most_bytes, total)
        began = self.folder / BEGAN
        if self.limit_s is not None and self._stopped_after is None and began.exists():
            spent = time.time() - began.stat().st_mtime
            if spent >= self.limit_s:
                self._stopped_after = spent
                self.stop()

    def _outcome(self) -> Record:
        if (self.folder / RESULT).exists():
            return {"status": "done", **json.loads((self.folder / RESULT).read_text())}
        if self._stopped_after is not None:
            return {"status": "cut off", "seconds": self._stopped_after}
        lines = (self.folder / LOG).read_text(errors="replace").splitlines()
        cause = next((line for line in reversed(lines) if line[:1].strip()), "")
        return {"status": "failed", "error": f"exit {self._child.returncode}: {cause}"}
