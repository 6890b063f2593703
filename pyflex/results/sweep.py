"""A sweep's folder: the folder of each point, and an index of the values swept there."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from pyflex.errors import InputError
from pyflex.results.claim import PLACE, Claim, read_claim
from pyflex.results.folder import RUNS, another_release, short_digest
from pyflex.results.formats import Damaged, read_record, write_record
from pyflex.results.lock import lock
from pyflex.results.ownership import refuse_foreign_files
from pyflex.results.reader import Results
from pyflex.results.rules import Maker
from pyflex.settings import Settings
from pyflex.validation import flatten

MARK = "sweep.json"


def default_root(points: Mapping[str, Settings]) -> Path:
    """The folder under runs/ that is named by the settings of all the points."""
    asked = {
        name: {k: v for k, v in flatten(settings.to_dict()).items() if not k.startswith(PLACE)}
        for name, settings in points.items()
    }
    return RUNS / f"sweep-{short_digest([asked, Maker.current()])}"


@contextmanager
def hold_sweep(root: Path, points: Mapping[str, Any]) -> Iterator[None]:
    """Hold `root` while the points run, and index them. All its points share one set of rules."""
    with lock(root, MARK):
        for claim in _claims(root):
            if not claim.is_current:
                raise another_release(root, claim.maker)
        refuse_foreign_files(root)
        if not (root / MARK).exists():
            write_record(root / MARK, {"points": points})
        yield
        write_record(root / MARK, {"points": points})


def read_points(root: Path) -> list[Results]:
    if not (names := _indexed(root)):
        raise InputError(
            f"{root / MARK} is damaged. Delete it and report.html, and run the sweep again."
        )
    return [Results(root / name) for name in names]


def _indexed(root: Path) -> list[str]:
    try:
        return [Path(name).name for name in read_record(root / MARK, "points")["points"]]
    except (Damaged, TypeError):
        return []


def _claims(root: Path) -> list[Claim]:
    claims = []
    for folder in sorted(root.glob("*/progress")):
        with suppress(Damaged):
            claims.append(read_claim(folder.parent))
    return claims
