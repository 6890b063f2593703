"""One run at a time in a folder, and no trace of a run that stored nothing."""

import shutil
import sys
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import filelock

from pyflex.errors import EngineError, InputError
from pyflex.results.ownership import foreign
from pyflex.results.reader import visible

# Second copies of the files that say whose a folder is, since nothing else could make them again.
SPARE = Path("progress", "spare")
RESUME = "Finished days are kept: the same command goes on from there."
_LOCK = ".lock"
_OURS = (
    *("case", "study", "progress", "candidates", "variants", "*.parquet"),
    *("settings.yaml", "summary.json", "digests.json", "report.html"),
    *("sensitivity.json", "tune.json", "sweep.json"),
)


def contents(out: Path) -> list[str]:
    """The names in a folder that a run would write."""
    return sorted(path.name for pattern in _OURS for path in visible(out, pattern))


def is_marked(out: Path, mark: str) -> bool:
    return (out / mark).is_file() or (out / SPARE / mark).is_file()


@contextmanager
def lock(out: Path, mark: str) -> Iterator[None]:
    """Hold a folder that is new or has the file `mark`. The lock dies with this process."""
    try:
        made = [folder for folder in (out, *out.parents) if not folder.exists()]
        out.mkdir(parents=True, exist_ok=True)
        if (taken := contents(out)) and not is_marked(out, mark):
            raise InputError(
                f"{out} already holds {', '.join(taken[:3])}, not from a run of this kind. "
                "Nothing was changed. Choose another `out`."
            )
        if (out / _LOCK).is_file() and (out / _LOCK).stat().st_size:  # Ours is always empty.
            raise foreign(out / _LOCK)
        held = _acquire(out)
    except filelock.Timeout:
        raise InputError(
            f"{out} is in use by another run. Wait for it to end, or choose another `out`."
        ) from None
    except OSError as error:
        raise InputError(f"out: cannot write to the folder {out}: {error.strerror}.") from None
    new, abandoned = not is_marked(out, mark) and not contents(out), False
    try:
        yield
    except BaseException as error:
        stopped = isinstance(error, EngineError | OSError | MemoryError | KeyboardInterrupt)
        if abandoned := new and not _has_steps(out):
            shutil.rmtree(out / "progress", ignore_errors=True)
            for name in ("settings.yaml", mark):
                with suppress(OSError):
                    (out / name).unlink()
        elif stopped and RESUME not in getattr(error, "__notes__", ()):
            error.add_note(RESUME)
        raise
    finally:
        held.release()
        if abandoned:
            with suppress(OSError):
                (out / _LOCK).unlink(missing_ok=True)
                for folder in made:
                    folder.rmdir()


def _has_steps(out: Path) -> bool:
    """Whether a step is stored: of a run, of a sweep's point or of a tuning's candidate."""
    return any(any(out.glob(f"{run}progress/*.json")) for run in ("", "*/", "candidates/*/"))


def _acquire(out: Path) -> filelock.BaseFileLock:
    held = filelock.FileLock(out / _LOCK, blocking=False)
    if _has_locks(out):
        held.acquire()
    else:
        warnings.warn(
            "The results folder is not locked, since its file system has no locks. Start no "
            "second run in it until this one has ended.",
            RuntimeWarning,
            stacklevel=1,
        )
    return held


def _has_locks(out: Path) -> bool:
    """Try a file that nobody else can hold.

    Where there are no locks, filelock may report contention, or fall back to a marker file that
    would outlive a killed run.
    """
    if sys.platform == "win32":
        return True
    import fcntl

    with tempfile.TemporaryFile(prefix=".", dir=out) as probe:
        try:
            fcntl.flock(probe, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError:
            return False
    return True
