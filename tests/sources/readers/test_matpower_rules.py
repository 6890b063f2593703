"""MATPOWER's own rules: each cost is worked by hand, or comes from an LP in bus angles."""

import pytest
from pytest import approx

from pyflex.sources.load import load_case
from tests.properties.simulation import simulate
from tests.sources.readers import matpower_model as model
from tests.sources.readers.matpower_model import as_text, branch, bus, dcline, gen, linear
from tests.sources.samples import refusal, write

# 90 MW at bus 2, which costs $40 there and $15 from bus 1.
TWO_BUSES = {
    "bus": [bus(1), bus(2, 90)],
    "gen": [gen(1, 200), gen(2, 200)],
    "gencost": linear(15, 40),
    "branch": [branch(1, 2, 0.1, rate=50)],
}


def saved(folder, matrices, more=""):
    return write(folder, {"case.m": as_text(TWO_BUSES | matrices) + more}) / "case.m"


def objective(path, **options):
    return simulate(load_case("matpower", path, **options)).table("da_solves").objective_usd.sum()


@pytest.mark.slow
def test_random_cases_cost_what_an_lp_in_bus_angles_gives(tmp_path):
    solved = 0
    for seed in range(25):
        case = model.random_case(seed)
        usd = model.least_cost(case)
        if usd is not None:
            assert objective(saved(tmp_path, case)) == approx(usd, abs=0.01), seed
            solved += 1
    assert solved >= 12


@pytest.mark.parametrize(
    ("matrices", "usd"),
    [
        ({"branch": [branch(1, 2, 0.1, 50, status=-1)]}, 50 * 15 + 40 * 40),
        ({"branch": [branch(2, 1, 0.1, angles=(0, 30))]}, 90 * 40),
        ({"branch": [branch(1, 2, 0.1, angles=(0, 30))]}, 90 * 15),
        ({"branch": [], "dcline": [dcline(1, 2, 0, 30, loss0=2)]}, 30 * 15 + 62 * 40),
        ({"branch": [], "dcline": [dcline(2, 1, -30, 0, loss0=2)]}, 30 * 15 + 62 * 40),
        ({"branch": [branch(1, 2, 0.1, status=0)], "bus": [bus(1, 10), bus(2, 90)]}, 150 + 3600),
        ({"if.map": [[1, -1]], "if.lims": [[1, -20, 0]]}, 20 * 15 + 70 * 40),
        ({"bus": [bus(1, 10, kind=4), bus(2, 90)]}, 90 * 40),
        # The second segment's line is the higher one up to 100 MW.
        ({"gencost": [[2, 0, 0, 1, 0, *[0] * 5], [1, 0, 0, 3, 0, 0, 100, 4000, 200, 7900]]}, 1660),
    ],
)
def test_two_buses_by_hand(tmp_path, matrices, usd):
    assert objective(saved(tmp_path, matrices)) == approx(usd)


@pytest.mark.parametrize("x", [1e-3, 1e-4, 1e-6])
def test_a_limit_that_redispatch_relieves_only_weakly_is_kept(tmp_path, x):
    # The two lines to bus 3 carry 100 MW each only if the line between 1 and 2 carries nothing.
    ring = {
        "bus": [bus(1), bus(2), bus(3, 200)],
        "branch": [branch(1, 2, x), branch(1, 3, 0.1, rate=100), branch(2, 3, 0.1)],
    }
    assert objective(saved(tmp_path, ring)) == approx(100 * 15 + 100 * 40)


def test_load_is_shed_before_a_line_is_overloaded(tmp_path):
    path = saved(tmp_path, {"gen": [gen(1, 200), gen(2, 30)]})
    assert objective(path) == approx(50 * 15 + 30 * 40 + 10 * 10_000_000)


@pytest.mark.parametrize(
    ("name", "matrices"),
    [
        ("LOSS1", {"dcline": [dcline(1, 2, 0, 0, loss1=0.03)]}),
        ("dclinecost", {"dcline": [dcline(1, 2, 0, 0)], "dclinecost": linear(4)}),
        ("reserves", {"reserves.zones": [[1, 1]], "reserves.req": [[40]]}),
        ("softlims", {"softlims.RATE_A.cost": [[10]]}),
        ("A", {"A": [[1, 0, 0, 0]], "u": [[0]]}),
        ("convdc", {"convdc": [[1, 2]]}),
        ("gen_ramp_limit", {"gen_ramp_limit": [[5], [5]]}),
        ("dclines", {"dclines": [dcline(1, 2, 0, 9)]}),
    ],
)
def test_a_field_that_would_change_the_result_is_refused_unless_ignored(tmp_path, name, matrices):
    path = saved(tmp_path, matrices)
    assert f"{name}]" in refusal("matpower", path).replace('"', "")
    assert objective(path, ignore=[name]) == approx(50 * 15 + 40 * 40)


def test_ordinary_fields_are_read_past(tmp_path):
    matrices = {"bus_coords": [[41, -88], [42, -87]], "gen_qmax": [[9], [9]], "area": [[1, 1]]}
    matrices |= {"dcline": [dcline(1, 2, 0, 0)], "dclinecost": linear(0), "success": [[1]]}
    path = saved(tmp_path, matrices, "mpc.gen_name = {'Power 1'; 'Reserve 2'};\n")
    assert objective(path) == approx(50 * 15 + 40 * 40)
