"""A user's settlement class, from the file to the audit."""

import shutil
import sys
from pathlib import Path

import pandas as pd
import pytest
from pytest import approx

import pyflex
from pyflex.cli.main import main
from pyflex.errors import InputError, Notice
from pyflex.markets.results import DayAheadResult, RealTimeResult
from pyflex.settlement import settle
from tests.audit.runs import change_one
from tests.presets import defined
from tests.products.test_reserves_by_hand import reserve, running, two_buses
from tests.properties.simulation import ENGINE, START, simulate, small_case

EXAMPLE = Path(__file__).parents[2] / "examples/pay_for_performance.py"
QUICK = {"commit_every_min": 720, "commit_window_min": 735, "dispatch_window_min": 30}


def tripping_case():
    """Steam sells 20 MW at $3 in every hour, and trips from 10:00 to 12:00."""
    units = [running("steam", 200, 20, bid=3, mw=100), running("gas", 200, 50, bid=9)]
    trip = {"start": START + pd.Timedelta(hours=10), "end": START + pd.Timedelta(hours=12)}
    outages = [{"unit": "steam", "available_mw": 0, "forced": True, **trip}]
    return small_case(units, {"load": [100] * 24}, {"load": [100] * 24}, outages=outages)


def run(out, settlement, report=False, **others):
    settings = {
        "products": ["strict"],
        "define": {"strict": {"reserves": [reserve(20, 100)], "settlement": settlement}},
        "market": {"rt": QUICK, "make_whole": True},
        "study": {"scenarios": 5},
        "executor": {"name": "inline"},
    }
    settings = pyflex.Settings(**settings | others, engine=ENGINE, out=str(out))
    return pyflex.run(tripping_case(), settings, report=report)


def totals(results):
    return results.table("ledger").query("item == 'own'").groupby("participant").usd.sum().to_dict()


REFUNDED = {"steam": 22 * 60, "load": -24 * 60, "operator": 2 * 60}


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    """The example's run. Its file is then replaced by one that must never be run."""
    folder = tmp_path_factory.mktemp("own")
    file = shutil.copy(EXAMPLE, folder / "rules.py")
    run(folder / "run", f"{file}:PayForPerformance")
    file.write_text("raise SystemExit('The file was run.')")
    return folder / "run"


def test_the_example_refunds_the_hours_of_a_trip(stored):
    assert totals(pyflex.Results(stored)) == approx(REFUNDED)
    page = (EXAMPLE.parents[1] / "docs/products.md").read_text(encoding="utf-8")
    assert EXAMPLE.read_text().partition("\n\n")[2] in page


def test_the_audit_says_what_it_could_not_recompute(stored, capsys):
    assert main(["task=verify", f"out={stored}"]) == 0
    assert "ledger rows for own were not recomputed" in " ".join(capsys.readouterr().out.split())


@pytest.mark.parametrize("rows", ["item == 'own' and participant == 'steam'", "item == 'energy'"])
def test_the_audit_still_checks_the_books_and_the_other_rows(stored, tmp_path, rows):
    folder = shutil.copytree(stored, tmp_path / "run")
    change_one(folder, "ledger", "usd", 1, rows)
    with pytest.warns(Notice, match="not recomputed"):
        assert any("ledger" in each.tables for each in pyflex.verify(folder, digests=False))


@pytest.mark.slow
def test_the_report_needs_no_file(stored, tmp_path):
    folder = shutil.copytree(stored, tmp_path / "run")
    assert main(["task=report", f"out={folder}"]) == 0
    assert "rules.py:PayForPerformance" in (folder / "report.html").read_text()


def test_an_edited_file_does_not_resume(tmp_path):
    file = shutil.copy(EXAMPLE, tmp_path / "rules.py")
    arguments = (tmp_path / "run", f"{file}:PayForPerformance")
    run(*arguments, task="clear")
    run(*arguments, task="clear")
    file.write_text(file.read_text().replace("-refunds.usd", "-2 * refunds.usd"))
    with pytest.raises(InputError, match=r"define\.strict\.settlement_sha256 was"):
        run(*arguments, task="clear")


