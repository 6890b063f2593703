import numpy as np
import pandas as pd
import pytest

import pyflex
from pyflex.case.bids import bidders, bids_at
from pyflex.case.describe import describe
from pyflex.case.fingerprint import case_fingerprint
from pyflex.errors import InputError
from pyflex.network.sites import sites_of
from pyflex.settings import Market
from pyflex.sources.export import export_case
from tests.case.small import HOURS, rows, small, tables

HEAD = "bidder,side,mw,price_usd_per_mwh,virtual,time,bus | "
BIDS = HEAD + (
    "tie,demand,15,10,,,n | tie,supply,20,45,,, | tie,supply,10,30,,, | "
    "tie,supply,5,60,,2030-06-01 17:00, | tie,demand,0,0,,2030-06-01 21:00, | inc,supply,7,25,yes,,"
)
EVERYTHING = {
    "bids": BIDS,
    "traders": "trader,max_mw,bus | zed,10, | abe,5,s",
    "links": "line,from_bus,to_bus,max_mw | ns,n,s,50",
    "services": "service | spin",
    "service_curves": "service,up_to_mw,price_usd_per_mw | spin,10,900 | spin,25,40",
    "units": "unit,pmax_mw,cost_usd_per_mwh,bus,daily_energy_mwh,sells_flexibility,co2_t_per_mwh,"
    "strike_up_usd_per_mwh | A,100,20,n,900,no,0,20 | B,100,50,s,,,0.5,",
}


def test_a_case_without_bids_has_no_blocks():
    case = small()
    assert case.bids is None and case.traders is None and bidders(case).empty
    assert bids_at(case, HOURS).mw.shape == (0, 24)


def test_a_set_of_blocks_holds_until_the_next_replaces_it():
    case = small(bids=BIDS)
    assert bidders(case).virtual.to_dict() == {"inc": True, "tie": False}
    clock = ["2030-05-31 03:00", "2030-06-01 16:45", "2030-06-01 20:45", "2030-06-01 21:00"]
    blocks = bids_at(case, pd.DatetimeIndex(clock))
    assert blocks.owner.tolist() == [0, 1, 1, 1]
    assert blocks.mw.tolist() == [[7, 7, 7, 7], [10, 10, 5, 0], [20, 20, 0, 0], [-15, -15, 0, 0]]
    assert blocks.price[:, 1:3].tolist() == [[25, 25], [30, 60], [45, 0], [10, 0]]


@pytest.mark.parametrize("seed", range(3))
def test_hourly_blocks_are_those_of_the_hour_in_any_order_of_rows(seed):
    rng = np.random.default_rng(seed)
    blocks = [
        (name, side, rng.uniform(1, 9), least + rng.uniform(0, 20), hour)
        for name in "xyz"
        for hour in HOURS
        for side, least in (("supply", 40), ("demand", 10))
        for _ in range(rng.integers(side == "supply", 4))
    ]
    given = pd.DataFrame(blocks, columns=["bidder", "side", "mw", "price_usd_per_mwh", "time"])
    case = small(bids=given.sample(frac=1, random_state=seed))
    assert case_fingerprint(case) == case_fingerprint(small(bids=given))
    found = bids_at(case, HOURS.insert(0, HOURS[0] - pd.Timedelta(hours=5)))
    signed = given.mw.where(given.side == "supply", -given.mw) * given.price_usd_per_mwh
    for owner, name in enumerate("xyz"):
        expected = signed[given.bidder == name].groupby(given.time).sum().tolist()
        own = (found.mw * found.price)[found.owner == owner].sum(axis=0)
        assert own == pytest.approx([expected[0], *expected])


