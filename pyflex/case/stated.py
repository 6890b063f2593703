"""The tables that a case was made from, before any default was filled in."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import pandas as pd


@dataclass(frozen=True, eq=False)
class Stated:
    """What `tables.tables_of` needs beside the case itself.

    Attributes:
        tables: by name, each as it was given, or None if it was not. A table over time that the
            case holds in full has no entry, so that it is not in memory twice.
        made: by field of the case, what was made from them. A reader may have replaced it since.
        notes: the case's notes that checking these tables gives again, and an edit may end.
        synthetic: the case was called so. A forecast from `errors` makes it so in any event.
    """

    tables: Mapping[str, pd.DataFrame | None] = field(default_factory=dict)
    made: Mapping[str, object] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    synthetic: bool = False
