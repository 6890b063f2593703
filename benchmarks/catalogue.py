"""The jobs that measures are made of."""

from dataclasses import dataclass, replace
from pathlib import Path

from benchmarks.backcast import FOLDER, MONDAYS
from benchmarks.jobs import Job
from benchmarks.process import ROOT

GAP = 0.005
# The 15th of every second month, in an order that keeps the first few far apart.
DAYS = ("08-15", "02-15", "10-15", "04-15", "06-15", "12-15")
PGLIB = {
    "ca": ("2014-09-01_reserves_3", "Scenario400_reserves_5"),
    "ferc": ("2015-01-01_lw", "2015-07-01_hw"),
    "rts_gmlc": ("2020-01-27", "2020-07-06"),
}


@dataclass(frozen=True)
class Catalogue:
    """`samples` is how many of the days, or of a family's cases, are taken."""

    scale: float = 1.0
    samples: int = len(DAYS)
    products: tuple[str, ...] = ("ir", "fo")
    long_days: int = 28
    worker_days: int = 2
    data: Path = Path()

    def days(self, year: int = 2018) -> list[str]:
        return [f"{year}-{day}" for day in DAYS[: self.samples]]

    def cases(self, family: str) -> list[Path]:
        folder = self.data / "pglib-uc" / family
        return [folder / f"{name}.json" for name in PGLIB[family][: self.samples]]

    def larger(self, times: float) -> "Catalogue":
        return replace(self, scale=self.scale * times)

    def start(self, day: str) -> Job:
        arguments = {"day": day, "scale": self.scale}
        return Job(f"start_x{self.scale:g}_{day}", "markets.start", arguments)

    def fast(
        self, day: str, product: str, gap: float = GAP, engine: str = "highs", buyers: int = 3
    ) -> Job:
        arguments = {"day": day, "scale": self.scale, "buyers": buyers, "product": product}
        arguments |= {"gap": gap, "strategy": "fast", "engine": engine}
        many = "" if buyers == 3 else f"_buyers{buyers}"
        name = f"fast_x{self.scale:g}_{day}_{product}_gap{gap:g}_{engine}{many}"
        return Job(name, "markets.day_ahead", arguments, {"start": self.start(day)})

    def plain(self, day: str, product: str, gap: float, ratio: float) -> Job:
        fast = self.fast(day, product, gap)
        return replace(
            fast,
            name=fast.name.replace("fast", "plain"),
            arguments={**fast.arguments, "strategy": "plain"},
            rival=True,
            pace=fast,
            ratio=ratio,
            looser=self.plain(day, product, GAP, ratio) if gap < GAP else None,
        )

    def real_time(self, day: str, product: str, engine: str = "highs") -> Job:
        return Job(
            f"realtime_x{self.scale:g}_{day}_{product}_{engine}",
            "markets.real_time",
            {"scale": self.scale, "product": product, "engine": engine},
            {"start": self.start(day), "cleared": self.fast(day, product)},
        )

    def study(self, label: str, *overrides: str, alone: bool = False) -> Job:
        arguments = {"overrides": [f"system.scale={self.scale}", *overrides]}
        return Job(f"study_x{self.scale:g}_{label}", "command.run", arguments, alone=alone)

    def on_workers(self, days: int, workers: int) -> Job:
        overrides = (f"study.days={days}", f"workers={workers}")
        return self.study(f"days{days}_workers{workers}", *overrides, alone=True)

    def of_length(self, days: int) -> Job:
        return self.study(f"days{days}_fo", f"study.days={days}", "products=[fo]", "workers=1")

    def out_of_sample(self, product: str) -> Job:
        return self.study(
            f"outofsample_{product}",
            *("task=clear", "study=paper", f"study.start={self.days()[0]}", "study.days=7"),
            *(f"products=[{product}]", "executor=inline"),
        )

    def small_clearing(self, engine: str) -> Job:
        overrides = ["system=folder", f"system.path={ROOT / 'examples' / 'island'}", "task=clear"]
        overrides += ["study.days=1", "products=[fo]", "workers=1", f"engine={engine}"]
        return Job(f"study_island_{engine}", "command.run", {"overrides": overrides})

    def hourly_offers(self, days: int) -> Job:
        units = max(1, round(500 * self.scale))
        name = f"offers_units{units}_days{days}"
        written = Job(f"write_{name}", "offers.write", {"units": units, "days": days})
        return Job(f"load_{name}", "offers.load", inputs={"written": written})

    def backcast(self) -> Job:
        data, name = {"data": str(self.data / FOLDER)}, f"backcast_x{self.scale:g}"
        each = data | {"scale": self.scale, "gap": GAP}
        weeks = {
            day: Job(f"{name}_{day}", "backcast.week", each | {"monday": day})
            for day in MONDAYS.values()
        }
        return Job(f"{name}_scores", "backcast.score", data, weeks)

    def pglib(self, case: Path) -> Job:
        name = f"fast_pglib_{case.parent.name}_{case.stem}"
        return Job(name, "markets.pglib", {"path": str(case), "gap": GAP})

    def egret(self, case: Path) -> Job:
        name = f"egret_pglib_{case.parent.name}_{case.stem}"
        return Job(name, "peer_egret.run", {"path": str(case), "gap": GAP}, rival=True)

    def rts_day(self, day: str) -> Job:
        overrides = ["system=rts_gmlc", f"system.path={self.data / 'rts-gmlc'}", "products=[none]"]
        overrides += [f"study.start={day}", "study.days=1", "executor=inline"]
        return Job(f"study_rts_{day}", "command.run", {"overrides": overrides})

    def prescient(self, day: str) -> Job:
        arguments = {"path": str(self.data / "rts-gmlc"), "day": day, "gap": GAP}
        return Job(f"prescient_rts_{day}", "peer_prescient.run", arguments, rival=True)
