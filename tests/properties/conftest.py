import pytest

from pyflex.engine.search import thresholds
from pyflex.engine.search.large.time_decomposition import BlockRunner


@pytest.fixture
def as_a_large_fleet(monkeypatch):
    """Make the fast search merge units, solve a core and bound in batches, however few they are."""
    monkeypatch.setattr(thresholds, "DIRECT_CELLS", 0)
    monkeypatch.setattr(thresholds, "GROUPS", 2)
    monkeypatch.setattr(thresholds, "FIRST_GROUPS", 1)
    monkeypatch.setattr(thresholds, "SPARE_UNITS", 0.2)
    monkeypatch.setattr(thresholds, "UNITS_IN_ONE_LP", 2)


@pytest.fixture
def as_a_huge_fleet(as_a_large_fleet, monkeypatch):
    """Make it also commit the fleet in parts, of about one unit each."""
    monkeypatch.setattr(thresholds, "USUAL_UNITS", 1.3)


@pytest.fixture
def in_blocks(as_a_large_fleet, monkeypatch):
    """Make it also solve its LPs two hours at a time. Returns the problems that it so solved."""
    monkeypatch.setattr(thresholds, "BLOCK_HOURS", 2)
    monkeypatch.setattr(thresholds, "SPARE_IN_BLOCKS", 0.2)
    solved, relaxed = [], BlockRunner.relaxed

    def noted(self, problem, bases=()):
        solved.append(problem)
        return relaxed(self, problem, bases)

    monkeypatch.setattr(BlockRunner, "relaxed", noted)
    return solved
