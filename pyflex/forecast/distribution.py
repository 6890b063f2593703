"""The distribution of one kind's total, and how its levels are shared among the kind's members."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
MEMBER_SAMPLE = 250


@dataclass(frozen=True)
class Distribution:
    """One kind of resource, in MW with load positive.

    Attributes:
        percentiles: rising, from 0 to 100 at most.
        total: [percentile, hour], the kind's total at each of them.
        members: [rank, member, hour], each member's own values, rising in rank.
    """

    percentiles: Array
    total: Array
    members: Array

    @classmethod
    def of_scenarios(cls, mw: Array) -> "Distribution":
        """From equally likely [scenario, member, hour], summed before percentiles are taken."""
        stride = -(-len(mw) // MEMBER_SAMPLE)
        ends = mw.min(axis=0, keepdims=True), mw.max(axis=0, keepdims=True)
        members = np.concatenate([ends[0], np.sort(mw[::stride], axis=0), ends[1]])
        return cls(np.linspace(0, 100, len(mw)), np.sort(mw.sum(axis=1), axis=0), members)

    @classmethod
    def of_quantiles(cls, percentiles: Array, mw: Array) -> "Distribution":
        """From [percentile, member, hour]. Nothing says how members differ, so they move as one."""
        return cls(percentiles, mw.sum(axis=1), mw)

    def total_at(self, percentiles: Array) -> Array:
        """[percentile, hour], linear between the known percentiles and flat beyond them.

        Each hour may have percentiles of its own.
        """
        asked = percentiles.T if percentiles.ndim > 1 else [percentiles] * self.total.shape[1]
        pairs = zip(asked, self.total.T, strict=True)
        return np.column_stack([np.interp(q, self.percentiles, column) for q, column in pairs])

    def members_at(self, percentiles: Array) -> Array:
        """[percentile, member, hour]: the total, shared so that all members stand at one rank.

        So the shares sum to the total, rise with it, and stay within each member's own range.
        """
        total = self.total_at(percentiles)
        count, members, hours = self.members.shape
        if members == 1:
            return total[:, None]
        sums = self.members.sum(axis=1)
        ranks = np.arange(count)
        rank = np.column_stack([np.interp(total[:, h], sums[:, h], ranks) for h in range(hours)])
        below = rank.astype(int)[:, None]
        low = np.take_along_axis(self.members, below, axis=0)
        high = np.take_along_axis(self.members, np.minimum(below + 1, count - 1), axis=0)
        return np.minimum(low + (rank[:, None] - below) * (high - low), high)
