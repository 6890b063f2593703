"""The tasks. Each takes the settings and returns the exit code."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from pyflex.case.describe import describe
from pyflex.case.grid import notes_under
from pyflex.case.model import Case
from pyflex.cli.closing import show_summary
from pyflex.cli.terminal import say, show_notes, show_warnings
from pyflex.errors import WARNING, InputError
from pyflex.network.sites import security
from pyflex.products.catalogue import check_against_case
from pyflex.results.reader import Results, user_path
from pyflex.results.sweep import MARK, read_points
from pyflex.settings import Settings, Study, System, Task
from pyflex.settlement.custom_files import with_digests
from pyflex.sources.ercot_like import with_other_years
from pyflex.sources.export import export_case
from pyflex.sources.load import check_case, load_case
from pyflex.study.experiments import sensitivity
from pyflex.study.experiments.studies import prepare
from pyflex.study.planning.plan import clearing_hours, make_plan
from pyflex.study.runner.identity import results_folder
from pyflex.study.runner.progress import progress_bar
from pyflex.study.totals.forecast_warnings import forecast_warnings

MOST_FINDINGS_SHOWN = 200


def perform(settings: Settings) -> int:
    return _TASKS[settings.task](settings)


def read_case(settings: Settings, reader: Callable[..., Case] = load_case) -> Case:
    """The case that `system` names. A reader is given only the options that the user changed."""
    defaults, system = System().to_dict(), settings.system.to_dict()
    name, path = system.pop("name"), system.pop("path")
    options: dict[str, Any] = {k: v for k, v in system.items() if v != defaults[k]}
    for key in options.keys() & {"scenarios", "errors"}:
        options[key] = user_path(options[key]).absolute()
    return reader(name, path, seed=settings.seed, **options)


def check_definitions(points: list[Settings]) -> None:
    """Refuse a reserve that does not fit its point's case. Each system is read once."""
    by_system: dict[System, list[Settings]] = {}
    for settings in points:
        if settings.task in ("study", "clear", "sensitivity", "check"):
            by_system.setdefault(settings.system, []).append(settings)
    for same_system in by_system.values():
        case = read_case(same_system[0])
        for settings in same_system:
            check_against_case(with_digests(settings), case)


def _idle_definitions(settings: Settings) -> list[str]:
    return [
        f"{name} is defined, but is not run. To run it, add it to `products`."
        for name in settings.define
        if name not in settings.definitions_used
    ]


def _study(settings: Settings) -> int:
    """Run a study or a clearing to its closing table and report."""
    case = read_case(settings)
    study = (sensitivity.prepared if settings.task == "sensitivity" else prepare)(case, settings)
    when = f"days drawn at random for up to {settings.study.budget_min or 0:g} min"
    notes = notes_under(case, security(case, settings.market))
    if plan := study.plan:
        days, notes = plan.days.day, notes + plan.notes
        blocks = f" in {len(plan.blocks)} weeks" if len(plan.blocks) > 1 else ""
        when = f"{len(days)} day(s){blocks} from {days[0]:%Y-%m-%d}"
    say(f"{case.name}: {len(case.units)} units, {when}")
    show_notes([*notes, *_idle_definitions(settings)])
    say(f"Results: {study.out}")
    with progress_bar() as watcher:
        results = study.run(watcher)
        if settings.task == "sensitivity":
            sensitivity.vary(study, results, watcher)
    show_summary(results)

    from pyflex.report import answer, write_report

    if len(results.products) > 1:
        say(answer.headline(results))
        for label, text in answer.facts(results):
            if label in answer.SPOKEN or (label == answer.FLIPS and settings.task == "sensitivity"):
                say(f"{label}: {text}")
    say(f"Report: {write_report(results)}")
    return 0


def _check(settings: Settings) -> int:
    case = read_case(settings, check_case)
    security(case, settings.market)
    check_against_case(with_digests(settings), case)
    facts = describe(case)
    width = max(map(len, facts))
    for label, text in facts.items():
        say(f"{label:<{width}}  {text}")
    show_notes([*case.notes, *_idle_definitions(settings)])
    show_warnings(forecast_warnings(case, settings))
    if not any(note.startswith(WARNING) for note in case.notes):
        say("No problems found.")
    return 0


