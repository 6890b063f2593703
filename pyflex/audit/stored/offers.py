"""The costs and strikes in force in each hour of a day."""

import numpy as np
import pandas as pd

from pyflex.audit.arrays import SIGN
from pyflex.audit.findings import Checks, Floats
from pyflex.audit.stored.system import DOWN, UP, System
from pyflex.audit.stored.timed import in_force

HEAT_RATE = "heat_rate_mmbtu_per_mwh"


class Offers:
    """Dollars, with fuel at its price.

    Attributes:
        top, foot, price: [unit, block, hour]. A short curve repeats its last block, with no width.
        no_load, start_fuel: [unit, hour].
        strike: [participant, direction, hour].
        at_strikes: by unit, whether real time prices it at those and not on its curve.
    """

    def __init__(self, system: System, hours: pd.DatetimeIndex, strike_markup: float) -> None:
        self.system = system
        self.hours = hours
        fuel = self._fuel_prices()
        self.top, usd, heat_rate = self._curves()
        self.price = usd + heat_rate * fuel[:, None]
        self.foot = np.pad(self.top, ((0, 0), (1, 0), (0, 0)))[:, :-1]
        self.no_load = system.unit("no_load_usd_per_h") + 0 * fuel
        self.start_fuel = 0 * fuel
        if "fuel_prices" in system.case:
            self.no_load += system.unit("no_load_mmbtu_per_h") * fuel
            self.start_fuel += system.unit("startup_mmbtu") * fuel.clip(min=0)
        above_min = self.top > system.unit("pmin_mw")[..., None]
        self.lowest = np.minimum(np.where(above_min, self.price, np.inf).min(1), self.price[:, -1])
        self.strike = self._strikes(strike_markup)
        stated = system.stated_strikes[system.units].any(axis=1)
        self.at_strikes = stated | (system.market.rt.offers == "strikes")

    def cost(self, mw: Floats) -> Floats:
        """Dollars an hour under each unit's curve, for output by [unit, hour or quarter]."""
        foot, top, price = self.blocks(mw.shape[1])
        return ((np.clip(mw[:, None], foot, top) - foot) * price).sum(axis=1)

    def blocks(self, intervals: int) -> tuple[Floats, ...]:
        """`foot`, `top` and `price`, in a day of so many intervals."""
        repeats = max(intervals // len(self.hours), 1)
        return tuple(each.repeat(repeats, axis=2) for each in (self.foot, self.top, self.price))

    def unsaved_by_a_stop(self) -> Floats:
        """Dollars an hour by which the downward strike overrates the cheap blocks below Pmin."""
        pmin = self.system.unit("pmin_mw")
        strike = self.strike[self.system.units, DOWN]
        return np.maximum(pmin * np.minimum(strike, self.lowest) - self.cost(pmin), 0)

    def _fuel_prices(self) -> Floats:
        case = self.system.case
        usd = np.zeros((len(case["units"]), len(self.hours)))
        if "fuel_prices" in case:
            prices = case["fuel_prices"].set_index("time").reindex(self.hours, method="ffill")
            for fuel in prices:
                usd[case["units"].fuel == fuel] = prices[fuel]
        return usd

    def _curves(self) -> Floats:
        """The blocks' ends, prices and heat rates."""
        system = self.system
        rows = self.system.case["offers"]
        columns = ("up_to_mw", "price_usd_per_mwh", HEAT_RATE)
        rows = rows if HEAT_RATE in rows else rows.assign(**{HEAT_RATE: 0.0})
        if "time" not in rows:
            steady = np.stack([system.by_unit(rows, column) for column in columns])
            return np.repeat(steady[..., None], len(self.hours), axis=3)
        rows = in_force(rows, "unit", self.hours)
        curves = [
            np.stack([system.by_unit(rows[rows.hour == hour], column) for column in columns])
            for hour in range(len(self.hours))
        ]
        most = max(each.shape[2] for each in curves)
        padded = [np.pad(c, ((0, 0), (0, 0), (0, most - c.shape[2])), "edge") for c in curves]
        return np.stack(padded, axis=3)

    def _strikes(self, markup: float) -> Floats:
        """The stored ones. Where there is none, that of the hour's offers, up to the other one.

        The markup widens all that the user did not state.
        """
        system = self.system
        stated = system.by_direction("strike_{}_usd_per_mwh")
        default = np.zeros((len(stated), 2, len(self.hours)))
        default[system.units, UP] = self.price.max(axis=1)
        default[system.units, DOWN] = self.lowest
        if np.isnan(stated[system.storage]).any():
            median = self._median_price()
            efficiency = system.store("round_trip_efficiency")
            default[system.storage, UP] = median / efficiency + system.cycling_price("discharge")
            default[system.storage, DOWN] = median * efficiency - system.cycling_price("charge")
        widening = markup * SIGN
        default += widening * np.abs(default)
        stated = stated + widening * np.abs(stated) * ~system.stated_strikes
        default[:, UP] = np.fmax(default[:, UP], stated[:, DOWN])
        default[:, DOWN] = np.fmin(default[:, DOWN], stated[:, UP])
        return np.where(np.isnan(stated), default, stated)

    def _median_price(self) -> Floats:
        cells = (-1, len(self.hours))
        prices = self.price.reshape(cells)
        widths = (self.top - self.foot).reshape(cells)
        return np.quantile(prices, 0.5, axis=0, weights=widths, method="inverted_cdf").clip(min=0)


def check_offers(check: Checks, offers: Offers) -> None:
    """Each curve in force rises, and ends at Pmax."""
    system = offers.system
    axes = (system.names[system.units], offers.hours)
    pmax = system.unit("pmax_mw")
    check.equal("case/offers case/units", "the offers' end", offers.top[:, -1], pmax, axes)
    for what, values in (("blocks", offers.top), ("prices", offers.price)):
        check.never(
            "case/offers", f"its {what} fall", (np.diff(values, axis=1) < -1e-6).any(1), axes
        )
        check.never("case/offers", f"its {what} are missing", np.isnan(values).any(axis=1), axes)
