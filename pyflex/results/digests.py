"""Manifests: the SHA-256 digest of each stored file, by its path in the results folder.

Each finished step has one, and a finished run has one of all its results, in digests.json. They
show accidents and edits, not forgery, since anybody can compute them again.
"""

import hashlib
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from pyflex.results import value_digests
from pyflex.results.formats import Damaged, read_record, write_record
from pyflex.results.reader import PART, visible

FILE = "digests.json"
_SEALED = (
    "settings.yaml",
    "summary.json",
    "case/*.parquet",
    "study/*.parquet",
    f"*.parquet/{PART}",
)

Manifest = dict[str, str]


class Change(NamedTuple):
    """A stored table or file, what happened to it, and which part of it, if it has parts."""

    name: str
    what: str
    part: str = ""


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def manifest_of(folder: Path, files: Iterable[Path]) -> Manifest:
    return {file.relative_to(folder).as_posix(): digest(file.read_bytes()) for file in files}


def differing(folder: Path, manifest: Mapping[str, str]) -> Iterator[str]:
    """The paths in a manifest whose files are missing, or are not as they were written."""
    for path, expected in manifest.items():
        file = folder / path
        if not file.is_file() or digest(file.read_bytes()) != expected:
            yield path


def seal(out: Path) -> None:
    """Write the manifest of a finished run."""
    files = [file for pattern in _SEALED for file in visible(out, pattern) if file.is_file()]
    write_record(out / FILE, {"sha256": manifest_of(out, files)})


def is_sealed(out: Path) -> bool:
    """Whether a run has its manifest, and every file in it is as it was written."""
    try:
        manifest = _read_manifest(out)
    except Damaged:
        return False
    return not any(differing(out, manifest))


def changes(folder: Path) -> Iterator[Change]:
    """What is not as it was when the run ended, whichever release sealed it."""
    try:
        record = read_record(folder / FILE)
        if "digests" in record:
            yield from map(Change._make, value_digests.changes(folder, record["digests"]))
            return
        manifest = _read_manifest(folder)
    except Damaged:
        yield Change(FILE, "is missing or unreadable: the run did not finish, or it was removed")
        return
    for path in differing(folder, manifest):
        name, part = _table_and_part(PurePosixPath(path))
        if (folder / path).exists():
            yield Change(name, "has changed since the run stored it", part)
        else:
            yield Change(name, "was stored by the run but is missing", part)
    for file in visible(folder, f"*.parquet/{PART}"):
        if file.relative_to(folder).as_posix() not in manifest:
            yield _extra(file)


def extra_parts(folder: Path) -> Iterator[Change]:
    """Parquet files that are no product's day, such as a sync tool's copy of one."""
    for file in visible(folder, "*.parquet/*.parquet"):
        if not file.match(PART):
            yield _extra(file)


def _extra(file: Path) -> Change:
    what = f"holds {file.name}, which the run did not store and pandas would read as well"
    return Change(file.parent.stem, what)


def _read_manifest(folder: Path) -> Manifest:
    manifest = read_record(folder / FILE, "sha256")["sha256"]
    if not isinstance(manifest, dict) or "summary.json" not in manifest:
        raise Damaged(f"{folder / FILE} is damaged.")
    return manifest


def _table_and_part(path: PurePosixPath) -> tuple[str, str]:
    """`ledger.parquet/fo-2018-06-04.parquet` is the part `fo, 2018-06-04` of `ledger`."""
    if path.parent.suffix == ".parquet":
        owner = path.stem.rsplit("-", 3)[0]
        day = path.stem.removeprefix(f"{owner}-")
        return path.parent.stem, f"{owner}, {day}"
    return str(path).removesuffix(".parquet"), ""
