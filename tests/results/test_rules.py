"""Today's folders, met by a later release."""

import json
import shutil

import pytest

import pyflex
from pyflex.errors import Notice
from pyflex.results import formats, rules
from pyflex.results.rules import Change, differing
from pyflex.sources.ercot_like import fleet
from tests.study import small


def test_only_changes_since_a_folder_was_made_excuse_a_difference(monkeypatch):
    changes = [Change(3, "gap", 0.5, 0.2), Change(4, "gap", 0.2, 0.1)]
    monkeypatch.setattr(rules, "CHANGES", changes)
    same = {
        (made, stored, asked)
        for made in (2, 3, 4)
        for stored in (0.5, 0.2, 0.1)
        for asked in (0.5, 0.2, 0.1)
        if stored != asked and not differing({"gap": stored}, {"gap": asked}, made)
    }
    assert same == {(2, 0.5, 0.2), (2, 0.5, 0.1), (2, 0.2, 0.1), (3, 0.2, 0.1)}


def test_a_programs_default_folder_is_found_after_a_refit(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    settings = pyflex.Settings(
        task="clear",
        products=["none"],
        study={"days": 1, "scenarios": 5},
        solver={"gap": 0.5},
        executor={"name": "inline"},
    )

    def run(seed):
        return pyflex.run(pyflex.load_case(seed=seed, scale=0.01), settings, report=False).path

    first, services = run(0), fleet.services
    monkeypatch.setattr(rules, "RULES", rules.RULES + 1)
    monkeypatch.setattr(fleet, "services", lambda scale: services(1.5 * scale))
    with pytest.warns(Notice, match="that release's built-in system. To run"):
        assert run(0) == first
    assert run(1) != first


def test_a_later_format_migrates_what_it_reads(small_run, tmp_path, monkeypatch):
    out = shutil.copytree(small_run, tmp_path / "out")
    before = small.snapshot(out)
    monkeypatch.setattr(formats, "FORMAT_VERSION", 2)
    monkeypatch.setitem(formats.MIGRATIONS, 1, lambda file, content: content | {"of": file.name})
    stored = json.loads((out / "summary.json").read_bytes())
    assert pyflex.Results(out).summary == stored | {"of": "summary.json"}
    assert small.snapshot(out) == before
