"""From a config that Hydra has composed to typed settings, and from its errors to ours."""

import difflib
import re
from collections.abc import Iterator, Sequence
from concurrent.futures import BrokenExecutor
from contextlib import contextmanager
from typing import Any

import yaml
from hydra.core.utils import env_override
from hydra.errors import MissingConfigException
from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import InterpolationKeyError, MissingMandatoryValue, OmegaConfBaseException

from pyflex.cli.overrides import AS_TYPED, KEYS, first_line, is_setting
from pyflex.errors import EngineError, InputError
from pyflex.settings import Settings


def read_settings(config: DictConfig) -> Settings:
    """The job's settings, with every interpolation resolved."""
    written = job_text(config)
    values: dict[str, Any] = {}
    with env_override(config.hydra.job.env_set):
        for key in map(str, config):
            if key == "design":
                raise InputError(_misplaced_design(config))
            if is_setting(key):
                value = config[key]
                if OmegaConf.is_config(value):
                    value = OmegaConf.to_container(value, resolve=True, throw_on_missing=True)
                values[key] = value
            # A key of the user's own is there to be interpolated. One that is not is a slip.
            elif key != "hydra" and not re.search(rf"\$\{{[^}}]*\b{re.escape(key)}\b", written):
                raise InputError(_no_such_setting(key))
    for key in AS_TYPED:
        section, _, name = key.rpartition(".")
        holder = values.get(section) if section else values
        if isinstance(holder, dict) and type(holder.get(name)) is int:
            holder[name] = str(holder[name])
    return Settings.from_dict(values)


def job_text(config: DictConfig) -> str:
    """The job's part of the config as it was written, with nothing resolved."""
    return str(OmegaConf.masked_copy(config, [str(key) for key in config if key != "hydra"]))


def as_written(config: DictConfig, key: str) -> Any:
    value: Any = OmegaConf.to_container(config)
    for name in key.split("."):
        value = value.get(name) if isinstance(value, dict) else None
    return value


@contextmanager
def hydras_errors(typed: Sequence[str]) -> Iterator[None]:
    """Around Hydra's own work. It and its plugins raise errors of every type at a mistake."""
    try:
        yield
    except (InputError, EngineError, MemoryError, BrokenPipeError):
        raise
    except BrokenExecutor as error:
        raise EngineError("A launcher's process died. If memory ran out, launch fewer.") from error
    except Exception as error:
        subject = f"`{' '.join(typed)}`" if typed else "The config"
        cause = _explained(error) or f"{subject} cannot be applied: {_hydras_words(error)}"
        raise InputError(cause) from None


def _explained(error: BaseException) -> str | None:
    if isinstance(error, MissingConfigException) and error.missing_cfg_file:
        group, _, name = error.missing_cfg_file.rpartition("/")
        if group and error.options:
            plugin = " Others are plugins to install." * (group == "hydra/launcher")
            return f"There is no {group}={name}. Choose one of: {', '.join(error.options)}.{plugin}"
        return (
            f"There is no config file `{error.missing_cfg_file}`. Give its folder with "
            "--config-dir, and its name alone with --config-name or in `defaults`."
        )
    refused = re.match(r"Could not override '([^']*)'", str(error))
    if refused and not is_setting(refused[1]):
        return _no_such_setting(refused[1])
    if isinstance(error, MissingMandatoryValue):
        return f"{error.full_key} must be given a value: it is `???`."
    if isinstance(error, OmegaConfBaseException):
        hint = " An environment variable is ${oc.env:NAME}." * (
            type(error) is InterpolationKeyError
        )
        return f"{error.full_key or 'A setting'} cannot be read: {first_line(error)}.{hint}"
    if isinstance(error, yaml.YAMLError):
        return f"A config file cannot be read: {error}"
    if isinstance(error, UnicodeDecodeError):
        return "A config file cannot be read: save it as UTF-8."
    if isinstance(error, OSError) and error.filename:
        return f"Hydra cannot use {error.filename}: {error.strerror}."
    return None


def _hydras_words(error: BaseException) -> str:
    words = [" ".join(str(error).split())]
    if isinstance(error.__cause__, OmegaConfBaseException):
        words.append(first_line(error.__cause__))
    return ": ".join(filter(None, words)) or repr(error)


def _no_such_setting(key: str) -> str:
    same_end = [name for name in KEYS if name.endswith(f".{key.rpartition('.')[2]}")]
    close = difflib.get_close_matches(key, KEYS, n=1, cutoff=0.75) or same_end
    hint = f"Did you mean {close[0]}?" if close else "`--cfg job` lists them all."
    if key.startswith("hydra"):
        hint = "`--cfg hydra` lists Hydra's own."
    return f"There is no setting `{key}`. {hint}"


def _misplaced_design(config: DictConfig) -> str:
    if isinstance(config.design, str):
        return (
            f"A config file chooses a design in `defaults`: `- override design: {config.design}`."
        )
    return (
        f"The file of design={config.hydra.runtime.choices.get('design')} must begin with the line "
        "`# @package _global_`, with no byte-order mark before it."
    )
