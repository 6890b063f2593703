"""Hydra's jobs: the points that its sweeper makes, and their run by its launcher."""

import io
import itertools
import math
import os
import sys
from collections.abc import Callable
from contextlib import redirect_stderr, redirect_stdout
from dataclasses import dataclass, field
from pathlib import Path

from hydra._internal.callbacks import Callbacks
from hydra._internal.core_plugins.basic_launcher import BasicLauncherConf
from hydra._internal.core_plugins.basic_sweeper import BasicSweeper, BasicSweeperConf
from hydra._internal.hydra import Hydra
from hydra.core.hydra_config import HydraConfig
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Override
from hydra.core.plugins import Plugins
from hydra.core.utils import JobReturn, JobStatus, configure_log, run_job
from hydra.errors import HydraException
from hydra.types import HydraContext
from omegaconf import DictConfig, OmegaConf

from pyflex.cli.config import as_written, hydras_errors, read_settings
from pyflex.cli.outputs import job_folder, leave_no_trace, placed, wants_folder
from pyflex.cli.overrides import Overrides, first_line
from pyflex.cli.terminal import Prefixed, say
from pyflex.errors import InputError
from pyflex.settings import Settings

MOST_POINTS = 1000


@dataclass(frozen=True)
class Point:
    """One run's settings, the value that it takes of each swept key, and Hydra's words for it."""

    settings: Settings
    swept: dict[str, str] = field(default_factory=dict)
    overrides: tuple[str, ...] = ()

    @property
    def label(self) -> str:
        return " ".join(f"{key}={value}" for key, value in self.swept.items())


# Runs points, given a folder that exists, and returns the highest exit code.
Launch = Callable[[list[Point], Path], int]


def single_point(config: DictConfig) -> Point:
    return Point(_settings(config, multirun=False))


def sweep_points(hydra: Hydra, config: DictConfig, overrides: Overrides) -> list[Point]:
    """Every point of a sweep, all checked before any is run."""
    if config.hydra.sweeper._target_ != BasicSweeperConf._target_:
        raise InputError("hydra/sweeper must be basic. `task=tune` searches for good settings.")
    params = as_written(config, "hydra.sweeper.params") or {}
    words = [overrides.rewrite(f"{key}={value}") for key, value in params.items()]
    words += as_written(config, "hydra.overrides.task")
    parsed = OverridesParser.create(hydra.config_loader).parse_overrides(words)
    counts = {override.get_key_element(): _count(override) for override in parsed}
    if math.prod(counts.values()) > MOST_POINTS:
        raise InputError(f"A sweep may have at most {MOST_POINTS:,} points.")
    (combinations,) = BasicSweeper.split_arguments(parsed, None)
    points = []
    for number, chosen in enumerate(dict.fromkeys(map(tuple, combinations))):
        job = hydra.config_loader.load_sweep_config(config, list(chosen))
        job.hydra.job.id = job.hydra.job.num = number
        job.hydra.mode = config.hydra.mode
        swept = dict(overrides.as_typed(w) for w in chosen if counts[w.partition("=")[0]] > 1)
        points.append(Point(_settings(job, multirun=True), swept, chosen))
        OmegaConf.copy_cache(job, config)  # so that ${now:...} is one moment for all
    return points


def run_alone(hydra: Hydra, config: DictConfig, point: Point) -> int:
    with hydras_errors(as_written(config, "hydra.overrides.hydra")):
        context = _context(hydra, config, Path(), multirun=False)
        about = {"config": config, "config_name": config.hydra.job.config_name}
        context.callbacks.on_run_start(**about)
        job = run_job(_Task([point], os.getpid()), config, "hydra.run.dir", None, context)
        context.callbacks.on_run_end(**about, job_return=job)
    return _exit_code(job)


def launch(hydra: Hydra, config: DictConfig, points: list[Point], folder: Path) -> int:
    """Have `hydra/launcher` run the points. A launcher's own files go in `folder`."""
    typed = as_written(config, "hydra.overrides.hydra")
    with hydras_errors(typed):
        context = _context(hydra, config, folder, multirun=True)
        about = {"config": config, "config_name": config.hydra.job.config_name}
        context.callbacks.on_multirun_start(**about)
        launcher = Plugins.instance().instantiate_launcher(
            hydra_context=context, task_function=_Task(points, os.getpid()), config=config
        )
    # Hydra's own launcher would go on past a point that failed.
    in_turn = config.hydra.launcher._target_ == BasicLauncherConf._target_
    size = 1 if in_turn else config.hydra.sweeper.max_batch_size
    size = size if size and size > 0 else len(points)
    codes: list[int] = []
    for first in range(0, len(points), size):
        with hydras_errors(typed):
            jobs = launcher.launch([list(p.overrides) for p in points[first : first + size]], first)
        codes += map(_exit_code, jobs)
    context.callbacks.on_multirun_end(**about)
    return max(codes)


@dataclass(frozen=True)
class _Task:
    """Hydra's task function. A launcher may pickle it, and call it in another process."""

    points: list[Point]
    parent: int

    def __call__(self, _: DictConfig) -> int:
        number = HydraConfig.get().job.num if len(self.points) > 1 else 0
        if os.getpid() == self.parent:
            return self._perform(number)
        # Points that run side by side each print their piece whole, and say whose progress it is.
        text = io.StringIO()
        try:
            with (
                redirect_stdout(text),
                redirect_stderr(Prefixed(f"Point {number + 1}: ", sys.stderr)),
            ):
                return self._perform(number)
        finally:
            say(text.getvalue().removesuffix("\n"))

    def _perform(self, number: int) -> int:
        from pyflex.cli.tasks import perform

        point = self.points[number]
        if point.swept:
            say(f"\nPoint {number + 1} of {len(self.points)}: {point.label}")
        return perform(point.settings)


def _settings(config: DictConfig, multirun: bool) -> Settings:
    HydraConfig.instance().set_config(config)
    if not wants_folder(config, multirun):
        return read_settings(config)
    folder = job_folder(config, multirun)
    OmegaConf.set_readonly(config.hydra, False)
    config.hydra.runtime.output_dir = os.path.abspath(folder)
    return placed(read_settings(config), config, folder)


def _count(override: Override) -> int:
    if not override.is_sweep_override():
        return 1
    try:
        count = len(list(itertools.islice(override.sweep_string_iterator(), MOST_POINTS + 1)))
    except (HydraException, ValueError) as error:
        raise InputError(f"`{override.input_line}` cannot be swept: {first_line(error)}") from None
    if not count:
        raise InputError(f"`{override.input_line}` has no values to sweep.")
    return count


def _context(hydra: Hydra, config: DictConfig, folder: Path, multirun: bool) -> HydraContext:
    if not wants_folder(config, multirun):
        leave_no_trace(config, folder)
    configure_log(config.hydra.hydra_logging, config.hydra.verbose)
    return HydraContext(hydra.config_loader, Callbacks(config))


def _exit_code(job: JobReturn) -> int:
    # `return_value` would print a line of Hydra's before our message.
    if job.status != JobStatus.COMPLETED:
        raise job._return_value
    return int(job.return_value)
