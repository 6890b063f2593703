"""The runs that a command asks for, composed by Hydra and all checked before any is begun."""

import argparse
import itertools
import math
import os
from dataclasses import dataclass, field

import hydra
from hydra.core.global_hydra import GlobalHydra
from hydra.core.hydra_config import HydraConfig
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Override
from hydra.errors import HydraException
from hydra.types import RunMode
from omegaconf import DictConfig, OmegaConf

from pyflex.cli.config import as_written, read_settings
from pyflex.cli.outputs import job_folder, placed, wants_folder
from pyflex.cli.overrides import Overrides, first_line
from pyflex.errors import InputError
from pyflex.settings import Settings

MOST_POINTS = 1000

# By key, each override that it takes in turn. A key that is not swept has one.
Choices = dict[str, list[str]]


@dataclass(frozen=True)
class Point:
    """One run's settings, and the value that it takes of each swept key."""

    settings: Settings
    swept: dict[str, str] = field(default_factory=dict)

    @property
    def label(self) -> str:
        return " ".join(f"{key}={value}" for key, value in self.swept.items())


@dataclass(frozen=True)
class Request:
    """A command as Hydra has composed it.

    Attributes:
        name: of the config file.
        words: the overrides in Hydra's grammar, with those of `hydra.sweeper.params`.
        choices: the same overrides, one value at a time.
        config: that of the run, or of a sweep's first point.
    """

    name: str
    overrides: Overrides
    words: list[str]
    choices: Choices
    config: DictConfig

    @property
    def multirun(self) -> bool:
        return self.overrides.multirun


def compose_request(command: argparse.Namespace) -> Request:
    """Hydra must be initialised, here and in `list_points`."""
    name = command.config_name or "config"
    own_config = bool(command.config_name or command.config_path)
    multirun = command.multirun or _config_asks_for_a_sweep(command, name, own_config)
    overrides = Overrides(multirun, own_config)
    words = [overrides.rewrite(word) for word in command.overrides]
    if not multirun:
        overrides.refuse_sweeps(words)
        return Request(name, overrides, words, {}, _compose(name, words, RunMode.RUN))
    config = _compose_first(name, _choices(words))
    if config.hydra.runtime.choices["hydra/sweeper"] != "basic":
        raise InputError("hydra/sweeper must be basic. `task=tune` searches for good settings.")
    params = as_written(config, "hydra.sweeper.params") or {}
    swept_in_config = [overrides.rewrite(f"{key}={value}") for key, value in params.items()]
    choices = _choices([*swept_in_config, *words])
    if swept_in_config:
        config = _compose_first(name, choices)
    words = [_as_one_word(alternatives) for alternatives in choices.values()]
    return Request(name, overrides, words, choices, config)


def list_points(request: Request) -> list[Point]:
    """Every combination of the swept values, in the order in which Hydra's sweeper runs them."""
    if not request.multirun:
        return [Point(_settings(request.config, multirun=False))]
    if math.prod(map(len, request.choices.values())) > MOST_POINTS:
        raise InputError(f"A sweep may have at most {MOST_POINTS:,} points.")
    points = []
    for number, words in enumerate(itertools.product(*request.choices.values())):
        job = _compose(request.name, list(words), RunMode.MULTIRUN)
        job.hydra.job.id = number
        job.hydra.job.num = number
        OmegaConf.copy_cache(request.config, job)  # so that ${now:...} is one moment for all
        swept = dict(
            request.overrides.as_typed(word)
            for word, alternatives in zip(words, request.choices.values(), strict=True)
            if len(alternatives) > 1
        )
        points.append(Point(_settings(job, multirun=True), swept))
        OmegaConf.copy_cache(job, request.config)
    return points


def _compose(name: str, words: list[str], mode: RunMode | None = None) -> DictConfig:
    config = hydra.compose(name, words, return_hydra_config=True)
    if mode is not None:
        config.hydra.mode = mode
    return config


def _compose_first(name: str, choices: Choices) -> DictConfig:
    return _compose(name, [alternatives[0] for alternatives in choices.values()], RunMode.MULTIRUN)


def _config_asks_for_a_sweep(command: argparse.Namespace, name: str, own_config: bool) -> bool:
    """Whether `hydra.mode` is MULTIRUN. Asking composes once more, and pyflex's files set none."""
    may_set_mode = any("hydra" in word or "+" in word for word in command.overrides)
    if not (own_config or command.config_dir or may_set_mode):
        return False
    overrides = Overrides(True, own_config)
    try:
        choices = _choices([overrides.rewrite(word) for word in command.overrides])
        config = _compose(name, [alternatives[0] for alternatives in choices.values()])
    except Exception:  # Composing it as one run then names the mistake.
        return False
    return config.hydra.mode == RunMode.MULTIRUN


def _choices(words: list[str]) -> Choices:
    parser = OverridesParser.create(GlobalHydra.instance().config_loader())
    choices = {}
    for word, override in zip(words, parser.parse_overrides(words), strict=True):
        if override.is_sweep_override():
            choices[override.get_key_element()] = _alternatives(override)
        else:
            choices[override.get_key_element()] = [word]
    return choices


def _alternatives(sweep: Override) -> list[str]:
    if sweep.is_hydra_override():
        raise InputError(
            f"`{sweep.input_line}`: a sweep over Hydra's own settings is not supported."
        )
    try:
        values = list(itertools.islice(sweep.sweep_string_iterator(), MOST_POINTS + 1))
    except (HydraException, ValueError) as error:
        raise InputError(f"`{sweep.input_line}` cannot be swept: {first_line(error)}") from None
    if not values:
        raise InputError(f"`{sweep.input_line}` has no values to sweep.")
    return [f"{sweep.get_key_element()}={value}" for value in dict.fromkeys(values)]


def _as_one_word(alternatives: list[str]) -> str:
    """`seed=1` and `seed=2` make `seed=1,2`."""
    first, *others = alternatives
    return ",".join([first, *(word.partition("=")[2] for word in others)])


def _settings(config: DictConfig, multirun: bool) -> Settings:
    HydraConfig.instance().set_config(config)
    if not wants_folder(config, multirun):
        return read_settings(config)
    folder = job_folder(config, multirun)
    OmegaConf.set_readonly(config.hydra, False)
    config.hydra.runtime.output_dir = os.path.abspath(folder)
    return placed(read_settings(config), config, folder)
