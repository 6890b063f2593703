"""Open a network with the optional `pypsa` library, offline and in silence."""

import logging
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from pyflex.case.limits import enforce
from pyflex.case.problems import Problems, refusal
from pyflex.errors import InputError
from pyflex.sources.readers.pypsa.folder import check_folder

_OLDEST = (1, 4)
"""Earlier releases lack attributes that are read here."""
_INSTALL = "pip install 'pyflex-markets[pypsa]'"
_AS_WRITTEN = "give what PyPSA's export_to_netcdf or export_to_csv_folder writes"


def open_network(path: Path, problems: Problems) -> Any:
    """The `pypsa.Network`, with its standard types applied and its impedances per unit."""
    # Neither pypsa nor netCDF takes an absolute path for a URL.
    path = path.resolve()
    with _silence():
        pypsa = _import_pypsa()
        with pypsa.option_context("general.allow_network_requests", False):
            try:
                network = pypsa.Network()
                if path.is_dir():
                    check_folder(path, network, problems)
                    network.import_from_csv_folder(path)
                else:
                    _check_netcdf_size(path)
                    network.import_from_netcdf(path)
                network.calculate_dependent_values()
            except (InputError, PermissionError):
                raise
            except Exception as error:  # pypsa lets through whatever its own libraries raise
                said = str(error).strip().partition("\n")[0].rstrip(".")
                cause = f"pypsa cannot read it ({type(error).__name__}: {said})"
                raise refusal(path.name, cause, _AS_WRITTEN) from None
    if network.c.buses.static.empty:
        raise refusal(path.name, "there are no buses, so it is no PyPSA network", _AS_WRITTEN)
    return network


def _import_pypsa() -> Any:
    try:
        import pypsa
    except ImportError as error:
        raise InputError(
            f"system=pypsa needs the pypsa library ({error}). Fix: {_INSTALL}"
        ) from None
    major, minor = pypsa.__version__.split(".")[:2]
    if (int(major), int(minor)) < _OLDEST:
        raise InputError(f"pypsa {pypsa.__version__} is too old for system=pypsa. Fix: {_INSTALL}")
    return pypsa


def _check_netcdf_size(path: Path) -> None:
    """The header gives the size of each array, before any is unpacked."""
    import netCDF4

    enforce("bytes in one file", path.stat().st_size, path.name)
    with netCDF4.Dataset(path) as file:
        values = sum(int(variable.size) for variable in file.variables.values())
    enforce("bytes unpacked from one file", 8 * values, path.name)


@contextmanager
def _silence() -> Iterator[None]:
    root = logging.getLogger()
    disabled = root.manager.disable
    # A new network sets up the root logger of the whole program, unless that has a handler.
    handler = logging.NullHandler()
    root.addHandler(handler)
    logging.disable()
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    finally:
        logging.disable(disabled)
        root.removeHandler(handler)
