"""Check a solution against every limit with exact factors, and add the worst that it breaks."""

from dataclasses import replace

import numpy as np
import pandas as pd

from pyflex.engine.grid import Flags, Floats, padded
from pyflex.engine.problem import Factors, Limits, Problem
from pyflex.engine.solution import Solution
from pyflex.engine.watch import Watch
from pyflex.network.limits import BASE, DOWN, UP, KnownLimits
from pyflex.network.scene import Scene

_BROKEN_MW = 1e-5
_MOST_AT_ONCE = 15  # in a period: relieving the worst lines relieves many of the others
_NEAR = 0.95  # of a known limit: a flow above it is likely to be the next to break it
_VERY_NEAR = 0.99  # in a large LP, a needless row costs more than finding one late


class NetworkWatch(Watch):
    """Of one problem's periods. `enforced` is by [known limit, period]."""

    def __init__(self, known: KnownLimits, scene: Scene, enforced: Flags | None = None) -> None:
        self.known, self.scene = known, scene
        nothing = np.zeros((len(known), scene.weights.shape[1]), dtype=bool)
        self._enforce(nothing if enforced is None else nothing | enforced)

    def applied(self, problem: Problem) -> Problem:
        old, new = problem.limits, self._limits
        if old.enforced is new.enforced:
            return problem
        limits = replace(
            new,
            room_mw=np.vstack([old.room_mw, new.room_mw[len(old.room_mw) :]]),
            price_guess=padded(old.price_guess, len(self.known)) * new.enforced,
        )
        return replace(problem, limits=limits, factors=Factors(self.known.factors))

    def learns(self, problem: Problem, solution: Solution) -> bool:
        injections = self._injections(problem, solution)
        if (broken := self._broken(injections, solution)) is None:
            return False
        places = self.known.add(*(broken[name].to_numpy() for name in ("line", "state", "sign")))
        enforced = padded(self.enforced, len(self.known)) | self._near(injections)
        enforced[places, broken.period] = True
        self._enforce(enforced)
        self.lessons += 1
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
        """By [line, period], the MW that are paid for."""
        mw = solution.limit_results.overload_mw
        by_line = np.zeros((len(self.known.sites.topology.lines), mw.shape[1]))
        np.add.at(by_line, self.known.line[: len(mw)], mw)
        return by_line

    def _enforce(self, enforced: Flags) -> None:
        known, scene, factors = self.known, self.scene, self.known.at_buses
        up, down = known.state[:, None] == UP, known.state[:, None] == DOWN
        steps = np.zeros((2, 1, 1)) if scene.withdrawals is None else factors @ scene.withdrawals
        self.enforced = enforced
        limits = Limits.filled(
            enforced.shape,
            room_mw=(known.limit_mw - known.circulating_mw)[:, None] - factors @ scene.certain_mw,
            deployed=scene.deployment_factor * (up * 1.0 - down),
            surplus_factor=factors @ scene.weights,
            steps_factor=up * steps[0] + down * steps[1],
            group=known.groups[:, None],
        )
        self._limits = replace(limits, enforced=enforced)

    def _injections(self, problem: Problem, solution: Solution) -> dict[int, Floats]:
        """By state, but for those of a lost line, which has the same as `BASE`."""
        scene, base = self.scene, self.scene.injections(problem, solution)
        states = (UP, DOWN) if scene.deployment_factor else ()
        deployed = {
            state: base + scene.deployed(problem, solution, state == UP) for state in states
        }
        return {BASE: base} | deployed

    def _flows(self, injections: dict[int, Floats]) -> Floats:
        known = self.known
        flows = known.at_buses @ injections[BASE]
        for state in injections.keys() - {BASE}:
            flows[known.state == state] = known.at_buses[known.state == state] @ injections[state]
        return flows + known.circulating_mw[:, None]

    def _near(self, injections: dict[int, Floats], share: float = _NEAR) -> Flags:
        return self._flows(injections) >= share * self.known.limit_mw[:, None]

    def _broken(self, injections: dict[int, Floats], solution: Solution) -> pd.DataFrame | None:
        """Of the limits that are not enforced: each line's worst in each period, for the worst
        lines. A line whose overload is already being paid for has all of its own."""
        sites, paid = self.known.sites, self.overloads(solution)
        topology, found = sites.topology, []
        every = np.arange(len(topology.lines))
        states = [
            (every, np.full(len(every), state), topology.flows(mw), topology.limit_mw)
            for state, mw in injections.items()
        ]
        if sites.contingencies is not None:
            lines, lost, after = sites.contingencies.straining(states[0][2])
            states.append((lines, lost, after, topology.emergency_mw[lines]))
        for line, state, flow, limit in states:
            over = np.abs(flow) - limit[:, None] - (paid[line] if sites.shared_overloads else 0)
            row, period = np.nonzero(over > _BROKEN_MW)
            sign = np.where(flow[row, period] > 0, 1, -1)
            found.append((line[row], state[row], sign, period, over[row, period].round(6)))
        line, state, sign, period, mw = map(np.concatenate, zip(*found, strict=True))
        if not len(line):
            return None
        enforced = padded(self.enforced, len(self.known) + 1)  # the last row is for the unknown
        new = ~enforced[self.known.places(line, state, sign), period]
        if not new.any():
            return None
        rows = pd.DataFrame(
            {"line": line, "state": state, "sign": sign, "period": period, "mw": mw}
        )
        rows["every"] = (paid[line, period] > _BROKEN_MW) & (not sites.shared_overloads)
        rows = rows[new].sort_values("mw", ascending=False, kind="stable")
        worst = rows.drop_duplicates(["line", "period"]).groupby("period").head(_MOST_AT_ONCE)
        return pd.concat([worst, rows[rows.every]])
