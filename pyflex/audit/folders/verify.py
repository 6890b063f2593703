"""The audit's front door: one run, a tuning, or a sweep of either."""

import os
import warnings
from pathlib import Path

from pyflex.audit.findings import Checks, Finding
from pyflex.audit.folders import tuning
from pyflex.audit.folders.books import check_books
from pyflex.audit.folders.evidence import Evidence
from pyflex.audit.folders.run import audit_run, readable
from pyflex.audit.folders.sensitivity import check_sensitivity
from pyflex.audit.stored.design import Design
from pyflex.errors import InputError, Notice
from pyflex.results.claim import read_claim
from pyflex.results.digests import changes, extra_parts
from pyflex.results.reader import SENSITIVITY, Results, user_path
from pyflex.results.rules import Maker
from pyflex.settings import Settings


def verify(path: str | os.PathLike[str], *, digests: bool = True) -> list[Finding]:
    """Audit the results in a folder, and return what is off: nothing, if all is well.

    With `digests` false, the tables are only recomputed from each other. Of a folder that another
    release made, only the digests and the books are checked, and a warning says so. Another
    warning names the rows of the ledger that a user's settlement class made.

    Raises:
        InputError: if the folder holds no finished results that this release can read.
    """
    audit = Audit(user_path(path), digests)
    findings = audit.run()
    for limitation in audit.limitations():
        warnings.warn(limitation, Notice, stacklevel=2)
    return findings


class Audit:
    """The audit of one folder, and of the runs inside it.

    Attributes:
        other_makers: the other releases whose runs were met, and so were not audited in full.
        not_recomputed: what is said of each product that a user's class settled.
    """

    def __init__(self, root: Path, digests: bool = True) -> None:
        self.root = root
        self.digests = digests
        self.other_makers: set[Maker] = set()
        self.not_recomputed: set[str] = set()
        self._check = Checks()

    def run(self) -> list[Finding]:
        self._folder(self._check, self.root)
        return list(dict.fromkeys(self._check.found))

    def limitations(self) -> list[str]:
        """What the user must know of the checks that could not be made."""
        releases = [self._other_releases()] if self.other_makers else []
        return [*releases, *sorted(self.not_recomputed)]

    def _other_releases(self) -> str:
        makers = " and ".join(sorted(map(str, self.other_makers)))
        checked = "the files' digests and the books" if self.digests else "the books"
        return (
            f"{self.root} was made by {makers}, so only {checked} were checked. "
            "The full audit needs the release that made it."
        )

    def _folder(self, check: Checks, folder: Path) -> Evidence | None:
        points = _runs_in(folder, "*", "candidates/*")
        if (folder / "summary.json").exists() or not points:
            return self._run(check, Results(folder))
        if (folder / tuning.FILE).exists():
            with readable(check, tuning.FILE):
                if read_claim(folder).is_current:
                    tuning.check_tuning(check, folder)
        elif (folder / "candidates").is_dir():
            raise InputError(f"The tuning in {folder} is not finished. Run it again to resume.")
        for point in points:
            self._inner(point)
        return None

    def _inner(self, folder: Path) -> Evidence | None:
        check = self._check.within(folder.relative_to(self.root).as_posix())
        with readable(check, "results"):
            return self._folder(check, folder)
        return None

    def _run(self, check: Checks, results: Results) -> Evidence | None:
        folder = results.path
        maker = Maker.of(results.summary)
        if maker != Maker.current():
            self.other_makers.add(maker)
            self._run_of_another_release(check, results)
            return None
        evidence = audit_run(check, results)
        self._note_users_settlement(results.settings)
        self._check_digests(check, folder)
        if (folder / SENSITIVITY).exists():
            with readable(check, SENSITIVITY):
                check_sensitivity(check, folder, evidence, self._inner)
        return evidence

    def _note_users_settlement(self, settings: Settings) -> None:
        for product in settings.products:
            design = Design.of(settings, product)
            if design.settlement is not None:
                self.not_recomputed.add(
                    f"{product} was settled by {design.settlement}, which the audit does not run. "
                    f"So the participants' ledger rows for {' and '.join(design.items)} were not "
                    "recomputed. All other rows were, and the books must still balance."
                )

    def _run_of_another_release(self, check: Checks, results: Results) -> None:
        with readable(check, "results"):
            check_books(check, results)
        self._check_digests(check, results.path)
        for variant in _runs_in(results.path, "variants/*/*"):
            if (variant / "summary.json").exists():
                self._inner(variant)

    def _check_digests(self, check: Checks, folder: Path) -> None:
        if not self.digests:
            return
        with readable(check, "digests.json"):
            for change in (*changes(folder), *extra_parts(folder)):
                check.report(*change)


def _runs_in(folder: Path, *patterns: str) -> list[Path]:
    """The runs inside a folder: a sweep's points, a tuning's candidates or a study's variants."""
    files = [file for pattern in patterns for file in folder.glob(f"{pattern}/settings.yaml")]
    return sorted(file.parent for file in files if not file.parent.is_symlink())
