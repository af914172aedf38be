"""What became of a displayed equation."""

from dataclasses import dataclass
from typing import Literal

Status = Literal["claim", "definition", "skipped"]


@dataclass(frozen=True)
class Equation:
    """A row that starts a statement, with the ids of the claims that were made of it.

    `reason` says why it was skipped, or why a part of it was.
    """

    file: str
    lines: tuple[int, int]
    number: str | None
    printed: str
    status: Status
    reason: str = ""
    claims: tuple[str, ...] = ()
