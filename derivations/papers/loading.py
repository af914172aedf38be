"""Paper files: finding them, and reading their distributions and claims."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

from ogive.derivations.errors import OgiveError, Source, did_you_mean
from ogive.derivations.files import read_text
from ogive.derivations.language.domains import Variable
from ogive.derivations.language.syntax import spell
from ogive.derivations.papers import schema
from ogive.derivations.papers.claims import Claim, read_claim
from ogive.derivations.papers.declarations import Locate, checked_name, declare, in_order, scope_of
from ogive.derivations.papers.definitions import KINDS, Definition
from ogive.derivations.papers.resolver import Define, Library, Resolver, Scope

_BUNDLED = Path(__file__).parent
# A name, unless it follows a prefix or stands alone after a comma, as a binder's index does.
_WORD = re.compile(r"(?<![\w.\\])(?<!, )(?<!,)[^\W\d]\w*(?![\w.])")
_LEFT_SIDE = re.compile(r"[^=()<>!]{1,40}\([^=()<>]{1,200}\)[\s&]*=(?!=)")
_SIGNATURE = re.compile(r"([^()]*)(?:\(([^()]*)\)\s*)?")


@dataclass(frozen=True)
class Paper:
    name: str
    title: str
    source: str
    distributions: Mapping[str, Definition]
    claims: tuple[Claim, ...]
    data: Mapping[str, schema.DataTable]
    fits: tuple[schema.FitTable, ...]
    table: schema.PaperTable = field(default_factory=schema.PaperTable, repr=False)  # as typed
    folder: Path = Path()  # where its data files are looked for

    @property
    def formals(self) -> dict[str, tuple[str, ...]]:
        """The arguments of each defined name."""
        keys = ([*map(spell, re.findall(r"[^\s(),]+", key))] for key in self.table.define)
        return {name: tuple(arguments) for name, *arguments in keys}

    def claim_table(self, id_: str) -> schema.ClaimTable:
        return next(claim for claim in self.table.claims if claim.id == id_)

    def reread(
        self,
        id_: str,
        states: str | None = None,
        *,
        where: Mapping[str, str] | None = None,
        given: Sequence[str] = (),
        define: Mapping[str, str] | None = None,
    ) -> Claim:
        """A claim read again with some of its text changed; the distributions stay as they are.

        `where` and `given` add to the claim's own. `define` gives defined names a new text, by
        their bare names.
        """
        old = self.claim_table(id_)
        changes = {"where": {**old.where, **(where or {})}, "given": [*old.given, *given]}
        if states is not None:
            # Conditions that trail a LaTeX statement are no part of its plain text.
            printed = next(claim.trailing for claim in self.claims if claim.id == id_)
            changes |= {"states": states, "given": [*old.given, *printed, *given]}
        loader = _Loader(self.table, self.name, "", define or {})
        loader.definitions.update(self.distributions)
        return loader.claim(old.model_copy(update=changes))


def bundled_names() -> list[str]:
    return sorted(path.stem for path in _BUNDLED.glob("*.toml"))


def bundled() -> tuple[Paper, ...]:
    return tuple(map(bundled_paper, bundled_names()))


@cache
def bundled_paper(name: str) -> Paper:
    return load(_BUNDLED / f"{name}.toml")


@cache
def standard_families() -> Paper:
    return load(_BUNDLED.parent / "catalogue" / "families.toml")


def find_papers(text: str | Path) -> list[Paper]:
    """The papers that a file, a folder or a bundled name stands for."""
    path = Path(text)
    if isinstance(text, str) and text in bundled_names() and not path.is_file():
        return [bundled_paper(text)]
    if path.is_dir():
        paths = sorted(each for each in path.iterdir() if each.suffix.lower() == ".toml")
        if not paths:
            raise OgiveError(f"{path}: this folder holds no .toml file")
        return [load(each) for each in paths]
    if not path.exists():
        hint = did_you_mean(str(text), [*bundled_names(), *map(str, path.parent.glob("*.toml"))])
        raise OgiveError(f"{text}: no such file, folder or bundled paper{hint}")
    return [load(path)]


def load(path: Path) -> Paper:
    return replace(loads(read_text(path), path.stem, str(path)), folder=path.absolute().parent)


def loads(text: str, name: str = "paper", place: str | None = None) -> Paper:
    """Read a paper from its text. `place` names it in messages."""
    place = place or name
    paper = read_paper(_with_competitors(schema.validate(text, place)), name, place, text)
    if not (paper.distributions or paper.claims):
        raise OgiveError(f"{place}: holds no distribution and no claim")
    return paper


def _with_competitors(table: schema.PaperTable) -> schema.PaperTable:
    """A printed fit may name a standard family that the file does not define."""
    if not (missing := {fit.of for fit in table.fits if fit.of} - table.distributions.keys()):
        return table
    known = standard_families().table.distributions
    borrowed = {name: entry for name, entry in known.items() if name in missing}
    return table.model_copy(update={"distributions": table.distributions | borrowed})


def read_paper(table: schema.PaperTable, name: str, place: str, text: str = "") -> Paper:
    try:
        return _Loader(table, place, text, {}).paper(name)
    except RecursionError:
        raise OgiveError(f"{place}: its definitions are nested too deeply") from None


class _Loader:
    def __init__(
        self, table: schema.PaperTable, place: str, text: str, redefined: Mapping[str, str]
    ) -> None:
        self.table = table
        self.place = place
        self.text = text
        self.tables = {
            checked_name(Source(name, f"{place}: distributions")): entry
            for name, entry in table.distributions.items()
        }
        self.definitions: dict[str, Definition] = {}
        self.unfinished: list[str] = []
        self.library = Library(self._defines(redefined), self.tables.keys(), self._definition)

    def paper(self, name: str) -> Paper:
        for noun, entries in (("claim", self.table.claims), ("fit", self.table.fits)):
            for id_, count in Counter(entry.id for entry in entries).items():
                if count > 1:
                    raise OgiveError(f"{self.place}: {count} {noun}s have the id '{id_}'")
        distributions = {each: self._definition(each) for each in self.tables}
        claims = tuple(map(self.claim, self.table.claims))
        self._check_unused_defines({name for claim in claims for name in claim.defines})
        for fit in self.table.fits:
            self._subject(f"fit {fit.id}", fit.of)
            if fit.data not in self.table.data:
                hint = did_you_mean(fit.data, self.table.data)
                raise OgiveError(f"{self.place}: fit {fit.id}: unknown data '{fit.data}'{hint}")
        return Paper(
            name=name,
            title=self.table.title,
            source=self.table.source,
            distributions=distributions,
            claims=claims,
            data=self.table.data,
            fits=tuple(self.table.fits),
            table=self.table,
        )

    def claim(self, table: schema.ClaimTable) -> Claim:
        owner = f"claim {table.id}"
        return read_claim(table, self._subject(owner, table.of), self.library, self._locator(owner))

    def _check_unused_defines(self, used: set[str]) -> None:
        """A defined name is read where it is used, so the others get a check for circles."""
        symbols = {p.name for each in self.definitions.values() for p in each.parameters}
        unused = self.library.defines.keys() - used - symbols
        needs = {}
        for name in sorted(unused):
            define = self.library.defines[name]
            words = set(map(spell, _WORD.findall(define.source.text)))
            needs[name] = sorted(words.intersection(unused).difference(define.formals))
        try:
            TopologicalSorter(needs).prepare()
        except CycleError as error:
            circle = " -> ".join(reversed(error.args[1]))
            raise OgiveError(f"{self.place}: [define]: circular definition: {circle}") from None

    def _locator(self, owner: str) -> Locate:
        return lambda key, text: Source(text, f"{self.place}: {owner}, {key}", self.text)

    def _subject(self, owner: str, name: str | None) -> Definition | None:
        if name is None:
            return next(map(self._definition, self.tables), None)
        if name not in self.tables:
            hint = did_you_mean(name, self.tables)
            raise OgiveError(f"{self.place}: {owner}, of: unknown distribution '{name}'{hint}")
        return self._definition(name)

    def _defines(self, redefined: Mapping[str, str]) -> dict[str, Define]:
        locate = self._locator("[define]")
        defines = {}
        for key, text in self.table.define.items():
            signature = _SIGNATURE.fullmatch(key)
            if signature is None:
                raise locate(key, key).error('a defined name is written c or "w(j, k)"')
            words = [signature[1], *(signature[2].split(",") if signature[2] else [])]
            name, *formals = (checked_name(locate(key, word)) for word in words)
            if name in defines:
                raise locate(key, key).error(f"'{name}' is defined twice")
            if len(set(formals)) < len(formals):
                raise locate(key, key).error("an argument is repeated")
            defines[name] = Define(tuple(formals), locate(key, redefined.get(name, text)))
        return defines

    def _definition(self, name: str) -> Definition:
        if name in self.unfinished:
            circle = " -> ".join([*self.unfinished[self.unfinished.index(name) :], name])
            raise OgiveError(f"{self.place}: circular definition of distributions: {circle}")
        if name not in self.definitions:
            self.unfinished.append(name)
            locate = self._locator(f"distribution {name}")
            self.definitions[name] = read_definition(name, self.tables[name], self.library, locate)
            self.unfinished.pop()
        return self.definitions[name]


def right_side(source: Source) -> Source:
    """A definition as it is, unless it was pasted with its left side."""
    if left := _LEFT_SIDE.match(source.text):
        raise source.error(f"write only the right side: remove '{left[0].strip()}'")
    return source


def read_definition(
    name: str, table: schema.DistributionTable, library: Library, locate: Locate
) -> Definition:
    kinds = [kind for kind in KINDS if getattr(table, kind) is not None]
    variables = tuple(checked_name(locate("variables", each)) for each in table.variables)
    place = locate("definition", "").place
    if len(kinds) != 1:
        raise OgiveError(f"{place}: give exactly one of {', '.join(KINDS)}")
    (kind,) = kinds
    if len(variables) > 1 and kind != "cdf":
        raise OgiveError(f"{place}: a joint distribution is defined by its cdf")

    resolver = Resolver(Scope(), library)
    parameters = declare(table.parameters, resolver, locate)
    in_order(parameters, place)
    names = [*variables, *(parameter.name for parameter in parameters)]
    for repeated in (each for each in variables if names.count(each) > 1):
        raise OgiveError(f"{place}: '{repeated}' is a variable, and cannot be declared again")
    support = resolver.domain(locate("support", table.support))
    if support.integer:
        raise locate("support", table.support).error("distributions are continuous")
    given = tuple(resolver.comparison(locate("given", text)) for text in table.given)

    scope = scope_of([*parameters, *(Variable(each, support) for each in variables)])
    resolver.scope = replace(scope, parameters=frozenset(names[len(variables) :]))
    source = resolver.in_plain(right_side(locate(kind, getattr(table, kind))), "formula")
    expression = resolver.formula(source)
    if kind not in ("pdf", "hazard") and not expression.free.issuperset(variables):
        raise source.error(f"the {kind} must be a function of {' and '.join(variables)}")
    return Definition(
        name,
        kind,
        source.text,
        expression,
        tuple(parameters),
        support,
        variables,
        given,
        table.title,
    )
