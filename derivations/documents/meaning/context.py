"""All that is known of a document, and what one attempt to read a statement has met."""

from collections.abc import Collection, Hashable, Sequence
from dataclasses import dataclass, field

from ogive.derivations.documents.equations.statements import Statement
from ogive.derivations.documents.meaning.descriptions import Description
from ogive.derivations.documents.meaning.facts import Fact
from ogive.derivations.documents.meaning.helpers import Defines, Helper, Helpers
from ogive.derivations.documents.meaning.laws import Law, Laws
from ogive.derivations.documents.meaning.lenient import Choices
from ogive.derivations.documents.meaning.notation import Notation
from ogive.derivations.documents.meaning.prose import Prose
from ogive.derivations.latex.reading.fragments import Fragment


class Context:
    def __init__(self, prose: Prose, facts: Sequence[Fact], is_extracted: bool) -> None:
        self.prose, self.facts, self.is_extracted = prose, facts, is_extracted
        self.notation = Notation()
        self.helpers = Helpers(prose)
        self.laws = Laws(prose)
        self.defines = Defines()
        self.used: set[Helper] = set()
        self.sequences: set[str] = set()  # letters that stand for any positive sequence
        self.letters: list[tuple[int, str]] = []  # that stand alone in the prose, with where
        self.arrows: list[int] = []  # where the prose lets something tend to a limit
        self.descriptions: list[Description] = []
        self.numbered: set[str] = set()  # symbols with a digit below, such as alpha1

    def facts_within(self, start: int, end: int) -> list[Fact]:
        return [fact for fact in self.facts if start <= fact.at < end]


@dataclass
class Attempt:
    """One reading of a statement, as about the law `owner`; with none, as defining a law.

    `symbols` are letters that stand for themselves, and `renamed` those that stand for another.
    """

    context: Context
    statement: Statement
    owner: Law | None
    symbols: Collection[str] = ()
    renamed: dict[str, str] = field(default_factory=dict)
    choices: Choices = field(default_factory=Choices)
    sample_size: str = "n"
    is_complex: bool = False  # whether i is the imaginary unit

    assumed: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    laws: dict[str, Law] = field(default_factory=dict)  # by family, or by name if they have none
    helpers: list[Helper] = field(default_factory=list)
    kinds: dict[str, str] = field(default_factory=dict)  # of symbols that are arguments
    limits: list[tuple[str, str]] = field(default_factory=list)  # of sums, where they are free
    has_sample: bool = False
    bodies: dict[Hashable, Fragment] = field(default_factory=dict)  # of helpers, once read
