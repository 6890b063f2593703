"""The stages that try a day-ahead result against every scenario, without running real time."""

from pyflex.forecast.draws import net_load_paths
from pyflex.study.stages.stage import Day, Stage, StageResult
from pyflex.surrogate.costs import estimated_costs, estimated_totals


def _estimate(day: Day) -> StageResult:
    cleared = day.cleared
    paths = net_load_paths(day.case, cleared.times, day.settings.study.scenarios, day.settings.seed)
    tables = {"foreseen": estimated_costs(day.case, day.product, cleared, paths)}
    if day.job.step == "screen" or day.product.knows_actuals:
        return StageResult(day, tables, estimated_totals({**cleared.tables, **tables}))
    return StageResult(day, tables)


def _is_sampled(day: Day) -> bool:
    return day.job.step == "screen" or day.job.block.draws > 0


def _evaluate(day: Day) -> StageResult:
    # Imported late, as it compiles its search.
    from pyflex.surrogate.out_of_sample import evaluate_day

    assert day.outlook is not None
    rules = day.settings.study.out_of_sample
    tables = dict(day.cleared.tables)
    markup = day.product.market.strike_markup
    seed = day.settings.seed
    return StageResult(
        day, evaluate_day(day.case, rules, tables, day.outlook, day.start, seed, markup)
    )


def _is_asked_for(day: Day) -> bool:
    return day.job.step != "screen" and day.settings.study.out_of_sample.enabled


MERIT_ORDER = Stage("data", _estimate, applies=_is_sampled)
OUT_OF_SAMPLE = Stage("out_of_sample", _evaluate, applies=_is_asked_for)
