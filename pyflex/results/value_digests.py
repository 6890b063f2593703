"""The digests in the folders of releases 0.1.0 and 0.2.0, which are only read.

Such a digest depends on a table's values alone: not on row or column order, or on the library
that wrote them. Those folders hold them, so how they are computed cannot change.
"""

import hashlib
import json
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq
import yaml
from numpy.typing import NDArray

from pyflex.results.formats import Damaged
from pyflex.results.reader import PART, visible

SECONDS_A_DAY = 86_400

Words = NDArray[np.uint64]


def changes(folder: Path, stored: Any) -> Iterator[tuple[str, str, str]]:
    """What differs from the `stored` digests: the table, what happened, and the part."""
    try:
        sealed = {name: dict(parts) for name, parts in stored.items()}
    except (ValueError, TypeError, AttributeError):
        raise Damaged(f"The digests of {folder} are damaged.") from None
    present = _digest_folder(folder)
    for name, parts in sealed.items():
        if name not in present:
            yield name, "was stored by the run but is missing", ""
            continue
        for part in sorted(parts.keys() | present[name].keys()):
            if parts.get(part) != present[name].get(part):
                yield name, "has changed since the run stored it", part
    if not _closing_files_are_whole(folder):
        what = "or a table in case/ or study/ has changed since the run stored it"
        yield "summary.json", what, ""


def _closing_files_are_whole(folder: Path) -> bool:
    """The summary has no digest, but progress/ may hold one checksum of all the last files."""
    try:
        record = json.loads((folder / "progress" / "closing").read_bytes())
        contents = [(folder / name).read_bytes() for name in record["files"]]
    except (OSError, ValueError, KeyError, TypeError):
        return True
    checksum = hashlib.sha256(b"null")
    for content in contents:
        checksum.update(hashlib.sha256(content).digest())
    return checksum.hexdigest() == record.get("checksum")


def _digest_folder(folder: Path) -> dict[str, dict[str, str]]:
    tables = {path: visible(path, PART) for path in visible(folder, "*.parquet") if path.is_dir()}
    for pattern in ("case/*.parquet", "study/*.parquet"):
        tables |= {path: [path] for path in visible(folder, pattern)}
    digests = {}
    for path, files in tables.items():
        name = path.relative_to(folder).with_suffix("").as_posix()
        try:
            digests[name] = _digest_table(files)
        except (OSError, pa.ArrowException):
            digests[name] = {"": "unreadable"}
    with suppress(OSError, yaml.YAMLError, AttributeError):
        settings = yaml.safe_load((folder / "settings.yaml").read_bytes())
        rules = {key: json.dumps(settings.get(key), sort_keys=True) for key in ("market", "solver")}
        digests["settings.yaml"] = {key: f"{_word(text):016x}" for key, text in rules.items()}
    return digests


def _digest_table(files: list[Path]) -> dict[str, str]:
    """The sum of the rows' hashes for each product and day, or for the whole of another table."""
    sums: dict[str, int] = {}
    for file in files:
        with pq.ParquetFile(file) as stored:
            batches = stored.read(use_threads=False).to_batches()
        for batch in batches:
            rows = np.zeros(batch.num_rows, dtype=np.uint64)
            for name in batch.schema.names:
                if not name.startswith("__index_level_"):
                    rows += _scramble(_words(batch[name]) ^ np.uint64(_word(name)))
            rows = _scramble(rows)
            for part, members in _parts(batch).items():
                sums[part] = (sums.get(part, 0) + int(rows[members].sum())) % 2**64
    return {part: f"{total:016x}" for part, total in sorted(sums.items())}


def _parts(batch: pa.RecordBatch) -> dict[str, NDArray[np.bool_]]:
    if not batch.num_rows:
        return {}
    if not {"product", "time"} <= set(batch.schema.names):
        return {"": np.ones(batch.num_rows, dtype=bool)}
    products, codes = _distinct(batch["product"])
    days = _words(batch["time"]).view(np.int64) // SECONDS_A_DAY
    return {
        f"{product}, {np.datetime64(int(day), 'D')}": (codes == code) & (days == day)
        for code, product in enumerate(products)
        for day in np.unique(days[codes == code])
    }


def _words(column: pa.Array) -> Words:
    """Each value as 64 bits: seconds for a time, a double for a number, a hash for the rest."""
    kind = column.type
    if pa.types.is_timestamp(kind):
        return column.to_numpy(zero_copy_only=False).astype("datetime64[s]").view(np.uint64)
    if pa.types.is_floating(kind) or pa.types.is_integer(kind) or pa.types.is_boolean(kind):
        numbers = column.to_numpy(zero_copy_only=False).astype(np.float64)
        return np.where(np.isnan(numbers), np.nan, numbers + 0.0).view(np.uint64)
    texts, codes = _distinct(column)
    return np.array([_word(text) for text in texts], dtype=np.uint64)[codes]


def _distinct(column: pa.Array) -> tuple[list[str], NDArray[np.int32]]:
    if pa.types.is_nested(column.type):
        column = pa.array([json.dumps(value) for value in column.to_pylist()], pa.string())
    encoded = pc.dictionary_encode(column.cast(pa.string()).fill_null("\0"))
    return encoded.dictionary.to_pylist(), encoded.indices.to_numpy()


def _word(text: str) -> int:
    return int.from_bytes(hashlib.blake2b(text.encode(), digest_size=8).digest(), "big")


def _scramble(words: Words) -> Words:
    """The SplitMix64 finaliser: one to one, and every input bit moves every output bit."""
    words = (words ^ (words >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    words = (words ^ (words >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return words ^ (words >> np.uint64(31))
