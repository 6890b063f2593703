"""Random networks cost what PyPSA's own optimiser says, at the same prices."""

import pytest

from pyflex.sources.export import export_case
from pyflex.sources.load import load_case
from tests.sources.readers.pypsa.networks import (
    Optimum,
    cleared,
    cost_of,
    price_errors,
    random_network,
    saved,
)

pytestmark = pytest.mark.slow


def read(network, folder, form):
    return load_case("pypsa", saved(network, folder, form), ignore=["simultaneous_charging"])


@pytest.mark.slow
@pytest.mark.parametrize(("seed", "form"), [(0, "nc"), (1, "csv")])
def test_a_random_network_has_pypsas_cost_and_prices(tmp_path, seed, form):
    network = random_network(seed)
    run = cleared(read(network, tmp_path, form))
    optimum = Optimum(network)
    assert cost_of(run) == pytest.approx(optimum.cost, abs=0.01)
    prices = price_errors(run, optimum)
    assert prices.more.groupby("snapshot").std().max() > 1, "no line is congested"
    assert prices.lmp.to_numpy() == pytest.approx(prices.more.to_numpy(), abs=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize(("count", "step"), [(30, 1), (4, 3)])
def test_an_exported_network_still_has_pypsas_cost(tmp_path, count, step):
    network = random_network(5, count=count, step=step)
    export_case(read(network, tmp_path, "nc"), tmp_path / "case")
    run = cleared(load_case("folder", tmp_path / "case"))
    assert cost_of(run) == pytest.approx(Optimum(network).cost, abs=0.01)
