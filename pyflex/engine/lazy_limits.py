"""Lazy transmission constraints: limits that are added only once a solution breaks them.

This class is the copper plate's, which has none. `network.lazy_limits` has the grid's.
"""

from typing import TypeVar

from pyflex.engine.problem import Problem
from pyflex.engine.solution import Solution

AnyProblem = TypeVar("AnyProblem", bound=Problem)


class LazyLimits:
    """Limits keep their places. Leaving some out only relaxes a problem, so a bound is a proof."""

    additions = 0  # how often it has found limits broken

    def applied(self, problem: AnyProblem) -> AnyProblem:
        """The problem with every limit that is known so far."""
        return problem

    def add_violated(self, problem: Problem, solution: Solution) -> bool:
        """Whether the solution breaks limits that its problem lacks. The worst are then known."""
        return False

    def keep_near(self, problem: Problem, solution: Solution) -> None:
        """Enforce only the known limits that this solution comes near."""


COPPER_PLATE = LazyLimits()
