"""Everybody who is scheduled or paid, on one axis."""

import numpy as np
import pandas as pd

from pyflex.case.bids import bidders
from pyflex.case.model import LOST_LOAD, OPERATOR, SURPLUS, UNCERTAIN_KINDS, Case


def bidder_names(case: Case) -> pd.Index:
    """Those who bid for energy, and then the traders."""
    traders = [] if case.traders is None else case.traders.index
    return pd.Index([*bidders(case).index, *traders], dtype=str)


class Participants:
    """Units, storage, resources and bidders, then lost load, surplus and the operator.

    The slices select each group's rows of an array by participant.
    """

    def __init__(self, case: Case) -> None:
        groups = [case.units.index, case.storage.index, case.resources.index, bidder_names(case)]
        members = [name for group in groups for name in group]
        self.names = pd.Index([*members, LOST_LOAD, SURPLUS, OPERATOR], dtype=str)
        ends = np.cumsum([len(group) for group in groups]).tolist()
        self.units, self.stores, self.resources, self.bidders = map(slice, [0, *ends], ends)
        kinds = case.resources["kind"].reindex(self.names)
        self.is_load = (kinds == "load").to_numpy(dtype=bool)
        self.is_uncertain = kinds.isin(UNCERTAIN_KINDS).to_numpy(dtype=bool)
        self.is_virtual = np.zeros(len(self.names), dtype=bool)
        virtual = bidders(case).virtual.reindex(groups[-1], fill_value=True)
        self.is_virtual[self.bidders] = virtual.to_numpy(bool)

    def __len__(self) -> int:
        return len(self.names)
