"""Every reserve of a market: the case's ancillary services, and then the product's own."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pyflex.audit.findings import Flags, Floats
from pyflex.audit.stored.design import Design


class Reserves:
    """Arrays are by service.

    Attributes:
        held: real time must hold it. It releases the others, to be dispatched as energy.
        swing_share: the part of a released MW that can be dispatched within an hour.
        backed_hours: how long storage must be able to sustain an award.
        counts: by [requirement, service], 1 if the service's awards count toward the requirement.
        may_exceed: more may be awarded than its own demand curve asks for.
        renewable_price: what wind and solar bid for it; NaN if they may not sell it.
        steps: how many its demand curve has.
    """

    def __init__(self, case: Mapping[str, pd.DataFrame], design: Design) -> None:
        services = case["services"]
        own = design.reserves
        award_hours = design.market.storage.award_hours

        def column(of_case: object, of_product: list[object], kind: type = float) -> np.ndarray:
            first: np.ndarray = np.broadcast_to(np.asarray(of_case, dtype=kind), len(services))
            return np.append(first, np.array(of_product, dtype=kind))

        def stated(field: str, default: object) -> list[object]:
            values = [getattr(reserve, field) for reserve in own]
            defaults = np.broadcast_to(np.asarray(default), len(own))
            return [
                usual if value is None else value
                for value, usual in zip(values, defaults, strict=True)
            ]

        self.own = own
        self.names = pd.Index([*services.service, *(each.name for each in own)], name="service")
        self.of_case: Flags = np.arange(len(self.names)) < len(services)
        upward = [each.direction == "up" for each in own]
        self.upward: Flags = column(services.direction == "up", [*upward], bool)
        self.held: Flags = column(True, stated("held", False), bool)
        self.released: Flags = ~self.held
        self.response_h: Floats = column(services.response_min, stated("response_min", 60)) / 60
        within_an_hour = 1 / np.maximum(self.response_h, 1)
        self.swing_share: Floats = within_an_hour * self.released
        ramp_shares = stated("ramp_share", within_an_hour[~self.of_case])
        self.ramp_share: Floats = column(services.ramp_share, ramp_shares)
        self.backed_hours: Floats = column(award_hours, stated("duration_h", award_hours))
        self.offline: Flags = column(services.offline, stated("offline", True), bool) & self.upward
        self.offline_start_h: Floats = column(np.inf, stated("offline_start_min", np.inf)) / 60
        self.renewable_price: Floats = column(np.nan, stated("renewable_price", np.nan))
        self.counts_energy: Flags = column(False, stated("counts_energy", False), bool)
        usually_deliverable = (self.released & ~self.counts_energy)[~self.of_case]
        self.deliverable: Flags = column(False, stated("deliverable", usually_deliverable), bool)
        self.has_strike: Flags = column(False, [each.strike is not None for each in own], bool)
        self.charged_to = ["load"] * len(services) + [each.charged_to for each in own]
        self.from_storage: Flags = column(True, stated("storage", True), bool)
        self.steps = column(_step_counts(case), [len(each.prices) for each in own], int)

        members = [listed.split("+") for listed in services.includes.fillna("")]
        members += [list(each.includes) for each in own]
        self.counts: Floats = np.eye(len(self.names))
        for requirement, names in enumerate(members):
            self.counts[requirement, self.names.isin(names)] = 1
        others = self.counts - np.eye(len(self.names))
        nested = others.any(axis=0) | others.any(axis=1)
        self.may_exceed: Flags = self.held | nested | self.counts_energy

    def __len__(self) -> int:
        return len(self.names)

    def by_direction(self, mw: Floats, weights: Floats | Flags | float = 1.0) -> Floats:
        """From [participant, service, time] to weighted sums by [participant, direction, time]."""
        directions = np.array([self.upward, ~self.upward]) * np.asarray(weights, dtype=float)
        return directions @ mw


def _step_counts(case: Mapping[str, pd.DataFrame]) -> list[int]:
    """By ancillary service, the most steps that its curve has at any time."""
    services = case["services"].service
    if "service_curves" not in case:
        return [1] * len(services)
    sizes = case["service_curves"].groupby(["service", "time"], dropna=False).size()
    return sizes.groupby("service").max().reindex(services, fill_value=1).tolist()


@dataclass(frozen=True)
class DemandCurves:
    """By [service, step, time], with the dearest step first."""

    mw: Floats
    price: Floats

    @property
    def required(self) -> Floats:
        return self.mw.sum(axis=1)

    @property
    def scarcity_price(self) -> Floats:
        return self.price.max(axis=1)

    def unmet(self, supply: Floats) -> Floats:
        """What each step lacks, if the `supply` by [service, time] fills the dearest first."""
        return np.clip(self.mw.cumsum(axis=1) - supply[:, None], 0, self.mw)

    def price_range(self, supply: Floats, some_mw: Floats | float) -> tuple[Floats, Floats]:
        """The least and the most that a MW more can be worth. Less than `some_mw` is rounding."""
        unmet = self.unmet(supply)
        some = np.reshape(some_mw, (-1, 1, 1))
        least = np.where(unmet > some, self.price, -np.inf).max(axis=1)
        most = np.where(self.mw - unmet > some, self.price, np.inf).min(axis=1)
        return least, np.where(supply > self.required + some[:, 0], 0.0, most)
