"""A time limit for SymPy calls, which offer none and may never return."""

import ctypes
import sys
import threading
from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar

T = TypeVar("T")

_RETRY_SECONDS = 0.05


class _Interruption(BaseException):
    """Not an Exception, so that SymPy's own handlers let it pass."""


@cache
def _silence_lost_interruptions() -> None:
    """One that lands in a finaliser is lost and sent again; Python need not report it."""
    report = sys.unraisablehook

    def hook(unraisable: Any) -> None:
        if not isinstance(unraisable.exc_value, _Interruption):
            report(unraisable)

    sys.unraisablehook = hook


def attempt(seconds: float, work: Callable[[], T]) -> T | None:
    """The result of `work`, or None if it fails or takes longer than `seconds`.

    The interruption is an asynchronous exception, because a signal would work only in the main
    thread and not on Windows.
    """

    class _TimeIsUp(_Interruption):
        """One class for each call, so that calls can nest."""

    _silence_lost_interruptions()
    thread = ctypes.c_ulong(threading.get_ident())
    finished = threading.Event()
    lock = threading.Lock()

    def watch() -> None:
        wait = seconds
        while not finished.wait(wait):
            with lock:
                if not finished.is_set():
                    ctypes.pythonapi.PyThreadState_SetAsyncExc(thread, ctypes.py_object(_TimeIsUp))
            wait = _RETRY_SECONDS  # in case a finaliser swallowed the exception

    def stand_down() -> None:
        with lock:
            finished.set()
            ctypes.pythonapi.PyThreadState_SetAsyncExc(thread, None)

    threading.Thread(target=watch, daemon=True).start()
    try:
        try:
            return work()
        finally:
            stand_down()
    except _TimeIsUp:
        stand_down()
        return None
    except Exception:  # SymPy reports what it cannot do with errors of every kind
        return None
