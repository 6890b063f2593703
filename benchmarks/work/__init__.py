"""What runs inside a job's process. The peers' modules import nothing of pyflex."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

REQUEST, BEGAN, RESULT = "request.json", "began", "result.json"


@dataclass
class Bench:
    """A job's folder, the time that one solve may take, and the seconds spent by stage."""

    folder: Path
    time_limit_s: float | None
    stages: dict[str, float] = field(default_factory=dict)
    seconds: float = 0.0

    @contextmanager
    def stage(self, name: str) -> Iterator[None]:
        began = time.perf_counter()
        yield
        self.stages[name] = self.stages.get(name, 0.0) + time.perf_counter() - began

    @contextmanager
    def measured(self) -> Iterator[None]:
        """The part that is the job's time. A rival's limit counts from its start."""
        began = time.perf_counter()
        (self.folder / BEGAN).touch()
        yield
        self.seconds = time.perf_counter() - began
