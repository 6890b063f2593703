"""The library stays quiet, offline and optional, and an edited folder is never misread."""

import shutil
import subprocess
import sys
import urllib.request

import pypsa
import pytest

from pyflex.sources.load import load_case
from tests.sources.readers.pypsa.small import committable, written
from tests.sources.samples import refusal


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return written(tmp_path_factory.mktemp("pypsa"), committable())


@pytest.mark.parametrize(
    ("file", "old", "new", "said"),
    [
        ("generators.csv", ",", ";", "generators.csv, row 1: the header is not separated by"),
        ("generators.csv", "False", "no", "generators.csv, row 3: committable is 'no'"),
        ("generators.csv", "30.0", "$30", "generators.csv, row 3: marginal_cost is '$30'"),
        ("generators.csv", "dear", "cheap", "cheap is there more than once"),
        ("generators.csv", "name,bus", "bus,name", "the first column is bus"),
        ("generators.csv", "marginal_cost", "Marginal Cost", "rename it marginal_cost"),
        ("loads.csv", "town", "007", "would read the name '007' as 7"),
        ("loads-p_set.csv", "town", "Town", "the column 'Town' is no name in loads.csv"),
        ("loads-p_set.csv", "0,40.0\n1,60.0", "1,60.0\n0,40.0", "matches rows by position"),
        ("loads-p_set.csv", "60.0", "", "Load town, attribute p_set: it is not a number at"),
        ("loads-p_set.csv", "60.0", "#REF!", "loads-p_set.csv, row 3: town is '#REF!'"),
        ("loads.csv", "town,east", "town,east\n,", "loads.csv, row 3: the row has no name"),
        ("snapshots.csv", "2030-01-01", "02/01/2030", "does not begin with its year"),
        ("snapshots.csv", "objective", "Objective", "rename it objective"),
    ],
)
def test_an_edit_that_pypsa_would_misread(folder, tmp_path, file, old, new, said):
    copy = shutil.copytree(folder, tmp_path / "net")
    text = (copy / file).read_text()
    assert old in text
    (copy / file).write_text(text.replace(old, new))
    assert said in refusal("pypsa", copy)


def test_times_in_the_first_column_keep_their_dates(folder, tmp_path):
    copy = shutil.copytree(folder, tmp_path / "net")
    times = [f"2031-07-01 0{hour}:00:00" for hour in range(3)]
    (copy / "snapshots.csv").write_text(
        "\n".join(["snapshot,objective", *(f"{t},1" for t in times)])
    )
    (copy / "loads-p_set.csv").write_text("\n".join([",town", *(f"{t},40" for t in times)]))
    assert list(load_case("pypsa", copy).forecast.hours.astype(str)) == times


def test_a_misnamed_file_is_refused(folder, tmp_path):
    copy = shutil.copytree(folder, tmp_path / "net")
    (copy / "loads-p_set.csv").rename(copy / "loads_p_set.csv")
    assert "rename it loads-p_set.csv" in refusal("pypsa", copy)


def test_what_is_no_network_is_refused(tmp_path):
    assert "no PyPSA network" in refusal("pypsa", tmp_path)
    (tmp_path / "net.nc").write_text("name,bus\n")
    assert "net.nc: pypsa cannot read it" in refusal("pypsa", tmp_path / "net.nc")


def test_without_the_library_the_error_says_how_to_install_it(folder, monkeypatch):
    monkeypatch.setitem(sys.modules, "pypsa", None)
    assert "pip install 'pyflex-markets[pypsa]'" in refusal("pypsa", folder)


def test_pypsa_does_not_check_for_updates(folder, monkeypatch):
    asked = []
    monkeypatch.setattr(urllib.request, "urlopen", lambda *request: asked.append(request))
    with pypsa.option_context("general.allow_network_requests", True):
        pypsa.common._check_for_update.cache_clear()
        load_case("pypsa", folder)
        assert not asked
        pypsa.common._check_for_update.cache_clear()
        pypsa.Network(folder)
        assert asked, "pypsa on its own does check"


@pytest.mark.slow
def test_pypsa_is_imported_only_when_needed_and_leaves_no_trace(folder):
    program = f"""
import logging, sys
import pyflex, pyflex.cli.main, pyflex.sources.readers.pypsa.read
assert "pypsa" not in sys.modules
pyflex.load_case("pypsa", {str(folder)!r})
assert not logging.root.handlers and logging.root.level == logging.WARNING
"""
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert (done.returncode, done.stdout, done.stderr) == (0, "", "")
