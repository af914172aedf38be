"""The distributions of a document, and which of them a formula or a symbol is about."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import count

from ogive.derivations.documents.equations.statements import Statement
from ogive.derivations.documents.meaning.conventions import WORDS, named_in
from ogive.derivations.documents.meaning.prose import Prose, Section
from ogive.derivations.latex.reading.lexing.spellings import BUILT_IN
from ogive.derivations.papers.schema import DistributionTable

POWER = "power"
PASSED_OVER = "it is not about the nearest distribution"

_INHERITED = {"support", "given"}
_ACRONYM = re.compile(
    r"\b[A-Z][\w-]*[A-Z]\w*(?<!PDF|CDF|PMF)"
    r"(?=\)| (?:distribution|model|family|densit|pdf|cdf))"
)
_NAMED_LAW = re.compile(
    r"([\w-]+)\)? (?:distribution|model|family|version|law|pdf|cdf|density)", re.I
)
_NO_NAME = re.compile(
    "the|a|its|this|their|new|proposed|corresponding|associated|cumulative|probability|and|of"
    "|inverse|respective|above|resulting|function|mass|elementary|has|with"
)
_FILLERS = re.compile(
    r"\b(?:the|distributions?|family|model|of|a|new|proposed|models|special"
    r"|probability|density)\b|\(.*|^[\d. ]+",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Member:
    """A formula that could define a law: its kind, such as "pdf", and its plain text in x."""

    kind: str
    text: str
    statement: Statement


@dataclass(eq=False)
class Law:
    """`family` is the capital of its letter, as F is of f; `label` is its subscript.

    `listed` has its parameters in their printed order, and `uses` the laws behind other letters.
    One that `is_aside` is defined in passing, and one with a `problem` could not be read.
    """

    at: int
    family: str
    label: str = ""
    name: str = ""
    letter: str = "x"
    parameters: list[str] = field(default_factory=list)
    listed: list[str] = field(default_factory=list)
    members: list[Member] = field(default_factory=list)
    uses: dict[str, "Law"] = field(default_factory=dict)
    limits: list[str] = field(default_factory=list)  # the upper ones of its finite sums
    table: DistributionTable = field(default_factory=DistributionTable)
    assumed: list[str] = field(default_factory=list)
    unstated: list[str] = field(default_factory=list)  # parameters whose range is our guess
    doubt: str = ""  # why what is refuted about it may be our misreading
    misgiving: str = ""  # the same, whatever its ranges turn out to be
    is_valid: bool | None = None  # at a glance: the verifier decides
    is_aside: bool = False
    is_lettered: bool = True  # not if its family is only a default, as after S(x) = ...
    problem: str = ""

    @property
    def is_discrete(self) -> bool:
        return self.table.support.startswith("integer")

    @property
    def foundations(self) -> list["Law"]:
        """The laws that it is built on, directly or not."""
        return [each for used in self.uses.values() for each in (*used.foundations, used)]


def family_of(name: str, kind: str) -> str:
    """F for f, F and F_bar. Letters such as S and Q serve any family."""
    letter = name.partition("_")[0].rstrip("'")
    return letter.upper() if letter in tuple("fFgGhH") and kind in ("pdf", "cdf", "sf") else ""


def laws_named_in(clause: str) -> list[str]:
    return [each for each in _NAMED_LAW.findall(clause) if not _NO_NAME.fullmatch(each.lower())]


def is_model_name(label: str) -> bool:
    """Whether a subscript names a model, unlike the X of f_X."""
    return len(label) > 1 and label[0].isupper() and label[1] not in "_("


class Laws:
    def __init__(self, prose: Prose) -> None:
        self.prose = prose
        self.found: list[Law] = []
        self._general: dict[str, Law] = {}
        self._exponentiated: dict[Law, Law] = {}

    def __iter__(self) -> Iterator[Law]:
        yield from self._general.values()
        yield from (law for law in self.found if not law.problem)
        yield from self._exponentiated.values()

    def name_for(self, law: Law) -> str:
        titles = [each.title for each in self.prose.enclosing(law.at)]
        title = next((each for each in titles if not WORDS["results"].search(each)), "")
        title = unicodedata.normalize("NFKD", title).encode("ascii", "ignore").decode()
        words = re.findall(r"[A-Za-z]\w+", _FILLERS.sub(" ", title))
        is_titled = (
            law.family in ("F", "")
            and len(words) <= 4
            and not re.search("introduc|prelim", title, re.I)
        )
        stem = "_".join(words).lower() if is_titled else ""
        names = [law.label] * is_model_name(law.label) or _ACRONYM.findall(self.prose.lead(law.at))
        stem = (
            re.sub(r"\W", "", names[-1], flags=re.ASCII)
            if names
            else stem or f"{law.family or 'F'}_law"
        )
        stem += "_law" * (stem in BUILT_IN)
        taken = {"G", *(each.name for each in self)}
        numbered = (f"{stem}_{k}" if k > 1 else stem for k in count(1))
        return next(name for name in numbered if name not in taken)

    def general(self, family: str) -> Law:
        """The baseline that a letter stands for when the document gives it no formula."""
        if family not in self._general:
            table = DistributionTable(generic=True)
            name = family if family == "G" else f"{family}_any"
            self._general[family] = Law(-1, family, name=name, table=table)
        return self._general[family]

    def exponentiated(self, baseline: Law) -> Law:
        """The law whose CDF is a power of the baseline's."""
        if baseline not in self._exponentiated:
            own = {} if baseline.table.generic else baseline.table.model_dump(include=_INHERITED)
            own["parameters"] = {**baseline.table.parameters, POWER: "(0, inf)"}
            self._exponentiated[baseline] = Law(
                -1,
                family="",
                name=f"exp_{baseline.name}",
                parameters=list(own["parameters"]),
                uses={"G": baseline},
                table=DistributionTable(cdf=f"{baseline.name}.cdf(x)^{POWER}", **own),
            )
        return self._exponentiated[baseline]

    def before(self, at: int) -> list[Law]:
        """The latest first."""
        return [law for law in reversed(self.found) if law.at <= at]

    def labelled(self, label: str, at: int) -> list[Law]:
        """The laws that have this subscript, or else those that were introduced by this name."""
        laws = sorted(self.found, key=lambda law: (law.at > at, abs(law.at - at)))
        if own := [law for law in laws if law.label == label]:
            return own
        if named := [law for law in laws if law.name == label and not is_model_name(law.label)]:
            return named
        if not is_model_name(label):
            return []
        word = re.compile(rf"(?<![\w-]){re.escape(label)}D?(?![\w-])")
        unlabelled = (law for law in laws if not is_model_name(law.label))
        return [law for law in unlabelled if word.search(self.prose.before(law.at, 300))]

    def subjects(self, at: int) -> Iterator[tuple[list[Law], str]]:
        """The laws that a formula may be about, section by wider section, with any doubt."""
        doubt, seen = "", set[Law]()
        earlier = [law for law in self.before(at) if not law.is_aside]
        for section in self.prose.enclosing(at):
            laws = [law for law in earlier if section.holds(law.at) and law not in seen]
            seen.update(laws)
            if laws and laws[0].problem:
                doubt = doubt or "it may be about a distribution that could not be read"
            if readable := [law for law in laws if not law.problem]:
                yield readable, doubt
                doubt = doubt or PASSED_OVER
            elif self._announces_law(section):
                doubt = doubt or "its section may be about another distribution"
        if later := [law for law in self.found if law not in seen and not law.problem]:
            yield later, "it is not clear which distribution it is about"

    def is_awaited(self, at: int) -> bool:
        """Whether a heading has announced a distribution, and none has been defined under it."""
        for section in self.prose.enclosing(at):
            if any(section.start <= law.at <= at for law in self.found):
                return False
            if self._announces_law(section):
                return True
        return False

    def _announces_law(self, section: Section) -> bool:
        """In a catalogue, where each section has had its law, any unfamiliar heading does."""
        title, earlier = section.title, self.before(section.start)
        if not title or WORDS["results"].search(title) or named_in(title):
            return False
        if any(law.name and law.name.partition("_")[0] in title for law in earlier):
            return False
        sections = {self.prose.section(law.at) for law in earlier}
        return bool(WORDS["new_law"].search(title)) or len(sections) > 1
