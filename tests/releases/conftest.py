"""A working folder as a user of each release left it."""

import json
import shutil
import tarfile
from pathlib import Path

import pytest
import yaml

HERE = Path(__file__).parent
RELEASES = ("v0_1_0", "v0_2_0")
COMMANDS = {name: yaml.safe_load((HERE / name / "commands.yaml").read_bytes()) for name in RELEASES}


@pytest.fixture(scope="session")
def unpacked(tmp_path_factory):
    root = tmp_path_factory.mktemp("releases")
    for release in RELEASES:
        shutil.copytree(HERE / release / "inputs", root / release)
        with tarfile.open(HERE / release / "stored.tar.xz") as archive:
            archive.extractall(root / release, filter="data")
    return root


@pytest.fixture
def pinned(release, unpacked, tmp_path, monkeypatch):
    """Goes into a fresh copy of that folder, and gives the content of its pinned.json."""
    shutil.copytree(unpacked / release, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    return json.loads(Path("pinned.json").read_bytes())
