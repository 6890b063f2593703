"""Find a file and get its bytes or its text, within the limits."""

import gzip
import zlib
from pathlib import Path

from pyflex.case.limits import LIMITS, enforce
from pyflex.case.problems import refusal

_NAME_ENCODING = "save it as UTF-8, or name its encoding, as in system.encoding=cp1252 or utf-16"


def plain_name(name: str) -> str:
    """A file's name without letter case, stray spaces or `.gz`."""
    return ".".join(part.strip() for part in name.casefold().split(".")).removesuffix(".gz")


def visible(folder: Path) -> list[Path]:
    """What a folder holds, less the hidden files and locks that other programs leave."""
    if not folder.is_dir():
        return []
    return sorted(p for p in folder.iterdir() if not p.name.startswith((".", "~$", "__MACOSX")))


def find(folder: Path, relative: str) -> Path | None:
    """The file or folder at a path, in any letter case, gzipped or not."""
    path = folder
    for part in Path(relative.replace("\\", "/")).parts:
        if "\0" in part or len(part) > 255:
            return None
        if (path / part).exists():
            path = path / part
            continue
        alike = [p for p in visible(path) if plain_name(p.name) == plain_name(part)]
        if len(alike) > 1:
            names = " and ".join(p.name for p in alike)
            raise refusal(path, f"both {names} could be {part}", "keep one of them")
        if not alike:
            return None
        path = alike[0]
    return path


def read_bytes(path: Path) -> bytes:
    """The content of a file, unpacked if it is gzipped."""
    if not path.is_file():
        raise refusal(path, "this is not a file", "give a file")
    enforce("bytes in one file", path.stat().st_size, path)
    with path.open("rb") as file:
        packed = file.read(2) == b"\x1f\x8b"
    if not packed:
        return path.read_bytes()
    try:
        with gzip.open(path) as stream:
            # Measured before it is kept, so that a refusal takes no memory.
            size = 0
            while size <= LIMITS["bytes unpacked from one file"] and (part := stream.read(1 << 22)):
                size += len(part)
            enforce("bytes unpacked from one file", size, path)
            stream.seek(0)
            return stream.read()
    except (EOFError, gzip.BadGzipFile, zlib.error):
        raise refusal(path, "the gzip file is damaged or cut short", "copy it again") from None


def decode(data: bytes, where: object, encoding: str | None, fix: str = _NAME_ENCODING) -> str:
    """The text, which is UTF-8 unless `encoding` says otherwise."""
    try:
        text = data.decode(encoding or "utf-8-sig")
    except UnicodeError as error:
        raise refusal(where, f"this is not {encoding or 'UTF-8'} text ({error})", fix) from None
    if "\0" in text:
        raise refusal(where, f"this is not {encoding or 'UTF-8'} text", fix)
    # Programs from the days of DOS end a file with Ctrl-Z.
    return text.rstrip("\x1a")
