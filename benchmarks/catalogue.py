"""The jobs that measures are made of."""

from dataclasses import dataclass, replace
from pathlib import Path

from benchmarks.backcast import FOLDER, MONDAYS
from benchmarks.jobs import Job, Record
from benchmarks.process import ROOT

GAP = 0.005
# The 15th of every second month, in an order that keeps the first few far apart.
DAYS = ("08-15", "02-15", "10-15", "04-15", "06-15", "12-15")
SMALL_FLEETS = (12, 6, 22, 9, 16, 30)
PGLIB = {
    "ca": ("2014-09-01_reserves_3", "Scenario400_reserves_5"),
    "ferc": ("2015-01-01_lw", "2015-07-01_hw"),
    "rts_gmlc": ("2020-01-27", "2020-07-06"),
}


def as_plain(fast: Job, ratio: float) -> Job:
    """The rival of a clearing, which it should beat by `ratio`."""
    name, arguments = fast.name.replace("fast", "plain"), {**fast.arguments, "strategy": "plain"}
    return replace(fast, name=name, arguments=arguments, rival=True, pace=fast, ratio=ratio)


@dataclass(frozen=True)
class Catalogue:
    """`samples` is how many of the days, or of a family's cases, are taken."""

    scale: float = 1.0
    samples: int = len(DAYS)
    products: tuple[str, ...] = ("ir", "fo")
    long_days: int = 28
    worker_days: int = 7
    weeks: int = 12
    data: Path = Path()
    earlier: Path = Path()

    @property
    def system(self) -> str:
        return f"x{self.scale:g}"

    def days(self, year: int = 2018) -> list[str]:
        return [f"{year}-{day}" for day in DAYS[: self.samples]]

    def cases(self, family: str) -> list[Path]:
        folder = self.data / "pglib-uc" / family
        return [folder / f"{name}.json" for name in PGLIB[family][: self.samples]]

    def larger(self, times: float) -> "Catalogue":
        return replace(self, scale=self.scale * times)

    def start(self, day: str) -> Job:
        arguments = {"day": day, "scale": self.scale}
        return Job(f"start_{self.system}_{day}", "markets.start", arguments)

    def fast(
        self, day: str, product: str, gap: float = GAP, engine: str = "highs", buyers: int = 3
    ) -> Job:
        arguments = {"day": day, "scale": self.scale, "buyers": buyers, "product": product}
        arguments |= {"gap": gap, "strategy": "fast", "engine": engine}
        many = "" if buyers == 3 else f"_buyers{buyers}"
        name = f"fast_{self.system}_{day}_{product}_gap{gap:g}_{engine}{many}"
        return Job(name, "markets.day_ahead", arguments, {"start": self.start(day)})

    def plain(self, day: str, product: str, gap: float, ratio: float) -> Job:
        looser = self.plain(day, product, GAP, ratio) if gap < GAP else None
        return replace(as_plain(self.fast(day, product, gap), ratio), looser=looser)

    def small_fleet(self, units: int, product: str) -> Job:
        written = Job(f"write_units{units}", "small_fleet.write", {"units": units})
        arguments = {"day": "2024-06-03", "product": product, "gap": GAP}
        arguments |= {"strategy": "fast", "engine": "highs"}
        name = f"fast_units{units}_{product}"
        return Job(name, "markets.day_ahead", arguments, {"written": written})

    def real_time(self, day: str, product: str, engine: str = "highs") -> Job:
        cleared = self.fast(day, product)
        return Job(
            f"realtime_{self.system}_{day}_{product}_{engine}",
            "markets.real_time",
            {"scale": self.scale, "product": product, "engine": engine},
            {"start": self.start(day), "cleared": cleared},
        )

    def whole_day(self, day: str, product: str, sequence: str, traders: bool = False) -> Job:
        arguments = {"day": day, "scale": self.scale, "product": product}
        arguments |= {"sequence": sequence, "traders": traders}
        name = f"day_{self.system}_{day}_{product}_{sequence}{'_traders' if traders else ''}"
        return Job(name, "markets.whole_day", arguments, {"start": self.start(day)})

    def study(self, label: str, *overrides: str, alone: bool = False) -> Job:
        arguments = {"overrides": [f"system.scale={self.scale}", *overrides]}
        return Job(f"study_x{self.scale:g}_{label}", "command.run", arguments, alone=alone)

    def on_workers(self, days: int, workers: int) -> Job:
        overrides = (f"study.days={days}", f"workers={workers}")
        return self.study(f"days{days}_workers{workers}", *overrides, alone=True)

    def of_length(self, days: int) -> Job:
        return self.study(f"days{days}_fo", f"study.days={days}", "products=[fo]", "workers=1")

    def out_of_sample(self, product: str) -> Job:
        day = self.days()[0]
        overrides = ["task=clear", "study=paper", f"study.start={day}", "study.days=7"]
        overrides += [f"products=[{product}]", "executor=inline"]
        return self.study(f"outofsample_{product}", *overrides)

    def paper(self) -> Job:
        overrides = ("study=paper", f"study.weeks={self.weeks}", "workers=2")
        return self.study(f"paper_weeks{self.weeks}", *overrides, alone=True)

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
        return Job(name, "markets.from_file", {"system": "pglib", "path": str(case), "gap": GAP})

    def egret(self, case: Path) -> Job:
        name = f"egret_pglib_{case.parent.name}_{case.stem}"
        return Job(name, "peer_egret.run", {"path": str(case), "gap": GAP}, rival=True)

    def ucjl(self, case: str, cut_offs: bool = False) -> Job:
        path = self.data / "ucjl" / f"{case}-2017-02-01.json.gz"
        arguments = {"system": "ucjl", "path": str(path), "gap": GAP}
        if cut_offs:
            return Job(f"fast_ucjl_cut_{case}", "cut_offs.from_file", arguments)
        return Job(f"fast_ucjl_{case}", "markets.from_file", arguments)

    def texas(self, day: str, product: str, network: str) -> Job:
        """Without wind and hydro, for which the data have no series."""
        given: Record = {"system": "texas7k", "path": str(self.data / "texas-7k"), "day": day}
        given |= {"exclude": ["hydro", "wind"], "market": {"network": network}}
        name = f"texas7k_{network}_{day}"
        start = Job(f"start_{name}", "markets.start", given)
        arguments = given | {"product": product, "gap": GAP, "strategy": "fast", "engine": "highs"}
        return Job(f"fast_{name}_{product}", "markets.day_ahead", arguments, {"start": start})

    def rts_day(self, day: str, network: bool = False) -> Job:
        overrides = ["system=rts_gmlc", f"system.path={self.data / 'rts-gmlc'}", "products=[none]"]
        overrides += ["design=paper"]  # Prescient has nothing between its two markets either
        overrides += [f"study.start={day}", "study.days=1", "executor=inline"]
        overrides += ["market.network=base"] * network
        return Job(f"study_rts_{'base_' * network}{day}", "command.run", {"overrides": overrides})

    def prescient(self, day: str, network: bool = False) -> Job:
        arguments = {"path": str(self.data / "rts-gmlc"), "day": day, "gap": GAP}
        name = f"prescient_rts_{'base_' * network}{day}"
        return Job(name, "peer_prescient.run", arguments | {"network": network}, rival=True)
