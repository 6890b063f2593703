"""Running from Python: the command line's work on a case that is already loaded."""

import os
import warnings
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

from pyflex.case.model import Case
from pyflex.errors import InputError
from pyflex.results.reader import Results, user_path
from pyflex.settings import Settings, System
from pyflex.sources.frames.checked import CheckedCase
from pyflex.study.experiments import sensitivity
from pyflex.study.experiments.studies import prepare
from pyflex.study.runner.identity import results_folder
from pyflex.study.runner.progress import progress_bar


def run(
    case: Case, settings: Settings | None = None, *, report: bool = True, progress: bool = False
) -> Results:
    """Simulate the case, store the results and open them. The same call again resumes.

    Args:
        case: from `load_case` or `make_case`.
        settings: with `task` "study", "clear" (day-ahead only) or "sensitivity".
        report: whether to write report.html.
        progress: whether to show a progress bar.
    """
    settings = _for_loaded_case(case, settings)
    if settings.task not in ("study", "clear", "sensitivity"):
        tasks = "sensitivity, study or clear"
        raise InputError(f"pyflex.run does task {tasks}, but task is {settings.task}.")
    study = (sensitivity.prepared if settings.task == "sensitivity" else prepare)(case, settings)
    with progress_bar(progress) as watcher:
        results = study.run(watcher)
        if settings.task == "sensitivity":
            sensitivity.vary(study, results, watcher)
    _warn(results.summary["warnings"])
    if report:
        from pyflex.report import write_report

        write_report(results)
    return results


def tune(case: Case, settings: Settings | None = None, *, progress: bool = False) -> dict[str, Any]:
    """Search FO's percentiles and volume penalty. Returns the content of tune.json."""
    from pyflex.report import write_tune_report
    from pyflex.study.experiments.tune import tune as search

    settings = replace(_for_loaded_case(case, settings), task="tune")
    out = results_folder(settings, case)
    with progress_bar(progress) as watcher:
        found = search(case, settings, out, watcher)
    _warn(found["warnings"])
    write_tune_report(out)
    return found


def compare(results: Iterable[Results], path: str | os.PathLike[str]) -> Path:
    """Write one HTML report that sets several runs side by side."""
    from pyflex.report import write_comparison

    return write_comparison(list(results), user_path(path))


def _warn(messages: Iterable[str]) -> None:
    for message in messages:
        warnings.warn(message, RuntimeWarning, stacklevel=3)


def _for_loaded_case(case: Case, settings: Settings | None) -> Settings:
    if not isinstance(case, Case):
        raise InputError(
            "The case must come from pyflex.load_case or pyflex.make_case, but it is a "
            f"{type(case).__name__}."
        )
    if isinstance(case, CheckedCase):
        case.refuse_if_edited()
    if settings is None:
        settings = Settings()
    if not isinstance(settings, Settings):
        raise InputError(f"The settings must be a pyflex.Settings, but they are {settings!r}.")
    defaults = System().to_dict()
    for name, value in settings.system.to_dict().items():
        if name != "name" and value != defaults[name]:
            raise InputError(
                f"system.{name} would have no effect on a case that is already loaded. Give it to "
                "pyflex.load_case, and leave `system` out of the settings."
            )
    return replace(settings, system=System(name="python"))
