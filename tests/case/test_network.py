import itertools
import math

import numpy as np
import pandas as pd
import pytest
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from pyflex.case.build import make_case
from pyflex.case.fingerprint import case_fingerprint
from pyflex.case.limits import LIMITS
from pyflex.case.topology import islands_and_bridges
from pyflex.errors import InputError
from tests.sources.samples import noted

LINE = ["line", "from_bus", "to_bus", "reactance_pu"]
RING = [("ab", "A", "B", 0.1), ("bc", "B", "C", 0.2), ("ca", "C", "A", 0.3)]


def lines(*more, **columns):
    return pd.DataFrame([*RING, *more], columns=LINE).assign(**columns)


def shares(*rows):
    return pd.DataFrame(rows, columns=["resource", "bus", "share"])


def link(start="A", end="C", line="dc", **more):
    return pd.DataFrame([{"line": line, "from_bus": start, "to_bus": end, "max_mw": 50, **more}])


def path(*members, **columns):
    return pd.DataFrame({"interface": "west", "line": members or ["ab"]}).assign(**columns)


def case(unit="A", load="B", **tables):
    return make_case(
        units=pd.DataFrame({"unit": ["coal"], "pmax_mw": 100.0, "bus": unit}),
        resources=pd.DataFrame({"resource": ["town"], "kind": "load", "bus": load}),
        forecast=pd.DataFrame({"time": [pd.Timestamp("2020-01-01")], "town": 50.0}),
        **{"lines": lines()} | tables,
    )


def test_lines_as_the_markets_get_them():
    given = lines(
        ("ab2", "A", "B", -0.5),
        ("idle", "A", "C", 0.0),
        ("spur", "C", "D", 0.1),
        limit_mw=[100, 0, None, 80, 5, 60],
        emergency_limit_mw=[None, None, 30, 70, 5, 0],
        tap_ratio=[0, 1.5, None, 1, 1, 1],
        in_service=[True, True, True, True, False, True],
        contingency=[True, False, None, True, True, True],
    )
    links = pd.concat([link(), link(end="Q", line="cut")]).assign(in_service=[True, False])
    found = case(lines=given, links=links)
    rows = found.network.lines
    assert rows.index.tolist() == ["ab", "bc", "ca", "ab2", "spur"]
    assert rows.reactance_pu.tolist() == pytest.approx([0.1, 0.3, 0.3, -0.5, 0.1])
    assert rows.limit_mw.tolist() == [100, math.inf, math.inf, 80, 60]
    assert rows.emergency_limit_mw.tolist() == [100, math.inf, 30, 70, math.inf]
    assert rows.contingency.tolist() == [True, False, True, True, False]
    assert found.network.links.to_numpy().tolist() == [["A", "C", -50, 50]]
    assert noted(found, "link(s) cut") and noted(found, "1 line(s) that are not given")
    for text in ("line(s) idle", "no limit: bc", "after a loss, for ab2.", "skips the 1 line"):
        assert noted(found, text)
    assert noted(found, "Only one line names each of the bus(es) D")


def test_shares_say_where_everyone_is():
    store = pd.DataFrame({"unit": ["cell"], "power_mw": 1.0, "energy_mwh": 2.0, "bus": "C"})
    thirds = shares(*(("Town", bus, 0.333) for bus in "ABC"))
    found = case(load=None, shares=thirds, storage=store)
    rows = found.network.shares
    assert (rows.participant + rows.bus).tolist() == ["coalA", "cellC", "townA", "townB", "townC"]
    assert rows.share.tolist() == pytest.approx([1, 1, 1 / 3, 1 / 3, 1 / 3], abs=1e-15)
    assert noted(found, "scaled") and "bus" not in {*found.units, *found.storage, *found.resources}


def test_empty_islands_are_left_out():
    buses = pd.DataFrame({"bus": list("ZYXABC")})
    spread = shares(("town", "B", 1), ("town", "Z", 0))
    found = case(lines=lines(("xy", "X", "Y", 1)), buses=buses, load=None, shares=spread)
    assert found.network.buses.index.tolist() == list("ABC") and len(found.network.lines) == 3
    assert noted(found, "3 bus(es), Z, Y, X") and not noted(found, "N-1 skips")


def test_an_interface_takes_its_limits_from_any_row_and_skips_lines_out_of_service():
    given = path("ab", "BC", "dc", weight=[1, None, -2], min_mw=[-5, None, None])
    found = case(lines=lines(in_service=[False, True, True]), links=link(), interfaces=given)
    rows = found.network.interfaces[["line", "weight", "min_mw", "max_mw"]]
    assert rows.to_numpy().tolist() == [["bc", 1, -5, math.inf], ["dc", -2, -5, math.inf]]


