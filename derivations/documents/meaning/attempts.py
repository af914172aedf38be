"""Every way through the ambiguities of a statement, the most usual first."""

from collections.abc import Callable, Iterator
from itertools import islice, product
from typing import TypeVar

from ogive.derivations.documents.meaning.lenient import Choices
from ogive.derivations.errors import OgiveError

MAX_READINGS = 12

_Reading = TypeVar("_Reading")


def every_way(read: Callable[[Choices], _Reading]) -> list[_Reading]:
    """The readings that succeed. If none does, the error is that of the most usual."""
    readings, errors = [], []
    counts: dict[str, int] = {}
    tried: list[dict[str, int]] = []
    while len(tried) < MAX_READINGS:
        answers = next((each for each in _answers(counts) if each not in tried), None)
        if answers is None:
            break
        tried.append(answers)
        choices = Choices(answers)
        try:
            readings.append(read(choices))
        except OgiveError as error:
            errors.append(error)
        counts |= {question: count for question, count in choices.counts.items() if count > 1}
    if not readings:
        raise errors[0]
    return readings


def _answers(counts: dict[str, int]) -> Iterator[dict[str, int]]:
    ways = islice(product(*map(range, counts.values())), 1000)
    for way in sorted(ways, key=lambda way: (sum(map(bool, way)), sum(way))):
        yield {question: k for question, k in zip(counts, way, strict=True) if k}
