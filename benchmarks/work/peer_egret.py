"""Egret's tight unit commitment of a pglib-uc case, solved by HiGHS through Pyomo."""

from importlib.metadata import version
from typing import Any

from egret.models.unit_commitment import create_tight_unit_commitment_model
from egret.parsers.pglib_uc_parser import create_ModelData
from pyomo.contrib.appsi.base import TerminationCondition
from pyomo.contrib.appsi.solvers import Highs
from pyomo.environ import Var

from benchmarks.work import Bench


def run(bench: Bench, path: str, gap: float) -> dict[str, Any]:
    solver = new_solver(gap)
    with bench.measured():
        with bench.stage("data"):
            data = create_ModelData(path)
        with bench.stage("build"):
            model = create_tight_unit_commitment_model(data, "copperplate_power_flow")
            _make_firm(model)
            solver.set_instance(model)
        with bench.stage("solve"):
            # Spare Pyomo its search for changes to the model that it has just been given.
            for option in solver.update_config:
                if option.startswith(("check_", "update_")):
                    solver.update_config[option] = False
            results = solve(solver, model)
    objective, bound = results.best_feasible_objective, results.best_objective_bound
    return {
        "cost_usd": objective,
        "objective_usd": objective,
        "bound_usd": bound,
        "gap": max(objective - bound, 0.0) / max(abs(objective), 1.0),
        "versions": {name: version(name) for name in ("gridx-egret", "pyomo", "highspy")},
    }


def new_solver(gap: float) -> Highs:
    solver = Highs()
    solver.config.mip_gap = gap
    solver.highs_options = {"threads": 1}
    return solver


def solve(solver: Highs, model: Any) -> Any:
    results = solver.solve(model)
    if results.termination_condition != TerminationCondition.optimal:
        raise RuntimeError(f"HiGHS ended with {results.termination_condition}")
    return results


def _make_firm(model: Any) -> None:
    """pglib-uc meets demand exactly and reserves in full. Egret has slacks, and allows surplus."""
    slacks = (model.posLoadGenerateMismatch, model.negLoadGenerateMismatch, model.ReserveShortfall)
    for slack in slacks:
        if slack.ctype is Var:  # without a requirement, the shortfall is a constant
            slack.setub(0.0)
    for block in model.TransmissionBlock.values():
        balance = block.eq_p_balance
        balance.set_value(balance.body == balance.lower)
