"""What no other table can vouch for is held to the digests that the run recorded."""

import json
import shutil
from hashlib import sha256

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
    assert [(f.tables, f.place) for f in verify(folder)] == [(("settings.yaml",), "")]


def test_the_order_of_rows_and_columns_matters_only_to_the_digests(folder):
    tables = ("ledger", "rt_dispatch", "flex_awards")
    for table in tables:
        edit(folder, table, lambda rows: rows.iloc[::-1, ::-1])
    assert verify(folder, digests=False) == []
    assert {finding.tables for finding in verify(folder)} == {(table,) for table in tables}


def test_the_manifest_holds_each_files_sha256(folder):
    manifest = json.loads((folder / "digests.json").read_bytes())["sha256"]
    assert {file.relative_to(folder).as_posix() for file in folder.glob("*/*.parquet")} < set(
        manifest
    )
    assert manifest["summary.json"] == sha256((folder / "summary.json").read_bytes()).hexdigest()


def test_a_day_that_the_run_did_not_store_is_a_finding(folder):
    ledger = folder / "ledger.parquet"
    shutil.copy(ledger / "fo-2018-06-04.parquet", ledger / "fo-2018-06-05.parquet")
    assert [finding.tables for finding in verify(folder)] == [("ledger",)]


def test_missing_digests_are_a_finding(folder):
    (folder / "digests.json").unlink()
    assert [finding.tables for finding in verify(folder)] == [("digests.json",)]
