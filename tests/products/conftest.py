from tests.properties.conftest import as_a_large_fleet

__all__ = ["as_a_large_fleet"]
