import pytest

from pyflex.engine.search import core, fast, lagrangian


@pytest.fixture
def as_a_large_fleet(monkeypatch):
    """Make the fast search merge units, solve a core and bound in batches, however few they are."""
    monkeypatch.setattr(fast, "DIRECT_CELLS", 0)
    monkeypatch.setattr(core, "_GROUPS", 2)
    monkeypatch.setattr(core, "_FIRST_GROUPS", 1)
    monkeypatch.setattr(core, "_SPARE_UNITS", 0.2)
    monkeypatch.setattr(lagrangian, "_BATCH", 2)


@pytest.fixture
def as_a_huge_fleet(as_a_large_fleet, monkeypatch):
    """Make it also commit the fleet in parts, of about one unit each."""
    monkeypatch.setattr(core, "USUAL_UNITS", 1.3)
