import os
import signal
import sys
from functools import partial
from importlib import import_module

import pytest

from ogive.verification.tasks import MAX_MEMORY_BYTES, Task, Workers


def test_a_task_that_raises_dies_or_sticks_costs_only_its_own_result():
    stuck_in_compiled_code = partial(sum, range(10**15))
    works = [
        partial(divmod, 1, 0),
        partial(os._exit, 1),
        stuck_in_compiled_code,
        partial(pow, 2, 5),
    ]
    with Workers(2) as workers:
        results = dict(workers.run([Task(work, str, 0.1) for work in works]))
    assert results[0].startswith("internal error (ZeroDivisionError")
    assert results[1].startswith("stopped: its process exited with status 1")
    assert results[2] == "stopped: it took over 0.1 seconds"
    assert results[3] == 32


class Unloadable:
    def __reduce__(self):
        return import_module, ("a_package_that_is_missing",)


@pytest.mark.skipif(os.name != "posix", reason="needs signals")
def test_a_worker_that_dies_gives_its_reason():
    works = [Unloadable(), partial(signal.raise_signal, signal.SIGKILL)]
    with Workers(1) as workers:
        results = dict(workers.run([Task(work, str, 10) for work in works]))
    assert "No module named 'a_package_that_is_missing'" in results[0]
    assert "killed" in results[1]


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the cap")
def test_a_task_cannot_pass_the_cap_on_memory():
    with Workers(1) as workers:
        ((_, result),) = workers.run([Task(partial(bytearray, MAX_MEMORY_BYTES), str, 10)])
    assert "too large" in result
