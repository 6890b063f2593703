"""Tables in, tables out: the contract, the two engines, and the search that drives them."""

from functools import cache

from pyflex.engine.contract import Engine, WarmStart
from pyflex.errors import InputError

__all__ = ["Engine", "WarmStart", "load_engine"]


@cache
def load_engine(name: str) -> Engine:
    """This process's engine of that name. Each is imported only when it is chosen."""
    if name == "highs":
        from pyflex.engine.highs import HighsEngine

        return HighsEngine()
    if name == "jump":
        from pyflex.engine.jump import JumpEngine

        return JumpEngine()
    raise InputError(f"engine={name}: choose highs or jump")
