"""What a formula may name: the symbols in scope, and the entries that its file shares."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field, replace

from ogive.derivations.errors import Source
from ogive.derivations.language.domains import Domain
from ogive.derivations.language.tree import Node
from ogive.derivations.papers.definitions import Definition, Naming, unnamed


@dataclass(frozen=True)
class Define:
    """An entry of `[define]`."""

    formals: tuple[str, ...]
    source: Source


@dataclass(frozen=True)
class Parts:
    """Names for what has been read before; `note` is told the place of each call or bracket."""

    known: Mapping[str, Node] = field(default_factory=dict)
    note: Callable[[str, int, int, Node], None] | None = None


@dataclass(frozen=True)
class Library:
    """What the formulas of one file share."""

    defines: Mapping[str, Define] = field(default_factory=dict)
    distributions: Collection[str] = ()
    find: Callable[[str], Definition] | None = None
    naming: Naming = unnamed
    parts: Parts = field(default_factory=Parts)


@dataclass(frozen=True)
class Scope:
    """The symbols that a formula may use."""

    scalars: frozenset[str] = frozenset()
    vectors: Mapping[str, Node] = field(default_factory=dict)  # with their lengths
    ranges: Mapping[Node, Domain] = field(default_factory=dict)
    parameters: frozenset[str] = frozenset()  # those that a quantity or define may use unseen
    hidden: frozenset[str] = frozenset()  # parameters whose name an index or argument has taken

    def __contains__(self, name: str) -> bool:
        return name in self.scalars or name in self.vectors

    def extended(self, scalars: Collection[str], vectors: Mapping[str, Node]) -> "Scope":
        names = {*scalars, *vectors}
        kept = {name: length for name, length in self.vectors.items() if name not in names}
        return replace(
            self,
            scalars=self.scalars.difference(vectors).union(scalars),
            vectors=kept | dict(vectors),
            ranges={node: at for node, at in self.ranges.items() if names.isdisjoint(node.free)},
        )

    def hiding(self, names: Collection[str]) -> "Scope":
        return replace(self, hidden=self.hidden | self.parameters.intersection(names))
