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


def enforce(what: str, count: int, where: object) -> None:
    """Refuse an input that has more of `what` than the limit."""
    if count > LIMITS[what]:
        raise InputError(
            f"{where}: {count:,} {what} is past the limit of {LIMITS[what]:,}. "
            "Fix: split the case, or leave out what the study does not need."
        )
