"""A day of RTS-GMLC in Prescient: a priced day-ahead commitment and 96 priced dispatches."""

import gzip
import shutil
import time
from functools import partial
from importlib import import_module
from importlib.metadata import version
from pathlib import Path
from typing import Any

import pandas as pd
from egret.common.lazy_ptdf_utils import uc_instance_binary_enforcer, uc_instance_binary_relaxer
from egret.models import unit_commitment
from prescient.simulator import Prescient, config

from benchmarks.work import Bench
from benchmarks.work.peer_egret import new_solver, solve

SOLVER = "appsi_highs"
RATINGS = ["Cont Rating", "LTE Rating", "STE Rating"]
FLEX = ["Flex_Up", "Flex_Down"]  # pyflex buys none under `products=[none]`
TOLERANCE_MW = 0.1


def run(bench: Bench, path: str, day: str, gap: float, network: bool = False) -> dict[str, Any]:
    data, out = bench.folder / "data", bench.folder / "run"
    source = _comparable_copy(Path(path), data, 1 if network else 1000)
    # Prescient does not list HiGHS. Its day-ahead pricing ignores a `simulator_plugin`'s
    # `call_solver`, so the default one is replaced instead.
    config.prescient_solvers.append(SOLVER)
    gaps: list[float] = []
    plugin: Any = import_module("prescient.engine.egret.egret_plugin")  # only after the simulator
    plugin.call_solver = partial(_call_solver, bench, gaps, network)
    with bench.measured():
        Prescient().simulate(
            data_path=str(source),
            input_format="rts-gmlc",
            output_directory=str(out),
            start_date=day,
            num_days=1,
            ruc_horizon=27,  # the least that it accepts with this look-ahead
            ruc_mipgap=gap,
            sced_frequency_minutes=15,
            sced_horizon=4,
            simulate_out_of_sample=True,
            run_sced_with_persistent_forecast_errors=False,
            compute_market_settlements=True,
            day_ahead_pricing="LMP",
            deterministic_ruc_solver=SOLVER,
            sced_solver=SOLVER,
            disable_stackgraphs=True,
        )
    full = _full_lines(source, out)
    shutil.rmtree(data)
    totals = pd.read_csv(out / "overall_simulation_output.csv").iloc[0]
    return {
        "cost_usd": float(totals["Total costs"]),
        "demand_mwh": float(totals["Total demand"]),
        "lost_load_mwh": float(totals["Total load shedding"]),
        "gap": gaps[0],
        "full_lines": full,
        "versions": {name: version(name) for name in ("gridx-prescient", "pyomo", "highspy")},
    }


def _call_solver(
    bench: Bench,
    gaps: list[float],
    network: bool,
    solver: Any,
    instance: Any,
    options: Any,
    solver_options: Any,
    relaxed: bool = False,
    set_instance: bool = True,
) -> tuple[Any, float, Any]:
    """One market. A dispatch's pricing reuses its solver."""
    began = time.perf_counter()
    if set_instance:
        solver = new_solver(options.ruc_mipgap)
    with bench.stage("price" if relaxed else "solve"):
        if network and not relaxed and instance._ptdf_options["lp_iteration_limit"]:
            uc_instance_binary_relaxer(instance, None)  # Egret too finds limits on the LP first
            _solve_within_limits(solver, instance)
            uc_instance_binary_enforcer(instance, None)
        results = (_solve_within_limits if network else solve)(solver, instance)
        if relaxed:
            instance.dual.update(solver.get_duals())
        else:
            objective = results.best_feasible_objective
            gaps.append(max(objective - results.best_objective_bound, 0) / max(abs(objective), 1))
    return unit_commitment._save_uc_results(instance, relaxed), time.perf_counter() - began, solver


def _solve_within_limits(solver: Any, model: Any) -> Any:
    """Egret's own loop does not take this solver, so this one calls its steps."""
    data, periods, options = model.model_data, model.TimePeriods, model._ptdf_options
    while True:
        results = solve(solver, model)
        flows, broken, priced, near = unit_commitment._lazy_ptdf_check_violations(
            model, data, periods, options, ""
        )
        if sum(broken.values()) == sum(priced.values()):
            return results
        unit_commitment._lazy_ptdf_violation_adder(
            model, data, flows, near, periods, None, options, "", 0
        )


def _full_lines(source: Path, out: Path) -> list[str]:
    """The lines that a dispatch filled. One over its rating must have paid for that."""
    flows = pd.read_csv(out / "line_detail.csv")
    ratings = pd.read_csv(source / "branch.csv").set_index("UID")[RATINGS[0]]
    over = flows.Flow.abs() - flows.Line.map(ratings)
    if (over > flows.Violation + TOLERANCE_MW).any():
        raise RuntimeError("Prescient did not keep to the lines' ratings")
    return sorted(set(flows.Line[over > -TOLERANCE_MW]))


def _comparable_copy(path: Path, copy: Path, times: float) -> Path:
    """A copy with ratings `times` as large and no flexible ramping. Returns its SourceData."""
    source = next(path.rglob("gen.csv")).parent
    target = copy / "SourceData"
    target.mkdir(parents=True)
    for table in source.glob("*.csv"):
        shutil.copyfile(table, target / table.name)
    lines = pd.read_csv(source / "branch.csv")
    lines[RATINGS] *= times
    lines.to_csv(target / "branch.csv", index=False)
    reserves = pd.read_csv(source / "reserves.csv")
    reserves[~reserves["Reserve Product"].isin(FLEX)].to_csv(target / "reserves.csv", index=False)

    # The published pointers differ from the real paths in letter case.
    real = {str(file.resolve()).lower().removesuffix(".gz"): file for file in path.rglob("*.csv*")}
    pointers = pd.read_csv(source / "timeseries_pointers.csv")
    pointers = pointers[~pointers.Object.isin(FLEX)].copy()
    names = {name: f"series_{i}.csv" for i, name in enumerate(pointers["Data File"].unique())}
    for pointer, name in names.items():
        file = real.get(str((source / pointer).resolve()).lower())
        if file is not None:
            content = file.read_bytes()
            (target / name).write_bytes(
                gzip.decompress(content) if file.suffix == ".gz" else content
            )
    pointers["Data File"] = pointers["Data File"].map(names)
    pointers.to_csv(target / "timeseries_pointers.csv", index=False)
    return target
