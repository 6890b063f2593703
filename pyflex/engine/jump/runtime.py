"""Find Julia, install its packages and start it. Nothing else imports juliapkg or juliacall."""

import ctypes
import os
import shutil
import subprocess
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import redirect_stdout
from pathlib import Path
from typing import TYPE_CHECKING

from pyflex.engine.pulse import inside_solver
from pyflex.errors import EngineError, InputError

if TYPE_CHECKING:
    import pyarrow as pa

Exchange = Callable[["pa.Buffer"], bytes]  # a request's Arrow stream gives the reply's
DOWNLOAD_ANSWER_SECONDS = 8.0
COMPILING = "Compiling the JuMP engine. This takes a few minutes, once after an install."

# The package is found by its folder: juliapkg.json could name the checkout's or the wheel's, but
# not both. What it depends on comes from the active project.
_FIND = 'push!(LOAD_PATH, ENV["PYFLEX_JULIA_PACKAGE"]); '
_STATE = """
id = Base.identify_package("PyFlex")
for name in ("Arrow", "HiGHS", "JuMP", "PrecompileTools")
    if isnothing(Base.locate_package(Base.identify_package(id, name)))
        println(stderr, "the package $name is not in $(Base.active_project())")
        exit(1)
    end
end
print(Base.isprecompiled(id) ? "compiled" : "")
"""
_prepared = False
_listeners: list[Callable[[float, float], bool]] = [lambda *_: True]
_go_on = ctypes.CFUNCTYPE(ctypes.c_bool, ctypes.c_double, ctypes.c_double)(
    lambda objective, bound: _listeners[0](objective, bound)
)


def package_folder() -> Path:
    """A wheel carries julia/ inside pyflex/, and a checkout has it alongside."""
    pyflex = Path(__file__).resolve().parents[2]
    inside = pyflex / "julia"
    return inside if inside.is_dir() else pyflex.parent / "julia"


def prepare() -> None:
    """Make sure of Julia, its packages and ours in compiled form, without starting Julia here."""
    os.environ["PYFLEX_JULIA_PACKAGE"] = str(package_folder())
    if _prepared:
        return
    try:
        julia = _installed()
        state = _run(julia, _STATE)
    except Exception as error:  # juliapkg raises plain Exception
        raise _unavailable(error) from None
    if state.returncode:
        raise _unavailable(OSError(state.stderr))
    if not state.stdout.endswith("compiled"):
        print(COMPILING, file=sys.stderr, flush=True)
        if (done := _run(julia, "import PyFlex")).returncode:
            raise EngineError(f"Julia could not compile {package_folder()}:\n{done.stderr}")
    take_as_prepared()


def take_as_prepared() -> None:
    """For a worker whose parent has just called `prepare`."""
    global _prepared
    _prepared = True


def start() -> Exchange:
    """Start Julia and load the package. `load_engine` does so once in each process."""
    prepare()
    # Workers are processes. More threads would need Julia's signal handlers, and cost Ctrl-C.
    os.environ.setdefault("PYTHON_JULIACALL_THREADS", "1")
    os.environ.setdefault("PYTHON_JULIACALL_STARTUP_FILE", "no")
    slots = (ctypes.c_ssize_t * 2)(ctypes.cast(_go_on, ctypes.c_void_p).value or 0)
    try:
        import juliacall

        juliacall.Main.seval(_FIND + "import PyFlex")
        juliacall.Main.seval(f"PyFlex.serve({ctypes.addressof(slots)})")
    except Exception as error:
        raise _unavailable(error) from None
    # A call through PythonCall would take seconds to compile. This one also lets a worker's other
    # threads go on during a long solve.
    call = ctypes.CFUNCTYPE(ctypes.c_bool, ctypes.c_ssize_t)(slots[0])

    def exchange(request: "pa.Buffer") -> bytes:
        slots[0], slots[1] = request.address, request.size
        with inside_solver() as _listeners[0]:
            answered = call(ctypes.addressof(slots))
        reply = ctypes.string_at(slots[0], slots[1])
        if not answered:
            cause = reply.decode(errors="replace")
            raise EngineError(f"the JuMP engine raised an error in Julia: {cause}")
        return reply

    return exchange


def _installed() -> list[str]:
    """The command for the Julia and the project that juliacall will use.

    juliapkg downloads what pyflex/juliapkg.json lists, unless PYTHON_JULIAPKG_OFFLINE=yes.
    """
    julia, project = os.getenv("PYTHON_JULIACALL_EXE"), os.getenv("PYTHON_JULIACALL_PROJECT")
    if bool(julia) != bool(project):
        raise ValueError("set both PYTHON_JULIACALL_EXE and PYTHON_JULIACALL_PROJECT, or neither")
    if not julia:
        import juliapkg

        with redirect_stdout(sys.stderr):
            if not juliapkg.resolve(dry_run=True):
                if not (juliapkg.offline(None) or _julia_is_installed()):
                    _await_download_site()
                juliapkg.resolve()
        julia, project = juliapkg.executable(), juliapkg.project()
    return [str(julia), f"--project={project}", "--startup-file=no"]


def _run(julia: list[str], script: str) -> subprocess.CompletedProcess[str]:
    command = [*julia, "-e", _FIND + script]
    return subprocess.run(command, capture_output=True, encoding="utf-8", errors="replace")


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
