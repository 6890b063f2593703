"""The one place where the format version of a results folder is written, read and migrated.

A folder is never rewritten to a newer format: it is migrated as it is read. Adding a key, a column
or a table needs no new version, so long as its readers can do without it.
"""

import json
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from pyflex.errors import InputError
from pyflex.results.atomic import write_json

FORMAT_VERSION = 1

Record = dict[str, Any]
# From each earlier version to the next. A step is given the file, such as summary.json, and its
# content.
MIGRATIONS: dict[int, Callable[[Path, Record], Record]] = {}


class Damaged(InputError):
    """A stored file is missing, or is not as it was written."""


def write_record(file: Path, content: Mapping[str, Any]) -> None:
    write_json(file, {"format_version": FORMAT_VERSION, **content})


def read_record(file: Path, *keys: str) -> Record:
    """One of a folder's JSON files in today's format. Without one of `keys` it is damaged."""
    try:
        content = json.loads(file.read_bytes())
        version = stored = content["format_version"]
        while version in MIGRATIONS:
            content, version = MIGRATIONS[version](file, content), version + 1
    except (OSError, ValueError, KeyError, TypeError):
        raise Damaged(f"{file} is missing or damaged, or is not pyflex's.") from None
    if version != FORMAT_VERSION:
        advice = " Upgrade pyflex." if isinstance(stored, int) and stored > FORMAT_VERSION else ""
        raise InputError(
            f"{file} has format version {stored!r}, and this release reads up to version "
            f"{FORMAT_VERSION}.{advice}"
        )
    if absent := [key for key in keys if key not in content]:
        raise Damaged(f"{file} is damaged: it has no {', '.join(absent)}.")
    return content
