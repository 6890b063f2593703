"""Which folder a run gets, and whether it may begin or go on there."""

import hashlib
import json
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from pyflex.errors import InputError
from pyflex.results.claim import MARK, Claim, keep_spares, read_claim
from pyflex.results.formats import Damaged, read_record
from pyflex.results.lock import contents, is_marked, lock
from pyflex.results.ownership import refuse_foreign_files
from pyflex.results.rules import Maker

RUNS = Path("runs")
_WAY_OUT = "Nothing was changed. Choose another `out`, or delete that folder to start again."


def short_digest(content: Any) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()[:8]


def default_folder(stem: str, asked: Claim) -> Path:
    """The folder under runs/ that is named by all that affects this run's results."""
    return RUNS / f"{stem}-{short_digest([asked.decisive, asked.input, asked.days, asked.maker])}"


@contextmanager
def hold(out: Path, asked: Claim) -> Iterator[None]:
    """Hold `out` for this run. Refuse it if it belongs to other settings, input or rules."""
    with lock(out, MARK):
        try:
            if _is_begun(out):
                _refuse_another_run(out, read_claim(out), asked)
            else:
                if (out / MARK).exists():  # A user's own file of that name is not overwritten.
                    read_record(out / MARK, "pyflex_version")
                asked.write(out)
        except Damaged as error:
            raise InputError(f"{error} {_WAY_OUT}") from None
        refuse_foreign_files(out)
        keep_spares(out)
        yield


def another_release(out: Path, maker: Maker) -> InputError:
    """The refusal to add to a folder that another release began."""
    return InputError(
        f"{out} holds results of {maker}. This is {Maker.current()}, whose results can differ, so "
        "it adds nothing there. Nothing was changed. Finished results open with task=report or "
        f"pyflex.Results, and unfinished ones resume with {maker} installed. To run it all under "
        "this release, choose another `out`."
    )


def _is_begun(out: Path) -> bool:
    """A run that was stopped between writing its first two files has claimed nothing yet."""
    return is_marked(out, MARK) and bool(contents(out))


def _refuse_another_run(out: Path, stored: Claim, asked: Claim) -> None:
    if not stored.is_current:
        raise another_release(out, stored.maker)
    if conflict := stored.conflict(asked):
        raise InputError(f"{out} holds {conflict}. {_WAY_OUT}")
