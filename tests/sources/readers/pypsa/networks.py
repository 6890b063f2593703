"""Seeded random PyPSA networks, and what PyPSA's own model says of them."""

import highspy
import numpy as np
import pandas as pd
import pypsa

from pyflex.settings import Market
from tests.properties.simulation import simulate

pypsa.options.general.allow_network_requests = False
pypsa.options.api.legacy_string_dtype = True


def saved(network, folder, form="nc"):
    if form == "nc":
        network.export_to_netcdf(folder / "net.nc")
        return folder / "net.nc"
    network.export_to_csv_folder(folder / "net")
    return folder / "net"


def random_network(seed, awkward=False, count=7, step=1):
    """`count` snapshots of `step` hours. An `awkward` one is at the edge of what is refused."""
    rng = np.random.default_rng(seed)
    network = pypsa.Network()
    network.set_snapshots(pd.date_range("2030-05-06 03:00", periods=count, freq=f"{step}h"))
    network.snapshot_weightings.loc[:, :] = step
    buses = _add_grid(network, rng)
    for bus in buses:
        network.add("Load", bus, bus=bus, p_set=rng.uniform(-5, 70, count))
        # So that every network has a solution. The first is in kW, as PyPSA-Eur's is.
        network.add("Generator", f"shed {bus}", bus=bus, p_nom=1e6, sign=1e-3, marginal_cost=0.9)
    network.add("Generator", "dump", bus=buses[0], p_nom=300, sign=-1, marginal_cost=3)
    for number in range(rng.integers(4, 8)):
        terms = _plain(rng, count, step == 1, awkward)
        if step == 1 and seed % 3 and rng.random() < 0.7:
            terms = _committable(rng, count, awkward)
        if number == 0 and count * step < 21 and np.min(terms.get("p_min_pu", 0)) >= 0:
            terms["e_sum_max"] = rng.uniform(0.3, 0.7) * terms["p_nom"] * count * step
            terms["active"] = True  # PyPSA fails on the energy limit of one that is not
        network.add("Generator", f"g{number}", bus=rng.choice(buses), **terms)
    for carrier in ("onwind", "solar", "ror"):
        available = rng.uniform(-0.2, 1, count).clip(0)
        network.add(
            "Generator",
            carrier,
            bus=rng.choice(buses),
            carrier=carrier,
            p_nom=rng.uniform(20, 90),
            p_max_pu=available,
            p_min_pu=available * rng.choice([0, 0, 0.3, 1]),
            marginal_cost=rng.uniform(0, 3),
        )
    for number in range(rng.integers(0, 3)):
        rate = rng.uniform(0.5, 1, count) if rng.random() < 0.3 else 0.9
        network.add(
            "StorageUnit",
            f"s{number}",
            bus=rng.choice(buses),
            p_nom=rng.uniform(10, 30),
            p_max_pu=rate,
            p_min_pu=-rate,
            max_hours=rng.uniform(1, 4),
            efficiency_store=rng.uniform(0.8, 1),
            efficiency_dispatch=rng.uniform(0.8, 1),
            state_of_charge_initial=rng.uniform(0, 10),
            marginal_cost=rng.uniform(0, 4),
        )
    return network