def _export(settings: Settings) -> int:
    if settings.out is None:
        raise InputError("task=export needs `out`, the folder to write: out=my_case.")
    case, study = read_case(settings), settings.study
    limits = security(case, settings.market)
    if case.network is not None:
        case = replace(case, network=replace(case.network, usual=limits))
    if settings.system.name == "ercot_like":
        case = with_other_years(case, settings.seed)
    hours = None
    # A generated system has a year of scenarios to make, so it gives only a study's days.
    if settings.system.name == "ercot_like" or study.start or study.days:
        days_only = Study(start=study.start, days=study.days)
        plan = make_plan(case, replace(settings, task="clear", study=days_only))
        first, *rest = (clearing_hours(case, day) for day in plan.days.day)
        hours = first.append(rest)
        show_notes(plan.notes)
    out = user_path(settings.out)
    files = export_case(case, out, hours, scenarios=study.scenarios)
    show_notes(case.notes)
    say(f"Wrote {', '.join(file.name for file in files)} to {out}")
    say("Run it with system=folder and that folder as system.path.")
    return 0


def _stored_run(settings: Settings) -> Path:
    """`out`, or the folder under runs/ that the same settings would have filled."""
    if settings.out is not None:
        return user_path(settings.out)
    case = read_case(settings)
    tasks: tuple[Task, ...] = ("clear",) if case.actuals is None else ("study", "clear")
    for task in tasks[: 1 if settings.study.replays or settings.study.budget_min else None]:
        run = replace(settings, task=task)
        if (out := prepare(case, run).out).is_dir():
            return out
    raise InputError(
        f"task={settings.task} needs `out`, a results folder: runs/ has none with these settings."
    )


def _verify(settings: Settings) -> int:
    from pyflex.audit.folders.verify import Audit

    out = _stored_run(settings)
    audit = Audit(out)
    findings = audit.run()
    for finding in findings[:MOST_FINDINGS_SHOWN]:
        say(str(finding))
    if len(findings) > MOST_FINDINGS_SHOWN:
        say(f"... and {len(findings) - MOST_FINDINGS_SHOWN} more; pyflex.verify returns them all.")
    if findings:
        say(f"{out}: {len(findings)} finding(s).")
    elif audit.other_makers:
        say(f"{out}: no file has changed, and the books balance.")
    else:
        say(f"{out}: every check passed.")
    for limitation in audit.limitations():
        say(limitation)
    return 1 if findings else 0


def _report(settings: Settings) -> int:
    from pyflex.report import write_comparison, write_report, write_tune_report

    out = _stored_run(settings)
    if (out / "tune.json").is_file():
        path = write_tune_report(out)
    elif (out / MARK).is_file():
        path = write_comparison(read_points(out), out / "report.html")
    else:
        path = write_report(Results(out))
    say(f"Report: {path}")
    return 0


def _tune(settings: Settings) -> int:
    from pyflex.report import write_tune_report
    from pyflex.study.experiments.tune import tune

    case = read_case(settings)
    out = results_folder(settings, case)
    show_notes(notes_under(case, security(case, settings.market)))
    say(f"Results: {out}")
    with progress_bar() as watcher:
        found = tune(case, settings, out, watcher)
    show_warnings(found["warnings"])
    for sentence in found["conclusion"]:
        say(sentence)
    say(f"Overrides: {found['overrides']}")
    say(f"Report: {write_tune_report(out)}")
    return 0


def _doctor(settings: Settings) -> int:
    from pyflex.engine.doctor import run_doctor

    outcomes = []
    for check in run_doctor(settings.engine):
        outcomes.append(check.passed)
        verdict = "ok" if check.passed else "FAILED"
        say(f"{verdict:<7}{check.seconds:6.2f} s  {check.name}  {check.detail}".rstrip())
    say(f"engine={settings.engine}: {sum(outcomes)} of {len(outcomes)} checks passed.")
    return 0 if all(outcomes) else 1


_TASKS: dict[Task, Callable[[Settings], int]] = {
    "study": _study,
    "clear": _study,
    "sensitivity": _study,
    "check": _check,
    "export": _export,
    "verify": _verify,
    "report": _report,
    "tune": _tune,
    "doctor": _doctor,
}
