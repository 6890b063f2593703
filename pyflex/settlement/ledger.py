"""Double entry: whatever the participants' payments leave over is the operator's row."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import pandas as pd

from pyflex.products.arrays import Array

NEGLIGIBLE_USD = 1e-7
CONGESTION = "congestion"


class Entry(NamedTuple):
    """One item at one stage: dollars received, by [participant, time].

    What they leave over is the operator's. On a network, all of that but `operator_usd` is rent.
    """

    stage: str
    item: str
    times: pd.DatetimeIndex
    usd: Array
    operator_usd: Array | float | None = None


def ledger_rows(participants: pd.Index, entries: Iterable[Entry]) -> pd.DataFrame:
    """The ledger without its zero rows. The last of `participants` is the operator."""
    frames, rents = [], dict[str, Entry]()
    for entry in entries:
        usd = entry.usd.copy()
        left = -usd[:-1].sum(axis=0)
        usd[-1] = left if entry.operator_usd is None else entry.operator_usd
        frames.append(_rows(participants, entry._replace(usd=usd)))
        if entry.operator_usd is not None:
            rent = Entry(entry.stage, CONGESTION, entry.times, np.zeros((1, len(left))))
            rents.setdefault(entry.stage, rent).usd[0] += left - usd[-1]
    frames += [_rows(participants[-1:], rent) for rent in rents.values()]
    return pd.concat(frames, ignore_index=True)


def _rows(participants: pd.Index, entry: Entry) -> pd.DataFrame:
    # Written so that a NaN stays in the ledger, where it will be seen.
    when, who = np.nonzero(~(np.abs(entry.usd.T) <= NEGLIGIBLE_USD))
    columns = {"time": entry.times[when], "participant": participants[who]}
    usd = entry.usd[who, when]
    return pd.DataFrame({**columns, "stage": entry.stage, "item": entry.item, "usd": usd})