@pytest.mark.slow
@pytest.mark.parametrize("name", ["local", "dask"])
def test_workers_need_no_copy_of_the_file(name, tmp_path, monkeypatch):
    """Only this process can import the module."""
    shutil.copy(EXAMPLE, tmp_path / "house_rules.py")
    if name == "local":
        monkeypatch.syspath_prepend(tmp_path)
        results = run(
            tmp_path / "run", "house_rules:PayForPerformance", executor={"name": name}, workers=1
        )
    else:
        distributed = pytest.importorskip("distributed")
        addresses = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
        with distributed.LocalCluster(n_workers=1, threads_per_worker=1, **addresses) as cluster:
            monkeypatch.syspath_prepend(tmp_path)
            executor = {"name": name, "address": cluster.scheduler_address}
            results = run(tmp_path / "run", "house_rules:PayForPerformance", executor=executor)
    assert totals(results) == approx(REFUNDED)


class Halved(pyflex.Settlement):
    def payments(self, results, standard):
        return standard.assign(usd=standard.usd.where(standard.usd < 0, standard.usd / 2))


def test_the_class_itself_names_its_file_and_is_inherited_by_like(tmp_path):
    define = {"parent": {"reserves": [reserve(20, 100)], "settlement": Halved}}
    define["strict"] = {"like": "parent"}
    results = run(tmp_path / "run", None, define=define, task="clear")
    assert totals(results) == approx({"steam": 720, "load": -1440, "operator": 720})


def test_a_class_inside_a_function_is_refused():
    class Inner(pyflex.Settlement):
        pass

    with pytest.raises(InputError, match=r"define\.mine\.settlement must be a class at the top"):
        pyflex.Settings(define={"mine": {"like": "ir", "settlement": Inner}})


@pytest.mark.parametrize(
    ("text", "reference", "cause"),
    [
        ("", "missing.py:Rules", "cannot read"),
        ("", "no_such_module:Rules", "there is no module no_such_module"),
        ("class Rules: ...", "rules.py:Rules", "no subclass Rules of pyflex.Settlement"),
        ("class Rules(", "rules.py:Rules", "SyntaxError"),
        ("\n1 / 0", "rules.py:Rules", "ZeroDivisionError at line 2"),
        ("", "script.py:Rules", "is the script that is running"),
    ],
)
def test_a_class_that_cannot_be_used_is_refused_at_once(
    text, reference, cause, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys.modules["__main__"], "__file__", "script.py", raising=False)
    for name in ("rules.py", "script.py"):
        Path(name).write_text(text)
    with pytest.raises(InputError, match=rf"define\.strict\.settlement: .*{cause}"):
        run(tmp_path / "run", reference)
    assert not (tmp_path / "run").exists()


@pytest.fixture(scope="module")
def on_a_network():
    """The arguments that settle an hour in which the reserve leaves $60 of congestion rent."""
    case = two_buses({"load": [100]})
    product = defined(reserve(30, 100))
    tables = simulate(case, product).days[0]
    return product, DayAheadResult(case, tables), RealTimeResult(case, tables, "rtc")


def test_the_operator_takes_the_change_and_the_rent_stays(on_a_network):
    ledger = settle(*on_a_network, Halved)["ledger"]
    operator = ledger.query("participant == 'operator'").groupby("item").usd.sum()
    assert operator.to_dict() == approx({"own": (10 + 140) / 2, "congestion": 660})
    assert ledger.usd.sum() == approx(0, abs=1e-6)


def test_the_base_class_gives_the_standard_ledger(on_a_network):
    ledger = settle(*on_a_network, pyflex.Settlement)["ledger"]
    pd.testing.assert_frame_equal(ledger, settle(*on_a_network)["ledger"])


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda rows: None, "a NoneType, not a DataFrame"),
        (lambda rows: rows.drop(columns="stage"), "exactly one column stage"),
        (lambda rows: rows.assign(item="energy"), "energy as the item of row 0, which must be own"),
        (lambda rows: rows.assign(stage="ruc"), "ruc as the stage"),
        (lambda rows: rows.assign(participant="operator"), "operator as the participant"),
        (lambda rows: rows.assign(participant="nobody"), "nobody as the participant"),
        (lambda rows: rows.assign(time=START + pd.Timedelta(minutes=15)), "00:15:00 as the time"),
        (lambda rows: rows.assign(time="noon"), "noon as the time"),
        (lambda rows: rows.assign(usd=float("nan")), "nan as the usd"),
        (lambda rows: rows.assign(usd="much"), "much as the usd"),
        (lambda rows: rows.price, "failed: AttributeError at line"),
    ],
)
def test_bad_payments_are_refused(on_a_network, change, cause):
    class Bad(pyflex.Settlement):
        def payments(self, results, standard):
            return change(standard)

    with pytest.raises(InputError, match=f"on 2018-06-04, .*{cause}"):
        settle(*on_a_network, Bad)
