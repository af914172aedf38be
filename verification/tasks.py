"""Running independent tasks on several cores, so that no one task can stop the others."""

import gc
import multiprocessing
import os
import re
import signal
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import dataclass
from functools import cache
from typing import Any

import loky

from ogive.derivations.exclusive import exclusively

# A task keeps its own limit on processor time. This long after it, the task is taken to be
# stuck in a library, and its process is ended.
_GRACE_SECONDS = 3
# The same by the wall clock, with room for a busy machine, for systems with no such timer.
_PATIENCE = 6
MAX_MEMORY_BYTES = 2_000_000_000


@dataclass(frozen=True)
class Task:
    """`work` can be pickled. `fallback` makes the result from the reason why `work` gave none.

    Those of the highest `priority` start first, so that no long one is left to run alone.
    """

    work: Callable[[], Any]
    fallback: Callable[[str], Any]
    seconds: float
    priority: float = 0


def cores() -> int:
    return int(loky.cpu_count())


def may_start_processes() -> bool:
    """A worker of a `multiprocessing.Pool` may not."""
    return not multiprocessing.current_process().daemon


class Workers:
    """Up to `jobs` processes, started when needed. With no `jobs`, tasks run in this process.

    Each has an executor of its own, so that one can be ended while the rest go on.
    """

    def __init__(self, jobs: int) -> None:
        self.jobs = jobs if may_start_processes() else 0
        self._idle: list[Any] = []
        self._running: dict[Future[Any], tuple[int, Any, float]] = {}

    def __enter__(self) -> "Workers":
        self._threads = set(threading.enumerate())
        return self

    def __exit__(self, *_: object) -> None:
        for worker in (*self._idle, *(worker for _, worker, _ in self._running.values())):
            worker.shutdown(kill_workers=True)
        # A queue's thread frees its semaphores as it ends. Exiting first would report a leak.
        for thread in set(threading.enumerate()) - self._threads:
            if thread.name == "QueueFeederThread":
                thread.join(1)

    def run(self, tasks: Sequence[Task]) -> Iterator[tuple[int, Any]]:
        """Each task's position and result, as it finishes."""
        waiting = deque(sorted(enumerate(tasks), key=lambda each: -each[1].priority))
        while waiting and not self.jobs:
            position, task = waiting.popleft()
            yield position, _outcome(task, exclusively(task.work))
        while waiting or self._running:
            while waiting and len(self._running) < self.jobs:
                position, task = waiting.popleft()
                worker = self._idle.pop() if self._idle else _worker()
                limit = time.monotonic() + _PATIENCE * (task.seconds + _GRACE_SECONDS)
                future = worker.submit(_timed, os.getpid(), task.seconds, task.work)
                self._running[future] = position, worker, limit
            patience = min(limit for _, _, limit in self._running.values()) - time.monotonic()
            wait(self._running, timeout=max(patience, 0), return_when=FIRST_COMPLETED)
            for future, (position, _, limit) in list(self._running.items()):
                if future.done() or time.monotonic() > limit:
                    yield position, self._collected(future, tasks[position])

    def _collected(self, future: Future[Any], task: Task) -> Any:
        _, worker, _ = self._running.pop(future)
        if future.done():
            result = _outcome(task, future.result)
        else:
            result = task.fallback(f"no result within {task.seconds:g} seconds")
        if future.done() and not future.exception():
            self._idle.append(worker)
        else:
            worker.shutdown(kill_workers=True)
        return result


def _timed(parent: int, seconds: float, work: Callable[[], Any]) -> Any:
    """SIGPROF ends a process even inside compiled code, which no Python handler could."""
    _serve(parent)  # not as the executor's initializer, whose errors never reach the parent
    if not hasattr(signal, "setitimer"):
        return work()
    signal.setitimer(signal.ITIMER_PROF, seconds + _GRACE_SECONDS)
    try:
        return work()
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)


def _outcome(task: Task, result: Callable[[], Any]) -> Any:
    try:
        return result()
    except loky.BrokenProcessPool as error:
        return task.fallback(f"stopped: {_cause_of_death(error, task.seconds)}")
    except (MemoryError, RecursionError):
        return task.fallback("the formula is too large to evaluate")
    except Exception as error:  # a fault of Ogive's own must cost one result, not the run
        return task.fallback(f"internal error ({type(error).__name__}: {error})")


def _cause_of_death(error: Exception, seconds: float) -> str:
    """loky gives it only as text: the worker's traceback, or an exit code such as SIGKILL(-9)."""
    if error.__cause__ is not None:
        last_line = str(error.__cause__).strip('"\n').rpartition("\n")[2]
        return f"its process could not load the work, or send the result ({last_line})"
    match re.findall(r"\{(\w+)\((-?\d+)\)", str(error)):
        case [("SIGPROF", _)]:
            return f"it took over {seconds:g} seconds"
        case [("SIGKILL", _)]:
            return "its process was killed, as happens when the machine runs out of memory"
        case [("SIGABRT", _)]:
            return "its process aborted, as the arithmetic does when it is refused more memory"
        case [("EXIT", status)]:
            return f"its process exited with status {status}; any message is on standard error"
        case [(name, _)]:
            return f"its process ended with {name}"
    return "its process ended without a result"


def _worker() -> Any:
    threads = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
    # With psutil installed, loky would otherwise restart a worker that grows, and warn of a leak.
    env = threads | {"LOKY_MAX_MEMORY_LEAK_SIZE": str(MAX_MEMORY_BYTES)}
    return loky.ProcessPoolExecutor(1, env=env)


@cache
def _serve(parent: int) -> None:
    """Leave Ctrl-C to the parent, keep to the cap on memory, and do not outlive the parent."""
    # Trees and SymPy's caches are many and lasting, and the usual collections keep walking them.
    gc.set_threshold(50_000, 20, 20)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if hasattr(signal, "SIGPROF"):  # a sampling profiler in the parent may have it ignored
        signal.signal(signal.SIGPROF, signal.SIG_DFL)
    if sys.platform == "linux":  # elsewhere this limit does not count all that is allocated
        import resource

        _, hard = resource.getrlimit(resource.RLIMIT_DATA)
        if not 0 <= hard < MAX_MEMORY_BYTES:
            resource.setrlimit(resource.RLIMIT_DATA, (MAX_MEMORY_BYTES, hard))

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(1)
        os._exit(1)

    if os.name == "posix":  # elsewhere a launcher may stand between the two
        threading.Thread(target=watch, daemon=True).start()
