"""The index of a sweep: the folder of each point, and the values swept there."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pyflex.errors import InputError
from pyflex.results.atomic import write_json
from pyflex.results.reader import FORMAT_VERSION, Results, check_format

MARK = "sweep.json"


def write_index(root: Path, points: Mapping[str, Any]) -> None:
    write_json(root / MARK, {"format_version": FORMAT_VERSION, "points": points})


def read_points(root: Path) -> list[Results]:
    try:
        index = json.loads((root / MARK).read_bytes())
        check_format(index, root / MARK)
        folders = [root / Path(name).name for name in index["points"]]
    except (ValueError, KeyError, TypeError):
        raise InputError(f"{root / MARK} is damaged. Run the sweep again to mend it.") from None
    return [Results(folder) for folder in folders]
