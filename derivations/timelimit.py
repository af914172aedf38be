"""A time limit for SymPy calls, which offer none and may never return."""

import ctypes
import sys
import threading
import time
from collections.abc import Callable
from functools import cache, partial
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
    """The result of `work`, or None if it fails or takes more than `seconds` of processor time.

    The interruption is an asynchronous exception, because a signal would work only in the main
    thread and not on Windows.
    """

    class _TimeIsUp(_Interruption):
        """One class for each call, so that calls can nest."""

    _silence_lost_interruptions()
    thread = ctypes.c_ulong(threading.get_ident())
    clock = _clock_of_this_thread()
    deadline = clock() + seconds
    tracer, profiler = sys.gettrace(), sys.getprofile()
    is_running = True
    sending, finished = threading.Lock(), threading.Event()

    def watch() -> None:
        wait = seconds
        while not finished.wait(wait):
            with sending:
                if not is_running:
                    return
                if (left := deadline - clock()) <= 0:
                    ctypes.pythonapi.PyThreadState_SetAsyncExc(thread, ctypes.py_object(_TimeIsUp))
            wait = max(left, _RETRY_SECONDS)  # again, in case a finaliser swallows the exception

    try:
        try:
            threading.Thread(target=watch, daemon=True).start()
            return work()
        finally:
            is_running = False
            with sending:
                _receive_interruption()
    except (_TimeIsUp, Exception):  # SymPy reports what it cannot do with errors of every kind
        return None
    finally:
        finished.set()
        # Python drops a debugger's or a profiler's hook if the exception lands inside it.
        if tracer and not sys.gettrace():
            sys.settrace(tracer)
        if profiler and not sys.getprofile():
            sys.setprofile(profiler)


def _receive_interruption() -> None:
    """Any call lets in one that is on its way. To withdraw it would hang a traced Python 3.11."""


def _clock_of_this_thread() -> Callable[[], float]:
    """Its processor time, for another thread to read; or where that is not kept, the process's."""
    if not hasattr(time, "pthread_getcpuclockid"):
        return time.process_time
    return partial(time.clock_gettime, time.pthread_getcpuclockid(threading.get_ident()))