XY = lines(("xy", "X", "Y", 1))


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"unit": "Q"}, "units, row 1, column bus: the bus Q of coal is not at the end of any"),
        ({"buses": pd.DataFrame({"bus": ["A", "B"]})}, "the bus C of bc is not in the buses"),
        ({"buses": pd.DataFrame({"bus": list("ABCA")})}, "row 4, column bus: A is a duplicate"),
        ({"lines": lines(("z", "A", "B", 0))}, "the line z has a reactance of zero"),
        ({"lines": lines(("z", "A", "B", -1e-30))}, "the line z has a reactance of almost zero"),
        ({"lines": lines(("z", "A", "A", 1))}, "z runs from the bus A to itself"),
        ({"lines": lines(("ab", "A", "B", 1))}, "row 4, column line: ab is a duplicate"),
        ({"lines": lines(("z", "a", "B", 1))}, "a may or may not be the bus A"),
        ({"lines": lines(reactance_pu=[0.1, 0.2, -0.3])}, "negative reactance of ca cancels"),
        ({"links": link(line="ab")}, "links, row 1, column line: ab is a duplicate"),
        ({"links": link(min_mw=60)}, "dc has a minimum of 60 MW"),
        (
            {"links": link(), "lines": None},
            "the bus B of town is not at the end of any line or link",
        ),
        ({"unit": None}, "coal has no bus"),
        ({"shares": shares(("town", "A", 1))}, "town has both the bus B and rows"),
        ({"shares": shares(("coal", "A", 1))}, "coal is not in the resources table"),
        ({"load": None, "shares": shares(("town", "A", 0.99))}, "town add up to 0.99, not 1"),
        ({"load": None, "shares": shares(*[("town", "A", 0.5)] * 2)}, "duplicate row for the bus"),
        ({"lines": XY, "load": "Y"}, "bus(es) X, Y is cut off from the grid, and holds only town"),
        ({"interfaces": path(max_mw=9), "lines": None}, "there are interfaces, but no lines"),
        ({"interfaces": path("ab", "zz", max_mw=9)}, "row 2, column line: zz is in neither"),
        ({"interfaces": path("ab", "AB", max_mw=9)}, "west has a duplicate row for ab"),
        ({"interfaces": path("ab", "bc", max_mw=[9, 8])}, "row 2, column max_mw: west has both"),
        ({"interfaces": path("ab")}, "west has no limit"),
        ({"interfaces": path(min_mw=9, max_mw=8)}, "no flow of west lies between 9 and 8 MW"),
        ({"interfaces": path(interface="bc", max_mw=9)}, "bc is also the name of a line"),
        (
            {"interfaces": path(min_mw=1), "lines": lines(in_service=[False, True, True])},
            "west must carry flow, but none of its lines is in service",
        ),
        ({"lines": lines(in_service=[False, True, False])}, "bus(es) A is cut off"),
    ],
)
def test_a_mistake_is_named(changes, said):
    with pytest.raises(InputError) as caught:
        case(**changes)
    assert said in str(caught.value)


def test_too_many_lines():
    with pytest.raises(InputError, match="50,001 lines is past the limit"):
        case(lines=pd.DataFrame(RING[:1] * (LIMITS["lines"] + 1), columns=LINE))


@pytest.mark.slow
def test_the_fingerprint_follows_the_network():
    plate = case(unit=None, load=None, lines=None)
    assert case_fingerprint(case(lines=None)) == case_fingerprint(plate)
    changes = [{}, {"unit": "C"}, {"lines": lines(limit_mw=5)}, {"links": link()}]
    changes += [{"security": "n-1"}, {"shared_overloads": True}, {"lost_load_price": 9.0}]
    digests = {case_fingerprint(one) for one in (plate, *(case(**own) for own in changes))}
    assert len(digests) == len(changes) + 1


def test_islands_and_bridges_against_taking_out_each_line():
    def pieces(count, start, end):
        graph = coo_array((np.ones(len(start)), (start, end)), shape=(count, count))
        return connected_components(graph, directed=False)

    random = np.random.default_rng(5)
    for count, size in itertools.product((2, 5, 9, 14), (1, 3, 6, 10, 13, 18)):
        start, end = random.integers(count, size=(2, size))
        island, bridge = islands_and_bridges(count, start, end)
        whole, label = pieces(count, start, end)
        assert ((island[:, None] == island) == (label[:, None] == label)).all()
        without = (pieces(count, np.delete(start, n), np.delete(end, n))[0] for n in range(size))
        assert bridge.tolist() == [parts > whole for parts in without]


def test_a_chain_deeper_than_pythons_stack():
    island, bridge = islands_and_bridges(5001, np.arange(5000), np.arange(1, 5001))
    assert not island.any() and bridge.all()
