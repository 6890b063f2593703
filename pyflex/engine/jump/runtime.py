"""Find Julia, install its packages and start it. Nothing else imports juliapkg or juliacall."""

import os
import shutil
import sys
import threading
from concurrent.futures import Future
from contextlib import redirect_stdout
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pyflex.errors import EngineError, InputError

DOWNLOAD_ANSWER_SECONDS = 8.0


@dataclass(frozen=True)
class Julia:
    package: Any  # the module PyFlex
    error: type[Exception]  # what a call into it raises


def package_folder() -> Path:
    """A wheel carries julia/ inside pyflex/, and a checkout has it alongside."""
    pyflex = Path(__file__).resolve().parents[2]
    inside = pyflex / "julia"
    return inside if inside.is_dir() else pyflex.parent / "julia"


def install() -> None:
    """Make sure of Julia and the packages of pyflex/juliapkg.json, without starting Julia.

    juliapkg downloads what is missing, unless PYTHON_JULIAPKG_OFFLINE=yes.
    """
    if "PYTHON_JULIACALL_EXE" in os.environ or "PYTHON_JULIACALL_PROJECT" in os.environ:
        return  # juliacall then uses that Julia and that project as they are
    try:
        import juliapkg

        with redirect_stdout(sys.stderr):
            if juliapkg.resolve(dry_run=True):
                return
            if not (juliapkg.offline(None) or _julia_is_installed()):
                _await_download_site()
            juliapkg.resolve()
    except Exception as error:  # juliapkg raises plain Exception
        raise _unavailable(error) from None


def start() -> Julia:
    """Start Julia and load the package. `load_engine` does so once in each process."""
    install()
    # Workers are processes. More threads would need Julia's signal handlers, and cost Ctrl-C.
    os.environ.setdefault("PYTHON_JULIACALL_THREADS", "1")
    os.environ.setdefault("PYTHON_JULIACALL_STARTUP_FILE", "no")
    try:
        import juliacall

        juliacall.Main.seval("import Arrow, HiGHS, JuMP, Tables")
    except Exception as error:
        raise _unavailable(error) from None
    # Included by path: juliapkg.json could name the checkout's folder or the wheel's, not both.
    source = package_folder() / "src" / "PyFlex.jl"
    try:
        juliacall.Base.include(juliacall.Main, str(source))
    except juliacall.JuliaError as error:
        raise EngineError(f"Julia could not load {source}: {error}") from None
    return Julia(juliacall.Main.seval("PyFlex"), juliacall.JuliaError)


def _julia_is_installed() -> bool:
    return bool(os.getenv("PYTHON_JULIAPKG_EXE") or shutil.which("julia"))


def _await_download_site() -> None:
    """juliapkg asks for Julia's releases with no time limit, so ask first, with one."""
    from juliapkg.install_julia import all_julia_versions

    answer: Future[object] = Future()

    def ask() -> None:
        try:
            answer.set_result(all_julia_versions())
        except Exception as error:
            answer.set_exception(error)

    threading.Thread(target=ask, daemon=True).start()
    try:
        answer.result(DOWNLOAD_ANSWER_SECONDS)
    except OSError as error:
        cause = str(error) or f"no answer in {DOWNLOAD_ANSWER_SECONDS:g} s"
        raise OSError(f"Julia is not installed and cannot be downloaded ({cause})") from None


def _unavailable(error: Exception) -> InputError:
    reason = str(error).strip().split("\n")[0].rstrip(".") or type(error).__name__
    if hasattr(error, "returncode"):  # its text would be the whole script that Julia was given
        reason = "Julia could not install its packages, for the reason that it gave above"
    if os.getenv("PYTHON_JULIAPKG_OFFLINE") == "yes":
        reason += ", and PYTHON_JULIAPKG_OFFLINE=yes forbids downloads"
    return InputError(
        f"engine=jump cannot start Julia: {reason}.\n"
        "Use engine=highs, which solves the same model without Julia, or install Julia "
        "(https://julialang.org/install) and let the first run download its packages."
    )
