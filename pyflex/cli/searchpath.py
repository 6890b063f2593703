"""Where Hydra looks for config files: in pyflex's own conf/, and in folders that flags name."""

import argparse
import os
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import ClassVar

import hydra
from hydra.core.config_search_path import ConfigSearchPath
from hydra.core.plugins import Plugins
from hydra.plugins.search_path_plugin import SearchPathPlugin

from pyflex.cli.terminal import show_warnings
from pyflex.errors import InputError

VERSION_BASE = "1.3"  # the release of Hydra whose defaults hold
_PACKAGE = Path(__file__).resolve().parents[1]
# conf/ lies inside an installed package, and beside the package in a checkout.
CONF = _PACKAGE / "conf" if (_PACKAGE / "conf").is_dir() else _PACKAGE.parent / "conf"


class CommandFolders(SearchPathPlugin):
    """Hydra makes this plugin itself, with no arguments, so the folders are on its class."""

    folders: ClassVar[list[tuple[str, str | Path]]] = []

    def manipulate_search_path(self, search_path: ConfigSearchPath) -> None:
        for provider, folder in self.folders:
            search_path.append(provider, _address(folder))


@contextmanager
def searching(command: argparse.Namespace) -> Iterator[None]:
    """Within this, Hydra searches the command's other folders after its main one."""
    for flag, folder in (("dir", command.config_dir), ("path", command.config_path)):
        if folder and not folder.startswith("pkg://") and not os.path.isdir(folder):
            raise InputError(f"--config-{flag}: there is no folder {folder}.")
    _warn_of_a_hidden_config(command)
    folders: list[tuple[str, str | Path]] = []
    if command.config_dir:
        folders.append(("command-line", command.config_dir))
    if command.config_path:
        folders.append(("pyflex", CONF))
    Plugins.instance().register(CommandFolders)
    CommandFolders.folders = folders
    try:
        yield
    finally:
        CommandFolders.folders = []


def main_folder(command: argparse.Namespace) -> str:
    """The folder that is searched first, as an absolute path or as `pkg://MODULE`."""
    return _address(command.config_path or CONF).removeprefix("file://")


def initialized(folder: str) -> AbstractContextManager[None]:
    """Hydra, ready to compose from a main folder."""
    if folder.startswith("pkg://"):
        module = folder.removeprefix("pkg://")
        return hydra.initialize_config_module(module, job_name="pyflex", version_base=VERSION_BASE)
    return hydra.initialize_config_dir(folder, job_name="pyflex", version_base=VERSION_BASE)


def _warn_of_a_hidden_config(command: argparse.Namespace) -> None:
    if command.config_path or command.config_name not in (None, "config", "config.yaml"):
        return
    if command.config_dir and Path(command.config_dir, "config.yaml").is_file():
        unread = Path(command.config_dir, "config.yaml")
        show_warnings([f"{unread} is not read: pyflex's own has that name. Use --config-path."])


def _address(folder: str | Path) -> str:
    return str(folder) if str(folder).startswith("pkg://") else f"file://{os.path.abspath(folder)}"
