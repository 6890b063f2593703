"""Progress callbacks: how a long solve says where it stands, and is stopped.

An engine tells the search of its objective and bound, and the search tells whoever runs it. Either
listener stops the solve by raising an exception.
"""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from math import isfinite
from typing import NamedTuple, TypeVar

Listener = TypeVar("Listener")


class Progress(NamedTuple):
    """One search so far. The cost is infinite with no schedule, and the gap with no bound."""

    cost_usd: float
    gap: float
    asked_gap: float
    seconds: float
    time_limit_s: float

    def __str__(self) -> str:
        cost = f"${self.cost_usd:,.0f}" if isfinite(self.cost_usd) else "no schedule yet"
        gap = f"gap {self.gap:.2%}" if isfinite(self.gap) else "no gap proven"
        limit = f"{self.seconds:.0f} of {self.time_limit_s:g} s"
        return f"{cost}, {gap}, {100 * self.asked_gap:g}% asked, {limit}"


engine_callback: ContextVar[Callable[[float, float], None] | None] = ContextVar(
    "engine", default=None
)
search_callback: ContextVar[Callable[[Progress], None] | None] = ContextVar("search", default=None)


@contextmanager
def listening(to: ContextVar[Listener | None], listener: Listener) -> Iterator[None]:
    token = to.set(listener)
    try:
        yield
    finally:
        to.reset(token)


@contextmanager
def inside_solver() -> Iterator[Callable[[float, float], bool]]:
    """A function for HiGHS to call with its objective and bound, which says whether to go on.

    No exception may pass through the solver, so each is held until the end, Ctrl-C's too.
    """
    listener = engine_callback.get()
    held: list[BaseException] = []

    def go_on(objective: float, bound: float) -> bool:
        if listener and not held:
            try:
                listener(objective, bound)
            except BaseException as error:
                held.append(error)
        return not held

    stops = (signal.SIGINT, signal.SIGTERM)
    main = threading.current_thread() is threading.main_thread()
    caught = [s for s in stops if main and signal.getsignal(s) is signal.default_int_handler]
    for number in caught:
        signal.signal(number, lambda *_: held.append(KeyboardInterrupt()))
    try:
        yield go_on
    finally:
        # HiGHS keeps `go_on`, and the listener's search keeps HiGHS. Python cannot see that cycle.
        listener = None
        for number in caught:
            signal.signal(number, signal.default_int_handler)
        if held:
            raise held[0]
