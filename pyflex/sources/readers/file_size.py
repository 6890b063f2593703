"""Measure a case file in one pass, so that one too large to parse is refused in little memory."""

import gzip
import zlib
from contextlib import suppress
from pathlib import Path

from pyflex.case.limits import enforce

_PART_BYTES = 1 << 20
_SEPARATORS = b" \t\r\n,;:[]{}"
_WORDS_AS_X = bytes(ord(" " if byte in _SEPARATORS else "x") for byte in range(256))


def check_size(path: Path, marks: bytes) -> None:
    """`marks` are the characters that stand for a key, a list or a row in the file's format."""
    if not path.is_file():
        return
    with path.open("rb") as file:
        opener = gzip.open if file.read(2) == b"\x1f\x8b" else open
    size = words = marked = 0
    # A damaged gzip file is reported when it is read.
    with suppress(EOFError, gzip.BadGzipFile, zlib.error), opener(path, "rb") as stream:
        while part := stream.read(_PART_BYTES):
            size += len(part)
            words += part.translate(_WORDS_AS_X, delete=b"\0").count(b" x")
            marked += len(part) - len(part.translate(None, delete=marks))
            enforce("bytes in one case file", size, path.name)
            enforce("words and numbers in one case file", words, path.name)
            enforce("keys, lists and rows in one case file", marked, path.name)
