"""The sentences and sections round a formula."""

import re
from bisect import bisect
from typing import NamedTuple

from ogive.derivations.documents.sources.flow import BREAK, DISPLAY, INLINE, ROW_LEVEL, Flow

_ABBREVIATIONS = "".join(rf"(?<!\b{each})" for each in ("Eq", "Eqs", "eq", "al", r"i\.e", r"e\.g"))
_SENTENCE_END = re.compile(
    rf"{_ABBREVIATIONS}[.?!][)\s]+(?=[A-Z{INLINE}{DISPLAY}(-])(?!Where)|{BREAK}|{DISPLAY}\s+(?=[A-Z])(?!Where)"
)
_SEQUEL = re.compile(r"\s*(?:Here|Also|In (?:which|this)|For)\b")


class Section(NamedTuple):
    start: int
    end: int
    title: str

    def holds(self, at: int) -> bool:
        return self.start <= at < self.end


class Prose:
    def __init__(self, flow: Flow) -> None:
        self.text = re.sub(r"\s", " ", flow.prose)
        self._lowered = self.text.lower()
        self._starts = [0, *(each.end() for each in _SENTENCE_END.finditer(self.text))]
        self._starts.append(len(self.text) + 1)
        self._sections = [Section(0, len(self.text) + 1, "")]
        open_: list[tuple[int, int]] = []  # the level of each, and its place in the list
        for heading in flow.headings:
            while open_ and open_[-1][0] >= heading.level:
                k = open_.pop()[1]
                self._sections[k] = self._sections[k]._replace(end=heading.at)
            if heading.title or heading.level != ROW_LEVEL:
                open_.append((heading.level, len(self._sections)))
                self._sections.append(Section(heading.at, len(self.text) + 1, heading.title))

    def sentence(self, at: int) -> Section:
        k = bisect(self._starts, at)
        return Section(self._starts[k - 1], self._starts[k], "")

    def reach(self, at: int) -> int:
        """Where the explanation of a formula ends: with its sentence, or one that carries on."""
        end = self.sentence(at).end
        sequel = _SEQUEL.match(self.text, end)
        further = self.sentence(end).end if sequel else end
        # "For a > 1 the mean is ..." leads into a display of its own.
        is_own = sequel and sequel[0].endswith("For") and DISPLAY in self.text[end:further]
        return end if is_own else further

    def lead(self, at: int) -> str:
        """The sentence up to a formula."""
        return " ".join(self.text[self.sentence(at).start : at].split())

    def clause(self, at: int) -> str:
        """The sentence up to a formula, from the last display before it."""
        return self.lead(at).rpartition(DISPLAY)[2].strip()

    def sequel(self, at: int) -> str:
        """The sentence after a formula, up to the next display."""
        return " ".join(self.text[at + 1 : self.sentence(at).end].partition(DISPLAY)[0].split())

    def before(self, at: int, length: int) -> str:
        """Up to so much text before a formula within its section, after that section's title."""
        section = self.section(at)
        return " ".join([section.title, *self.text[max(section.start, at - length) : at].split()])

    def mentions(self, words: str) -> bool:
        return re.search(words, self._lowered) is not None

    def enclosing(self, at: int) -> list[Section]:
        """From the innermost section to the whole document."""
        return [each for each in reversed(self._sections) if each.holds(at)]

    def section(self, at: int) -> Section:
        return next(each for each in reversed(self._sections) if each.holds(at))
