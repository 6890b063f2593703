"""Hydra's own output folder: there is none unless the user asks, and then results go in it."""

import os
import re
from dataclasses import replace
from pathlib import Path

from omegaconf import DictConfig, OmegaConf

from pyflex.cli.config import as_written, job_text
from pyflex.cli.overrides import literal, quoted
from pyflex.results.ownership import refuse_input_folder
from pyflex.results.reader import user_path
from pyflex.settings import Settings

_DEFAULTS = {
    "hydra.run.dir": "outputs/${now:%Y-%m-%d}/${now:%H-%M-%S}",
    "hydra.sweep.dir": "multirun/${now:%Y-%m-%d}/${now:%H-%M-%S}",
}


def wants_folder(config: DictConfig, multirun: bool) -> bool:
    """Whether the user named Hydra's folder, works in it or refers to it."""
    key = "hydra.sweep.dir" if multirun else "hydra.run.dir"
    return bool(
        as_written(config, key) != _DEFAULTS[key]
        or config.hydra.job.chdir
        or any(word.startswith(f"{key}=") for word in as_written(config, "hydra.overrides.hydra"))
        or re.search(r"hydra[:.](runtime\.output_dir|run\.dir|sweep\.)", job_text(config))
    )


def job_folder(config: DictConfig, multirun: bool) -> str:
    hydra = config.hydra
    parts = (hydra.sweep.dir, hydra.sweep.subdir) if multirun else (hydra.run.dir,)
    return os.path.join(*map(str, parts))


def placed(settings: Settings, config: DictConfig, folder: str) -> Settings:
    """The settings of a job that has Hydra's `folder`. Its input is found from where we are now."""
    if config.hydra.job.chdir:
        given = {key: getattr(settings.system, key) for key in ("path", "scenarios", "errors")}
        paths = {key: str(user_path(path).absolute()) for key, path in given.items() if path}
        settings = replace(settings, system=replace(settings.system, **paths))  # type: ignore[arg-type]
    if Path(folder).resolve() == Path.cwd():
        return settings
    if config.hydra.job.chdir:
        return replace(settings, out=str(Path(folder).absolute() / user_path(settings.out or "")))
    return replace(settings, out=settings.out or folder)


def keep_out_of_input(settings: Settings) -> None:
    """Refuse an `out` that is the input's own folder, before the input is read."""
    if settings.out is None or settings.task in ("check", "doctor", "verify", "report"):
        return
    inputs = [user_path(path) for path in (settings.system.path, settings.system.scenarios) if path]
    refuse_input_folder(user_path(settings.out), inputs)


def folder_as_planned(config: DictConfig, multirun: bool) -> list[str]:
    """Overrides that hold Hydra to the folder that was planned, if its name has the time in it."""
    key = "hydra.sweep.dir" if multirun else "hydra.run.dir"
    if "${now:" not in str(as_written(config, key)):
        return []
    return [f"{key}={quoted(literal(str(OmegaConf.select(config, key))))}"]


def no_trace(config: DictConfig, scratch: str) -> list[str]:
    """Overrides that have Hydra write no log, and its other files only in `scratch`."""
    folder = quoted(literal(scratch))
    words = [f"hydra.run.dir={folder}", f"hydra.sweep.dir={folder}", "hydra.output_subdir=null"]
    logs = ["job_logging"] if config.hydra.verbose else ["job_logging", "hydra_logging"]
    for log in logs:
        if config.hydra.runtime.choices[f"hydra/{log}"] == "default":
            words.append(f"hydra.{log}.root=null")
    return words
