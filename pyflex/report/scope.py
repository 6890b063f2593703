"""What a run covers, in words."""

from pyflex.analysis.digest import digest, has_network, has_real_time
from pyflex.analysis.period import is_annual, week_weights
from pyflex.report.words import count
from pyflex.results.reader import Results, all_replays


def hours_a_day(results: Results) -> float:
    """24, unless a shorter or longer horizon was cleared as it stands."""
    return len(digest(results).hours) / len(digest(results).days)


def span(results: Results) -> str:
    """The simulated time, as `2 days` or `48 hours`."""
    hours, days = hours_a_day(results), len(results.days)
    return count(days, "day") if hours == 24 else count(round(hours * days), "hour")


def period(results: Results) -> str:
    """What the totals are for, as `a year` or `over 2 days`."""
    return "a year" if is_annual(results) else f"over {span(results)}"


def subtitle(results: Results) -> str:
    first = results.days.day.min()
    when = f"{span(results)} from {first.day} {first:%B %Y}"
    if results.has("study/strata"):
        year = results.study_table("strata")
        among = f"{count(len(year), 'day')} from {year.day.min():%B %Y}"
        when = f"{len(results.days)} of {among}, at random"
        if results.has("study/screened"):
            when += f", and {results.study_table('screened').day.nunique()} more day-ahead"
    elif is_annual(results):
        simulated, year = results.days.block.nunique(), week_weights(results)
        when = (
            f"{simulated} of {count(len(year), 'week')} from {year.start.min():%B %Y}, "
            "weighted to a year of 8,760 hours"
        )
    stages = "day-ahead and real time" if has_real_time(results) else "day-ahead market only"
    if results.has("study/replays"):
        replays = all_replays(results).drop_duplicates(["day", "draw"])
        stages = f"{count(len(replays), 'draw')} of the weather"
    units = count(len(results.case_table("units")), "unit")
    if has_network(results):
        limits = "N-1" if results.summary["network"]["limits"] == "n-1" else "base-case"
        units += f" on {len(results.case_table('buses')):,} buses, with {limits} limits"
    return " · ".join([results.summary["system"], units, when, stages])
