import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from ogive.derivations.timelimit import attempt


def stubborn():
    while True:
        try:
            sum(range(100))
        except Exception:
            continue


def test_a_result_in_time_is_returned_and_nothing_strikes_later():
    assert attempt(0.05, lambda: 7) == 7
    time.sleep(0.15)


def test_a_failure_gives_none():
    assert attempt(1, lambda: 1 / 0) is None


def test_endless_work_is_stopped_in_any_thread():
    assert attempt(0.05, stubborn) is None
    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(attempt, 0.05, stubborn).result(timeout=20) is None


def test_only_an_interruption_is_lost_in_silence():
    script = """
from ogive.derivations.timelimit import attempt
class Slow:
    def __del__(self):
        while True: pass
class Broken:
    def __del__(self):
        1/0
def work():
    Slow()
    while True: pass
print(attempt(0.05, work))
Broken()
"""
    result = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert result.stdout == "None\n"
    assert result.stderr.count("Exception ignored") == 1
    assert "ZeroDivisionError" in result.stderr


def test_an_outer_limit_is_not_swallowed_by_an_inner_one():
    assert attempt(0.05, lambda: [attempt(30, stubborn), "went on"]) is None


def test_waiting_costs_no_time():
    assert attempt(0.1, lambda: time.sleep(0.3) or "done") == "done"


@pytest.mark.parametrize("hook", ["trace", "profile"])
def test_a_debugger_or_profiler_neither_hangs_nor_is_lost(hook):
    script = f"""
import sys
from ogive.derivations.timelimit import attempt
def hook(*_):
    sum(range(1000))
    return hook
def step(): pass
def work():
    while True: step()
sys.set{hook}(hook)
print(attempt(1, lambda: 7), attempt(0.05, work), sys.get{hook}() is hook)
"""
    result = subprocess.run([sys.executable, "-c", script], capture_output=True, timeout=60)
    assert result.stdout.split() == [b"7", b"None", b"True"]
