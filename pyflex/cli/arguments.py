"""The flags, and the text of --help."""

import argparse
from collections.abc import Sequence
from typing import NoReturn

from pyflex.errors import InputError

HELP = """\
pyflex simulates day-ahead and real-time electricity markets with Imbalance Reserves (ir),
Flexibility Options (fo) or neither (none), and shows what each cost and who paid.

usage: python -m pyflex [-m] [KEY=VALUE ...]

Examples
  python -m pyflex                        2 days of the built-in synthetic system, ir against fo
  python -m pyflex study=paper            12 characteristic weeks, 5,000 scenarios
  python -m pyflex study=resolve          which product is cheaper, within a budget of 2 hours
  python -m pyflex system=rts_gmlc system.path=DIR study.start=2020-07-06 study.days=2
  python -m pyflex system=folder system.path=my_case 'products=[fo]'
  python -m pyflex task=clear system=pglib system.path=case.json 'products=[none]'
  python -m pyflex task=clear system=matpower system.path=case5.m 'products=[none]'
  python -m pyflex task=export out=my_case
  python -m pyflex -m market.fo.volume_penalty=0.5,2.8,10

Tasks
  task=study    day-ahead market, real time and settlement (the default)
  task=clear    the day-ahead market only
  task=check    read and validate the input, and say what was understood
  task=export   write the system as a case folder in `out`
  task=verify   audit the run in `out`
  task=report   redraw the report of the run in `out`
  task=tune     search fo's percentiles and volume penalty
  task=sensitivity   the study, then each of pyflex's own assumptions varied alone
  task=doctor   check an engine on small problems with known answers

Main settings
  system        ercot_like (default), folder, rts_gmlc, texas7k, pglib, ucjl, matpower, pypsa;
                with system.path
  study         quick (default), paper, resolve; study.start, study.days, study.weeks,
                study.replays, study.budget_min
  products      a list of ir, fo, caiso_ir, isone_options, ercot_drrs, ir_matched, perfect and
                none (the status quo); default [ir,fo]
  define        products of your own, to list there too: define.NAME.like=ir with
                define.NAME.market.ir.up_prices=[...], or define.NAME.reserves in a config file
  design        operator (default), paper (no reliability commitment and no virtual bids),
                matched (IR valued as FO is), flat_ir (a flat $55/MW), fo_each (a trigger for
                each buyer); or several: design=[paper,matched]
  market        market.pricing=commitment, fixed, fast_start or relaxed; market.ir.ties;
                market.net_load=paired or joint; market.network=auto, none, base or n-1
  engine        highs (default), jump
  solver        solver.gap=0.005, solver.time_limit_s=600, solver.strategy=fast or plain
  executor      local (default), inline, or dask with executor.address
  workers       number of local processes; default one a core
  out           results folder; default under runs/. The same command again resumes it
  seed          default 0

Flags
  -m, --multirun      a sweep: KEY=A,B,C runs each value, and one report compares them
  --cfg job           print every setting, and stop; also with --resolve and --package KEY
  --config-dir DIR    look in DIR too for presets, such as design/NAME.yaml, and config files
  --config-name NAME  start from your own config file, NAME.yaml in that DIR
  --info              show where Hydra finds its settings and plugins
  --hydra-help        Hydra's other flags, and its launchers
  --version, --help

Exit codes: 0 done; 1 failed, or a check found something; 2 a mistake in input or settings."""


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}. Settings are written KEY=VALUE; see --help.")


def _parser() -> argparse.ArgumentParser:
    """The flags of any Hydra application. --help and --version are pyflex's own."""
    parser = _Parser(add_help=False, allow_abbrev=False)
    parser.add_argument("overrides", nargs="*")
    parser.add_argument("--help", "-h", action="store_true")
    parser.add_argument("--version", action="store_true")
    parser.add_argument("--hydra-help", action="store_true")
    parser.add_argument("--cfg", "-c", choices=("job", "hydra", "all"))
    parser.add_argument("--resolve", action="store_true")
    parser.add_argument("--package", "-p")
    parser.add_argument("--run", "-r", action="store_true")
    parser.add_argument("--multirun", "-m", action="store_true")
    parser.add_argument("--shell-completion", "-sc", action="store_true")
    parser.add_argument("--config-path", "-cp")
    parser.add_argument("--config-name", "-cn")
    parser.add_argument("--config-dir", "-cd")
    parser.add_argument("--experimental-rerun")
    topics = ("all", "config", "defaults", "defaults-tree", "plugins", "searchpath")
    parser.add_argument("--info", "-i", nargs="?", const="all", choices=topics)
    return parser


def parse(argv: Sequence[str]) -> argparse.Namespace:
    command = _parser().parse_intermixed_args(argv)
    if command.help or command.version:
        return command
    if command.experimental_rerun:
        raise InputError("--experimental-rerun is not needed: the same command again resumes.")
    if (command.resolve or command.package) and not command.cfg:
        raise InputError("--resolve and --package go with --cfg, as in `--cfg job --resolve`.")
    # Hydra shows no sweep, but `-m --cfg job` lists the settings of every point.
    listed = command.multirun and command.cfg == "job" and not command.package
    actions = (command.run, command.multirun, command.cfg, command.info, command.shell_completion)
    if sum(map(bool, actions)) > 1 + listed:
        raise InputError("Give only one of --run, --multirun, --cfg, --info and -sc.")
    return command
