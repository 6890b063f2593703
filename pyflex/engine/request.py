"""What an engine is handed: a problem, how to solve it, and guesses at its solution.

Markets pose a `Problem`. The search adds the rest, none of which changes the problem's optimum.
"""

from dataclasses import dataclass, replace
from typing import Self

from pyflex.engine.problem import Factors, Limits, Problem
from pyflex.engine.structure import (
    Averaged,
    AveragedFlags,
    CoreTable,
)
from pyflex.engine.tables import padded

VERSION = 6


@dataclass(frozen=True)
class SolverOptions(CoreTable):
    relax: bool = False  # binaries may be fractions, so the problem is an LP and has duals
    priced: bool = False  # the markets' rows are dropped, and charged at the guessed prices
    has_guess: bool = False  # the guessed commitment and standby are a feasible schedule
    root_only: bool = False  # a MILP stops before it branches, with what it has found and proven
    gap_share: float = 0.0  # a MILP may stop once objective - bound <= gap_share x |objective|
    gap_usd: float = 0.0  # or once objective - bound <= gap_usd
    time_limit_s: float = 600.0
    version: int = VERSION


@dataclass(frozen=True)
class EnergyGuess(CoreTable):
    axes = ("period",)
    price: Averaged


@dataclass(frozen=True)
class ReserveGuess(CoreTable):
    axes = ("service", "period")
    price: Averaged


@dataclass(frozen=True)
class TierGuess(CoreTable):
    axes = ("period", "tier")
    up_price: Averaged
    down_price: Averaged


@dataclass(frozen=True)
class LimitGuess(CoreTable):
    axes = ("limit", "period")
    price: Averaged  # 0 unless the limit is enforced


@dataclass(frozen=True)
class CommitmentGuess(CoreTable):
    axes = ("unit", "period")
    on: AveragedFlags


@dataclass(frozen=True)
class StandbyGuess(CoreTable):
    axes = ("unit", "period", "tier")
    standby: AveragedFlags


@dataclass(frozen=True)
class Request(Problem):
    solver_options: SolverOptions
    energy_guess: EnergyGuess
    reserve_guess: ReserveGuess
    tier_guess: TierGuess
    limit_guess: LimitGuess
    commitment_guess: CommitmentGuess
    standby_guess: StandbyGuess

    @staticmethod
    def of(problem: Problem) -> "Request":
        """The problem as a MILP with no guesses, unless it is a request already."""
        if isinstance(problem, Request):
            return problem
        return Request(
            **vars(problem),
            solver_options=SolverOptions(),
            energy_guess=EnergyGuess.filled(problem.periods.shape),
            reserve_guess=ReserveGuess.filled(problem.requirements.shape),
            tier_guess=TierGuess.filled(problem.tiers.shape),
            limit_guess=LimitGuess.filled(problem.limits.shape),
            commitment_guess=CommitmentGuess.filled(problem.commitment.shape),
            standby_guess=StandbyGuess.filled(problem.flex_offers.shape),
        )

    @property
    def guided(self) -> bool:
        """Whether it has guessed prices."""
        return bool(self.energy_guess.price.any() or self.reserve_guess.price.any())

    def with_limits(self, limits: Limits, factors: Factors) -> Self:
        guess = padded(self.limit_guess.price, limits.shape[0]) * limits.enforced
        return replace(self, limits=limits, factors=factors, limit_guess=LimitGuess(guess))
