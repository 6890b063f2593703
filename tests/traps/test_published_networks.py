"""Published results on networks: PJM's five buses, and the cases of UnitCommitment.jl."""

import pandas as pd
import pytest
from pytest import approx

import pyflex
from benchmarks.network import PUBLISHED_USD
from pyflex.audit import verify
from pyflex.case.build import make_case
from pyflex.settings import Settings
from tests.properties.simulation import ENGINE, START


def five_buses():
    """From Li and Bo, "Small test systems for power system economic studies" (2010)."""
    units = {"pmax_mw": [40, 170, 520, 200, 600], "cost_usd_per_mwh": [14, 15, 30, 40, 10]}
    lines = pd.DataFrame({"line": ["AB", "AD", "AE", "BC", "CD", "DE"]})
    return make_case(
        units=pd.DataFrame({"unit": [f"G{n}" for n in range(5)], "bus": list("AACDE"), **units}),
        resources=pd.DataFrame([{"resource": "load", "kind": "load"}]),
        shares=pd.DataFrame({"resource": "load", "bus": list("BCD"), "share": [0.3, 0.3, 0.4]}),
        forecast=pd.DataFrame({"time": START, "percentile": [0, 50, 100], "load": 1000.0}),
        lines=lines.assign(
            from_bus=lines.line.str[0],
            to_bus=lines.line.str[1],
            reactance_pu=[0.0281, 0.0304, 0.0064, 0.0108, 0.0297, 0.0297],
            limit_mw=lines.line.map({"AB": 400, "DE": 240}),
        ),
    )


def clear(case, out, **market):
    """The totals and the results of an audited run."""
    settings = Settings(
        task="clear",
        products=["none"],
        executor={"name": "inline"},
        engine=ENGINE,
        market=market,
        out=str(out),
    )
    results = pyflex.run(case, settings, report=False)
    assert verify(out) == []
    return results.summary["products"]["none"], results


def bus_prices(results):
    return results.table("da_bus_prices").query("service == 'energy'").set_index("bus").price


def test_the_five_buses(tmp_path):
    totals, results = clear(five_buses(), tmp_path / "run")
    prices = dict(zip("ABCDE", [16.98, 26.38, 30.00, 39.94, 10.00], strict=True))
    assert totals["da_cost_usd"] == approx(17_479.90, abs=0.005)
    assert bus_prices(results).to_dict() == approx(prices, abs=0.005)
    mean = 0.3 * prices["B"] + 0.3 * prices["C"] + 0.4 * prices["D"]
    assert results.table("da_prices").price.tolist() == approx([mean], abs=0.005)
    (full,) = results.table("da_flows").query("shadow_price != 0").itertuples()
    assert (full.line, full.mw) == ("DE", approx(-240))
    assert totals["da_congestion_usd"] == approx(full.mw * full.shadow_price)


def test_the_five_buses_on_a_copper_plate(tmp_path):
    totals, results = clear(five_buses(), tmp_path / "run", network="none")
    assert totals["da_cost_usd"] == approx(14_810)
    assert results.table("da_prices").price.tolist() == approx([30])


@pytest.mark.parametrize(
    ("number", "prices"), [(1, [50, 50]), (2, [50, 60]), (3, [50, 70, 100]), (4, [50, 70, 90])]
)
def test_the_one_hour_cases(shared, tmp_path, number, prices):
    case = pyflex.load_case("ucjl", shared / "data/ucjl" / f"lmp_simple_test_{number}.json.gz")
    found = bus_prices(clear(case, tmp_path / "run")[1])
    assert found.to_dict() == approx(dict(zip("ABC", prices, strict=False)))


def test_a_day_of_118_buses_encloses_the_published_cost_and_bound(shared, tmp_path):
    case = pyflex.load_case("ucjl", shared / "data/ucjl/case118-2017-02-01.json.gz")
    totals, (cost, bound) = clear(case, tmp_path / "run")[0], PUBLISHED_USD["case118"]
    assert bound <= totals["da_objective_usd"] <= 1.005 * cost
    assert totals["da_bound_usd"] <= cost
