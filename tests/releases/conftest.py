"""A working folder as a user of release 0.1.0 left it."""

import json
import shutil
import tarfile
from pathlib import Path

import pytest
import yaml

RELEASE = Path(__file__).parent / "v0_1_0"
COMMANDS = yaml.safe_load((RELEASE / "commands.yaml").read_bytes())


def unpack(target):
    shutil.copytree(RELEASE / "inputs", target, dirs_exist_ok=True)
    with tarfile.open(RELEASE / "stored.tar.xz") as archive:
        archive.extractall(target, filter="data")


@pytest.fixture
def pinned(tmp_path, monkeypatch):
    """Goes into a fresh copy of that folder, and gives the content of its pinned.json."""
    unpack(tmp_path)
    monkeypatch.chdir(tmp_path)
    return json.loads(Path("pinned.json").read_bytes())
