"""pyflex as a Hydra application: compose the config, and show it or run it.

The compose API comes first, so that a mistake in any point's settings exits 2 before the first
point is run. `@hydra.main` then serves whatever of Hydra's own the user has asked for.
"""

import argparse
import io
import logging
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from functools import partial
from pathlib import Path

import yaml
from hydra.core.hydra_config import HydraConfig
from omegaconf import DictConfig

from pyflex.cli.config import as_written, hydras_errors
from pyflex.cli.jobs import hydra_main, launch
from pyflex.cli.outputs import keep_out_of_input, wants_folder
from pyflex.cli.overrides import AS_TYPED
from pyflex.cli.points import Point, Request, compose_request, list_points
from pyflex.cli.searchpath import initialized, main_folder, searching
from pyflex.cli.terminal import say


def run(command: argparse.Namespace) -> int:
    with searching(command), _global_state_restored():
        with hydras_errors(command.overrides):
            if command.hydra_help or command.shell_completion:
                return _let_hydra_print(command, command.overrides)
            with initialized(main_folder(command)):
                request = compose_request(command)
                points = [] if _is_hydras_listing(command, request) else list_points(request)
            if not points:
                return _let_hydra_print(command, request.words)
        if command.cfg:
            listings = [_listing(point, request.config, command.resolve) for point in points]
            say("---\n".join(listings).rstrip())
            return 0
        return _run_points(command, request, points)


def _run_points(command: argparse.Namespace, request: Request, points: list[Point]) -> int:
    for point in points:
        keep_out_of_input(point.settings)
    makes_folder_first = request.multirun or wants_folder(request.config, multirun=False)
    if makes_folder_first and any(point.settings.define for point in points):
        from pyflex.cli.tasks import check_definitions

        check_definitions([point.settings for point in points])
    if not request.multirun:
        return launch(command, request, points, None)

    from pyflex.cli.sweep import sweep

    config = request.config
    hydras_folder = Path(config.hydra.sweep.dir) if wants_folder(config, multirun=True) else None
    return sweep(points, partial(launch, command, request), hydras_folder)


@contextmanager
def _global_state_restored() -> Iterator[None]:
    log = logging.getLogger()
    level = log.level
    handlers = log.handlers[:]
    try:
        yield
    finally:
        HydraConfig.instance().cfg = None
        log.setLevel(level)
        log.handlers[:] = handlers


def _is_hydras_listing(command: argparse.Namespace, request: Request) -> bool:
    """Whether Hydra is to print the config as it stands, where pyflex would check it first."""
    if command.info:
        return True
    if not command.cfg or command.multirun:
        return False
    more_than_settings = command.package or command.resolve or request.overrides.own_config
    return command.cfg != "job" or bool(more_than_settings)


def _let_hydra_print(command: argparse.Namespace, words: list[str]) -> int:
    if command.hydra_help:
        flags = ["--hydra-help"]
    elif command.shell_completion:
        flags = ["--shell-completion"]
    elif command.info:
        flags = [f"--info={command.info}"]
    else:
        flags = [f"--cfg={command.cfg}"]
        if command.package:
            flags.append(f"--package={command.package}")
        if command.resolve:
            flags.append("--resolve")
    try:
        with redirect_stdout(io.StringIO()) as text:
            hydra_main(command, [*flags, *words])
    except SystemExit as stop:
        if stop.code:  # Hydra has said why.
            return 2
    say(text.getvalue().expandtabs().removesuffix("\n"))
    return 0


def _listing(point: Point, config: DictConfig, resolve: bool) -> str:
    """Every setting as checked. A path keeps its `${...}`, which may change from run to run."""
    values = point.settings.to_dict()
    for key in () if resolve else AS_TYPED:
        section, _, name = key.rpartition(".")
        written = as_written(config, key)
        if key not in point.swept and isinstance(written, str) and "${" in written:
            (values[section] if section else values)[name] = written
    return yaml.safe_dump(values, sort_keys=False, allow_unicode=True)
