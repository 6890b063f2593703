import gzip
import math
import re

import numpy as np
import pandas as pd
import pytest

from pyflex.case.limits import LIMITS
from pyflex.settings import Market
from pyflex.sources.load import load_case
from tests.properties.simulation import simulate
from tests.sources.readers.grid_files import CONGESTED, MATPOWER
from tests.sources.samples import refusal, write


def read(folder, text=MATPOWER):
    return load_case("matpower", write(folder, {"case.m": text}) / "case.m")


def edited(old, new):
    assert old in MATPOWER
    return MATPOWER.replace(old, new, 1)


def cost_at(case, unit, mw):
    blocks = case.offers[case.offers.unit == unit]
    sizes = np.diff(np.minimum(blocks.up_to_mw, mw), prepend=0)
    return case.units.no_load_usd_per_h[unit] + sizes @ blocks.price_usd_per_mwh


def test_the_grid_by_hand(tmp_path):
    network = read(tmp_path).network
    lines = network.lines
    assert network.buses.zone.to_dict() == {"10": "1", "20": "1", "30": "2"}
    assert lines.index.tolist() == ["l1", "l2", "l3", "l4"]
    assert lines.reactance_pu.tolist() == pytest.approx([0.2, 0.42, -0.04, 1.0])
    assert lines.phase_shift_deg.tolist() == [0, -3, 0, 0]
    # 30 degrees across 0.5 per unit on 50 MVA.
    assert lines.limit_mw.tolist() == pytest.approx([120, np.inf, 60, math.pi / 6 / 0.5 * 50])
    assert lines.emergency_limit_mw.tolist() == [140, np.inf, np.inf, 110]
    link = network.links.loc["dc1"]
    assert (link.from_bus, link.to_bus, link.min_mw, link.max_mw) == ("10", "30", -4, 6)
    assert network.usual == "base"


def test_units_and_loads_by_hand(tmp_path):
    case = read(tmp_path)
    limits = case.units[["pmin_mw", "pmax_mw"]].T.to_dict("list")
    assert limits == {"g1": [10, 200], "g3": [5, 80], "g4": [0, 15]}
    assert [cost_at(case, "g3", mw) for mw in (5, 30, 80)] == pytest.approx([100, 600, 2100])
    mw = case.forecast.frame.iloc[0].to_dict()
    assert mw == {"load 20": 100, "injection 30": 20, "g4 (minimum)": -15}
    assert case.resources.kind.tolist() == ["load", "fixed", "fixed"]
    notes = " ".join(case.notes)
    for said in ("(type 4): the bus(es) 40", "g2, g5", "l5, l6", "GS", "limit of l4"):
        assert said in notes


def test_the_hour_costs_what_a_dispatch_by_hand_does(tmp_path):
    # g4 bids $25 for 15 MW, g3 is at its minimum, and g1 gives the other 90 MW, with no start.
    day = simulate(read(tmp_path), market=Market(network="none"))
    assert day.cost("da") == pytest.approx(40 + 12 * 90 + 100 - 25 * 15)


@pytest.mark.parametrize(("degrees", "usd"), [("3", 11_871.1934), ("-3", 14_364.5209)])
def test_a_congested_hour_is_as_in_matpower(tmp_path, degrees, usd):
    """The figures are from rundcopf of MATPOWER 8.1.1-dev, with toggle_dcline on."""
    day = simulate(read(tmp_path, CONGESTED.replace("SHIFT", degrees)))
    assert day.cost("da") == pytest.approx(usd, abs=0.001)
    prices = day.table("da_bus_prices").set_index("bus").price.to_dict()
    assert prices == pytest.approx({"1": 10, "2": 60.7143, "3": 35, "4": 39.7619}, abs=1e-4)


@pytest.mark.parametrize(
    "rewrite",
    [
        lambda text: text.replace("\n", "\r\n"),
        lambda text: re.sub(r"(?<=[\df]) (?=[-\dI])", ", ", text),
        lambda text: text.replace(" ", "\t"),
        lambda text: text.replace(";\n", "\n"),
        lambda text: text.replace("0.9;\n", "0.9; "),
        lambda text: text.replace("0.9;\n", "0.9; % it's 1 2 3]; ...\n  % 50 1 9\n"),
        lambda text: text.replace(" 230 ", " ... it's continued\n 230 "),
        lambda text: text + "%{\nmpc.baseMVA = 1;\n%{\n%}\nmpc.baseMVA = 2;\n%}\nend\n",
        lambda text: text.replace("mpc", "grid"),
        lambda text: text.partition("\n")[2],
        lambda text: text.replace("= 50;", "= 1.5E2/3;").replace(" 230 ", " 400/sqrt(3) "),
        lambda text: text.replace("];\nmpc.dcline", "2 0 0 2 99 0 0 0 0 0;\n" * 5 + "];mpc.dcline"),
        lambda text: text.replace("synthetic", "synth\xe9tique").encode("latin-1"),
        lambda text: gzip.compress(text.encode()),
    ],
)
def test_other_ways_to_write_the_same_case(tmp_path, rewrite):
    assert rewrite(MATPOWER) != MATPOWER
    plain, other = read(tmp_path), read(tmp_path, rewrite(MATPOWER))
    for part in (lambda c: c.offers, lambda c: c.forecast.frame, lambda c: c.network.lines):
        pd.testing.assert_frame_equal(part(plain), part(other))


