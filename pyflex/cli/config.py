"""From Hydra overrides to typed settings, one set for each point of a sweep."""

import argparse
import difflib
import itertools
import math
import os
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml
from hydra import compose, initialize_config_dir
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Quote, QuotedString
from hydra.errors import HydraException, MissingConfigException
from omegaconf import OmegaConf
from omegaconf.errors import OmegaConfBaseException

from pyflex.errors import InputError
from pyflex.settings import Settings
from pyflex.validation import flatten

_PACKAGE = Path(__file__).resolve().parents[1]
# conf/ lies inside an installed package, and beside the package in a checkout.
CONF = _PACKAGE / "conf" if (_PACKAGE / "conf").is_dir() else _PACKAGE.parent / "conf"
GROUPS = ("system", "study", "executor", "design")
MOST_POINTS = 1000
# Hydra's grammar would reject `Müller` and `My case (2)`, and make numbers of `2018` and `001`.
_SWEPT_AS_TYPED = ("system.path", "system.scenarios", "system.encoding", "study.start")
_AS_TYPED = (*_SWEPT_AS_TYPED, "out", "system.exclude", "executor.address")
_ITEMS = re.compile(r""" *'[^']*'(?=,|$)| *"[^"]*"(?=,|$)|[^,]+""")


@dataclass(frozen=True)
class Point:
    """One run's settings, and the value that it takes of each swept key."""

    settings: Settings
    swept: dict[str, str]


def compose_points(command: argparse.Namespace) -> list[Point]:
    """Every point's settings, all checked before any is run."""
    choices = [_choices(override, command.multirun) for override in command.overrides]
    if math.prod(len(values) for _, values in choices) > MOST_POINTS:
        raise InputError(f"A sweep may have at most {MOST_POINTS:,} points.")
    keys = [key for key, _ in choices]
    swept = [key for key, values in choices if len(values) > 1]
    points = []
    with initialize_config_dir(str(CONF), version_base="1.3"):
        for values in itertools.product(*(values for _, values in choices)):
            chosen = dict(zip(keys, values, strict=True))
            settings = _compose(chosen, command.config_dir)
            points.append(Point(settings, {key: chosen[key] for key in swept}))
    return points


def as_yaml(settings: Settings) -> str:
    return yaml.safe_dump(settings.to_dict(), sort_keys=False, allow_unicode=True)


def _choices(override: str, multirun: bool) -> tuple[str, list[str]]:
    """An override's key, and its value or the values that it sweeps."""
    key, equals, value = override.partition("=")
    if not equals:
        raise InputError(
            f"`{override}` is not of the form KEY=VALUE. Put quotes around a value with spaces."
        )
    key = key.strip().lstrip("+")
    known = [*GROUPS, *flatten(Settings().to_dict())]
    if not any(f"{name}.".startswith(f"{key}.") for name in known):
        same_end = [name for name in known if name.endswith(f".{key.rpartition('.')[2]}")]
        close = difflib.get_close_matches(key, known, n=1, cutoff=0.8) or same_end
        hint = f"Did you mean {close[0]}?" if close else "`--cfg job` lists them all."
        if key.startswith("hydra"):
            hint = "`out` says where results go, and `executor` where the work is done."
        raise InputError(f"There is no setting `{key}`. {hint}")
    if key in _AS_TYPED:
        sweeps = multirun and key in _SWEPT_AS_TYPED
        whole = not sweeps or os.path.exists(os.path.expanduser(value))
        return key, [value] if whole else _ITEMS.findall(value) or [value]
    try:
        parsed = OverridesParser.create().parse_override(f"{key}={value}")
        if not parsed.is_sweep_override():
            return key, [value]
        if not multirun:
            raise InputError(
                f"`{override}` has several values. Add -m to run each, or write a list in "
                f"brackets: '{key}=[{value}]'."
            )
        values = list(itertools.islice(parsed.sweep_string_iterator(), MOST_POINTS + 1))
    except (HydraException, ValueError) as error:
        raise InputError(f"`{override}` cannot be read: {_first_line(error)}") from None
    if not values:
        raise InputError(f"`{override}` has no values to sweep.")
    return key, values


def _compose(chosen: dict[str, str], config_dir: str | None) -> Settings:
    overrides = [f"{key}={value}" for key, value in chosen.items() if key not in _AS_TYPED]
    typed = " ".join(overrides)
    if config_dir is not None:
        if not Path(config_dir).is_dir():
            raise InputError(f"--config-dir: there is no folder {config_dir}.")
        place = QuotedString(f"file://{Path(config_dir).resolve()}", Quote.single).with_quotes()
        overrides.append(f"hydra.searchpath=[{place}]")
    try:
        values: Any = OmegaConf.to_container(
            compose("config", overrides), resolve=True, throw_on_missing=True
        )
    except MissingConfigException as error:
        group, _, name = str(error.missing_cfg_file).partition("/")
        options = ", ".join(error.options or ())
        raise InputError(f"There is no {group}={name}. Choose one of: {options}.") from None
    except (HydraException, OmegaConfBaseException, yaml.YAMLError, ValueError) as error:
        raise InputError(f"`{typed}` cannot be applied: {_first_line(error)}") from None
    if "design" in values:
        raise InputError(
            f"The file of design={chosen.get('design')} must begin with the line "
            "`# @package _global_`, with no byte-order mark before it."
        )
    for key in chosen.keys() & _AS_TYPED:
        section, _, name = key.rpartition(".")
        (values[section] if section else values)[name] = _as_typed(key, chosen[key])
    return Settings.from_dict(values)


def _as_typed(key: str, value: str) -> str | list[str] | None:
    if key == "system.exclude":
        listed = value[1:-1] if value.startswith("[") and value.endswith("]") else value
        return [_unquote(name.strip()) for name in _ITEMS.findall(listed) if name.strip()]
    return None if value == "null" else _unquote(value)


def _unquote(value: str) -> str:
    quoted = len(value) > 1 and value[0] == value[-1] and value[0] in "'\""
    return value[1:-1] if quoted else value


def _first_line(error: Exception) -> str:
    return str(error).strip().partition("\n")[0] or type(error).__name__
