"""Whether stamps mark the starts of their intervals or the ends."""

import pandas as pd

from pyflex.case.daylight import saving_zones
from pyflex.case.problems import Problems
from pyflex.case.series import HOUR, steps_before
from pyflex.sources.files.dialect import Dialect
from pyflex.sources.files.times.combine_columns import Times
from pyflex.sources.files.times.find_columns import Heading, Label, read_heading, read_title

_ZERO = pd.Timedelta(0)
_DAY = 24 * HOUR
_FIX = "set system.time_label=end or start, or head the column Hour ending or Hour beginning"


def _stated(times: Times) -> tuple[Label | None, str]:
    """What the file makes certain, and how."""
    if times.label:
        return times.label, f"the header is {times.header}"
    rows = times.rows
    ended = rows.at_24
    if ended.any() and not (_time_of_day(rows.clock[~ended]) == _ZERO).any():
        return "end", "the day's last is 24:00"
    return None, ""


def starts(
    times: Times, file: str, title: str, dialect: Dialect, problems: Problems
) -> tuple[pd.Series, pd.Series | None]:
    """The clock at the start of each interval, and its length if the stamp marked its end."""
    clock = times.rows.clock
    (label, why) = _stated(times)
    if clock.isna().all():
        return clock, None
    late = _late_midnights(times)
    if label and dialect.time_label not in (None, label):
        problems.note(f"{file}: system.time_label does not apply, as {why}.")
    elif not label and dialect.time_label:
        label = dialect.time_label
        why = "system.time_label says so"
    elif not label:
        said = read_title(title).label
        distinct = pd.Series(clock.dropna().unique()).sort_values()
        whole_days = _time_of_day(distinct).iloc[0] == _ZERO and not late.any()
        if said == "start" or (said == "end" and not whole_days):
            label = said
            why = "the title says so"
        elif doubt := "the title speaks of ends" if said else _doubt(times, distinct, late):
            if _is_standard_midnight(times, distinct.iloc[0], dialect) and not said:
                problems.note(f"{file}: {doubt}, and are read as starts. If not, {_FIX}.")
            else:
                cause = f"{doubt}, so they may mark the ends of intervals"
                problems.add(file, cause, _FIX, column=times.header)
    if label != "end":
        return clock, None
    problems.note(f"{file}: the times are read as the ends of intervals, as {why}.")
    clock = clock.mask(late, clock + _DAY)
    moments = clock - pd.to_timedelta(times.rows.offset.fillna(0), unit="min")
    distinct = pd.Series(moments.dropna().unique()).sort_values(ignore_index=True)
    length = moments.map(steps_before(distinct).set_axis(pd.Index(distinct)))
    return (clock - length).dt.as_unit("us"), length


def held_from(
    times: Times, file: str, dialect: Dialect, problems: Problems
) -> tuple[pd.Series, pd.Series | None]:
    """As `starts`, for rows with no steady step, each of which holds until the next."""
    clock = times.rows.clock
    if times.label != "end":
        if dialect.time_label == "end":
            problems.note(f"{file}: each row holds from its time, whatever system.time_label is.")
        return clock, None
    if "hour" not in (read_heading(times.header) or Heading()).nouns:
        cause = "the header speaks of ends, but each row holds from its time until the next"
        problems.add(file, cause, "give the time from which it holds, as time", column="time")
    problems.note(f"{file}: each row holds from the start of its {times.header}.")
    return clock - HOUR, pd.Series(HOUR, clock.index)


def note_if_like_ends(times: pd.Series, file: str, problems: Problems) -> None:
    """Stamps in UTC show only on the case's clock that they may be ends."""
    if _spans_days_by_ends(pd.Series(times.dropna().unique()).sort_values()):
        said = "on the case's clock the times run from just after midnight to midnight"
        problems.note(f"{file}: {said}, and are read as starts. If not, {_FIX}.")


def _spans_days_by_ends(distinct: pd.Series) -> bool:
    day = _time_of_day(distinct)
    return len(day) > 1 and day.iloc[0] == distinct.diff().min() <= HOUR and day.iloc[-1] == _ZERO


def _time_of_day(clock: pd.Series) -> pd.Series:
    return clock - clock.dt.normalize()


def _late_midnights(times: Times) -> pd.Series:
    """Where every 0:00 follows the last hour of its own date, it stands for 24:00."""
    clock = times.rows.clock
    midnight = (_time_of_day(clock) == _ZERO) & ~times.rows.at_24
    new = clock != clock.shift()
    since = (clock.shift() - clock)[midnight & new]
    return midnight & bool(((since >= 23 * HOUR) & (since < _DAY)).all())


def _doubt(times: Times, distinct: pd.Series, late: pd.Series) -> str:
    if late.any() or times.rows.at_24.any():
        return "the times have a midnight at the end of a date"
    if _spans_days_by_ends(distinct):
        return "the times run from just after midnight to midnight"
    return "the hours never are 0" if times.split and _time_of_day(distinct).min() > _ZERO else ""


def _is_standard_midnight(times: Times, first: pd.Timestamp, dialect: Dialect) -> bool:
    """Whole days of standard time begin at 01:00 on a clock with daylight saving."""
    if times.split or first.time() != pd.Timestamp("01:00").time():
        return False
    offset = times.rows.offset.iloc[0]
    own = dialect.zone()
    zones = saving_zones() if pd.notna(offset) else [own] if own else []
    summer = [z for z in zones if z.dst(first.to_pydatetime())]
    ahead = [z.utcoffset(first.to_pydatetime()) for z in summer]
    return bool(summer) and (pd.isna(offset) or pd.Timedelta(minutes=float(offset)) in ahead)
