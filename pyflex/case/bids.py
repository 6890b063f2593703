"""Priced bids in force at given times: imports, exports, responsive load and virtual bids."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pyflex.case.held import sets_in_force
from pyflex.case.model import Case


@dataclass(frozen=True)
class Blocks:
    """A case has the same blocks at all times: by bidder, supply before demand, in merit order.

    Attributes:
        owner: by block, its bidder's row in `bidders`.
        mw: by [block, time], positive for supply, negative for demand, and 0 if not in force.
        price: in $/MWh by [block, time], and 0 if not in force.
    """

    owner: NDArray[np.intp]
    mw: NDArray[np.float64]
    price: NDArray[np.float64]


def bidders(case: Case) -> pd.DataFrame:
    """Whether each is `virtual`, by `bidder` in order of name."""
    if case.bids is None:
        nobody = pd.Index([], dtype="str", name="bidder")
        return pd.DataFrame({"virtual": pd.Series(index=nobody, dtype=bool)})
    return case.bids.drop_duplicates("bidder").set_index("bidder")[["virtual"]]


def bids_at(case: Case, times: pd.DatetimeIndex) -> Blocks:
    """The blocks at each of `times`. Before a bidder's first time, its first bids hold."""
    bids = case.bids
    if bids is None:
        return Blocks(np.zeros(0, np.intp), np.zeros((0, len(times))), np.zeros((0, len(times))))
    owner = pd.factorize(bids.bidder)[0]
    is_demand = (bids.side == "demand").to_numpy(bool)
    size = bids.mw.to_numpy(float)

    # Each side of each bidder gets as many blocks as it has at any one time.
    side = 2 * owner + is_demand
    rank = _rank_in_run(side, bids.time.to_numpy().view(np.int64))
    counts = np.zeros(2 * (owner.max() + 1), np.intp)
    np.maximum.at(counts, side, np.where(size > 0, rank + 1, 0))
    block = (counts.cumsum() - counts)[side] + rank

    rows, _, time = sets_in_force(owner, bids.time, times)
    time = time[size[rows] > 0]
    rows = rows[size[rows] > 0]
    mw = np.zeros((counts.sum(), len(times)))
    mw[block[rows], time] = np.where(is_demand, -size, size)[rows]
    price = np.zeros(mw.shape)
    price[block[rows], time] = bids.price_usd_per_mwh.to_numpy(float)[rows]
    return Blocks(np.repeat(np.arange(len(counts)) // 2, counts), mw, price)


def _rank_in_run(side: NDArray[np.intp], time: NDArray[np.int64]) -> NDArray[np.intp]:
    """How many rows just before each have the same side and time."""
    rows = np.arange(len(side))
    begins = np.append(True, (side[1:] != side[:-1]) | (time[1:] != time[:-1]))
    return rows - np.maximum.accumulate(np.where(begins, rows, 0))
