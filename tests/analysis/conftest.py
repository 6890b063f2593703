import pytest

from pyflex import analyse
from tests.analysis.by_hand import write_results


@pytest.fixture(scope="session")
def by_hand(tmp_path_factory):
    """An analysis of the folder written by hand, indexed by the columns given."""
    results = write_results(tmp_path_factory.mktemp("by_hand"))

    def table(name, *index):
        frame = analyse(results, name)
        return frame.set_index(list(index)) if index else frame

    return table
