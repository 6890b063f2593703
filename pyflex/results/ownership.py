"""pyflex overwrites and deletes only files that it wrote, and stores nothing among its input."""

import json
from collections.abc import Iterable
from pathlib import Path

from pyflex.errors import InputError

REPORT = "report.html"
# Every release ends its pages with this.
_PAGE_MARK = b"<footer>Drawn by pyflex "
# The JSON files that pyflex replaces, and a key that its own have beside `format_version`.
_RECORD_KEYS = {
    "summary.json": "pyflex_version",
    "digests.json": "sha256",
    "sensitivity.json": "variants",
    "tune.json": "trials",
    "sweep.json": "points",
}
# A finished run has both. If one is whole, then the other is pyflex's too, and can be mended.
_CLOSING = ("summary.json", "digests.json")
_RECORD_OF_ITS_OWN = ("sensitivity.json", "tune.json", "sweep.json")


def refuse_foreign_files(out: Path) -> None:
    """Refuse a folder in which a file that a run would replace is somebody else's."""
    refuse_foreign_page(out / REPORT)
    names = list(_RECORD_OF_ITS_OWN)
    if not any(_is_own_record(out / name) for name in _CLOSING):
        names += _CLOSING
    for name in names:
        if _has_content(out / name) and not _is_own_record(out / name):
            raise foreign(out / name)


def refuse_foreign_page(file: Path) -> None:
    if _has_content(file) and not (file.is_file() and _PAGE_MARK in file.read_bytes()):
        raise foreign(file)


def refuse_input_folder(out: Path, inputs: Iterable[Path]) -> None:
    """Refuse an `out` that is the folder of some input. An input is a folder, or a file in one."""
    for path in inputs:
        folder = path if path.is_dir() else path.parent
        if path.exists() and out.resolve().is_dir() and out.resolve().samefile(folder):
            raise InputError(
                f"out: {out} is the folder that holds the input, and what pyflex writes there "
                "could be taken for input. Nothing was changed. Choose another `out`, such as "
                f"{out / 'results'}."
            )


def foreign(file: Path) -> InputError:
    return InputError(
        f"{file} was not written by pyflex, or is damaged, and would be overwritten. It is kept. "
        "Move it away, or write somewhere else."
    )


def _has_content(path: Path) -> bool:
    return path.exists() and (path.is_dir() or path.stat().st_size > 0)


def _is_own_record(file: Path) -> bool:
    try:
        content = json.loads(file.read_bytes())
    except (OSError, ValueError):
        return False
    return isinstance(content, dict) and {"format_version", _RECORD_KEYS[file.name]} <= set(content)
