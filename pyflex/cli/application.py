"""pyflex as a Hydra application: find the config, and show it or run it.

`@hydra.main` is not used: it prints tracebacks, exits 1 at a mistake, and starts a sweep's first
point before the settings of the last are known to be good. These are the steps that it takes.
"""

import argparse
import io
import logging
import os
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from pathlib import Path

import yaml
from hydra import version
from hydra._internal.hydra import Hydra
from hydra._internal.utils import create_config_search_path, get_args_parser
from hydra.core.config_search_path import SearchPathQuery
from hydra.core.global_hydra import GlobalHydra
from hydra.core.hydra_config import HydraConfig
from hydra.types import RunMode
from omegaconf import DictConfig

from pyflex.cli.config import as_written, hydras_errors
from pyflex.cli.jobs import Point, launch, run_alone, single_point, sweep_points
from pyflex.cli.outputs import keep_out_of_input, wants_folder
from pyflex.cli.overrides import AS_TYPED, Overrides
from pyflex.cli.terminal import say, show_warnings
from pyflex.errors import InputError

_PACKAGE = Path(__file__).resolve().parents[1]
# conf/ lies inside an installed package, and beside the package in a checkout.
CONF = _PACKAGE / "conf" if (_PACKAGE / "conf").is_dir() else _PACKAGE.parent / "conf"


def run(command: argparse.Namespace) -> int:
    with _opened(command) as hydra:
        with hydras_errors(command.overrides):
            if command.hydra_help or command.shell_completion:
                return _let_hydra_print(hydra, command, command.overrides)
            config, overrides = _compose(hydra, command)
            multirun = overrides.multirun
            plain = command.cfg == "job" and not (
                command.package or command.resolve or overrides.own_config
            )
            if command.info or (command.cfg and not (plain or command.multirun)):
                return _let_hydra_print(
                    hydra, command, list(map(overrides.rewrite, command.overrides))
                )
            points = sweep_points(hydra, config, overrides) if multirun else [single_point(config)]
        if command.cfg:
            say("---\n".join(_listing(point, config, command.resolve) for point in points).rstrip())
            return 0
        for point in points:
            keep_out_of_input(point.settings)
        if not multirun:
            return run_alone(hydra, config, points[0])

        from pyflex.cli.sweep import sweep

        named = Path(config.hydra.sweep.dir) if wants_folder(config, multirun) else None
        return sweep(points, lambda points, folder: launch(hydra, config, points, folder), named)


@contextmanager
def _opened(command: argparse.Namespace) -> Iterator[Hydra]:
    """Hydra on the search path that the flags name. It leaves no global state behind."""
    for flag, folder in (("dir", command.config_dir), ("path", command.config_path)):
        if folder and not folder.startswith("pkg://") and not os.path.isdir(folder):
            raise InputError(f"--config-{flag}: there is no folder {folder}.")
    version.setbase("1.3")
    search_path = create_config_search_path(_source(command.config_path or CONF))
    # pyflex's own files stay in reach of a config under --config-path.
    further = {"command-line": command.config_dir, "pyflex": command.config_path and CONF}
    for provider, folder in further.items():
        if folder:
            search_path.prepend(provider, _source(folder), SearchPathQuery(provider="schema"))
    default = command.config_name in (None, "config", "config.yaml") and not command.config_path
    if default and command.config_dir and Path(command.config_dir, "config.yaml").is_file():
        unread = Path(command.config_dir, "config.yaml")
        show_warnings([f"{unread} is not read: pyflex's own has that name. Use --config-path."])
    log = logging.getLogger()
    level, handlers = log.level, log.handlers[:]
    try:
        yield Hydra.create_main_hydra2("pyflex", search_path)
    finally:
        GlobalHydra.instance().clear()
        HydraConfig.instance().cfg = None
        log.setLevel(level)
        log.handlers[:] = handlers


def _source(folder: str | Path) -> str:
    return str(folder) if str(folder).startswith("pkg://") else f"file://{os.path.abspath(folder)}"


def _compose(hydra: Hydra, command: argparse.Namespace) -> tuple[DictConfig, Overrides]:
    """The config of the run, or of the sweep as a whole, which `hydra.mode` may ask for too."""
    name, own = command.config_name or "config", bool(command.config_name or command.config_path)
    overrides = Overrides(command.multirun, own)
    words = [overrides.rewrite(word) for word in command.overrides]
    # Asking composes it all once more, and pyflex's own files set no mode.
    may_ask = own or command.config_dir or any("hydra" in word or "+" in word for word in words)
    if may_ask and not command.multirun and hydra.get_mode(name, words) == RunMode.MULTIRUN:
        overrides = Overrides(True, own)
        words = [overrides.rewrite(word) for word in command.overrides]
    if not overrides.multirun:
        overrides.refuse_sweeps(words)
    mode = RunMode.MULTIRUN if overrides.multirun else RunMode.RUN
    config = hydra.compose_config(name, words, mode)
    config.hydra.mode = mode
    return config, overrides


def _let_hydra_print(hydra: Hydra, command: argparse.Namespace, words: list[str]) -> int:
    name = command.config_name or "config"
    try:
        with redirect_stdout(io.StringIO()) as text:
            if command.hydra_help:
                hydra.hydra_help(name, get_args_parser(), command)
            elif command.shell_completion:
                hydra.shell_completion(name, words)
            elif command.info:
                hydra.show_info(command.info, name, words)
            else:
                hydra.show_cfg(name, words, command.cfg, command.package, command.resolve)
    except SystemExit:  # Hydra has said why.
        return 2
    say(text.getvalue().expandtabs().removesuffix("\n"))
    return 0


def _listing(point: Point, config: DictConfig, resolve: bool) -> str:
    """Every setting as checked. A path keeps its `${...}`, which may change from run to run."""
    values = point.settings.to_dict()
    for key in () if resolve else AS_TYPED:
        section, _, name = key.rpartition(".")
        if isinstance(written := as_written(config, key), str) and "${" in written:
            (values[section] if section else values)[name] = written
    return yaml.safe_dump(values, sort_keys=False, allow_unicode=True)
