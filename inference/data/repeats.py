"""Finding a block of values that has been pasted twice."""

import math
from dataclasses import dataclass

import numpy as np

_SHORTEST_BLOCK = 5
_LONGEST_HASH = 64
# A repeat is reported when a sample in random order would show one this seldom.
_CHANCE = 1e-3


@dataclass(frozen=True)
class Repeat:
    """The `length` values from position `first` come again from position `second`."""

    first: int
    second: int
    length: int


def repeated_block(values: np.ndarray) -> Repeat | None:
    """The first run of values that comes twice and is too long for that to be chance."""
    _, codes, counts = np.unique(values, return_inverse=True, return_counts=True)
    size = len(values)
    collision = float(np.sum((counts / size) ** 2))
    if collision == 1:
        return None
    length = max(_SHORTEST_BLOCK, math.ceil(math.log(_CHANCE / size**2, collision)))
    if length > min(_LONGEST_HASH, size // 2):
        return None

    count = size - length + 1
    hashes = np.zeros(count, dtype=np.uint64)
    for offset in range(length):
        hashes = hashes * np.uint64(0x9E3779B97F4A7C15) + codes[offset:][:count].astype(np.uint64)
    # Sorted data, even if sorted within groups, repeat runs of a few tied values.
    changes = np.concatenate([[0], np.cumsum(codes[1:] != codes[:-1])])
    varied = np.flatnonzero(changes[length - 1 :] - changes[:count] >= _SHORTEST_BLOCK - 1)
    order = varied[np.argsort(hashes[varied], kind="stable")]
    twins = np.flatnonzero((hashes[order[1:]] == hashes[order[:-1]]) & (np.diff(order) >= length))
    if not len(twins):
        return None
    earliest = twins[np.argmin(order[twins])]
    first, second = int(order[earliest]), int(order[earliest + 1])
    most = min(second - first, size - second)
    same = np.append(codes[first:][:most] == codes[second:][:most], False)
    run = int(same.argmin())
    return Repeat(first, second, run) if run >= length else None
