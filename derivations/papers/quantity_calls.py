"""A quantity as a formula calls it: its distribution, its arguments and its parameters."""

from collections.abc import Collection
from dataclasses import replace
from functools import reduce

from ogive.derivations.errors import did_you_mean
from ogive.derivations.language import tree
from ogive.derivations.language.reader import Syntax
from ogive.derivations.language.syntax import spell
from ogive.derivations.language.tree import Node
from ogive.derivations.language.vocabulary import (
    ALL_QUANTITIES,
    LIKELIHOOD,
)
from ogive.derivations.papers import quantities
from ogive.derivations.papers.atoms import atoms_of
from ogive.derivations.papers.definitions import Definition
from ogive.derivations.papers.scoped import ScopedReader

# The quantities whose arguments are not plain values, with how many they take.
_COUNTS = {**LIKELIHOOD, "fisher": 2, "expect": 1}


class QuantityReader(ScopedReader):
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
