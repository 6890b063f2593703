"""A stored day on a network passes, and each changed value or stricter limit is found."""

import json
import shutil

import numpy as np
import pandas as pd
import pytest

from pyflex.audit import verify
from pyflex.case.build import make_case
from tests.audit.runs import change_one, edit, store
from tests.properties.simulation import START, unit

MARKET = {
    "fo": {"percentiles": (10, 50, 90)},
    "ir": {
        **{"up_percentiles": (50, 90), "up_prices": (200,)},
        **{"down_percentiles": (50, 10), "down_prices": (50,)},
    },
    "rt": {
        **{"commit_every_min": 720, "commit_window_min": 735, "dispatch_window_min": 30},
        "settlement_price": "rtd",
    },
    "pricing": "fixed",
    "deployment_factor": 0.5,
}


def meshed_case():
    """Cheap power is north of a triangle, with a DC link across it. At the peak, `quay` overloads
    its one line, and `pier` sheds load since it would overload two."""
    wave = np.cos((np.arange(24) - 17) * np.pi / 12)
    mw = pd.DataFrame({"town": 150 + 50 * wave, "wind": 30 - 10 * wave})
    hours = pd.date_range(START, periods=24, freq="h")
    steps = {0: -15, 10: -10, 50: 0, 90: 10, 100: 15}
    lines = [
        ("ns", "north", "south", 55, 90, 1.0),
        ("ne", "north", "east", 200, 200, 0),
        ("es", "east", "south", 200, 200, 0),
        ("sq", "south", "quay", 9, 9, 0),
        ("sm", "south", "mole", 9, 9, 0),
        ("mp", "mole", "pier", 9.2, 9.2, 0),
    ]
    columns = ["line", "from_bus", "to_bus", "limit_mw", "emergency_limit_mw", "phase_shift_deg"]
    return make_case(
        units=pd.DataFrame(
            [
                unit("coal", 150, 12, bus="north", must_run=True, initial_mw=80),
                unit("gas", 70, 30, bus="east", must_run=True, initial_mw=10),
                unit("oil", 90, 70, bus="south", must_run=True, initial_mw=10),
            ]
        ),
        resources=pd.DataFrame(
            {"resource": ["town", "wind"], "kind": ["load", "wind"], "bus": [None, "north"]}
        ),
        shares=pd.DataFrame(
            {"resource": "town", "bus": ["south", "quay", "pier"], "share": [0.9, 0.05, 0.05]}
        ),
        lines=pd.DataFrame(lines, columns=columns).assign(reactance_pu=0.1),
        links=pd.DataFrame([{"line": "dc", "from_bus": "north", "to_bus": "south", "max_mw": 10}]),
        forecast=pd.concat((mw + by).assign(time=hours, percentile=q) for q, by in steps.items()),
        actuals=(mw + np.random.default_rng(0).normal(0, 6, mw.shape).round()).assign(time=hours),
        security="n-1",
    )


def stored(tmp_path_factory, **settings):
    out = tmp_path_factory.mktemp("meshed") / "run"
    with pytest.warns(RuntimeWarning, match="unserved|overloaded"):
        return store(out, meshed_case(), market=MARKET, study={"scenarios": 10}, **settings)


@pytest.fixture(scope="module")
def options_day(tmp_path_factory):
    return stored(tmp_path_factory, products=("fo",))


@pytest.fixture(scope="module")
def reserves_day(tmp_path_factory):
    return stored(tmp_path_factory, products=("ir",), task="clear")


@pytest.fixture
def folder(options_day, tmp_path):
    return shutil.copytree(options_day, tmp_path / "run")


def problems(folder):
    return "\n".join(map(str, verify(folder, digests=False)))


def test_both_products_pass_in_any_order_of_rows(folder, reserves_day):
    for table in ("da_flows", "rt_flows", "da_bus_prices", "case/buses", "case/lines"):
        edit(folder, table, lambda rows: rows.sample(frac=1, random_state=0))
    assert verify(folder, digests=False) == verify(reserves_day) == []


AN_OUTAGE = "line == 'ns' and state == 'out:es' and shadow_price > 0"
CHANGES = [
    ("da_flows", "mw", 0.01, AN_OUTAGE, "the flow is"),
    ("da_flows", "limit_mw", 0.01, "state == 'up'", "the limit is"),
    ("da_flows", "shadow_price", 0.1, AN_OUTAGE, "congestion, against flows"),
    ("rt_flows", "mw", -0.1, "line == 'dc'", "the flow is"),
    ("da_bus_prices", "price", 0.01, "service == 'energy' and bus == 'mole'", "the energy price"),
    ("da_bus_prices", "price", 0.01, "service == 'flex_up' and bus == 'mole'", "the price is"),
    ("rt_bus_prices", "price", 0.01, "bus == 'mole'", "the energy price"),
    ("da_shed", "mw", 0.01, None, "all that is shed"),
    ("rt_shortfalls", "mwh", 0.01, "item == 'overload'", "the overload in MWh"),
    ("da_delivery", "undelivered_mw", 0.1, "undelivered_mw > 1", "what is undelivered"),
    ("basis_risk", "usd", 0.1, None, "basis_risk"),
    ("ledger", "usd", 0.5, "item == 'congestion' and stage == 'da'", "congestion, against flows"),
    ("ledger", "usd", 0.5, "item == 'congestion' and stage == 'rt'", "congestion"),
    ("case/lines", "reactance_pu", 0.001, "line == 'ne'", "the flow is"),
    ("case/lines", "phase_shift_deg", 0.01, "line == 'ns'", "the flow is"),
    ("case/links", "max_mw", -1, None, "the transfer is"),
]


@pytest.mark.parametrize(("table", "column", "by", "query", "problem"), CHANGES)
def test_one_changed_value(folder, table, column, by, query, problem):
    change_one(folder, table, column, by, query)
    found = verify(folder, digests=False)
    assert any(table in each.tables and problem in str(each) for each in found)


def test_a_limit_that_was_never_enforced_is_checked_in_outages(folder):
    assert "ne" not in set(pd.read_parquet(folder / "da_flows.parquet").line)
    change_one(folder, "case/lines", "emergency_limit_mw", -130, "line == 'ne'")
    found = verify(folder, digests=False)
    assert {each.tables[0] for each in found if "ne," in each.place} >= {
        "da_shortfalls",
        "rt_shortfalls",
    }


def test_rent_that_is_paid_to_a_unit_though_the_ledger_balances(folder):
    noon = "stage == 'da' and time.dt.hour == 12 and "
    change_one(folder, "ledger", "usd", -5, noon + "item == 'congestion'")
    change_one(folder, "ledger", "usd", 5, noon + "item == 'energy' and participant == 'coal'")
    assert "12:00]: congestion, against flows" in problems(folder)


def test_withdrawals_that_still_add_up(reserves_day, tmp_path):
    folder = shutil.copytree(reserves_day, tmp_path / "run")
    for name, by in (("town", 0.01), ("wind", -0.01)):
        change_one(folder, "da_withdrawals", "share", by, f"participant == '{name}'")
    assert "its share of the forecast error" in problems(folder)


def test_each_total_of_the_network(folder):
    totals = ["da_congestion_usd", "rt_congestion_usd", "da_overload_mwh", "rt_overload_mwh"]
    totals += ["awarded_mwh", "undelivered_mwh"]
    summary = json.loads((folder / "summary.json").read_text())
    for name in totals:
        summary["products"]["fo"][name] += 1
    (folder / "summary.json").write_text(json.dumps(summary))
    found = problems(folder)
    assert [name for name in totals if name not in found] == []
