"""Timing calls that take turns, and printing the results as a Markdown table."""

import time
from collections.abc import Callable
from typing import Any

# Short calls are repeated until a turn lasts about this long.
TURN_SECONDS = 0.002
FEWEST_ROUNDS, MOST_ROUNDS = 3, 25


def timed(call: Callable[[], Any], repeats: int = 1) -> float:
    start = time.process_time()
    for _ in range(repeats):
        call()
    return (time.process_time() - start) / repeats


def race(*calls: Callable[[], Any], seconds: float = 0.02, pause: float = 0.0) -> list[float]:
    """The best processor time of each call, over rounds that last about `seconds` in all.

    There is a `pause` before each turn that is a single call.
    """

    def turn(call: Callable[[], Any], repeats: int) -> float:
        if pause and repeats == 1:
            time.sleep(pause)
        return timed(call, repeats)

    once = [timed(call, 1) for call in calls]
    once = [timed(call, 1) if each < 0.01 else each for call, each in zip(calls, once, strict=True)]
    repeats = [max(1, int(TURN_SECONDS / max(each, 1e-6))) for each in once]
    length = sum(each * count for each, count in zip(once, repeats, strict=True))
    count = min(max(int(seconds / length), FEWEST_ROUNDS), MOST_ROUNDS)
    rounds = [list(map(turn, calls, repeats)) for _ in range(count)]
    return [min(times) for times in zip(*rounds, strict=True)]


def shown(seconds: float) -> str:
    return f"{seconds * 1e6:.1f} us" if seconds < 1e-3 else f"{seconds * 1e3:.1f} ms"


def row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def heading(*cells: str) -> None:
    print()
    row(*cells)
    row(*["---"] * len(cells))
