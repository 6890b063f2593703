"""Check the `errors` table, from which a case that has only actuals gets its forecast."""

import pandas as pd

from pyflex.case.conform import conform, match_names
from pyflex.case.model import UNCERTAIN_KINDS
from pyflex.case.problems import Problems, listing
from pyflex.case.schema import ERRORS


def complete_errors(
    given: pd.DataFrame, resources: pd.DataFrame, seed: int, problems: Problems
) -> pd.DataFrame:
    """Kind, sd_share and autocorrelation, by the name of every one of `resources`."""
    rows = conform(given, ERRORS, problems)
    if rows.empty:
        problems.add("errors", "the table has no rows", "add one for each load, wind and solar")
    kinds = resources.set_index("resource").kind
    # A resource that is named like a kind stands for itself alone.
    names = match_names(rows.resource, kinds.index)
    of_kind = names.isna()
    names = names.fillna(match_names(rows.resource, UNCERTAIN_KINDS))
    for bad, cause, fix in (
        (
            rows.resource.notna() & names.isna(),
            "{} is not in the resources table",
            f"correct the name, or write a kind: {listing(UNCERTAIN_KINDS)}",
        ),
        (names.notna() & names.duplicated(), "{} has a duplicate row", "keep one of the rows"),
        (
            (names.map(kinds) == "fixed") & (rows.sd_share > 0),
            "{} is a fixed profile, which is certain",
            "delete the row, or give the resource another kind",
        ),
    ):
        problems.rows("errors", rows.resource, bad, "resource", cause.format, fix)

    usable = names.notna() & ~names.duplicated()
    values = rows[["sd_share", "autocorrelation"]].set_axis(pd.Index(names))
    by_name = values[(usable & ~of_kind).to_numpy()].reindex(kinds.index)
    by_kind = values[(usable & of_kind).to_numpy()].reindex(kinds).set_axis(kinds.index)
    statistics = by_name.fillna(by_kind)
    problems.note(
        f"The forecast and its scenarios are synthetic: they are drawn with seed {seed} from the "
        "actuals and the errors table."
    )
    unlisted = statistics.sd_share.isna() & kinds.isin(UNCERTAIN_KINDS)
    if unlisted.any():
        named = listing(kinds.index[unlisted])
        problems.note(f"With no row in errors, these are forecast without error: {named}.")
    return statistics.fillna(0.0).assign(kind=kinds)
