"""Double entry: whatever the participants' payments leave over is the operator's row."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from pyflex.products.base.arrays import Entry

NEGLIGIBLE_USD = 1e-7


def ledger_rows(participants: pd.Index, entries: Iterable[Entry]) -> pd.DataFrame:
    """The ledger without its zero rows. The last of `participants` is the operator."""
    frames = []
    for stage, item, times, received in entries:
        usd = received.copy()
        usd[-1] = -received[:-1].sum(axis=0)
        # Written so that a NaN stays in the ledger, where it will be seen.
        when, who = np.nonzero(~(np.abs(usd.T) <= NEGLIGIBLE_USD))
        columns = {"time": times[when], "participant": participants[who]}
        frames.append(
            pd.DataFrame({**columns, "stage": stage, "item": item, "usd": usd[who, when]})
        )
    return pd.concat(frames, ignore_index=True)
