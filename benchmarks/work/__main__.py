"""Do the request in the given folder, and leave the result beside it."""

import json
import sys
from importlib import import_module
from pathlib import Path

from benchmarks.work import REQUEST, RESULT, Bench

folder = Path(sys.argv[1])
request = json.loads((folder / REQUEST).read_text())
if request["arguments"].get("engine") == "jump":
    from pyflex.engine import load_engine

    load_engine("jump")  # Julia should start before pyarrow is imported.
module, function = request["work"].split(".")
bench = Bench(folder, request["time_limit_s"])
found = getattr(import_module(f"benchmarks.work.{module}"), function)(bench, **request["arguments"])
partial = folder / f"{RESULT}.part"
partial.write_text(json.dumps({"seconds": bench.seconds, "stages": bench.stages, **found}))
partial.replace(folder / RESULT)
