"""Running independent tasks on several cores, so that no one task can stop the others."""

import signal
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import dataclass
from typing import Any

import loky

# A task keeps its own limit on processor time. This long after it, the task is taken to be
# stuck in a library, and its process is ended.
_GRACE_SECONDS = 3
# The same by the wall clock, with room for a busy machine, for systems with no such timer.
_PATIENCE = 6


@dataclass(frozen=True)
class Task:
    """`work` can be pickled. `fallback` makes the result from the reason why `work` gave none."""

    work: Callable[[], Any]
    fallback: Callable[[str], Any]
    seconds: float


def cores() -> int:
    return int(loky.cpu_count())


def run(tasks: Sequence[Task], jobs: int) -> Iterator[tuple[int, Any]]:
    """Each task's position and result, as it finishes. With no `jobs`, all run in this process."""
    if not jobs:
        for position, task in enumerate(tasks):
            yield position, _outcome(task, task.work)
        return

    # Each worker has an executor of its own, so that one can be killed and the rest go on.
    waiting = deque(enumerate(tasks))
    idle = [_worker() for _ in range(min(jobs, len(tasks)))]
    running: dict[Future[Any], tuple[int, Any, float]] = {}
    try:
        while waiting or running:
            while waiting and idle:
                (position, task), worker = waiting.popleft(), idle.pop()
                limit = time.monotonic() + _PATIENCE * (task.seconds + _GRACE_SECONDS)
                running[worker.submit(_timed, task.seconds, task.work)] = (
                    position,
                    worker,
                    limit,
                )
            patience = min(limit for _, _, limit in running.values()) - time.monotonic()
            wait(running, timeout=max(patience, 0), return_when=FIRST_COMPLETED)
            for future, (position, worker, limit) in list(running.items()):
                task = tasks[position]
                if future.done():
                    result = _outcome(task, future.result)
                elif time.monotonic() > limit:
                    result = task.fallback(f"no result within {task.seconds:g} seconds")
                else:
                    continue
                if not future.done() or future.exception():
                    worker.shutdown(kill_workers=True)
                    worker = _worker()
                del running[future]
                idle.append(worker)
                yield position, result
    finally:
        for worker in idle:
            worker.shutdown(wait=False)
        for _, worker, _ in running.values():
            worker.shutdown(kill_workers=True)


def _timed(seconds: float, work: Callable[[], Any]) -> Any:
    """SIGPROF ends a process even inside compiled code, which no Python handler could."""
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
    except loky.BrokenProcessPool:
        return task.fallback(f"stopped: it took over {task.seconds:g} seconds, or too much memory")
    except (MemoryError, RecursionError):
        return task.fallback("the formula is too large to evaluate")
    except Exception as error:  # a fault of Ogive's own must cost one result, not the run
        return task.fallback(f"internal error ({type(error).__name__}: {error})")


def _worker() -> Any:
    threads = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
    return loky.ProcessPoolExecutor(1, initializer=_leave_interrupts_to_parent, env=threads)


def _leave_interrupts_to_parent() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
