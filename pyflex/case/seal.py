"""Tell whether a case is still as it was checked.

A case holds much that follows from its cells, such as strikes and offer curves. An edit in place
would change a cell and leave the rest, so it is refused.
"""

import zlib
from dataclasses import fields

import numpy as np
import pandas as pd

from pyflex.case.generated import GeneratedScenarios
from pyflex.case.model import Case, PointForecast, QuantileForecast
from pyflex.case.network import Network
from pyflex.case.scenarios import StoredScenarios

Seal = dict[str, int]

_FREE = ("name", "notes", "source", "stated")
"""No result depends on these."""
_HOLDERS = Network | PointForecast | QuantileForecast | StoredScenarios | GeneratedScenarios


def seal_of(case: Case) -> Seal:
    """A checksum of each field. Unlike the fingerprint, it takes any value and counts its type."""
    names = [field.name for field in fields(Case) if field.name not in _FREE]
    return {name: _checksum(getattr(case, name)) for name in names}


def _checksum(value: object) -> int:
    if isinstance(value, np.ndarray) and value.dtype.kind in "biufM":
        data = np.ascontiguousarray(value).reshape(-1).view(np.uint8)
        return zlib.crc32(data.data, zlib.crc32(f"{value.dtype}{value.shape}".encode()))
    if isinstance(value, np.ndarray):
        content: object = value.tolist()
    elif isinstance(value, _HOLDERS):
        content = [_checksum(getattr(value, field.name)) for field in fields(value)]
    elif isinstance(value, pd.DataFrame):
        columns = [(name, _checksum(cells.array)) for name, cells in value.items()]
        content = [_checksum(value.index), columns]
    elif isinstance(value, pd.Series):
        content = [_checksum(value.index), _checksum(value.array)]
    elif isinstance(value, pd.Index):
        levels = [value.get_level_values(level) for level in range(value.nlevels)]
        content = [(level.name, _checksum(level.array)) for level in levels]
    elif isinstance(value, pd.Categorical):
        content = [_checksum(value.categories), _checksum(value.codes)]
    elif isinstance(value, pd.api.extensions.ExtensionArray):
        content = _checksum(np.asarray(value))
    elif hasattr(value, "fingerprint"):
        content = value.fingerprint()
    else:
        content = value
    return zlib.crc32(repr(content).encode())
