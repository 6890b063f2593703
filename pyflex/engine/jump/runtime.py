"""Find Julia, install its packages and start it. Nothing else imports juliapkg or juliacall."""

import ctypes
import os
import shutil
import subprocess
import sys
import threading
import tomllib
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import redirect_stdout
from importlib.metadata import version
from pathlib import Path
from typing import TYPE_CHECKING, Any
from urllib.error import URLError

from pyflex.engine.jump import start_errors
from pyflex.engine.progress import inside_solver
from pyflex.errors import EngineError, InputError

if TYPE_CHECKING:
    import pyarrow as pa

Exchange = Callable[["pa.Buffer"], bytes]  # a request's Arrow stream gives the reply's
DOWNLOAD_ANSWER_SECONDS = 8.0
COMPILING = "Compiling the JuMP engine. This takes a few minutes, once after an install."

# The package is found by its folder: juliapkg.json could name the checkout's or the wheel's, but
# not both. What it depends on comes from the active project.
_FIND = 'push!(LOAD_PATH, ENV["PYFLEX_JULIA_PACKAGE"]); '
# This prints lines of name=value. A package that is installed gets one, with its source file.
_STATE = """
VERSION >= v"1.10" || error("this is Julia $VERSION, and the engine needs 1.10 or later")
id = Base.identify_package("PyFlex")
println("project=", Base.active_project())
for name in [ARGS; "PythonCall"]
    package = name in ARGS ? Base.identify_package(id, name) : Base.identify_package(name)
    source = isnothing(package) ? nothing : Base.locate_package(package)
    isnothing(source) || println(name, "=", source)
end
println("openssl=", any(contains("libssl"), Base.Libc.Libdl.dllist()))
println("compiled=", Base.isprecompiled(id))
"""
_prepared = False
_failed_start: InputError | None = None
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
    julia = _installed()
    packages = list(_project_file(package_folder())["deps"])
    asked = _run(julia, _STATE, *packages)
    if asked.returncode:
        raise start_errors.cannot_start(start_errors.printed_by(asked))
    state = dict(line.split("=", 1) for line in asked.stdout.splitlines() if "=" in line)
    if fault := _fault_in_packages(state, packages):
        own_project = bool(os.getenv("PYTHON_JULIACALL_PROJECT"))
        raise start_errors.wrong_packages(fault, own_project, _offline())
    first_use = state["compiled"] != "true"
    if first_use:
        print(COMPILING, file=sys.stderr, flush=True)
    # A Julia that cannot load its own libraries ends the whole process. The trial costs a second
    # or two, so after the first use it is made only for a Julia that starts with OpenSSL.
    if first_use or state["openssl"] == "true":
        start_errors.try_a_start()
    if first_use:
        compiled = _run(julia, "import PyFlex")
        if compiled.returncode:
            cause = start_errors.printed_by(compiled)
            raise EngineError(f"Julia could not compile {package_folder()}:\n{cause}")
    take_as_prepared()


def take_as_prepared() -> None:
    """For a worker whose parent has just called `prepare`."""
    global _prepared
    _prepared = True


def start() -> Exchange:
    """Start Julia and load the package. `load_engine` does so once in each process."""
    global _failed_start
    if _failed_start:  # A second start of a half-started Julia would fail for another reason.
        raise _failed_start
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
        _failed_start = start_errors.not_loaded(error)
        raise _failed_start from None
    # A call through PythonCall would take seconds to compile. This one also lets a worker's other
    # threads go on during a long solve.
    call = ctypes.CFUNCTYPE(ctypes.c_bool, ctypes.c_ssize_t)(slots[0])

    def exchange(request: "pa.Buffer") -> bytes:
        slots[0] = request.address
        slots[1] = request.size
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
    julia = os.getenv("PYTHON_JULIACALL_EXE")
    project = os.getenv("PYTHON_JULIACALL_PROJECT")
    if bool(julia) != bool(project):
        cause = "set both PYTHON_JULIACALL_EXE and PYTHON_JULIACALL_PROJECT, or neither."
        raise start_errors.cannot_start(cause)
    if not julia:
        try:
            julia, project = _resolve()
        except Exception as error:  # juliapkg raises plain Exception
            raise start_errors.not_installed(error, _offline()) from None
    return [julia, f"--project={project}", "--startup-file=no"]


def _resolve() -> tuple[str, str]:
    import juliapkg

    with redirect_stdout(sys.stderr):
        if not juliapkg.resolve(dry_run=True):
            if not (juliapkg.offline(None) or _julia_is_installed()):
                _await_download_site()
            juliapkg.resolve()
    return str(juliapkg.executable()), str(juliapkg.project())


def _run(julia: list[str], script: str, *arguments: str) -> subprocess.CompletedProcess[str]:
    command = [*julia, "-e", _FIND + script, *arguments]
    try:
        return subprocess.run(command, capture_output=True, encoding="utf-8", errors="replace")
    except OSError as error:
        raise start_errors.cannot_start(f"{julia[0]} cannot be run ({error.strerror}).") from None


def _fault_in_packages(state: dict[str, str], packages: list[str]) -> str | None:
    for name in [*packages, "PythonCall"]:
        if name not in state:
            return f"the package {name} is not installed in {state['project']}."
    # juliacall and PythonCall are the two halves of one release.
    needed = version("juliacall")
    found = _project_file(Path(state["PythonCall"]).parents[1])["version"]
    if found != needed:
        return f"juliacall needs PythonCall {needed}, but {state['project']} has {found}."
    return None


def _project_file(package: Path) -> dict[str, Any]:
    return tomllib.loads((package / "Project.toml").read_text(encoding="utf-8"))


def _offline() -> bool:
    return os.getenv("PYTHON_JULIAPKG_OFFLINE") == "yes"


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
    except TimeoutError:
        raise URLError(f"no answer in {DOWNLOAD_ANSWER_SECONDS:g} s") from None
