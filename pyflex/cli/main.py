"""The front door: read the command, do its task, and turn errors into messages and exit codes."""

import os
import signal
import sys
from collections.abc import Sequence

from pyflex import __version__
from pyflex.cli.terminal import complain, plain_warnings, say
from pyflex.errors import EngineError, InputError
from pyflex.study.runner.worker import SINGLE_THREADED


def main(argv: Sequence[str] | None = None) -> int:
    """Exit 0 when done, 1 on a failure, 2 on a mistake in input or settings, 130 on Ctrl-C."""
    for name, value in SINGLE_THREADED.items():
        os.environ.setdefault(name, value)
    # A batch system ends a job with SIGTERM, which should stop it as cleanly as Ctrl-C does.
    earlier = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        with plain_warnings():
            return _dispatch(sys.argv[1:] if argv is None else argv)
    except InputError as error:
        complain(f"Error: {error}")
        return 2
    except EngineError as error:
        return _explain(f"Failed: {error}", error)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        return _explain(f"Failed: {place}{error.strerror or error}.", error)
    except MemoryError as error:
        return _explain("Failed: memory ran out. Try fewer `workers`.", error)
    except KeyboardInterrupt as error:
        return _explain("Stopped.", error, 130)
    finally:
        signal.signal(signal.SIGTERM, earlier)


def _explain(message: str, error: BaseException, code: int = 1) -> int:
    complain("\n".join([message, *getattr(error, "__notes__", ())]))
    return code


def _dispatch(argv: Sequence[str]) -> int:
    # Imported here, so that Ctrl-C is handled while they load.
    from pyflex.cli.arguments import HELP, parse

    command = parse(argv)
    if command.help or command.version:
        say(HELP if command.help else f"pyflex {__version__}")
        return 0

    from pyflex.cli.application import run

    return run(command)
