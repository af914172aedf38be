"""What the names in a user's formula mean: symbols, defined names and quantities."""

import re
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from decimal import Decimal
from fractions import Fraction
from functools import reduce

from ogive.derivations.errors import OgiveError, Source, did_you_mean
from ogive.derivations.language import tree
from ogive.derivations.language.domains import SAMPLE, Domain
from ogive.derivations.language.functions import FUNCTIONS
from ogive.derivations.language.reader import Reader, Syntax
from ogive.derivations.language.syntax import spell
from ogive.derivations.language.tree import Node
from ogive.derivations.language.vocabulary import (
    ALL_QUANTITIES,
    BINDERS,
    CONSTANTS,
    LETTERS,
    LIKELIHOOD,
)
from ogive.derivations.latex.reading.names import Law, Names
from ogive.derivations.latex.reading.statements import (
    Translation,
    is_latex,
    translate,
    translate_domain,
)
from ogive.derivations.papers import quantities, recurrences
from ogive.derivations.papers.atoms import atoms_of
from ogive.derivations.papers.definitions import Definition, Naming, unnamed

# Limits on a formula with its defined names written out, which can double it at each step.
MAX_EXPANDED_LENGTH = 1_000_000
MAX_EXPANDED_DEPTH = 200

_OF_RANDOM_VARIABLE = re.compile(r"\b(E|Var|P|Pr)[(\[]+\s*(X)\b")

# The quantities whose arguments are not plain values, with how many they take.
_COUNTS = {**LIKELIHOOD, "fisher": 2, "expect": 1}


@dataclass(frozen=True)
class Define:
    """An entry of `[define]`."""

    formals: tuple[str, ...]
    source: Source


@dataclass(frozen=True)
class Library:
    """What the formulas of one file share."""

    defines: Mapping[str, Define] = field(default_factory=dict)
    distributions: Collection[str] = ()
    find: Callable[[str], Definition] | None = None
    naming: Naming = unnamed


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


