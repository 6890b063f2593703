"""Flows, and what is shed and dumped at each bus, as the tables of a results folder."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from pyflex.case.problems import listing
from pyflex.engine.problem import Problem
from pyflex.engine.solution import Solution
from pyflex.engine.tables import Floats, padded
from pyflex.errors import InputError
from pyflex.markets.fleet import Fleet
from pyflex.markets.frames import NEGLIGIBLE, long, stack
from pyflex.network.delivery import delivery
from pyflex.network.lazy_limits import TransmissionLimits
from pyflex.network.limits import STATE_NAMES, KnownLimits
from pyflex.network.sites import BASE
from pyflex.pricing.lmp import energy_duals, limit_prices
from pyflex.products.arrays import SIGNS
from pyflex.products.demand import Demand

OVERLOAD = "overload"
_FLOWS = ["line", "state", "mw", "limit_mw", "shadow_price"]
_UNBALANCED_MW = 1e-3


@dataclass(frozen=True)
class Loading:
    """What a solution does to the network. Each array is by period, after the axis named here."""

    enforced: Floats  # known limit
    mw: Floats
    price: Floats
    transfer_cleared: Floats  # transfer
    transfer_mw: Floats
    transfer_price: Floats
    overload_mw: Floats  # flowgate
    shed_mw: Floats  # bus
    dumped_mw: Floats
    island_price: Floats  # island
    unplaced_mw: Floats  # one row: the imbalance that no bus could take

    @classmethod
    def of(cls, lazy: TransmissionLimits, problem: Problem, solution: Solution) -> "Loading":
        known, sites = lazy.known, lazy.fixed.sites
        price = limit_prices(known, solution)
        forward, backward = np.split(solution.link_results.mw, 2)
        cleared = sites.transfers.state.isin(lazy.states).to_numpy(float)
        bid_at, accepted = problem.bids.bus[:, 0], solution.bid_results.mw * problem.bids.slack
        overload = lazy.overloads(solution)
        unplaced = solution.balance.lost_load_mw + solution.balance.surplus_mw
        unplaced = unplaced + overload[known.gates.plants].sum(axis=0)
        return cls(
            enforced=lazy.enforced.astype(float),
            mw=lazy.flows(problem, solution),
            price=price,
            transfer_cleared=cleared[:, None] + np.zeros(forward.shape),
            transfer_mw=forward - backward,
            transfer_price=-known.factors[:, sites.of_transfers[0]].T @ price,
            overload_mw=overload,
            shed_mw=sites.at_buses((bid_at, accepted.clip(min=0))),
            dumped_mw=sites.at_buses((bid_at, -accepted.clip(max=0))),
            island_price=energy_duals(known, solution)[sites.topology.references],
            unplaced_mw=unplaced[None],
        )

    def first_period(self) -> "Loading":
        return Loading(*(column[:, :1].copy() for column in vars(self).values()))

    @classmethod
    def joined(cls, parts: list["Loading"]) -> "Loading":
        """One after another. Later ones may know more limits."""
        columns = zip(*(vars(part).values() for part in parts), strict=True)
        return cls(*(np.hstack([padded(c, len(each[-1])) for c in each]) for each in columns))

    def tables(
        self, stage: str, known: KnownLimits, times: pd.DatetimeIndex
    ) -> dict[str, pd.DataFrame]:
        self._refuse_imbalance(known, times)
        topology = known.sites.topology
        flows = stack([self._gate_rows(known, times), self._link_rows(known, times)], _FLOWS)
        flows["shadow_price"] = flows.shadow_price.round(9) + 0.0
        buses = topology.buses
        island_price = self.island_price.round(9) + 0.0
        return {
            f"{stage}_flows": flows,
            f"{stage}_shed": long(times, {"bus": buses}, {"mw": self.shed_mw}, sparse=True),
            f"{stage}_dumped": long(times, {"bus": buses}, {"mw": self.dumped_mw}, sparse=True),
            f"{stage}_islands": long(
                times, {"bus": buses[topology.references]}, {"price": island_price}
            ),
        }

    def shortfalls(self, fleet: Fleet, known: KnownLimits, times: pd.DatetimeIndex) -> pd.DataFrame:
        names = known.gates.names
        mw = self.overload_mw[: len(names)]
        mwh = np.where(mw > NEGLIGIBLE, mw, 0.0) * fleet.hours
        values = {"mwh": mwh, "usd": mwh * known.gate_price[: len(names), None]}
        return long(times, {"participant": names}, values, sparse=True, item=OVERLOAD)

    def _gate_rows(self, known: KnownLimits, times: pd.DatetimeIndex) -> pd.DataFrame:
        """Of lines and interfaces."""
        names = known.gates.names
        limit, now = np.nonzero(self.enforced * (known.gate[: len(self.mw), None] < len(names)))
        sign = known.sign[limit]
        rows = pd.DataFrame(
            {
                "time": times[now],
                "line": names[known.gate[limit]],
                "state": pd.Index(known.state_names(), dtype="str")[limit],
                "mw": sign * self.mw[limit, now],
                "limit_mw": np.abs(known.limit_mw[limit]),
                "shadow_price": sign * self.price[limit, now],
                "room_mw": known.limit_mw[limit] - self.mw[limit, now],
            }
        )
        # A flow can have been held back in both directions. Its row has the nearer limit.
        merged = {"mw": "first", "limit_mw": "first", "shadow_price": "sum"}
        rows = rows.sort_values("room_mw", kind="stable")
        return rows.groupby(["time", "line", "state"], as_index=False).agg(merged)

    def _link_rows(self, known: KnownLimits, times: pd.DatetimeIndex) -> pd.DataFrame:
        transfers = known.sites.transfers
        least, most = transfers[["min_mw", "max_mw"]].to_numpy(float).T[..., None]
        price = self.transfer_price
        way = np.where(np.abs(price) > NEGLIGIBLE, price, self.transfer_mw)
        transfer, now = np.nonzero(self.transfer_cleared)
        states = pd.Index(STATE_NAMES)[transfers.state.to_numpy(int) - BASE]
        return pd.DataFrame(
            {
                "time": times[now],
                "line": pd.Index(transfers.line, dtype="str")[transfer],
                "state": states[transfer],
                "mw": self.transfer_mw[transfer, now],
                "limit_mw": np.abs(np.where(way < 0, least, most))[transfer, now],
                "shadow_price": price[transfer, now],
            }
        )

    def _refuse_imbalance(self, known: KnownLimits, times: pd.DatetimeIndex) -> None:
        """Shedding and dumping balance any island, unless the case itself forces a flow."""
        topology = known.sites.topology
        mw = np.vstack([self.unplaced_mw, self.overload_mw[known.gates.islands]])
        island, now = np.unravel_index(mw.argmax(), mw.shape)
        if mw[island, now] > _UNBALANCED_MW:
            buses = listing(topology.buses[topology.island == island])
            raise InputError(
                f"At {times[now]:%Y-%m-%d %H:%M}, the network is {mw[island, now]:,.6g} MW out of "
                f"balance at or next to the bus(es) {buses}, whatever is shed or dumped. Fix: "
                "check min_mw and max_mw in `links`, and that each store can charge to its "
                "final_mwh. A phase shift can also force more flow than the limits of lines and "
                "interfaces allow."
            )


def deliverability(
    lazy: TransmissionLimits,
    demand: Demand,
    withdrawals: Floats | None,
    problem: Problem,
    solution: Solution,
) -> dict[str, pd.DataFrame]:
    awarded, undelivered = delivery(lazy.fixed, problem, solution)
    values = {"awarded_mw": awarded, "undelivered_mw": undelivered}
    shares = np.zeros((2, *demand.median.shape)) if withdrawals is None else withdrawals
    axes = {"participant": demand.resources.names, "direction": list(SIGNS)}
    return {
        "da_delivery": long(demand.hours, {"direction": list(SIGNS)}, values),
        "da_withdrawals": long(demand.hours, dict(axes), {"share": np.dstack(list(shares))}, True),
    }
