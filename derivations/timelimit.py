"""A time limit for SymPy calls, which offer none and may never return."""

import ctypes
import threading
from collections.abc import Callable
from typing import TypeVar

T = TypeVar("T")

_RETRY_SECONDS = 0.05


def attempt(seconds: float, work: Callable[[], T]) -> T | None:
    """The result of `work`, or None if it fails or takes longer than `seconds`.

    The interruption is an asynchronous exception, because a signal would work only in the main
    thread and not on Windows.
    """

    class _TimeIsUp(BaseException):
        """Not an Exception, so that SymPy lets it pass; one class a call, so that calls nest."""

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
