"""Find a file and get its bytes or its text, within the limits."""

import codecs
import gzip
import re
import zlib
from pathlib import Path

from pyflex.case.limits import LIMITS, enforce
from pyflex.case.problems import Problems, refusal

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = [f"cp{page}" for page in (1250, 1251, 1253, 1254, 1255, 1256, 932, 936, 949, 950)]
_SAVE = "save it as UTF-8, or name its encoding with system.encoding"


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


def decode(data: bytes, where: object, encoding: str | None, problems: Problems) -> str:
    """Text by the byte-order mark, else UTF-16 or UTF-8, else `encoding`, else a code page."""
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    head = data[:4000]
    if marked is None and head.count(0) > len(head) / 4:
        marked = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        try:
            text = data.decode(marked or "utf-8")
        except UnicodeError:
            if marked:
                raise
            text = data.decode(encoding) if encoding else _code_page(data, where, problems)
    except UnicodeError:
        raise refusal(where, f"this is not {marked or encoding} text", _SAVE) from None
    if "\0" in text:
        raise refusal(where, "this is not a text file", "save it as CSV, xlsx or Parquet")
    return text.lstrip("\ufeff").rstrip("\x1a")


def _code_page(data: bytes, where: object, problems: Problems) -> str:
    """Western text has its accents among plain letters; other scripts have runs of them."""
    cells = re.findall(rb"[^,;\t\r\n]+", data[:1_000_000])
    sample = b" ".join(dict.fromkeys(cell for cell in cells if not cell.isascii()))[:20_000]
    page = "cp1252"
    if re.search(rb"[\x80-\xff]{4}|[\x81\x8d\x8f\x90\x9d]", sample):
        from charset_normalizer import from_bytes

        best = from_bytes(sample, cp_isolation=_CODE_PAGES).best()
        if best is None or not best.coherence:
            raise refusal(where, "the text is not UTF-8, and its code page is unclear", _SAVE)
        page = best.encoding
    elif re.search(rb"[\xc2-\xc5][\x80-\xbf]|\xe2\x80", sample):
        raise refusal(where, "the text mixes UTF-8 with another encoding", _SAVE)
    try:
        text = data.decode(page)
    except UnicodeError:
        raise refusal(where, "the text is not UTF-8, and its code page is unclear", _SAVE) from None
    shown = sample.decode(page, "replace")[:40]
    problems.note(
        f"{Path(str(where)).name} is not UTF-8. It was read as {page}, which gives '{shown}'. "
        "If that is wrong, set system.encoding."
    )
    return text
