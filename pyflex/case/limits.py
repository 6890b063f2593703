"""The largest input that is accepted. Past these, a refusal comes before memory runs out."""

from pyflex.errors import InputError

LIMITS = {
    "units": 100_000,
    "resources": 10_000,
    "buses": 30_000,
    "lines": 50_000,
    "links": 1_000,
    "scenarios": 100_000,
    "days": 3_700,
    "bytes in one file": 1_000_000_000,
    "bytes unpacked from one file": 1_000_000_000,
    "columns in one table": 20_000,
    "cells in one table": 100_000_000,
    "cells in one worksheet": 20_000_000,
}
# A JSON or MATPOWER case is parsed whole, which takes many times its size in memory.
CASE_FILE_LIMITS = {
    "bytes in one case file": 100_000_000,
    "words and numbers in one case file": 5_000_000,
    "keys, lists and rows in one case file": 1_000_000,
    "items in one list": 100_000,
    "reserves in one case file": 1_000,
    "unknown keys in one case file": 1_000,
    "hourly values in one case file": 20_000_000,
}


def enforce(what: str, count: int, where: object) -> None:
    """Refuse an input that has more of `what` than the limit."""
    most = LIMITS[what] if what in LIMITS else CASE_FILE_LIMITS[what]
    if count > most:
        raise InputError(
            f"{where}: {count:,} {what} is past the limit of {most:,}. "
            "Fix: split the case, or leave out what the study does not need."
        )
