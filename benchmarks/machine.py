"""What the figures were measured on, and what is installed beside pyflex."""

import os
import platform
import shutil
import subprocess
from importlib.metadata import version
from pathlib import Path

import psutil

from benchmarks.process import ROOT


def hardware() -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    models = [line.partition(":")[2].strip() for line in lines if line.startswith("model name")]
    processor = models[0] if models else platform.processor() or platform.machine()
    memory = psutil.virtual_memory().total / 2**30
    return f"{processor}, {os.cpu_count()} cores, {memory:.0f} GiB, {platform.system()}"


def software() -> str:
    return f"Python {platform.python_version()}, highspy {version('highspy')}"


def commit() -> str:
    try:
        described = subprocess.run(
            ["git", "describe", "--always", "--dirty"], cwd=ROOT, capture_output=True, text=True
        )
    except FileNotFoundError:
        return "unknown"
    return described.stdout.strip() or "unknown"


def julia() -> str | None:
    """A Julia that is already installed. Looking for it downloads nothing."""
    chosen = os.getenv("PYTHON_JULIACALL_EXE") or os.getenv("PYTHON_JULIAPKG_EXE")
    return shutil.which(chosen or "julia")


def has_package(python: str, package: str) -> bool:
    code = f"import importlib.util, sys; sys.exit(not importlib.util.find_spec({package!r}))"
    return subprocess.call([python, "-c", code]) == 0
