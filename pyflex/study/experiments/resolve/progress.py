"""The steps that study=resolve has planned and taken, as its folder keeps them."""

from dataclasses import asdict, dataclass, field
from pathlib import Path

from pyflex.results.formats import read_record, write_record
from pyflex.study.experiments.resolve.design import Step

_FILE = Path("progress", "resolve")


@dataclass
class Progress:
    """The steps so far planned, of which the first `taken` are done or under way."""

    steps: list[Step] = field(default_factory=list)
    taken: int = 0
    seconds: float = 0.0

    @classmethod
    def read(cls, out: Path) -> "Progress":
        if not (out / _FILE).exists():
            return cls()
        record = read_record(out / _FILE, "steps", "taken", "seconds")
        return cls([Step(*step) for step in record["steps"]], record["taken"], record["seconds"])

    def write(self, out: Path) -> None:
        write_record(out / _FILE, asdict(self))

    @property
    def taken_steps(self) -> list[Step]:
        return self.steps[: self.taken]

    @property
    def work(self) -> float:
        return sum(step.work for step in self.taken_steps)

    def affordable(self, budget_s: float) -> int:
        """How many of the steps can be taken, at the pace so far. The first round always is."""
        if not self.taken:
            return len(self.steps)
        work_left = (budget_s / max(self.seconds, 1e-9) - 1) * self.work
        count = self.taken
        for step in self.steps[self.taken :]:
            work_left -= step.work
            if work_left < 0:
                break
            count += 1
        return count
