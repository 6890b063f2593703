"""The whole MILP, handed to HiGHS."""

from pyflex.engine.search.state import Search


def run(search: Search) -> None:
    """HiGHS measures its gap against the objective, and ours is against the cost. Where the
    objective is the larger of the two, it goes on from its schedule with a gap in dollars."""
    if not search.problem.guided:
        search.screen()
    search.milp(search.problem.edit("solver_options", gap_share=search.solver.gap), 0.0, whole=True)
    search.whole_milp()
