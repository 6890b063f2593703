"""Lazy transmission constraints: check a solution with exact PTDFs, and add the worst breaches."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from pyflex.engine.lazy_limits import AnyProblem, LazyLimits
from pyflex.engine.problem import Factors, Limits, Problem
from pyflex.engine.solution import Solution
from pyflex.engine.tables import Flags, Floats, Ints, padded
from pyflex.network.injections import FixedInjections
from pyflex.network.limits import KnownLimits
from pyflex.network.sites import BASE, DOWN, UP

_BROKEN_MW = 1e-5
_MOST_AT_ONCE = 15  # in a period: relieving the worst lines relieves many of the others
_NEAR = 0.05  # of a known limit: a flow so close is likely to be the next to break it
_VERY_NEAR = 0.01  # in a large LP, a needless row costs more than finding one late


class TransmissionLimits(LazyLimits):
    """Of one problem's periods. `enforced` is by [known limit, period]."""

    def __init__(
        self, known: KnownLimits, fixed: FixedInjections, enforced: Flags | None = None
    ) -> None:
        self.known = known
        self.fixed = fixed
        self.states = (BASE, UP, DOWN) if fixed.deployment_factor else (BASE,)
        known.add_island_balances(self.states)
        nothing = np.zeros((len(known), fixed.weights.shape[1]), dtype=bool)
        self._enforce(nothing if enforced is None else nothing | padded(enforced, len(known)))

    def applied(self, problem: AnyProblem) -> AnyProblem:
        old = problem.limits
        new = self._limits
        if old.enforced is new.enforced:
            return problem
        limits = replace(
            new,
            room_mw=np.vstack([old.room_mw, new.room_mw[len(old.room_mw) :]]),
        )
        return problem.with_limits(limits, Factors(self.known.factors))

    def add_violated(self, problem: Problem, solution: Solution) -> bool:
        injections = self._injections(problem, solution)
        if (broken := self._broken(injections, solution)) is None:
            return False
        places = self.known.add(*(broken[name].to_numpy() for name in ("gate", "state", "sign")))
        enforced = padded(self.enforced, len(self.known)) | self._near(injections)
        enforced[places, broken.period] = True
        self._enforce(enforced)
        self.additions += 1
        return True

    def keep_near(self, problem: Problem, solution: Solution) -> None:
        self._enforce(self._near(self._injections(problem, solution), _VERY_NEAR))

    def near(self, problem: Problem, solution: Solution) -> Flags:
        """By [known limit, period], where the solution's flow is close to it."""
        return self._near(self._injections(problem, solution))

    def flows(self, problem: Problem, solution: Solution) -> Floats:
        """By [known limit, period], in the limit's direction."""
        return self._flows(self._injections(problem, solution))

    def overloads(self, solution: Solution) -> Floats:
        """By [flowgate, period], the MW that are paid for."""
        mw = solution.limit_results.overload_mw
        by_gate = np.zeros((len(self.known.gates), mw.shape[1]))
        np.add.at(by_gate, self.known.gate[: len(mw)], mw)
        return by_gate

    def _enforce(self, enforced: Flags) -> None:
        known = self.known
        fixed = self.fixed
        factors = self.known.at_buses
        up = known.state[:, None] == UP
        down = known.state[:, None] == DOWN
        taken = np.zeros((2, 1, 1)) if fixed.withdrawals is None else factors @ fixed.withdrawals
        self.enforced = enforced | np.isin(known.gate, known.gates.islands)[:, None]
        limits = Limits.filled(
            enforced.shape,
            room_mw=(known.limit_mw - known.circulating_mw)[:, None] - factors @ fixed.certain_mw,
            deployed=fixed.deployment_factor * (up * 1.0 - down),
            withdrawal_factor=up * taken[0] + down * taken[1],
            overload_price=known.gate_price[known.gate, None],
            group=known.groups[:, None],
        )
        self._limits = replace(limits, enforced=self.enforced)

    def _injections(self, problem: Problem, solution: Solution) -> dict[int, Floats]:
        """By state and then [site, period]. That of a lost line has the same as `BASE`."""
        base = self.fixed.injections(problem, solution)
        by_state = {BASE: base}
        for state in self.states[1:]:
            by_state[state] = base + self.fixed.deployed(problem, solution, state == UP)
        return by_state

    def _flows(self, injections: dict[int, Floats]) -> Floats:
        known = self.known
        flows = known.factors @ injections[BASE]
        for state in self.states[1:]:
            flows[known.state == state] = known.factors[known.state == state] @ injections[state]
        return flows + known.circulating_mw[:, None]

    def _near(self, injections: dict[int, Floats], share: float = _NEAR) -> Flags:
        limit = self.known.limit_mw[:, None]
        return self._flows(injections) >= limit - share * np.abs(limit) - _BROKEN_MW

    def _excesses(
        self, injections: dict[int, Floats]
    ) -> Iterator[tuple[Ints, Ints, Floats, Floats]]:
        """Flowgates and states, with their MW above the upper limit and below the lower one."""
        gates = self.known.gates
        sites = self.known.sites
        flows = {state: gates.flows(mw, state) for state, mw in injections.items()}
        for state, mw in flows.items():
            held = np.arange(len(gates) if state == BASE else len(gates.names))
            above = mw[held] - gates.most_mw[held, None]
            below = gates.least_mw[held, None] - mw[held]
            yield held, np.full(len(held), state), above, below
        if sites.contingencies is not None:
            on_lines = flows[BASE][: len(sites.topology.lines)]
            lines, lost, after = sites.contingencies.straining(on_lines)
            limit = sites.topology.emergency_mw[lines, None]
            yield lines, lost, after - limit, -limit - after

    def _broken(self, injections: dict[int, Floats], solution: Solution) -> pd.DataFrame | None:
        """Of the limits that are not enforced: each flowgate's worst in each period, for the worst
        flowgates. A plant, or one whose overload is already being paid for, has all of its own."""
        shared = self.known.sites.shared_overloads
        paid = self.overloads(solution)
        found = []
        for gate, state, above, below in self._excesses(injections):
            over = np.maximum(above, below) - (paid[gate] if shared else 0)
            row, period = np.nonzero(over > _BROKEN_MW)
            sign = np.where(above[row, period] > below[row, period], 1, -1)
            found.append((gate[row], state[row], sign, period, over[row, period].round(6)))
        gate, state, sign, period, mw = map(np.concatenate, zip(*found, strict=True))
        if not len(gate):
            return None
        enforced = padded(self.enforced, len(self.known) + 1)  # the last row is for the unknown
        new = ~enforced[self.known.places(gate, state, sign), period]
        if not new.any():
            return None
        rows = pd.DataFrame(
            {"gate": gate, "state": state, "sign": sign, "period": period, "mw": mw}
        )
        is_paid = (paid[gate, period] > _BROKEN_MW) & (not shared)
        rows["every"] = is_paid | np.isin(gate, self.known.gates.plants)
        rows = rows[new].sort_values("mw", ascending=False, kind="stable")
        worst = rows.drop_duplicates(["gate", "period"]).groupby("period").head(_MOST_AT_ONCE)
        return pd.concat([worst, rows[rows.every]])
