"""Whose a results folder is: one run at a time, and always the same settings and input."""

import hashlib
import json
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import filelock
import yaml

from pyflex import __version__
from pyflex.errors import EngineError, InputError
from pyflex.results.atomic import write_atomic, write_json
from pyflex.results.reader import FORMAT_VERSION, check_format, read_settings
from pyflex.settings import Settings
from pyflex.validation import flatten

RUNS = Path("runs")
_OURS = (
    *("case", "study", "progress", "candidates", "*.parquet"),
    *("settings.yaml", "summary.json", "digests.json", "tune.json", "sweep.json", "report.html"),
)
RESUME = "Finished days are kept: the same command goes on from there."
_WAY_OUT = "Nothing was changed. Choose another `out`, or delete that folder to start again."

# Each block of days: its first, their number and its weight. A tuning folder has none.
Days = list[list[Any]]


def short_digest(content: Any) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()[:8]


@contextmanager
def lock(out: Path, mark: str) -> Iterator[None]:
    """Hold a folder that is new or has the file `mark`. The lock dies with this process."""
    held = filelock.FileLock(out / ".lock", blocking=False)
    try:
        out.mkdir(parents=True, exist_ok=True)
        if (taken := _contents(out)) and not (out / mark).is_file():
            raise InputError(
                f"{out} already holds {', '.join(taken[:3])}, not from a run of this kind. "
                "Nothing was changed. Choose another `out`."
            )
        held.acquire()
    except filelock.Timeout:
        raise InputError(
            f"{out} is in use by another run. Wait for it to end, or choose another `out`."
        ) from None
    except OSError as error:
        raise InputError(f"out: cannot write to the folder {out}: {error.strerror}.") from None
    try:
        yield
    finally:
        held.release()


@contextmanager
def hold(out: Path, settings: Settings, fingerprint: str, days: Days) -> Iterator[None]:
    """Hold `out` for this run. Refuse it if it belongs to other settings or other input."""
    identity = {
        "format_version": FORMAT_VERSION,
        "pyflex_version": __version__,
        "input": fingerprint,
        "days": days,
    }
    mark, stored = out / "run.json", out / "settings.yaml"
    with lock(out, mark.name):
        # A run that was stopped between writing its first two files has claimed nothing yet.
        begun = mark.exists() and (stored.exists() or bool(_contents(out)))
        if mark.exists():
            _stored_identity(out, identity)
        if begun:
            _refuse_another_run(out, identity, settings)
        else:
            write_json(mark, identity)
            text = yaml.safe_dump(settings.to_dict(), sort_keys=False, allow_unicode=True)
            write_atomic(stored, text.encode())
        try:
            yield
        except InputError:
            # A run that was refused before it stored anything leaves no claim behind.
            if not begun and not any(out.rglob("progress/*.json")):
                stored.unlink()
                mark.unlink()
            raise
        except (EngineError, OSError, MemoryError, KeyboardInterrupt) as error:
            if RESUME not in getattr(error, "__notes__", ()):
                error.add_note(RESUME)
            raise


def _contents(out: Path) -> list[str]:
    """The names in a folder that a run would write."""
    return sorted(path.name for pattern in _OURS for path in out.glob(pattern))


def decisive(settings: Settings, days: Days) -> dict[str, Any]:
    """The settings that affect results. The case stands for `system`, `days` for the dates."""
    idle = ["system.", "executor.", "workers", "out"]
    idle.append("tune.budget" if settings.task == "tune" else "tune.")
    if days:
        idle += ["study.start", "study.days"]
    return {k: v for k, v in flatten(settings.to_dict()).items() if not k.startswith(tuple(idle))}


def _changes(before: dict[str, Any], now: dict[str, Any]) -> str:
    changed = [key for key in now if key in before and before[key] != now[key]]
    return "; ".join(f"{key} was {before[key]} and is now {now[key]}" for key in changed)


def _stored_identity(out: Path, keys: Iterable[str]) -> dict[str, Any]:
    file = out / "run.json"
    try:
        content = json.loads(file.read_bytes())
        check_format(content, file)
        return {key: content[key] for key in keys}
    except (ValueError, KeyError, TypeError):
        raise InputError(f"{file} is damaged, or is not pyflex's. {_WAY_OUT}") from None


def _refuse_another_run(out: Path, identity: dict[str, Any], settings: Settings) -> None:
    stored = _stored_identity(out, identity)
    before, days = read_settings(out), identity["days"]
    if changes := _changes(decisive(before, days), decisive(settings, days)):
        raise InputError(f"{out} holds a run with other settings: {changes}. {_WAY_OUT}")
    if stored["input"] != identity["input"]:
        systems = (flatten(s.system.to_dict(), "system.") for s in (before, settings))
        cause = _changes(*systems) or "the case's data has changed since"
        raise InputError(f"{out} holds a run on other input: {cause}. {_WAY_OUT}")
    if stored["days"] != identity["days"]:
        studies = (flatten(s.study.to_dict(), "study.") for s in (before, settings))
        cause = _changes(*studies) or "other weeks were chosen"
        raise InputError(f"{out} holds a run of other days: {cause}. {_WAY_OUT}")
    if stored["pyflex_version"] != __version__:
        raise InputError(
            f"{out} holds a run of pyflex {stored['pyflex_version']}, and this is {__version__}. "
            f"A finished one still opens, with task=report too. {_WAY_OUT}"
        )