class Resolver(Reader):
    """Reads the formulas of one claim or definition. `subject` owns unprefixed quantities."""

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

    def name(self, name: str, at: Syntax) -> Node:
        if name in self.scope.scalars:
            return tree.symbol(name)
        if name in self.scope.vectors:
            raise self.error(f"'{name}' is a vector: write an entry, such as {name}[1]", at)
        if name in self.library.defines or name in ALL_QUANTITIES:
            return self.apply(name, [], at)
        if name == "I":
            return Node(name)
        known = [*self.scope.scalars, *self.library.defines, *CONSTANTS, *ALL_QUANTITIES]
        hint = "; write e^z as exp(z)" if name == "e" else did_you_mean(name, known)
        raise self.error(f"unknown symbol '{name}'{hint}", at)

    def apply(self, name: str, arguments: list[Syntax], at: Syntax) -> Node:
        if self.defines(name, len(arguments)):
            return self._expand(name, arguments, at)
        define = self.library.defines.get(name)
        if define and define.formals and name not in ALL_QUANTITIES:
            count = len(define.formals)
            self.check_count(name, arguments, range(count, count + 1), at)
        if name in ALL_QUANTITIES:
            if self.subject is None:
                raise self.error(f"'{name}' belongs to no distribution here: prefix one", at)
            return self._quantity(self.subject, name, arguments, at)
        if self.declares(name):
            raise self.error(f"'{name}' is not a function; a product is written {name}*(...)", at)
        known = [*FUNCTIONS, *BINDERS, *self.library.defines, *ALL_QUANTITIES]
        hint = did_you_mean(name, known)
        if len(arguments) == 1 and (len(name) == 1 or name in LETTERS):
            hint = f"{hint or ';'} {'A' if hint else 'a'} product is written {name}*(...)"
        raise self.error(f"unknown function '{name}'{hint}", at)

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

    def _read_element(self, syntax: Syntax) -> Node:
        name, index = spell(syntax.children[0]), self.value(syntax.children[1])
        if name in self.scope.vectors:
            return tree.call("element", tree.symbol(name), index)
        if self.subject is None or (name,) != self.subject.variables:
            hint = did_you_mean(name, self.scope.vectors)
            raise self.error(f"'{name}' is not a vector{hint}", syntax)
        self._check_sample_size(syntax)
        return tree.call("element", tree.symbol(SAMPLE), index)

    def _read_qualified(self, syntax: Syntax) -> Node:
        prefix, word, arguments = syntax.children
        owner, name = spell(prefix), spell(word)
        if owner not in self.library.distributions or self.library.find is None:
            hint = did_you_mean(owner, self.library.distributions)
            raise self.error(f"unknown distribution '{owner}'{hint}", prefix)
        if name not in ALL_QUANTITIES:
            hint = did_you_mean(name, ALL_QUANTITIES)
            raise self.error(f"unknown quantity '{name}'{hint}", word)
        given = arguments.children if arguments else []
        return self._quantity(self.library.find(owner), name, given, syntax)

    def _argument(self, syntax: Syntax) -> tuple[Node, Node | None]:
        """A value that may be a vector, with its length if it is."""
        if syntax.data == "vector":
            entries = [self.value(entry) for entry in syntax.children]
            return tree.call("vector", *entries), tree.number(len(entries))
        if syntax.data == "name" and (name := spell(syntax.children[0])) in self.scope.vectors:
            return tree.symbol(name), self.scope.vectors[name]
        return self.value(syntax), None

    def _expand(self, name: str, arguments: list[Syntax], at: Syntax) -> Node:
        define = self.library.defines[name]
        given = dict(zip(define.formals, map(self._argument, arguments), strict=True))
        if name in self._expanding and given:
            return recurrences.recall(name, [value for value, _ in given.values()])
        if name in self._expanding:
            circle = " -> ".join([*self._expanding[self._expanding.index(name) :], name])
            raise self.error(f"circular definition: {circle}", at)
        vectors = {formal: length for formal, (_, length) in given.items() if length}
        scope = self.scope.extended(given.keys() - vectors.keys(), vectors)
        self._length += len(define.source.text) + 10
        if self._length > MAX_EXPANDED_LENGTH:
            limit = f"the limit of {MAX_EXPANDED_LENGTH} characters"
            raise self.error(f"with its defined names written out, this passes {limit}", at)
        place = f"{define.source.place} (used in {self.source.place.partition(': ')[2]})"
        self._expanding.append(name)
        with (
            self._within(replace(scope, hidden=frozenset()).hiding(given)),
            self.reading(replace(define.source, place=place)) as syntax,
        ):
            self.expanded[name] = self.source.text
            body = self.value(syntax.children[0])
        self._expanding.pop()
        self._check_unseen(name, body.free.difference(given), at)
        if recurrences.is_recurrent(name, body):
            if fault := recurrences.fault(name, define.formals, body):
                raise self.error(fault, at)
            body = recurrences.recurrence(name, define.formals, body)
        body = self.library.naming(name, define.formals, body, None)
        node = tree.substitute(body, {formal: value for formal, (value, _) in given.items()})
        if not self._expanding and tree.depth(node) > MAX_EXPANDED_DEPTH:
            limit = f"the limit of {MAX_EXPANDED_DEPTH}"
            raise self.error(f"written out, '{name}' is nested deeper than {limit}", at)
        return node

    def _quantity(self, owner: Definition, name: str, given: list[Syntax], at: Syntax) -> Node:
        if owner.is_joint and name not in ("cdf", "pdf"):
            raise self.error(f"a joint distribution has a cdf and a pdf, but no {name}", at)
        arguments = [argument for argument in given if not _is_keyword(argument)]
        count = _COUNTS[name] if name in _COUNTS else quantities.argument_count(owner, name)
        self.check_count(name, arguments, range(count, count + 1), at)
        if name == "pmf" and not (owner.is_discrete or atoms_of(owner)):
            advice = 'a discrete law has a support such as "integer [0, inf)"'
            raise self.error(f"{owner.name} is continuous, so it has no pmf: {advice}", at)
        with self._exactly():
            values = self._parameters(owner, [each for each in given if _is_keyword(each)], at)
            if name == "expect":
                return quantities.expect(owner, self._of_value(owner, arguments[0], values), values)
            if name not in _COUNTS:
                nodes = [self.value(argument) for argument in arguments]
                return quantities.quantity(owner, name, nodes, values, self.scope.ranges)
        by = [self._parameter_of(owner, argument) for argument in arguments]
        if name == "fisher":
            log_density = tree.call("log", owner.used("pdf"))
            scores = tree.mul(*(self.differentiate(log_density, each) for each in by))
            return tree.substitute(quantities.expect(owner, scores, {}), values)
        self._check_sample_size(at)
        node = quantities.loglik(owner, tree.symbol(self.sample_size + "'"))
        size = {self.sample_size + "'": tree.symbol(self.sample_size)}
        return tree.substitute(reduce(self.differentiate, by, node), values | size)

    def _of_value(self, owner: Definition, syntax: Syntax, parameters: dict[str, Node]) -> Node:
        """A formula in which the law's variable is the random one."""
        scope = self.scope.extended(owner.variables, {})
        inside = {tree.symbol(owner.variables[0]): owner.support.substitute(parameters)}
        with self._within(replace(scope, ranges={**scope.ranges, **inside})):
            return self.value(syntax)

    def _parameter_of(self, owner: Definition, syntax: Syntax) -> Node:
        """The parameter, or entry of one, that a score or Hessian names."""
        declared = {parameter.name: parameter for parameter in owner.parameters}
        name = spell(syntax.children[0]) if syntax.data in ("name", "element") else ""
        if name not in declared:
            hint = did_you_mean(name, declared)
            raise self.error(f"expected a parameter of {owner.name}{hint}", syntax)
        if declared[name].domain.integer:
            raise self.error(f"'{name}' is an integer, so it has no derivative", syntax)
        if (syntax.data == "element") != (declared[name].length is not None):
            form = f"{name}[1]" if declared[name].length else name
            raise self.error(f"write this parameter as {form}", syntax)
        if syntax.data == "name":
            return tree.symbol(name)
        return tree.call("element", tree.symbol(name), self.value(syntax.children[1]))

    def _parameters(self, owner: Definition, keywords: list[Syntax], at: Syntax) -> dict[str, Node]:
        """The values given by keyword. The other parameters pass by name, and must exist here."""
        declared = {parameter.name: parameter for parameter in owner.parameters}
        values: dict[str, Node] = {}
        lengths: dict[str, Node] = {}
        for keyword in keywords:
            name = spell(keyword.children[0].children[0])
            if name not in declared:
                hint = did_you_mean(name, declared)
                raise self.error(f"{owner.name} has no parameter '{name}'{hint}", keyword)
            if name in values:
                raise self.error(f"'{name}' is given twice", keyword)
            values[name], length = self._argument(keyword.children[2])
            wanted = declared[name].length
            if (length is None) != (wanted is None):
                shape = "a vector, such as [5, 4, 3]" if wanted else "a single number"
                raise self.error(f"'{name}' is {shape}", keyword)
            if wanted and length and wanted.op == "symbol":
                known = lengths.setdefault(wanted.label, length)
                if known.op == length.op == "number" and known is not length:
                    raise self.error("these vectors must have the same length", keyword)
        values = lengths | values
        for name in (name for name in declared if name not in values):
            if name not in (self.scope.vectors if declared[name].length else self.scope.scalars):
                advice = f"declare it, or pass it as {name} = ..."
                raise self.error(f"{owner.name} needs the parameter '{name}': {advice}", at)
        self._check_unseen(owner.name, declared.keys() - values.keys(), at)
        return values

    def _check_unseen(self, user: str, names: Collection[str], at: Syntax) -> None:
        for name in sorted(self.scope.hidden.intersection(names)):
            clash = f"{user} uses '{name}', which here also names an index or argument"
            raise self.error(f"{clash}; rename that one", at)

    def _check_sample_size(self, at: Syntax) -> None:
        if self.subject and any(self.sample_size == p.name for p in self.subject.parameters):
            clash = f"'{self.sample_size}' is a parameter, so the sample size needs another name"
            raise self.error(f'{clash}: add sample_size = "N" to the claim', at)


def _is_keyword(syntax: Syntax) -> bool:
    if syntax.data != "relation" or len(syntax.children) != 3:
        return False
    return bool(syntax.children[0].data == "name" and syntax.children[1] == "=")
