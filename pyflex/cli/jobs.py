"""Running a command's points: in turn, or as Hydra's jobs where the user has configured Hydra."""

import argparse
import io
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory

import hydra
from hydra.core.hydra_config import HydraConfig
from hydra.core.utils import env_override
from omegaconf import DictConfig

from pyflex.cli.config import as_written, hydras_errors
from pyflex.cli.outputs import folder_as_planned, no_trace, wants_folder
from pyflex.cli.points import Point, Request
from pyflex.cli.searchpath import VERSION_BASE, main_folder
from pyflex.cli.terminal import Prefixed, say
from pyflex.errors import EngineError

# Runs points and returns the highest exit code. A launcher's own files go in the folder, if any.
Launch = Callable[[list[Point], Path | None], int]


def launch(
    command: argparse.Namespace, request: Request, points: list[Point], folder: Path | None
) -> int:
    """Run the points, and stop at the first that fails in this process."""
    if not _configures_hydra(command, request):
        return max(_perform(points, number) for number in range(len(points)))
    job = _Job(points, os.getpid())
    typed = as_written(request.config, "hydra.overrides.hydra")
    flags = ["--multirun", "hydra.sweeper.params=null"] if request.multirun else []
    with hydras_errors(typed), _hydras_folder(request, folder) as words:
        hydra_main(command, [*flags, *request.words, *words], job)
    if job.error is not None:
        raise job.error
    return max(job.codes, default=0)


def hydra_main(
    command: argparse.Namespace, arguments: list[str], job: Callable[[], int] = lambda: 0
) -> None:
    """Run `@hydra.main` on these arguments. It raises its errors, in place of printing them."""

    def application(_: DictConfig) -> int:
        return job()

    application.__module__ = "pyflex"  # Hydra names its jobs and their log after the module.
    decorate = hydra.main(main_folder(command), command.config_name or "config", VERSION_BASE)
    typed = sys.argv
    sys.argv = [typed[0], *arguments]
    try:
        with env_override({"HYDRA_FULL_ERROR": "1"}):
            decorate(application)()
    finally:
        sys.argv = typed


def _configures_hydra(command: argparse.Namespace, request: Request) -> bool:
    """Whether there may be a callback, launcher, log or folder. pyflex's own files set none."""
    own_files = command.config_name or command.config_path or command.config_dir
    config = request.config
    return bool(own_files or config.hydra.overrides.hydra or wants_folder(config, request.multirun))


@contextmanager
def _hydras_folder(request: Request, parent: Path | None) -> Iterator[list[str]]:
    """Overrides that give Hydra the folder that the user asked for, or else one that is removed."""
    if wants_folder(request.config, request.multirun):
        yield folder_as_planned(request.config, request.multirun)
        return
    if parent is not None:
        parent.mkdir(parents=True, exist_ok=True)
    with TemporaryDirectory(prefix=".hydra-", dir=parent) as folder:
        yield no_trace(request.config, folder)


@dataclass
class _Job:
    """What Hydra calls for each point. A launcher may pickle it, and call it in another process.

    `@hydra.main` returns nothing, and goes on past a point that failed. So the outcomes of the
    points that run in this process are kept here.
    """

    points: list[Point]
    parent: int
    codes: list[int] = field(default_factory=list)
    error: Exception | None = None

    def __call__(self) -> int:
        number = HydraConfig.get().job.num if len(self.points) > 1 else 0
        if os.getpid() != self.parent:
            return self._elsewhere(number)
        if self.error is not None:
            return 1
        try:
            self.codes.append(_perform(self.points, number))
        except Exception as error:
            self.error = error
            return 1
        return self.codes[-1]

    def _elsewhere(self, number: int) -> int:
        """Points that run side by side each print their piece whole, and label their progress."""
        text = io.StringIO()
        try:
            with (
                redirect_stdout(text),
                redirect_stderr(Prefixed(f"Point {number + 1}: ", sys.stderr)),
            ):
                code = _perform(self.points, number)
        except OSError as error:  # It must not pass for one of Hydra's own.
            raise EngineError(f"Point {number + 1}: {error}") from None
        finally:
            say(text.getvalue().removesuffix("\n"))
        if code:
            raise EngineError(f"A check of point {number + 1} found something.")
        return 0


def _perform(points: list[Point], number: int) -> int:
    from pyflex.cli.tasks import perform

    point = points[number]
    if point.swept:
        say(f"\nPoint {number + 1} of {len(points)}: {point.label}")
    return perform(point.settings)