def _add_grid(network, rng):
    """A meshed 220 kV ring, a 110 kV loop beneath it, and at times a meshed DC grid."""
    high = [f"h{number}" for number in range(rng.integers(3, 6))]
    low = ["l0", "l1"]
    network.add("Bus", high, v_nom=220)
    network.add("Bus", low, v_nom=110)
    pairs = [*zip(high, np.roll(high, 1), strict=True), rng.choice(high, 2, replace=False), low]
    for number, (start, end) in enumerate(pairs):
        terms = {"x": rng.uniform(5, 40), "r": rng.uniform(1, 5)}
        if rng.random() < 0.3:
            terms = {"type": "Al/St 240/40 2-bundle 220.0", "length": rng.uniform(30, 90)}
            terms["num_parallel"] = rng.integers(1, 3)
        network.add(
            "Line",
            str(number),
            bus0=start,
            bus1=end,
            s_nom=rng.uniform(30, 120),
            s_max_pu=rng.choice([0.7, 1]),
            v_ang_max=rng.choice([np.inf, np.inf, 1.5]),
            active=rng.random() > 0.08,
            **terms,
        )
    for number, (start, end) in enumerate(zip(high, low, strict=False)):
        terms = {"x": rng.uniform(0.05, 0.15), "s_nom": rng.uniform(40, 120)}
        terms |= {"tap_ratio": rng.uniform(0.9, 1.1), "phase_shift": rng.uniform(-2, 2)}
        if rng.random() < 0.3:
            terms = {"type": "100 MVA 220/110 kV", "tap_position": rng.integers(-3, 4)}
        terms["v_ang_max"] = rng.choice([np.inf, 3])
        network.add("Transformer", str(number), bus0=start, bus1=end, **terms)
    least = rng.choice([-1, -0.4, 0, 0.1])
    network.add("Link", "0", bus0=high[-1], bus1="l1", p_nom=rng.uniform(5, 40), p_min_pu=least)
    if rng.random() < 0.3:
        direct = ["d0", "d1", "d2"]
        network.add("Bus", direct, v_nom=320, carrier="DC")
        for at, bus in enumerate(direct):
            terms = {"r": rng.uniform(1, 9), "s_nom": rng.uniform(5, 25)}
            network.add("Line", bus, bus0=bus, bus1=direct[at - 1], **terms)
            network.add("Link", bus, bus0=high[at], bus1=bus, p_nom=30, p_min_pu=-1)
    return high + low


def _cost(rng, count):
    draw = rng.random()
    if draw < 0.25:
        return rng.uniform(10, 80, count)
    if draw < 0.45:
        prices = np.sort(rng.uniform(10, 80, 3))
        return {0.0: 0.0, 0.3: prices[0], 0.65: prices[1], 1.0: prices[2]}
    return rng.uniform(10, 80)


def _plain(rng, count, may_ramp, awkward):
    terms = {"p_nom": rng.uniform(30, 100), "marginal_cost": _cost(rng, count)}
    terms["active"] = rng.random() > 0.05
    is_flat = not isinstance(terms["marginal_cost"], dict)
    draw = rng.random()
    if draw < 0.15 and is_flat:
        terms["p_min_pu"] = rng.uniform(-0.3, 0.2, count)
    elif draw < 0.3 and is_flat:
        terms["p_set"] = np.where(rng.random(count) < 0.4, rng.uniform(0, 20, count), np.nan)
    elif draw < 0.5:
        terms["p_max_pu"] = rng.uniform(-0.2, 1, count).clip(0)
    else:
        terms["p_min_pu"] = rng.choice([0, 0.15, -0.3 if is_flat else 0])
    if may_ramp and (draw >= 0.5 or (awkward and rng.random() < 0.15)):
        terms["ramp_limit_up"] = rng.uniform(0.1, 0.6)
        terms["ramp_limit_down"] = rng.choice([np.nan, rng.uniform(0.1, 0.9)])
        terms["p_init"] = rng.choice([np.nan, 0.4 * terms["p_nom"]])
    return terms


def _committable(rng, count, awkward):
    least = rng.uniform(0.15, 0.5)
    terms = {
        "committable": True,
        "p_nom": rng.uniform(40, 120),
        "p_min_pu": least,
        "marginal_cost": _cost(rng, count),
        "stand_by_cost": rng.uniform(10, 200),
        "start_up_cost": rng.uniform(0, 900),
        "min_up_time": rng.integers(0, 5),
        "min_down_time": rng.integers(0, 5),
        "up_time_before": rng.integers(0, 4),
        "down_time_before": rng.choice([0, 0, 1, 3]),
    }
    terms["p_init"] = rng.choice([np.nan, rng.uniform(least, 1) * terms["p_nom"]])
    is_ramped = rng.random() < 0.6
    for way, edge in (("up", "start_up"), ("down", "shut_down")):
        if is_ramped and rng.random() < 0.8:
            ramp = rng.uniform(0.1, 0.7)
            share = rng.uniform(0, 1.2 if awkward else 1)
            terms[f"ramp_limit_{way}"] = rng.choice([ramp, ramp, np.nan])
            terms[f"ramp_limit_{edge}"] = least + share * ramp
    if rng.random() < 0.4 and (awkward or not is_ramped):
        terms["p_max_pu"] = rng.uniform(least, 1, count)
        terms["p_init"] = np.nan
    if awkward and rng.random() < 0.4:
        first = rng.integers(0, count)
        terms["p_max_pu"] = np.ones(count)
        terms["p_max_pu"][first : first + rng.integers(1, 4)] = 0
        terms["min_up_time"] = rng.choice([0, 1, 1, 2])
    return terms


