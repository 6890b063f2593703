"""Virtual traders bid around the real-time price that they expect."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from pyflex.case.bids import bidders
from pyflex.forecast.distribution import Array
from pyflex.markets.bids import BidBlocks
from pyflex.markets.results import DayAheadResult
from pyflex.markets.windows import PER_HOUR

Prices = Callable[[Array], Array]  # from net loads, both by [scenario, interval]

# Where the steps of a trader's bids end, as shares of its `max_mw`.
_STEP_ENDS = np.array([0.1, 0.25, 0.5, 1.0])


def trader_bids(
    traders: pd.DataFrame,
    first: DayAheadResult,
    real_time_prices: Prices,
    net_loads: Array,
) -> BidBlocks:
    """Supply above the expected price plus the margin, and demand below it less the margin.

    Virtual demand brings more units on, and so lowers the real-time price. Virtual supply does the
    opposite. So each step is priced as if all traders' MW up to its middle had moved real time's
    net load by as much. On a network, a trader also expects the `first` clearing's congestion.

    Args:
        first: a clearing with no traders.
        real_time_prices: those that would follow it, from net loads.
        net_loads: equally likely, by [scenario, interval].
    """
    max_mw = traders.max_mw.to_numpy(float)
    widths = np.diff(_STEP_ENDS, prepend=0.0)
    sides = np.repeat([1.0, -1.0], len(widths))
    moved_mw = sides * np.tile(_STEP_ENDS - widths / 2, 2) * max_mw.sum()
    by_interval = np.array([real_time_prices(net_loads + mw).mean(axis=0) for mw in moved_mw])
    expected = by_interval.reshape(len(sides), -1, PER_HOUR).mean(axis=2)

    owners = len(bidders(first.case)) + np.arange(len(traders))
    congestion = first.lmp[first.who.bidders][owners] - first.price("energy")
    margin = traders.margin_usd_per_mwh.to_numpy(float)[:, None] * sides
    price = expected + congestion[:, None] + margin[..., None]
    mw = np.broadcast_to((max_mw[:, None] * sides * np.tile(widths, 2))[..., None], price.shape)
    blocks = (len(traders) * len(sides), len(first.times))
    return BidBlocks(
        owners.repeat(len(sides)),
        np.ones(blocks[0], bool),
        mw.reshape(blocks),
        price.reshape(blocks),
    )