@pytest.mark.parametrize(
    ("bids", "message"),
    [
        ("t,supply,-5,30,,,", "bids, row 0, column mw: -5 is out of range"),
        ("t,supply,5,30,,, | t,demand,5,31,,,", "row 1.*t would trade with itself"),
        ("t,supply,5,30,yes,, | t,supply,5,31,no,,", "row 1, column virtual: t has another"),
        ("t,supply,5,30,,,n | t,supply,5,31,,,s", "row 1, column bus: t has another"),
        ("t,supply,5,30,,, | t,supply,5,30,,,", "row 1.*duplicate row"),
        ("t,supply,5,30,,,n | T,supply,5,31,,,n", "row 1.*T may or may not be the bidder t"),
        ("A,supply,5,30,,,n", "A is a duplicate name"),
        ("operator,supply,5,30,,,n", "reserved"),
        ("t,supply,5,30,,,", "t has no bus"),
        ("t,supply,5,30,,2030-06-01 17:00,n", "no row from 2030-06-01 00:00.*not for one hour"),
        (
            "t,supply,5,30,,2030-06-01 00:00,n | t,supply,5,31,,2030-06-01 01:00,",
            "row 1.*hour by hour but none for 2030-06-01 02:00",
        ),
        ("t,supply,5,30,,,n | t,supply,5,31,,2030-06-01 00:00,", "row 0.*replace it in every"),
        ("t,supply,5,30,,,n | t,demand,5,9,,2030-06-01 07:00,", "row 0.*the supply of t has no"),
        ("t,supply,5,30,,,n | t,supply,5,9,,2030-06-01 07:30,", "not the start of an hour"),
    ],
)
def test_bad_and_ambiguous_bids_are_refused(bids, message):
    with pytest.raises(InputError, match=message):
        small(bids=HEAD + bids, links=EVERYTHING["links"])


def test_a_trader_may_not_share_a_bidders_name():
    with pytest.raises(InputError, match="traders, row 0, column trader: tie is a duplicate"):
        small(bids=BIDS, traders="trader,max_mw | tie,5")


def test_those_with_no_bus_trade_where_the_load_is():
    case = small(**EVERYTHING)
    assert case.traders.index.tolist() == ["abe", "zed"]
    sites = sites_of(case, Market())
    shares = sites.shares[sites.of(pd.Index(["tie", "abe", "zed", "inc"]))].toarray()
    assert shares.tolist() == [[1, 0], [0, 1], [0.25, 0.75], [0.25, 0.75]]


@pytest.mark.parametrize("virtual", ["yes", "no"])
def test_only_a_physical_bid_serves_an_island(virtual):
    given = {
        "links": "line,from_bus,to_bus,max_mw | ns,n,s,50 | far,x,y,50",
        "resources": "resource,kind,bus | town,load,x | city,load,s",
        "bids": HEAD + f"t,supply,50,30,{virtual},,y",
    }
    if virtual == "no":
        assert len(small(**given).network.buses) == 4
    else:
        with pytest.raises(InputError, match="an island of the bus"):
            small(**given)


@pytest.mark.slow
def test_every_form_gives_the_same_case(tmp_path):
    case = small(**EVERYTHING)
    export_case(case, tmp_path / "folder")
    with pd.ExcelWriter(tmp_path / "book.xlsx") as book:
        for name, table in case.tables.items():
            table.to_excel(book, sheet_name=name, index=False)
    for again in (
        pyflex.make_case(**case.tables),
        pyflex.load_case("folder", tmp_path / "folder"),
        pyflex.load_case("folder", tmp_path / "book.xlsx"),
        case.add_unit("C", pmax_mw=5, cost_usd_per_mwh=9, bus="n").retire("C"),
    ):
        assert case_fingerprint(again) == case_fingerprint(case)
        assert again.states_strikes.tolist() == [True, False]
    facts = describe(case)
    assert "supply up to 30 MW at 30.00 to 60.00 $/MWh" in facts["Bids"]
    assert facts["Energy limits"] == "A 900 MWh a day"


@pytest.mark.parametrize(
    ("table", "old", "new"),
    [
        ("bids", "7,25", "7,26"),
        ("traders", "zed,10", "zed,11"),
        ("service_curves", "25,40", "25,41"),
        ("units", "900,no", "901,no"),
        ("units", "900,no", "900,yes"),
        ("units", "no,0,20", "no,0,"),
    ],
)
def test_each_new_cell_changes_the_fingerprint(table, old, new):
    edited = tables(**EVERYTHING) | {table: rows(EVERYTHING[table].replace(old, new))}
    assert case_fingerprint(pyflex.make_case(**edited)) != case_fingerprint(small(**EVERYTHING))
