"""Simulate electricity markets with Imbalance Reserves or Flexibility Options.

import pyflex

case = pyflex.load_case("ercot_like")
results = pyflex.run(case, pyflex.Settings(study={"days": 2}))
results.table("da_prices", product="fo")
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from pyflex.analysis import analyse
    from pyflex.api import compare, run, tune
    from pyflex.audit import verify
    from pyflex.errors import EngineError, InputError
    from pyflex.report import draw
    from pyflex.results.reader import Results
    from pyflex.settings import Settings
    from pyflex.settlement.custom import Settlement
    from pyflex.sources.frames.checked import make_case
    from pyflex.sources.load import load_case

__version__ = "0.3.0.dev0"
__all__ = [
    "EngineError",
    "InputError",
    "Results",
    "Settings",
    "Settlement",
    "analyse",
    "compare",
    "draw",
    "load_case",
    "make_case",
    "run",
    "tune",
    "verify",
]

# Each name is imported on first use, so that `--help` and a worker's start stay quick.
_HOMES = {
    "EngineError": "errors",
    "InputError": "errors",
    "Results": "results.reader",
    "Settings": "settings",
    "Settlement": "settlement.custom",
    "analyse": "analysis",
    "compare": "api",
    "draw": "report",
    "load_case": "sources.load",
    "make_case": "sources.frames.checked",
    "run": "api",
    "tune": "api",
    "verify": "audit",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'pyflex' has no attribute {name!r}")
    return getattr(import_module(f"pyflex.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
