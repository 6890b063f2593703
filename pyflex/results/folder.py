"""Which folder a command gets, and what it may do there: begin, go on, or only open it."""

import hashlib
import json
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from pyflex.errors import InputError, Notice
from pyflex.results import digests
from pyflex.results.claim import MARK, Claim, ending, keep_spares, read_claim
from pyflex.results.formats import Damaged, read_record
from pyflex.results.lock import contents, is_marked, lock
from pyflex.results.rules import Maker

RUNS = Path("runs")
_WAY_OUT = "Nothing was changed. Choose another `out`, or delete that folder to start again."


def short_digest(content: Any) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()[:8]


def default_folder(stem: str, asked: Claim) -> Path:
    """The folder under runs/ that this command has begun, or that it finished under other rules."""
    own = RUNS / f"{stem}-{short_digest([asked.decisive, asked.input, asked.days, asked.maker])}"
    if own.exists():
        return own
    found = {}
    for folder in sorted(RUNS.glob(f"{stem}-{'?' * 8}")):
        with suppress(InputError):
            stored = read_claim(folder)
            # Only its name could tell a folder without a recipe from those of other options.
            if not stored.conflict(asked) and (stored.recipe or stored.input == asked.input):
                found[folder] = stored
    usable = [f for f, stored in found.items() if stored.is_current or ending(f, stored).exists()]
    if usable:
        return min(usable, key=lambda f: (len(found[f].departures(asked)), -found[f].maker.rules))
    for folder, stored in found.items():
        pass_over(folder, stored.maker)
    return own


def made_under_other_rules(out: Path, asked: Claim) -> bool:
    """Whether `out` holds this run, finished under other rules, and so is only to be opened.

    Raises:
        InputError: if it holds another run, or one of other rules that is unfinished or damaged.
    """
    if not _is_begun(out):
        return False
    stored = _same_run(out, asked)
    if stored.is_current:
        return False
    if not ending(out, stored).exists():
        raise refusal(f"{out} holds an unfinished run", stored.maker, "finish")
    if damage := next(_damage(out, stored), None):
        raise refusal(f"{damage} It belongs to a run", stored.maker, "make it again for")
    used = "; ".join(stored.departures(asked))
    _notice(
        f"{out} was made by {stored.maker}, and is opened as it stands."
        + f" It used {used}." * bool(used)
        + f" To run it under the rules of {asked.maker}, give a new `out`."
    )
    return True


@contextmanager
def hold(out: Path, asked: Claim) -> Iterator[None]:
    """Hold `out` for this run. Refuse it if it belongs to other settings, input or rules."""
    with lock(out, MARK):
        if not _is_begun(out):
            try:
                if (out / MARK).exists():  # A user's own file of that name is not overwritten.
                    read_record(out / MARK, "pyflex_version")
            except Damaged as error:
                raise InputError(f"{error} {_WAY_OUT}") from None
            asked.write(out)
        elif not (stored := _same_run(out, asked)).is_current:
            raise refusal(f"{out} holds a run", stored.maker, "add to")
        keep_spares(out)
        yield


def refusal(what: str, maker: Maker, verb: str) -> InputError:
    return InputError(
        f"{what} of {maker}. This is {Maker.current()}, whose results can differ, so it will not "
        f"{verb} that run. Nothing was changed. Give the same command with {maker} installed, or "
        "choose another `out` to run it all under today's rules."
    )


def pass_over(folder: Path, maker: Maker) -> None:
    _notice(
        f"{folder} holds this run as {maker} left it, unfinished. This is {Maker.current()}, whose "
        "results can differ, so the run begins again in another folder. That one is kept: the "
        f"same command with {maker} installed finishes it."
    )


def _notice(message: str) -> None:
    warnings.warn(message, Notice, stacklevel=2)


def _is_begun(out: Path) -> bool:
    """A run that was stopped between writing its first two files has claimed nothing yet."""
    try:
        return is_marked(out, MARK) and bool(contents(out))
    except OSError:
        return False  # `lock` says why the folder cannot be used.


def _same_run(out: Path, asked: Claim) -> Claim:
    try:
        stored = read_claim(out)
    except Damaged as error:
        raise InputError(f"{error} {_WAY_OUT}") from None
    if conflict := stored.conflict(asked):
        opens = not stored.is_current and ending(out, stored).exists()
        aside = f" It was made by {stored.maker}, and opens with task=report." * opens
        raise InputError(f"{out} holds {conflict}.{aside} {_WAY_OUT}")
    return stored


def _damage(out: Path, stored: Claim) -> Iterator[str]:
    try:
        read_record(ending(out, stored))
    except Damaged as error:
        yield str(error)
    for seal in (*out.glob(digests.FILE), *out.glob(f"candidates/*/{digests.FILE}")):
        for name, what, part in digests.changes(seal.parent):
            yield f"{seal.parent / name}{f' ({part})' * bool(part)} {what}."
