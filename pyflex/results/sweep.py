"""A sweep's folder: the folder of each point, and an index of the values swept there."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from pyflex.errors import InputError
from pyflex.results.claim import PLACE, Claim, read_claim
from pyflex.results.folder import RUNS, pass_over, refusal, short_digest
from pyflex.results.formats import Damaged, read_record, write_record
from pyflex.results.lock import lock
from pyflex.results.reader import Results
from pyflex.results.rules import Maker, differing
from pyflex.settings import Settings
from pyflex.validation import flatten

MARK = "sweep.json"


def default_root(points: Mapping[str, Settings]) -> Path:
    """The folder under runs/ that this sweep has begun, or that it finished under other rules."""
    asked = {
        name: {k: v for k, v in flatten(settings.to_dict()).items() if not k.startswith(PLACE)}
        for name, settings in points.items()
    }
    own = RUNS / f"sweep-{short_digest([asked, Maker.current()])}"
    if own.exists():
        return own
    unfinished = {}
    for root in sorted(RUNS.glob("sweep-*")):
        with suppress(InputError):
            if set(read_record(root / MARK, "points")["points"]) != set(points):
                continue
            begun = {name: claim for name, claim in _claims(root).items() if name in points}
            if any(differing(c.values, asked[n], c.maker.rules) for n, c in begun.items()):
                continue
            if _are_finished(root, points):
                return root
            for claim in begun.values():
                unfinished[root] = claim.maker
    for root, maker in unfinished.items():
        pass_over(root, maker)
    return own


@contextmanager
def hold_sweep(root: Path, points: Mapping[str, Any]) -> Iterator[None]:
    """Hold `root` while the points run, and index them. All its points share one set of rules."""
    with lock(root, MARK):
        others = [claim.maker for claim in _claims(root).values() if not claim.is_current]
        if others and not _are_finished(root, points):
            raise refusal(f"{root} lacks some of these points, and is a sweep", others[0], "add to")
        if not (root / MARK).exists():
            write_record(root / MARK, {"points": points})
        yield
        if not others or set(points) != set(_indexed(root)):
            write_record(root / MARK, {"points": points})


def read_points(root: Path) -> list[Results]:
    if not (names := _indexed(root)):
        raise InputError(f"{root / MARK} is damaged. Run the sweep again to mend it.")
    return [Results(root / name) for name in names]


def _indexed(root: Path) -> list[str]:
    try:
        return [Path(name).name for name in read_record(root / MARK, "points")["points"]]
    except (Damaged, TypeError):
        return []


def _claims(root: Path) -> dict[str, Claim]:
    claims = {}
    for folder in sorted(root.glob("*/progress")):
        with suppress(Damaged):
            claims[folder.parent.name] = read_claim(folder.parent)
    return claims


def _are_finished(root: Path, points: Mapping[str, Any]) -> bool:
    return all((root / name / "summary.json").exists() for name in points)
