"""The values around which each technology's units are drawn.

docs/built-in-system.md says which are fitted to ERCOT's record, and where the others come from.
"""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Technology:
    """Typical values of a technology.

    Attributes:
        heat_rate: MMBtu of gas for one more MWh; 0 for a unit that burns none.
        price: $/MWh beside gas.
        spread: how far units lie from those two, and `slope` a unit's first and third blocks from
            its second. Both are shares.
        no_load: for each MW of capacity and hour, in MMBtu if it burns gas and else in $.
        start_usd_per_mw: a hot, a warm and a cold start; the last two after `cools_after_h`.
        must_run: the share of units that are always on. Combined cycles do so to supply steam.
        price_takers: the share of units, must-run ones first, that offer a block at or below zero.
        scarcity_bidders: the share of units that offer their last block far above cost.
        maintenance_days: a year, in one outage every `maintained_every` half-years.
        trips: a year, each for `repair_h` on average.
    """

    name: str
    count: int
    gw: float
    pmin_share: float
    ramp_share_per_min: float
    min_up_h: int
    min_down_h: int
    start_time_h: float
    heat_rate: float = 0.0
    price: float
    spread: float
    slope: float = 0.09
    no_load: float
    start_usd_per_mw: tuple[float, float, float]
    cools_after_h: tuple[int, int]
    must_run: float = 0.0
    price_takers: float = 0.0
    scarcity_bidders: float = 0.0
    maintenance_days: float
    maintained_every: int = 1
    trips: float
    repair_h: float


# fmt: off
TECHNOLOGIES = (
    Technology(
        name="nuclear", count=4, gw=5.0, pmin_share=0.17, ramp_share_per_min=0.0026,
        min_up_h=168, min_down_h=24, start_time_h=24.0,
        price=6.0, spread=0.08,
        no_load=1.0, start_usd_per_mw=(100, 150, 200), cools_after_h=(48, 96),
        must_run=1.0,
        maintenance_days=24, maintained_every=3, trips=1, repair_h=96,
    ),
    Technology(
        name="coal", count=23, gw=14.4, pmin_share=0.29, ramp_share_per_min=0.0026,
        min_up_h=24, min_down_h=12, start_time_h=8.0,
        price=18.0, spread=0.15, slope=0.2,
        no_load=2.0, start_usd_per_mw=(55, 70, 105), cools_after_h=(24, 72),
        maintenance_days=42, trips=6, repair_h=60,
    ),
    Technology(
        name="combined_cycle", count=228, gw=31.2, pmin_share=0.30, ramp_share_per_min=0.0071,
        min_up_h=4, min_down_h=4, start_time_h=2.0,
        heat_rate=6.7, price=2.0, spread=0.28, slope=0.2,
        no_load=0.8, start_usd_per_mw=(30, 45, 70), cools_after_h=(8, 48),
        must_run=0.25, price_takers=0.08, scarcity_bidders=0.25,
        maintenance_days=45, trips=5, repair_h=40,
    ),
    Technology(
        name="gas_steam", count=40, gw=10.4, pmin_share=0.28, ramp_share_per_min=0.0054,
        min_up_h=8, min_down_h=8, start_time_h=6.0,
        heat_rate=11.2, price=4.0, spread=0.18,
        no_load=1.0, start_usd_per_mw=(35, 55, 75), cools_after_h=(16, 48),
        scarcity_bidders=0.25,
        maintenance_days=45, trips=5, repair_h=60,
    ),
    Technology(
        name="gas_turbine", count=118, gw=7.3, pmin_share=0.29, ramp_share_per_min=0.22,
        min_up_h=1, min_down_h=1, start_time_h=1 / 4,
        heat_rate=11.2, price=5.0, spread=0.28,
        no_load=1.7, start_usd_per_mw=(18, 23, 30), cools_after_h=(4, 12),
        scarcity_bidders=0.25,
        maintenance_days=20, maintained_every=2, trips=4, repair_h=48,
    ),
    Technology(
        name="engine", count=57, gw=0.7, pmin_share=0.32, ramp_share_per_min=0.25,
        min_up_h=1, min_down_h=1, start_time_h=1 / 12,
        heat_rate=8.5, price=7.0, spread=0.22,
        no_load=0.7, start_usd_per_mw=(4, 6, 8), cools_after_h=(4, 12),
        scarcity_bidders=0.1,
        maintenance_days=10, maintained_every=2, trips=4, repair_h=24,
    ),
)
# fmt: on