class Optimum:
    """PyPSA's solution. `cost` is None if there is none."""

    def __init__(self, network):
        self.network = network
        self.cost = self._solve(None)
        stores = network.storage_units_t
        self.wastes = bool((np.minimum(stores.p_store, stores.p_dispatch) > 1e-6).any(axis=None))
        if self.cost is not None and self.wastes:
            self.cost = self._solve(_one_way_at_a_time)

    def _solve(self, more):
        status, _ = self.network.optimize(
            solver_name="highs",
            solver_options={"mip_rel_gap": 0, "output_flag": False, "threads": 1},
            include_objective_constant=False,
            extra_functionality=more,
            io_api="direct",
        )
        return self.network.objective if status == "ok" else None

    def price_ranges(self):
        """By (snapshot, bus), what a MWh less load saves and a MWh more costs, as committed."""
        model = self.network.model
        highs = model.to_highspy()
        highs.setOptionValue("output_flag", False)
        highs.setOptionValue("mip_rel_gap", 0.0)
        highs.run()
        values = highs.getSolution().col_value
        for column, kind in enumerate(highs.getLp().integrality_):
            if kind == highspy.HighsVarType.kInteger:
                highs.changeColIntegrality(column, highspy.HighsVarType.kContinuous)
                highs.changeColBounds(column, round(values[column]), round(values[column]))
        loads = list(highs.getLp().row_lower_)
        rows = pd.Index(model.matrices.clabels)
        ranges = {}
        for key, label in model.constraints["Bus-nodal_balance"].labels.to_series().items():
            row = rows.get_loc(label)
            slopes = []
            for mw in (-1e-3, 1e-3):
                highs.changeRowBounds(row, loads[row] + mw, loads[row] + mw)
                highs.run()
                solved = highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
                slopes.append(highs.getSolution().row_dual[row] if solved else mw * np.inf)
            highs.changeRowBounds(row, loads[row], loads[row])
            ranges[key] = slopes
        names = model.constraints["Bus-nodal_balance"].labels.dims
        index = pd.MultiIndex.from_tuples(ranges, names=names)
        table = pd.DataFrame(ranges.values(), index, ["less", "more"])
        hours = self.network.snapshot_weightings.objective.iloc[0]
        return table.reorder_levels(["snapshot", "name"]) / hours


def _one_way_at_a_time(network, snapshots):
    """The one documented difference: pyflex's storage never charges and discharges at once."""
    model = network.model
    charge = model["StorageUnit-p_store"]
    charging = model.add_variables(coords=charge.coords, binary=True, name="charging")
    model.add_constraints(charge <= 1000 * charging)
    model.add_constraints(model["StorageUnit-p_dispatch"] + 1000 * charging <= 1000)


def cleared(case):
    """The case's whole horizon, priced with the commitment fixed, and audited."""
    market = Market(pricing="fixed")
    return simulate(case, market=market, day_hours=len(case.forecast.hours))


def cost_of(run):
    return run.cost("da") + run.total("da_shortfalls", "usd")


def price_errors(run, optimum):
    """pyflex's `lmp` beside PyPSA's price, `more`, wherever that is unique."""
    prices = run.table("da_bus_prices").query("service == 'energy'")
    lmp = prices.set_index(["time", "bus"]).price.rename_axis(["snapshot", "name"])
    ranges = optimum.price_ranges()
    unique = ranges[(ranges.more - ranges.less).abs() < 1e-6]
    return unique.join(lmp.rename("lmp"), how="inner")
