"""Storage units. Their energy is counted in the MWh that can be delivered."""

import numpy as np

from pyflex.sources.readers.pypsa.reading import TOLERANCE_MW, Component


def add_storage_unit(lowest_offer: float, store: Component) -> None:
    """`lowest_offer` is the least that any generator asks for a MWh."""
    reading = store.reading
    bus = store.bus()
    store.expect(np.isfinite(store["p_nom"]), "p_nom", "finite")
    store.expect(0 <= store["max_hours"] < np.inf, "max_hours", "finite and at least 0")
    power_mw = store.mw(store.hourly("p_max_pu"))
    store.expect(power_mw >= 0, "p_max_pu", "at least 0")
    if not np.allclose(power_mw, -store.mw(store.hourly("p_min_pu")), rtol=0, atol=TOLERANCE_MW):
        cause = "pyflex's storage charges and discharges at the same greatest rate"
        store.refuse("p_min_pu", cause, "make it minus p_max_pu")

    efficiencies = {name: store.steady(f"efficiency_{name}") for name in ("store", "dispatch")}
    for name, efficiency in efficiencies.items():
        store.expect(efficiency > 0, f"efficiency_{name}", "above 0")
    round_trip = efficiencies["store"] * efficiencies["dispatch"]
    store.expect(round_trip <= 1, "efficiency_store", "at most 1, times efficiency_dispatch")
    cost = _discharge_cost(store)
    if round_trip < 1 and not reading.for_study:
        _check_one_way(store, cost * round_trip / (1 - round_trip), lowest_offer)

    full_mwh = store["max_hours"] * store["p_nom"]
    first_mwh = _first_state(store, full_mwh)
    initial_mwh = first_mwh * efficiencies["dispatch"]
    name = reading.own_name(store.name, "storage")
    reading.add(
        "storage",
        unit=name,
        bus=bus,
        power_mw=power_mw.max(),
        energy_mwh=full_mwh * efficiencies["dispatch"],
        round_trip_efficiency=round_trip,
        initial_mwh=initial_mwh,
        # PyPSA may empty it. A study clears one day at a time, and must leave some for the next.
        final_mwh=initial_mwh if reading.for_study else 0.0,
        discharge_cost_usd_per_mwh=cost,
    )
    reading.derate(name, power_mw, power_mw.max())


def _discharge_cost(store: Component) -> float:
    if store.name in store.reading.network.c.storage_units.piecewise["marginal_cost"]:
        store.refuse("marginal_cost", "pyflex's storage has one cost", "give one value")
    cost = store.steady("marginal_cost")
    if cost < 0:
        store.refuse("marginal_cost", "pyflex's storage has no negative cost", "set it to 0")
    return max(cost, 0.0)


def _first_state(store: Component, full_mwh: float) -> float:
    """The state of charge before the first hour, in PyPSA's MWh."""
    if store["cyclic_state_of_charge"] and store.reading.for_study:
        store.reading.remark("Cyclic, so these begin half full and plan to end so", store.name)
        return full_mwh / 2
    if store["cyclic_state_of_charge"]:
        cause = "PyPSA then chooses the first state of charge, and pyflex must be given it"
        fix = "set it to False, and give state_of_charge_initial"
        store.refuse("cyclic_state_of_charge", cause, fix)
    first_mwh = store["state_of_charge_initial"]
    fits = 0 <= first_mwh <= full_mwh + TOLERANCE_MW
    store.expect(fits, "state_of_charge_initial", "from 0 to max_hours times p_nom")
    return min(first_mwh, full_mwh)


def _check_one_way(store: Component, usd_per_wasted_mwh: float, lowest_offer: float) -> None:
    """PyPSA may waste energy by charging and discharging at once. pyflex never does."""
    if lowest_offer < -usd_per_wasted_mwh:
        cause = (
            f"an offer of ${lowest_offer:g}/MWh makes it pay to charge and discharge at once, "
            "which PyPSA allows and pyflex does not"
        )
        store.refuse("simultaneous_charging", cause, "raise the negative marginal_cost")
    else:
        store.reading.remark(
            "PyPSA would charge and discharge these at once where a price is negative, and "
            "pyflex never does",
            store.name,
        )
