"""Limits that are added only once a solution breaks them. This one is the copper plate's: none."""

from pyflex.engine.problem import Problem
from pyflex.engine.solution import Solution


class Watch:
    """Limits keep their places. Leaving some out only relaxes a problem, so a bound is a proof."""

    lessons = 0  # how often it has found limits broken

    def applied(self, problem: Problem) -> Problem:
        """The problem with every limit that is known so far."""
        return problem

    def learns(self, problem: Problem, solution: Solution) -> bool:
        """Whether the solution breaks limits that its problem lacks. The worst are then known."""
        return False

    def keep_near(self, problem: Problem, solution: Solution) -> None:
        """Enforce only the known limits that this solution comes near."""


COPPER_PLATE = Watch()
