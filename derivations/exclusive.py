"""One thread at a time in Arb, mpmath and SymPy, whose working precision is global to a process.

Every way in from the public interface takes this lock, so nothing further down needs to. Little
is lost, since those libraries hold Python's own lock while they work.
"""

import os
import threading
from collections.abc import Callable
from functools import wraps
from typing import ParamSpec, TypeVar

P = ParamSpec("P")
T = TypeVar("T")

_lock = threading.RLock()


def exclusively(function: Callable[P, T]) -> Callable[P, T]:
    @wraps(function)
    def locked(*arguments: P.args, **keywords: P.kwargs) -> T:
        with _lock:
            return function(*arguments, **keywords)

    return locked


def _renew() -> None:
    """A thread that held the lock at a fork does not exist in the child, to release it."""
    global _lock
    _lock = threading.RLock()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_renew)
