"""Load a system by its name."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from pyflex.case.model import Case
from pyflex.case.problems import Problems, printable
from pyflex.errors import InputError
from pyflex.sources.frames.checked import CheckedCase, names_of

_DIALECT = ("timezone", "time_label", "date_order", "decimal", "encoding")
OPTIONS = {
    "ercot_like": (
        *("scenarios", "ignore", "error_scale", "scale", "buyers", "battery_gw", "battery_hours"),
    ),
    "folder": ("scenarios", "errors", "ignore", *_DIALECT),
    "rts_gmlc": ("scenarios", "ignore", "exclude", "decimal", "encoding"),
    "texas7k": ("scenarios", "ignore", "exclude", "decimal", "encoding"),
    "pglib": ("ignore",),
    "ucjl": ("ignore",),
    "matpower": ("ignore",),
    "pypsa": ("errors", "ignore"),
}
PathLike = str | os.PathLike[str]


def load_case(
    system: str = "ercot_like", path: PathLike | None = None, *, seed: int = 0, **options: Any
) -> CheckedCase:
    """Read or generate a system, and check it.

    Args:
        system: `ercot_like`, `folder`, `rts_gmlc`, `texas7k`, `pglib`, `ucjl`,
            `matpower` or `pypsa`.
        path: its folder or file. The built-in system has none.
        seed: decides the built-in system, and a forecast that is made from `errors`.
        options: the other `system.*` settings, such as `scale=0.1` or `exclude=["WIND"]`.

    Raises:
        InputError: with every problem found, each with its file, row, column and fix.
    """
    return _load(system, path, seed, options, Problems())


def check_case(
    system: str = "ercot_like", path: PathLike | None = None, *, seed: int = 0, **options: Any
) -> CheckedCase:
    """As `load_case`, but every scenario file is read, and a peak past the fleet is a problem."""
    return _load(system, path, seed, options, Problems(strict=True))


def _load(
    system: str, path: PathLike | None, seed: int, options: dict[str, Any], problems: Problems
) -> CheckedCase:
    options = {name: value for name, value in options.items() if value is not None}
    _check_request(system, path, options)
    problems.ignore = names_of(options.pop("ignore", ()))
    place = Path(path or "").expanduser()
    try:
        case = _read(system, place, seed, options, problems)
    except OSError as error:
        cause = f"{error.filename or path}: {error.strerror or error}"
        raise InputError(printable(f"{cause}. Fix: give a path that can be read.")) from None
    return CheckedCase.of(case, source=None if path is None else place.resolve())


def _read(system: str, path: Path, seed: int, options: dict[str, Any], problems: Problems) -> Case:
    from pyflex.sources.files.dialect import Dialect

    dialect = Dialect(**{name: options.pop(name) for name in _DIALECT if name in options})
    scenarios = None
    if "scenarios" in options:
        from pyflex.sources.readers.scenario_files import find_scenarios

        scenarios = find_scenarios(Path(options.pop("scenarios")).expanduser(), dialect)
    exclude = names_of(options.get("exclude", ()))
    errors = Path(str(options["errors"])).expanduser() if "errors" in options else None
    supplied = scenarios.kinds if scenarios else ()

    if system == "ercot_like":
        from pyflex.sources.ercot_like import generate

        case = generate(seed, **options)
    elif system == "folder":
        from pyflex.sources.readers.folder import read_folder

        case = read_folder(path, dialect, problems, errors, seed)
    elif system == "pglib":
        from pyflex.sources.readers.pglib import read_pglib

        case = read_pglib(path, problems)
    elif system == "ucjl":
        from pyflex.sources.readers.ucjl.read import read_ucjl

        case = read_ucjl(path, problems)
    elif system == "matpower":
        from pyflex.sources.readers.matpower.read import read_matpower

        case = read_matpower(path, problems)
    elif system == "pypsa":
        from pyflex.sources.readers.pypsa.read import read_pypsa

        case = read_pypsa(path, dialect, problems, errors, seed)
    elif system == "rts_gmlc":
        from pyflex.sources.readers.rts_gmlc import read_rts_gmlc

        case = read_rts_gmlc(path, exclude, supplied, dialect, problems)
    else:
        from pyflex.sources.readers.texas7k import read_texas7k

        case = read_texas7k(path, exclude, supplied, dialect, problems)
    if scenarios is None:
        return case

    from pyflex.sources.readers.scenario_folder import with_scenarios

    return with_scenarios(case, scenarios, problems)


def _check_request(system: str, path: PathLike | None, options: Iterable[str]) -> None:
    if not isinstance(system, str) or system not in OPTIONS:
        raise InputError(f"system must be one of {', '.join(OPTIONS)}, not {system!r}.")
    for name in options:
        if name not in OPTIONS[system]:
            others = [other for other, known in OPTIONS.items() if name in known]
            hint = f"It is for {', '.join(others)}" if others else "No system has that setting"
            raise InputError(f"system.{name} does not apply to system={system}. {hint}.")
    if system == "ercot_like":
        if path is not None:
            raise InputError(
                "system.path is given, but the built-in system reads no file. Say which format "
                "it is: system=folder, rts_gmlc, texas7k, pglib, ucjl, matpower or pypsa."
            )
    elif not isinstance(path, str | os.PathLike) or path == "":
        raise InputError(f"system={system} needs system.path, the place of its data.")
    elif not os.path.exists(os.path.expanduser(path)):
        raise InputError(printable(f"system.path: there is no file or folder {path}."))
