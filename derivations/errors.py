"""Errors for bad input. Each names its cause and its place."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from difflib import get_close_matches

_EXCERPT_WIDTH = 72


class OgiveError(ValueError):
    """Input that Ogive cannot accept; the message is written for the user."""


class OgiveWarning(UserWarning):
    """Input that Ogive read in the likeliest of several ways; the message says which."""


@dataclass(frozen=True)
class Source:
    """The text of a formula, and where the user wrote it: "FILE: PART", within a `document`."""

    text: str
    place: str = "formula"
    document: str = field(default="", repr=False, compare=False)

    def error(self, message: str, position: int = 0) -> OgiveError:
        """An error that shows the formula with a caret under `position`."""
        line = "".join(char if char.isprintable() else " " for char in self.text)
        start = max(0, min(position - _EXCERPT_WIDTH // 2, len(line) - _EXCERPT_WIDTH))
        end = start + _EXCERPT_WIDTH
        before = "..." if start else ""
        after = "..." if end < len(line) else ""
        indent = " " * (len(before) + position - start)
        excerpt = f"  {before}{line[start:end]}{after}\n  {indent}^"
        return OgiveError(f"{self._place_with_line(position)}: {message}\n{excerpt}")

    def _place_with_line(self, position: int) -> str:
        # TOML parsers keep no positions, so the line is given only where it is certain.
        if not self.text or self.document.count(self.text) != 1:
            return self.place
        line = self.document.count("\n", 0, self.document.index(self.text) + position) + 1
        return self.place.replace(": ", f", line {line}: ", 1)


def all_of(messages: Collection[str], place: str) -> OgiveError:
    """One error that reports every fault of a file."""
    heading = [f"{place} has {len(messages)} errors:"] if len(messages) > 1 else []
    return OgiveError("\n\n".join([*heading, *messages]))


def did_you_mean(word: str, known: Iterable[str], likeness: float = 0.6) -> str:
    """A suggestion to append to a message, or nothing when no known word is close."""
    candidates = {name.lower(): name for name in sorted(known)}
    matches = get_close_matches(word.lower(), candidates, cutoff=likeness)
    matches.sort(key=lambda match: sorted(match) != sorted(word.lower()))  # swapped letters first
    return f"; did you mean '{candidates[matches[0]]}'?" if matches else ""
