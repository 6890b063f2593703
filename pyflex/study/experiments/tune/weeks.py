"""Which weeks choose the settings, and which are held out to report on them."""

from dataclasses import replace

from pyflex.case.model import Case
from pyflex.errors import InputError
from pyflex.settings import MOST_DAYS, Settings
from pyflex.study.planning.plan import Block, Plan, clearing_hours, make_plan


def split_weeks(case: Case, settings: Settings) -> dict[str, Plan]:
    """The plans `choose` and `report`: evenly spread weeks, dealt to the two in turn."""
    rules = settings.tune
    wanted = rules.choose_weeks + rules.report_weeks
    weeks = _weeks(case, settings, wanted)
    if len(weeks) < 2:
        raise InputError(
            "task=tune needs at least two whole days, or two weeks with study.weeks: one to choose "
            f"on and one to report on. With these study settings, {case.name} has fewer."
        )
    count = min(wanted, len(weeks))
    choosing = min(max(round(count * rules.choose_weeks / wanted), 1), count - 1)
    picked = [weeks[i] for i in _spread(count, len(weeks))]
    blocks = [Block(week.days[: rules.days], week.weight) for week in picked]
    held_out = _spread(count - choosing, count)
    notes = []
    if count < wanted or any(len(block.days) < rules.days for block in blocks):
        notes.append(
            f"The data is too short for {wanted} weeks of {rules.days} day(s), so {count} runs of "
            f"{len(blocks[0].days)} day(s) take their place."
        )
    samples = {
        "choose": [block for i, block in enumerate(blocks) if i not in held_out],
        "report": [blocks[i] for i in held_out],
    }
    return {name: Plan(tuple(sample), notes=tuple(notes)) for name, sample in samples.items()}


def _weeks(case: Case, settings: Settings, wanted: int) -> list[Block]:
    """The study's characteristic weeks, or else its days cut into weeks (shorter, if too few)."""
    study = settings.study
    settings = replace(settings, task="clear")
    if study.weeks is not None and study.start is None and study.days is None:
        return sorted(make_plan(case, settings).blocks, key=lambda block: block.days[0])
    span = replace(settings, study=replace(study, days=study.days or MOST_DAYS))
    (block,) = make_plan(case, span).blocks
    days = [day for day in block.days if len(clearing_hours(case, day)) == 24]
    length = min(max(len(days) // wanted, 1), 7)
    return [Block(tuple(days[i : i + length])) for i in range(0, len(days) - length + 1, length)]


def _spread(count: int, among: int) -> list[int]:
    """The middles of `count` equal parts of range(among)."""
    return [(2 * i + 1) * among // (2 * count) for i in range(count)]
