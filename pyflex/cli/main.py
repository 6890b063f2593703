"""The front door: read the command, do its task, and turn errors into messages and exit codes."""

import os
import sys
from collections.abc import Sequence

from pyflex import __version__
from pyflex.cli.arguments import HELP, parse
from pyflex.cli.terminal import complain, say
from pyflex.errors import EngineError, InputError
from pyflex.study.worker import SINGLE_THREADED

RESUME = "Finished days are kept: the same command goes on from there."


def main(argv: Sequence[str] | None = None) -> int:
    """Exit 0 when done, 1 on a failure, 2 on a mistake in input or settings, 130 on Ctrl-C."""
    for name, value in SINGLE_THREADED.items():
        os.environ.setdefault(name, value)
    try:
        return _dispatch(sys.argv[1:] if argv is None else argv)
    except InputError as error:
        complain(f"Error: {error}")
        return 2
    except EngineError as error:
        complain(f"Failed: {error}\n{RESUME}")
        return 1
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        complain(f"Failed: {place}{error.strerror or error}.\n{RESUME}")
        return 1
    except MemoryError:
        complain(f"Failed: memory ran out. Try fewer `workers`.\n{RESUME}")
        return 1
    except KeyboardInterrupt:
        complain(f"Stopped. {RESUME}")
        return 130


def _dispatch(argv: Sequence[str]) -> int:
    command = parse(argv)
    if command.help or command.version:
        say(HELP if command.help else f"pyflex {__version__}")
        return 0

    from pyflex.cli.config import as_yaml, compose_points

    points = compose_points(command)
    if command.cfg:
        say("---\n".join(as_yaml(point.settings) for point in points).rstrip())
        return 0
    if command.multirun:
        from pyflex.cli.sweep import sweep

        return sweep(points)

    from pyflex.cli.tasks import perform

    return perform(points[0].settings)