@pytest.mark.parametrize("seed", range(5))
def test_a_polynomial_is_within_the_error_that_the_note_states(tmp_path, seed):
    terms = (np.random.default_rng(seed).random(4) * [1e-3 * (seed % 2), 0.3, 30, 99]).round(6)
    case = read(tmp_path, edited("2 12 40 0 0", " ".join(map(str, [4, *terms]))))
    note = next(note for note in case.notes if "polynomial" in note)
    usd, price = map(float, re.findall(r"\$([\d.e-]+)", note))
    mw = np.linspace(10, 200, 98)
    errors = [cost_at(case, "g1", at) for at in mw] - np.polyval(terms, mw)
    assert errors.min() > -1e-6
    assert 0 < errors.max() <= usd < 0.05
    blocks = case.offers[case.offers.unit == "g1"]
    missed = np.polyval(np.polyder(terms), blocks.up_to_mw) - blocks.price_usd_per_mwh
    assert missed.abs().max() == pytest.approx(price, rel=0.01)


def test_loads_keep_their_buses_and_an_endless_unit_can_serve_them(tmp_path):
    text = edited("30 2 -20", "30 2 300").replace("200 10;", "Inf 10;")
    case = read(tmp_path, re.sub(r"mpc.gencost = [^]]*]", "", text))
    shares = case.network.shares.query("participant == 'load'")
    assert dict(zip(shares.bus, shares.share * 400, strict=True)) == {"20": 100, "30": 300}
    assert 415 <= case.units.pmax_mw["g1"] < np.inf
    assert any("no mpc.gencost" in note for note in case.notes)


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("mpc.dcline", "mpc.bus(:, 3) = mpc.bus(:, 3) / 1e3;\nmpc.dcline", "line 33: 'mpc.bus(:"),
        ("];\nmpc.gen =", "] * 2;\nmpc.gen =", "line 5: 'mpc.bus = [' is code"),
        ("];\nmpc.gen =", "]';\nmpc.gen =", "is code"),
        ("mpc.dcline", "return\nmpc.dcline", "'return' is code"),
        ("];\nmpc.gen =", "\nmpc.gen =", "mpc.bus is never closed"),
        ("20 1 90", "20 1 100 - 10", "line 7, mpc.bus: '20 1 100 - 10"),
        ("20 1 90", "20 1 90,5", "line 7, mpc.bus: the row has 14 values"),
        ("20 1 90", "20 1 NaN", "in row 2, PD nan"),
        ("30 2 -20", "20 2 -20", "BUS_I 20 is a duplicate"),
        ("20 30 0.01", "20 31 0.01", "line 21, mpc.branch: in row 3, T_BUS 31 is not in mpc.bus"),
        ("0.01 -0.02", "0.01 0", "l3 has a reactance of zero"),
        ("0 120 130", "0 -120 130", "RATE_A -120 is negative"),
        ("-30 30;", "30 -30;", "ANGMIN 30 is above ANGMAX"),
        ("200 10;", "200 210;", "PMIN 210 is above PMAX"),
        ("  2 0 0 2 1 0 0 0 0 0;\n", "", "4 rows for 5 generators"),
        ("1 0 0 3", "1 0 0 4", "line 29, mpc.gencost: NCOST is 4"),
        ("50 1200", "50 700", "g3 falls from 20 to 5"),
        ("mpc = invented", "[baseMVA, bus, gen, branch] = old", "version 1"),
        ("mpc.branch", "mpc.lines", "there is no mpc.branch"),
        ("= 50;", "= 0;", "0 is not a base"),
        ("= 50;", "= 50; mpc.A = [1 0];", "a user's own constraints"),
    ],
)
def test_a_faulty_case(tmp_path, old, new, said):
    write(tmp_path, {"case.m": edited(old, new)})
    assert said in refusal("matpower", tmp_path / "case.m")


def test_too_many_buses_are_refused_before_they_are_read(tmp_path):
    write(tmp_path, {"case.m": edited("mpc.bus = [", "mpc.bus = [" + "x;" * LIMITS["buses"])})
    assert "buses is past the limit" in refusal("matpower", tmp_path / "case.m")
