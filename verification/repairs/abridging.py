"""Reading a claim again after a small edit, without reading the parts that it has left alone.

Each call or bracket of the original is read once, and then a short name stands for it.
"""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cache

from ogive.derivations.errors import OgiveError
from ogive.derivations.language.syntax import spell
from ogive.derivations.language.tree import Node
from ogive.derivations.papers.claims import Claim
from ogive.derivations.papers.loading import Paper
from ogive.derivations.papers.scopes import Parts
from ogive.verification.repairs.texts import in_common
from ogive.verification.verdicts.instances import Law

_Span = tuple[int, int]


class Abridger:
    """For a claim on a general baseline, it reads only the instance over one `law`."""

    def __init__(self, paper: Paper, claim: Claim, law: Law = None) -> None:
        if law is not None:
            particular = {
                name: each.instances[law].definition if each.instances else each
                for name, each in paper.distributions.items()
            }
            paper = replace(paper, distributions=particular)
        self.paper, self.id = paper, claim.id
        self.texts: dict[str | None, str] = {None: claim.as_read}
        self.texts |= claim.defines.items()
        self.known: dict[str, Node] = {}
        self.names: defaultdict[str, dict[_Span, str]] = defaultdict(dict)  # by their text
        self._context = cache(self._abridged_context)
        if not claim.rounded:  # where the same decimal may be read as exact or as rounded
            paper.reread(self.id, claim.as_read, define=claim.defines, parts=Parts({}, self._note))

    def read(self, define: str | None, text: str, where: Mapping[str, str]) -> Claim:
        """The claim with a new text for a defined name, or else for its statement."""
        old = self.texts[define]
        head = in_common(old, text)
        tail = in_common(old[head:][::-1], text[head:][::-1])
        spans, context = self._context(define)
        before = [span for span in spans if span[1] < head]
        after = [span for span in spans if span[0] > len(old) - tail]
        short = self._abridged(old, before, 0, head) + text[head : len(text) - tail]
        short += self._abridged(old, after, len(old) - tail, len(old))
        texts = {**context, define: short}
        defines = {name: each for name, each in texts.items() if name}
        parts = Parts(self.known)
        claim = self.paper.reread(self.id, texts[None], where=where, define=defines, parts=parts)
        names = {variable.name for variable in claim.variables}
        if not all(relation.free <= names for relation in claim.relations):
            raise OgiveError("an index is outside its sum")
        return claim

    def _note(self, text: str, start: int, end: int, node: Node) -> None:
        name = self.names[text].setdefault((start, end), f"_part{len(self.known)}")
        self.known.setdefault(name, node)

    def _abridged_context(self, define: str | None) -> tuple[list[_Span], dict[str | None, str]]:
        """The parts of one text that its edits may keep, and all the texts as they then read."""
        changed = {define}
        for _ in self.texts:
            changed |= {name for name, text in self.texts.items() if changed & {*_words(text)}}
        kept = {
            name: [s for s in self.names[text] if changed.isdisjoint(_words(text[slice(*s)]))]
            for name, text in self.texts.items()
        }
        texts = {name: self._abridged(t, kept[name], 0, len(t)) for name, t in self.texts.items()}
        return kept[define], texts

    def _abridged(self, text: str, spans: list[_Span], start: int, end: int) -> str:
        pieces = []
        for span in sorted(spans, key=lambda span: (span[0], -span[1])):
            if span[0] >= start:
                pieces += [text[start : span[0]], f" {self.names[text][span]} "]
                start = span[1]
        return "".join(pieces) + text[start:end]


def _words(text: str) -> Iterator[str]:
    return map(spell, re.findall(r"\w+", text))
