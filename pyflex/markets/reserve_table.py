"""A market's reserves in one table: the case's ancillary services, and then the product's own."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from pyflex.case.model import Case
from pyflex.case.services import curve_at
from pyflex.definitions.reserve import Reserve
from pyflex.engine import problem as tables
from pyflex.engine.tables import Floats
from pyflex.forecast.outlook import Outlook
from pyflex.products.reserves import Curve, demand_curve


class _Row(NamedTuple):
    name: str
    upward: bool
    response_h: float
    ramp_share: float
    backed_hours: float
    includes: Sequence[str]
    offline: bool
    offline_start_h: float = np.inf
    released: bool = False
    deliverable: bool = False
    supply_bid: float = np.nan
    counts_energy: bool = False
    from_storage: bool = True


class ReserveTable:
    """Arrays are by service.

    Attributes:
        of_case: it is one of the case's ancillary services.
        offline: a unit that is off may sell it, if it starts within `offline_start_h`.
    """

    def __init__(self, case: Case, reserves: Sequence[Reserve], award_hours: float) -> None:
        """`award_hours` is how long storage must sustain an award that states no duration."""
        self._case = case
        self.reserves = reserves
        rows = [_of_service(service, award_hours) for service in case.services.itertuples()]
        rows += [_of_reserve(reserve, award_hours) for reserve in reserves]

        def column(name: str, kind: type) -> Any:
            return np.array([getattr(row, name) for row in rows], dtype=kind)

        self.names = pd.Index([row.name for row in rows], dtype="str")
        self.of_case = np.arange(len(rows)) < len(case.services)
        self.response_h: Floats = column("response_h", float)
        self.offline = column("offline", bool) & column("upward", bool)
        self.from_storage = column("from_storage", bool)
        self.offline_start_h: Floats = column("offline_start_h", float)

        counts = np.eye(len(rows), dtype=bool)
        for place, row in enumerate(rows):
            counts[place] |= self.names.isin(row.includes)
        self.nesting = tables.Nesting(counts)
        nested = counts.sum(axis=0) + counts.sum(axis=1) > 2
        released = column("released", bool)
        counts_energy = column("counts_energy", bool)
        supply_bid = column("supply_bid", float)
        self.services = tables.Services(
            upward=column("upward", bool),
            released=released,
            ramp_share=column("ramp_share", float),
            swing_share=released / np.maximum(self.response_h, 1.0),
            backed_hours=column("backed_hours", float),
            may_exceed=nested | counts_energy | ~released,
            deliverable=column("deliverable", bool),
            from_supplies=~np.isnan(supply_bid),
            supply_bid=np.nan_to_num(supply_bid),
            counts_energy=counts_energy,
        )

    def curves(self, outlook: Outlook, most_price: Floats) -> tables.Steps:
        """Every service's demand curve in the outlook's hours.

        Nested curves add up. Where an upward stack would pass `most_price`, which is by hour, the
        top of each curve in it is cut in proportion.
        """
        case = self._case
        curves = [Curve(*curve_at(case, name, outlook.hours)) for name in case.services.index]
        curves += [demand_curve(reserve, case, outlook) for reserve in self.reserves]
        count = max((curve.mw.shape[1] for curve in curves), default=1)
        steps = tables.Steps.filled((len(curves), len(outlook.hours), count))
        for row, curve in enumerate(curves):
            steps.mw[row, :, : curve.mw.shape[1]] = curve.mw
            steps.price[row, :, : curve.mw.shape[1]] = curve.price
        counts = self.nesting.counts
        stacked = counts.T @ steps.scarcity_price * self.services.upward[:, None]
        dearest_stack = (counts[..., None] * stacked).max(axis=1, initial=0.0)
        share = np.minimum(most_price / np.maximum(dearest_stack, 1e-9), 1)
        tops = steps.scarcity_price * np.where(dearest_stack > 0, share, 1)
        return tables.Steps(steps.mw, np.minimum(steps.price, tops[..., None]))

    def step_counts(self, hours: pd.DatetimeIndex) -> dict[str, int]:
        """How many steps each service's curve has, without those that pad it."""
        services = self._case.services.index
        counts = {name: curve_at(self._case, name, hours[:1])[0].shape[1] for name in services}
        return counts | {reserve.name: len(reserve.prices) for reserve in self.reserves}

    def demand(self, curves: tables.Steps, cost: Floats | float = 0.0) -> dict[str, Any]:
        """The problem's `requirements` and `steps`. `cost` is what every seller adds to its bid."""
        mw = curves.mw.sum(axis=2)
        # An empty step must not set the scarcity price.
        dearest = curves.price.max(axis=2, where=curves.mw > 0, initial=0.0, keepdims=True)
        price = np.where(mw[..., None] > 0, np.minimum(curves.price, dearest), curves.price)
        asked = (mw > 0) | self.services.counts_energy[:, None]
        wanted = (self.nesting.counts.T @ asked) | ~self.services.released[:, None]
        return {
            "requirements": tables.Requirements.filled(mw.shape, mw=mw, wanted=wanted, cost=cost),
            "steps": tables.Steps(curves.mw, price),
        }

    def stacked_prices(self, duals: Floats) -> Floats:
        """Each service's price by period: the sum over the requirements that it helps to meet.

        Only an award that relieves a line can be worth less than nothing.
        """
        least = np.where(self.services.may_exceed, 0.0, -np.inf)[:, None]
        return self.nesting.counts.T.astype(float) @ np.maximum(duals, least)


def _of_service(service: Any, award_hours: float) -> _Row:
    return _Row(
        name=service.Index,
        upward=service.direction == "up",
        response_h=min(service.response_min / 60, 1e12),
        ramp_share=service.ramp_share,
        backed_hours=award_hours,
        includes=service.includes.split("+"),
        offline=service.offline,
    )


def _of_reserve(reserve: Reserve, award_hours: float) -> _Row:
    response_h = reserve.response_min / 60
    start_min = reserve.offline_start_min
    return _Row(
        name=reserve.name,
        upward=reserve.upward,
        response_h=response_h,
        ramp_share=min(1.0, 1 / response_h) if reserve.ramp_share is None else reserve.ramp_share,
        backed_hours=award_hours if reserve.duration_h is None else reserve.duration_h,
        includes=reserve.includes,
        offline=reserve.offline,
        offline_start_h=np.inf if start_min is None else start_min / 60,
        released=not reserve.held,
        deliverable=reserve.is_deliverable,
        supply_bid=np.nan if reserve.renewable_price is None else reserve.renewable_price,
        counts_energy=reserve.counts_energy,
        from_storage=reserve.storage,
    )
