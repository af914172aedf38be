"""A reader that knows its scope, and so can translate LaTeX and tell what the domains imply."""

import re
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

from ogive.derivations.errors import OgiveError, Source
from ogive.derivations.language import tree
from ogive.derivations.language.domains import Domain
from ogive.derivations.language.reader import Reader, Syntax
from ogive.derivations.language.syntax import spell
from ogive.derivations.language.tree import Node
from ogive.derivations.latex.reading.names import Law, Names
from ogive.derivations.latex.reading.statements import (
    Translation,
    is_latex,
    translate,
    translate_domain,
)
from ogive.derivations.papers.definitions import Definition
from ogive.derivations.papers.scopes import Library, Scope

_OF_RANDOM_VARIABLE = re.compile(r"\b(E|Var|P|Pr)[(\[]+\s*(X)\b")


class ScopedReader(Reader):
    """`subject` owns unprefixed quantities."""

    def __init__(
        self,
        scope: Scope,
        library: Library,
        subject: Definition | None = None,
        sample_size: str = "n",
    ) -> None:
        super().__init__()
        self.scope = scope
        self.library = library
        self.subject = subject
        self.sample_size = sample_size
        self.exact_decimals: Collection[str] | None = None  # when set, all others are rounded
        self.expanded: dict[str, str] = {}  # the defined names met so far, with their plain text
        self._expanding: list[str] = []
        self._length = 0
        self._statement = ""  # the text in which defined names are being expanded

    def in_plain(self, source: Source, start: str) -> Source:
        plain, translation = self.translated(source, start)
        if translation.rounded:
            raise source.error(r"\approx is read only between the sides of a claim")
        # A defined name is read only where it is used, so its own conditions have no say.
        for text, position in () if self._expanding else translation.conditions:
            if not self.is_declared(text, exactly=True):
                advice = "state it in `support`, `parameters` or `given`, or remove it"
                raise source.error(f"'{text}' is not what was declared: {advice}", position)
        return plain

    def translated(self, source: Source, start: str) -> tuple[Source, Translation]:
        """The plain text of a formula, and what else it says if it is LaTeX."""
        if not self._expanding:
            self._statement = source.text
        if not (is_latex(source.text) or self._speaks_of_x(source.text)):
            return source, Translation(source.text)
        read = translate_domain if start == "domain" else translate
        translation = read(source, self.latex_names())
        return Source(translation.text, f"{source.place} (as read)"), translation

    def _speaks_of_x(self, text: str) -> bool:
        """Whether it has E[X] or the like, which can be LaTeX with no backslash or brace."""
        found = _OF_RANDOM_VARIABLE.search(text)
        return found is not None and self.latex_names().declared.isdisjoint(found.groups())

    def latex_names(self) -> Names:
        variables = self.subject.variables if self.subject else ()
        names = Names(
            scalars=self.scope.scalars,
            integers={node.label for node, domain in self.scope.ranges.items() if domain.integer},
            vectors={*self.scope.vectors, *variables},
            defines={name: define.formals for name, define in self.library.defines.items()},
            distributions=self.library.distributions,
            variable=variables[0] if variables else "x",
            sample_size=self.sample_size,
            parameters=self.scope.parameters,
            statement=self._statement,
            defining=self._expanding[-1] if self._expanding else "",
            implies=self._implies,
            depends=self._depends,
        )
        if self.subject is None or self.subject.is_joint:
            return names
        letters = {"X", names.variable.capitalize()} - names.declared
        law = Law(is_discrete=self.subject.is_discrete)
        return replace(names, random=dict.fromkeys(letters, law))

    def _depends(self, name: str) -> list[str]:
        """The parameters behind a defined name or a quantity, in their declared order."""
        prefix, owner = name.rpartition(".")[0], self.subject
        if prefix and self.library.find:
            owner = self.library.find(prefix)
        ordered = [parameter.name for parameter in owner.parameters] if owner else []
        if name not in self.library.defines:
            return ordered
        free = self.scope.parameters
        if name not in self._expanding:
            ones = ", ".join("1" for _ in self.library.defines[name].formals)
            statement = self._statement
            free &= self.formula(Source(f"{name}({ones})")).free
            self._statement = statement
        return [each for each in ordered if each in free] + sorted(free.difference(ordered))

    def _implies(self, comparison: str) -> bool:
        if self._expanding:  # a defined name may be called at any value
            return False
        try:
            return self.is_declared(comparison)
        except OgiveError:  # any real fault is reported when the whole formula is read
            return False

    def is_declared(self, condition: str, exactly: bool = False) -> bool:
        """Whether the domains imply a condition; `exactly`, it must also restate the support."""
        whole = self.comparison(Source(condition))
        for part in whole.args if whole.op == "and" else [whole]:
            if part.op not in ("<", "<=", ">", ">="):
                return False
            value, bound, sign = *part.args, part.op
            if value not in self.scope.ranges:
                value, bound, sign = bound, value, sign.translate(str.maketrans("<>", "><"))
            domain = self.scope.ranges.get(value)
            if domain is None:
                return False
            is_support = exactly and value.label not in self.scope.parameters
            if not (domain.end(sign)[0] is bound if is_support else domain.implies(sign, bound)):
                return False
        return True

    def comparison(self, source: Source) -> Node:
        with self.reading(source) as syntax:
            return self.condition(syntax.children[0])

    def domain(self, source: Source) -> Domain:
        with self.reading(source, "domain") as syntax:
            integer, opener, lower, upper, closer = syntax.children
            text = " ".join(self.source.text.split())
            low, high = self.value(lower), self.value(upper)
            if low is tree.INFINITY or high is tree.MINUS_INFINITY:
                raise self.error("this interval is empty", lower)
            closed = opener == "[" and closer == "]"
            if low.op == high.op == "number" and (
                low.label > high.label or (low is high and not closed)
            ):
                raise self.error("this interval is empty", lower)
        return Domain(
            low,
            high,
            lower_closed=opener == "[" and not tree.is_infinite(low),
            upper_closed=closer == "]" and not tree.is_infinite(high),
            integer=integer is not None,
            text=text,
        )

    def declares(self, name: str) -> bool:
        return name in self.scope or self.defines(name, 0)

    def defines(self, name: str, count: int) -> bool:
        define = self.library.defines.get(name)
        return define is not None and len(define.formals) == count

    @contextmanager
    def binding(self, op: str, names: tuple[str, ...], limits: list[Node]) -> Iterator[None]:
        if op == "compositions":
            scope = self.scope.extended((), {names[0]: limits[1]})
        else:
            scope = self.scope.extended(names, {})
        if op in ("sum", "product") and all(each.free.isdisjoint(names) for each in limits):
            index = Domain(limits[0], limits[1], True, True, integer=True)
            indices = dict.fromkeys(map(tree.symbol, names), index)
            scope = replace(scope, ranges={**scope.ranges, **indices})
        # Integrating or taking a limit over a parameter reaches inside quantities; an index
        # that merely has a parameter's name must not.
        with self._within(scope if op in ("integral", "limit") else scope.hiding(names)):
            yield

    @contextmanager
    def _within(self, scope: Scope) -> Iterator[None]:
        outer, self.scope = self.scope, scope
        try:
            yield
        finally:
            self.scope = outer

    @contextmanager
    def _exactly(self) -> Iterator[None]:
        outer, self.exact_decimals = self.exact_decimals, None
        try:
            yield
        finally:
            self.exact_decimals = outer

    def _read_number(self, syntax: Syntax) -> Node:
        node = super()._read_number(syntax)
        (token,) = syntax.children
        if self.exact_decimals is None or "." not in token or token in self.exact_decimals:
            return node
        last_place = Fraction(10) ** int(Decimal(token).as_tuple().exponent)
        return tree.call("rounded", node, tree.number(last_place / 2))

    def _argument(self, syntax: Syntax) -> tuple[Node, Node | None]:
        """A value that may be a vector, with its length if it is."""
        if syntax.data == "vector":
            entries = [self.value(entry) for entry in syntax.children]
            return tree.call("vector", *entries), tree.number(len(entries))
        if syntax.data == "name" and (name := spell(syntax.children[0])) in self.scope.vectors:
            return tree.symbol(name), self.scope.vectors[name]
        return self.value(syntax), None
