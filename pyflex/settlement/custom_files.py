"""The file of a user's settlement class: finding it, noting its digest, and running it.

Only a run reads the file. Its text is sent with each job, so a worker needs no copy. The settings
keep its digest, so an edited file makes a different run.
"""

import hashlib
import sys
from dataclasses import replace
from functools import lru_cache
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType

from pyflex.errors import InputError
from pyflex.results.reader import user_path
from pyflex.settings import Settings
from pyflex.settlement.custom import Settlement, described


def with_digests(settings: Settings) -> Settings:
    """The settings, with the digest that each file has now. Refuses a class that cannot be used."""
    define = dict(settings.define)
    for name, definition in settings.definitions_used.items():
        if definition.settlement is not None:
            source = _read(name, definition.settlement)
            _class_in(source, name, definition.settlement)
            define[name] = replace(definition, settlement_sha256=_digest(source))
    return replace(settings, define=define)


def source_of(settings: Settings, product: str) -> bytes | None:
    """The file of the product's class, if it has one."""
    name = settings.settled_by(product)
    if name is None:
        return None
    definition = settings.define[name]
    source = _read(name, str(definition.settlement))
    if definition.settlement_sha256 not in (None, _digest(source)):
        raise InputError(
            f"define.{name}.settlement: the file of {definition.settlement} has changed since the "
            "run began. Put it back to go on, or run the new one into another folder."
        )
    return source


def class_of(settings: Settings, product: str, source: bytes) -> type[Settlement]:
    """The product's class, from the `source_of` it."""
    name = str(settings.settled_by(product))
    return _class_in(source, name, str(settings.define[name].settlement))


def _digest(source: bytes) -> str:
    return hashlib.sha256(source).hexdigest()


def _read(name: str, reference: str) -> bytes:
    where = f"define.{name}.settlement"
    place = reference.rpartition(":")[0]
    path = user_path(place) if place.endswith(".py") else _file_of_module(where, place)
    try:
        source = path.read_bytes()
    except OSError as error:
        raise InputError(f"{where}: cannot read {path.absolute()}: {error.strerror}.") from None
    script = getattr(sys.modules["__main__"], "__file__", None)
    if script is not None and Path(script).resolve() == path.resolve():
        raise InputError(
            f"{where}: {path.name} is the script that is running, and every worker would run it "
            "again. Move the class to a file of its own."
        )
    return source


def _file_of_module(where: str, module: str) -> Path:
    try:
        spec = find_spec(module)
    except (ImportError, ValueError):
        spec = None
    if spec is None or not str(spec.origin).endswith(".py"):
        raise InputError(
            f"{where}: there is no module {module} with a .py file. Name a file as rules.py:Class."
        )
    return Path(str(spec.origin))


@lru_cache(maxsize=16)
def _class_in(source: bytes, name: str, reference: str) -> type[Settlement]:
    where = f"define.{name}.settlement"
    place, _, class_name = reference.rpartition(":")
    module = ModuleType(f"pyflex_settlement_{_digest(source)[:16]}")
    module.__file__ = place
    if not place.endswith(".py"):
        module.__file__ = place.replace(".", "/") + ".py"
        module.__package__ = place.rpartition(".")[0]
    sys.modules[module.__name__] = module  # where dataclasses look for their module
    try:
        exec(compile(source, place, "exec", dont_inherit=True), vars(module))
    except Exception as error:
        cause = described(error, module.__name__)
        raise InputError(f"{where}: {place} could not be run: {cause}") from error
    found = getattr(module, class_name, None)
    if not (isinstance(found, type) and issubclass(found, Settlement)):
        raise InputError(f"{where}: {place} has no subclass {class_name} of pyflex.Settlement.")
    return found
