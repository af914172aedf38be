"""A distribution from a CDF typed in place, whose parameters are whatever symbols it uses."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace

from ogive.derivations.errors import OgiveError, Source, did_you_mean
from ogive.derivations.language import tree
from ogive.derivations.language.domains import POSITIVE
from ogive.derivations.language.reader import Syntax
from ogive.derivations.language.syntax import spell
from ogive.derivations.latex.reading.names import Names
from ogive.derivations.papers.definitions import Definition
from ogive.derivations.papers.distributions import read_definition, right_side
from ogive.derivations.papers.resolver import Resolver
from ogive.derivations.papers.schema import DistributionTable
from ogive.derivations.papers.scopes import Library, Scope

TYPED_NAME = "custom"
_WORD = re.compile(r"[^\W\d]\w*")


def typed_definition(cdf: str, domains: Mapping[str, str], support: str | None) -> Definition:
    """Parameters are positive unless `domains` says otherwise, in order of first appearance."""
    support = support or POSITIVE.text
    keys = {spell(key.partition("[")[0].strip()): key for key in domains}
    vectors = {name: tree.ONE for name, key in keys.items() if "[" in key}
    scope = Scope(frozenset(keys.keys() - vectors.keys()), vectors)
    collector = _Collector(scope, Library(), [support, *domains.values()])
    collector.formula(right_side(Source(cdf, "CDF")))
    collector.domain(Source(support, "support"))
    names = [name for name in collector.seen if name != "x"]
    for name in keys.keys() - set(names):
        raise OgiveError(f"the CDF has no parameter '{name}'{did_you_mean(name, names)}")
    if "e" in names and "e" not in keys:
        advice = 'write e^z as exp(z), or declare a parameter with --param "e=(0, inf)"'
        source = collector.in_plain(Source(cdf, "CDF"), "formula")
        raise source.error(f"'e' is ambiguous: {advice}", collector.seen["e"])
    parameters = {
        keys.get(name, name): domains.get(keys.get(name, ""), POSITIVE.text) for name in names
    }
    table = DistributionTable(cdf=cdf, support=support, parameters=parameters)
    return read_definition(TYPED_NAME, table, Library(), lambda key, text: Source(text, key))


class _Collector(Resolver):
    """Takes every free name for a symbol, and notes where it first appears."""

    def __init__(self, scope: Scope, library: Library, domains: Iterable[str]) -> None:
        super().__init__(scope, library)
        self.ends = {"inf", *_WORD.findall(" ".join(domains))}
        self.declared = {*scope.scalars, *scope.vectors}
        self.seen: dict[str, int] = {}

    def in_plain(self, source: Source, start: str) -> Source:
        return self.translated(source, start)[0]

    def latex_names(self) -> Names:
        scalars = {"x", *self.scope.scalars}
        return replace(super().latex_names(), scalars=scalars, open=True, implies=self._may_imply)

    def _may_imply(self, comparison: str) -> bool:
        """Domains are not known yet, so one symbol against a fixed end passes until they are."""
        return len(set(_WORD.findall(comparison)) - self.ends) <= 1

    def name(self, name: str, at: Syntax) -> tree.Node:
        if name in self.declared or name not in self.scope:
            self.seen.setdefault(name, at.meta.start_pos)
        return tree.symbol(name)

    def apply(self, name: str, arguments: list[Syntax], at: Syntax) -> tree.Node:
        if name in self.seen or name == "x":
            raise self.error(f"'{name}' is not a function; a product is written {name}*(...)", at)
        return super().apply(name, arguments, at)

    def _read_element(self, syntax: Syntax) -> tree.Node:
        if (name := spell(syntax.children[0])) in self.declared:
            self.seen.setdefault(name, syntax.meta.start_pos)
        return super()._read_element(syntax)
