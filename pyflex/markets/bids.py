"""Priced bids for energy: imports, exports, demand that responds to price, and virtual bids."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from pyflex.case.bids import bidders, bids_at
from pyflex.case.model import Case
from pyflex.engine import problem as tables
from pyflex.engine.tables import Flags, Floats, Ints
from pyflex.markets.fleet import Fleet
from pyflex.markets.participants import bidder_names


@dataclass(frozen=True)
class BidBlocks:
    """`mw` and `price` are by [block, time]. Supply is positive, and demand is negative.

    Attributes:
        owner: by block, its place among `bidder_names`.
        virtual: by block.
    """

    owner: Ints
    virtual: Flags
    mw: Floats
    price: Floats

    @classmethod
    def of_case(cls, case: Case, times: pd.DatetimeIndex, with_virtual: bool) -> "BidBlocks":
        blocks = bids_at(case, times)
        virtual = bidders(case).virtual.to_numpy(bool)[blocks.owner]
        kept = ~virtual | with_virtual
        return cls(blocks.owner[kept], virtual[kept], blocks.mw[kept], blocks.price[kept])

    def joined(self, other: "BidBlocks") -> "BidBlocks":
        pairs = zip(vars(self).values(), vars(other).values(), strict=True)
        return BidBlocks(*map(np.concatenate, pairs))

    def table(self, fleet: Fleet, window: slice = slice(None)) -> tables.Bids:
        """They come first in a problem's table, before the bids to shed and to dump."""
        mw = self.mw[:, window]
        return tables.Bids.filled(
            mw.shape,
            bus=fleet.bidder_sites[self.owner, None],
            mw=mw,
            price=self.price[:, window],
            virtual=self.virtual[:, None],
        )

    def cost_usd_per_h(self, accepted_mw: Floats) -> Floats:
        """By [block, time]. Supply costs its price, and demand the value of what is not served.

        A virtual bid is a transfer, and costs nothing.
        """
        window = slice(accepted_mw.shape[1])
        above_least = accepted_mw - self.mw[:, window].clip(max=0)
        return above_least * self.price[:, window] * ~self.virtual[:, None]

    def by_owner(self, case: Case, values: Floats) -> Floats:
        """Values by [block, time], summed for each of `bidder_names`."""
        totals = np.zeros((len(bidder_names(case)), values.shape[1]))
        np.add.at(totals, self.owner, values)
        return totals
