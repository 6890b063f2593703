"""The audit's front door: one run, a tuning, or a sweep of either."""

import os
from pathlib import Path

from pyflex.audit import tuning
from pyflex.audit.evidence import Evidence
from pyflex.audit.findings import Checks, Finding
from pyflex.audit.run import audit_run, readable
from pyflex.audit.sensitivity import check_sensitivity
from pyflex.errors import InputError
from pyflex.results.digests import changes, extra_parts
from pyflex.results.reader import SENSITIVITY, Results, user_path


def verify(path: str | os.PathLike[str], *, digests: bool = True) -> list[Finding]:
    """Audit the results in a folder, and return what is off: nothing, if all is well.

    With `digests` false, the tables are only recomputed from each other.

    Raises:
        InputError: if the folder holds no finished results that this release can read.
    """
    check, folder = Checks(), user_path(path)
    _audit(check, folder, folder, digests)
    return list(dict.fromkeys(check.found))


def _audit(check: Checks, root: Path, folder: Path, digests: bool) -> Evidence | None:
    def inner(point: Path) -> Evidence | None:
        scoped = Checks(point.relative_to(root).as_posix(), check.found)
        with readable(scoped, "results"):
            return _audit(scoped, root, point, digests)

    points = _points(folder)
    if (folder / "summary.json").exists() or not points:
        evidence = audit_run(check, Results(folder))
        if digests:
            with readable(check, "digests.json"):
                for change in (*changes(folder), *extra_parts(folder)):
                    check.report(*change)
        if (folder / SENSITIVITY).exists():
            with readable(check, SENSITIVITY):
                check_sensitivity(check, folder, evidence, inner)
        return evidence
    if (folder / tuning.FILE).exists():
        with readable(check, tuning.FILE):
            tuning.check_tuning(check, folder)
    elif (folder / "candidates").is_dir():
        raise InputError(f"The tuning in {folder} is not finished. Run it again to resume.")
    for point in points:
        inner(point)
    return None


def _points(folder: Path) -> list[Path]:
    """The runs directly inside a folder: a sweep's points, or a tuning's candidates."""
    found = [*folder.glob("*/settings.yaml"), *folder.glob("candidates/*/settings.yaml")]
    return sorted(file.parent for file in found if not file.parent.is_symlink())
