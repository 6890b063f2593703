"""Why Julia did not start, and what the user can do about it."""

import re
import ssl
import subprocess
import sys
from urllib.error import URLError

from pyflex.errors import InputError

OFFLINE = "PYTHON_JULIAPKG_OFFLINE=yes forbids downloads."
NEWER_PYTHON = "a Python with a newer OpenSSL, such as conda-forge's"
# Julia uses OpenSSL from 1.12 on, and juliapkg takes that release only beside this version.
JULIA_OPENSSL = (3, 5)


def cannot_start(cause: str, *advice: str) -> InputError:
    lines = [
        f"engine=jump cannot start Julia: {cause}",
        *advice,
        "engine=highs solves the same model without Julia.",
    ]
    return InputError("\n".join(lines))


def printed_by(run: subprocess.CompletedProcess[str]) -> str:
    """What a Julia that failed had to say. One that was killed says nothing."""
    return run.stderr.strip() or f"Julia ended with exit code {run.returncode} and no message."


def not_installed(error: Exception, offline: bool) -> InputError:
    """juliapkg could not provide Julia or its packages."""
    if isinstance(error, subprocess.CalledProcessError) and not error.stderr:
        return cannot_start("Julia could not install its packages, for the reason given above.")
    if isinstance(error, URLError):
        cause = f"a suitable Julia is not installed, and cannot be downloaded ({error.reason})."
        return cannot_start(cause, *_how_to_get_julia())
    cause = _text_of(error)
    if not cause.startswith("could not find Julia"):
        return cannot_start(cause)
    if offline:
        return cannot_start(f"{cause}, and {OFFLINE}", *_how_to_get_julia())
    return cannot_start(cause, *_how_to_get_julia())


def wrong_packages(cause: str, own_project: bool, offline: bool) -> InputError:
    """The Julia environment lacks a package, or has the wrong version of one."""
    if own_project:
        return cannot_start(cause, "Install it there: PYTHON_JULIACALL_PROJECT names that folder.")
    command = 'python -c "import juliapkg; juliapkg.resolve(force=True)"'
    if offline:
        return cannot_start(cause, f"{OFFLINE} Unset it, and run {command}")
    return cannot_start(cause, f"To install the packages again, run {command}")


def not_loaded(error: Exception) -> InputError:
    """Julia runs by itself, but failed inside this Python."""
    cause = _text_of(error)
    if "did not start properly" in cause:
        # juliacall prints the cause and raises without it. A worker's user would never see it.
        cause = _fault_in_a_trial_start() or f"{cause}, for the reason that Julia gave above."
    return _with_remedy(cause)


def try_a_start() -> None:
    """Start Julia inside another process of this Python, and raise if that fails."""
    if fault := _fault_in_a_trial_start():
        raise _with_remedy(fault)


def _with_remedy(cause: str) -> InputError:
    # A process holds one copy of each library, so Julia is given those that Python has loaded.
    if re.search(r"OPENSSL_[\d.]+' not found", cause):
        return cannot_start(
            cause,
            f"This Python's OpenSSL ({ssl.OPENSSL_VERSION}) is older than Julia's, "
            "and Julia has to share it.",
            f"Use {NEWER_PYTHON}, or Julia 1.10 from https://julialang.org/install.",
        )
    if re.search(r"(GLIBCXX|CXXABI)_[\d.]+' not found", cause):
        return cannot_start(
            cause,
            "This Python has loaded a libstdc++ that is older than Julia's.",
            "Call `import juliacall` before importing pandas or pyarrow.",
        )
    return cannot_start(cause)


def _how_to_get_julia() -> list[str]:
    advice = ["Install Julia (https://julialang.org/install), and run once with a network."]
    if ssl.OPENSSL_VERSION_INFO[:2] < JULIA_OPENSSL:
        advice.append(
            f"It must be Julia 1.10, because this Python has {ssl.OPENSSL_VERSION}. "
            f"Julia 1.12 needs {NEWER_PYTHON}."
        )
    return advice


def _fault_in_a_trial_start() -> str | None:
    command = [sys.executable, "-c", "import ssl, juliacall"]
    trial = subprocess.run(command, capture_output=True, encoding="utf-8", errors="replace")
    if not trial.returncode:
        return None
    printed = printed_by(trial)
    from_julia = printed.partition("Traceback (most recent call last):")[0]
    return _without_stack(from_julia) or printed.splitlines()[-1]


def _text_of(error: Exception) -> str:
    if isinstance(error, subprocess.CalledProcessError):  # Its own text is a whole Julia script.
        return printed_by(subprocess.CompletedProcess([], error.returncode, "", error.stderr or ""))
    return _without_stack(str(error)) or type(error).__name__


def _without_stack(text: str) -> str:
    """Drop the frames of Julia's stack traces, but keep every error, since one may wrap another."""
    julia_frames = r"^Stacktrace:\n(?:[ \t].*\n?)*"
    native_frames = r"^(?:\S+ at \S+(?: \[inlined\]| \(unknown line\))?|unknown function .*)$\n?"
    return re.sub(f"{julia_frames}|{native_frames}", "", text, flags=re.MULTILINE).strip()
