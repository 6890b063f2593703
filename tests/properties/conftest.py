import pytest

from pyflex.engine.search import thresholds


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
