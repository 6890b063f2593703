"""Today's folders, met by a later release."""

import json
import shutil

import pytest
import yaml

import pyflex
from pyflex.results import formats, rules
from tests.study import small


@pytest.fixture
def out(small_run, tmp_path):
    return shutil.copytree(small_run, tmp_path / "out")


def edit_settings(out, edit):
    file = out / "settings.yaml"
    stored = yaml.safe_load(file.read_bytes())
    edit(stored)
    file.write_text(yaml.safe_dump(stored))


def test_settings_that_no_longer_exist_are_passed_over(small_run, out):
    def add_retired_keys(stored):
        stored["retired"] = {"section": 1}
        stored["market"]["rt"]["retired_min"] = 5
        stored["market"]["fo"]["retired"] = [1, 2]

    edit_settings(out, add_retired_keys)
    assert pyflex.Results(out).settings == pyflex.Results(small_run).settings


def test_a_setting_that_came_later_reads_as_the_release_behaved(out, monkeypatch):
    """As if make-whole payments had always been made, and only later became a choice."""
    edit_settings(out, lambda stored: stored["market"].pop("make_whole"))
    assert not pyflex.Results(out).settings.market.make_whole
    monkeypatch.setitem(rules.BEFORE_IT_EXISTED, "market.make_whole", True)
    assert pyflex.Results(out).settings.market.make_whole


def test_a_later_format_migrates_what_it_reads(out, monkeypatch):
    before = small.snapshot(out)
    monkeypatch.setattr(formats, "FORMAT_VERSION", 2)
    monkeypatch.setitem(formats.MIGRATIONS, 1, lambda file, content: content | {"of": file.name})
    stored = json.loads((out / "summary.json").read_bytes())
    assert pyflex.Results(out).summary == stored | {"of": "summary.json"}
    assert small.snapshot(out) == before
