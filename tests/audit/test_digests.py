"""What no other table can vouch for is held to the digests that the run recorded."""

import pytest

from pyflex.audit import verify
from tests.audit.runs import change_one, edit


@pytest.mark.parametrize(
    ("table", "column", "place"),
    [("case/units", "min_down_h", ""), ("oos_costs", "surplus_mwh", "fo, 2018-06-04")],
)
def test_a_value_that_nothing_else_depends_on(folder, table, column, place):
    change_one(folder, table, column, 1e-9)
    (finding,) = verify(folder)
    assert (finding.tables, finding.place) == ((table,), place)


def test_a_changed_setting(folder):
    file = folder / "settings.yaml"
    file.write_text(file.read_text().replace("drain_price: 1000", "drain_price: 2000"))
    assert [(f.tables, f.place) for f in verify(folder)] == [(("settings.yaml",), "market")]


def test_the_order_of_rows_and_columns_does_not_matter(folder):
    for table in ("ledger", "rt_dispatch", "flex_awards"):
        edit(folder, table, lambda rows: rows.iloc[::-1, ::-1])
    assert verify(folder) == []


def test_missing_digests_are_a_finding(folder):
    (folder / "digests.json").unlink()
    assert [finding.tables for finding in verify(folder)] == [("digests.json",)]
