"""Paper files: finding them, and reading their distributions and claims."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cache, lru_cache
from graphlib import CycleError, TopologicalSorter
from pathlib import Path
from typing import Any, TypeVar

from ogive.derivations.errors import OgiveError, Source, all_of, did_you_mean
from ogive.derivations.files import read_text
from ogive.derivations.language.syntax import spell
from ogive.derivations.papers import baselines, schema
from ogive.derivations.papers.claims import Claim, read_claim
from ogive.derivations.papers.declarations import (
    Locate,
    checked_name,
    read_defines,
    signature,
)
from ogive.derivations.papers.definitions import Definition, Naming
from ogive.derivations.papers.distributions import read_definition
from ogive.derivations.papers.scopes import Library, Parts

_Entry = TypeVar("_Entry", schema.ClaimTable, schema.FitTable)

_BUNDLED = Path(__file__).parent
# A name, unless it follows a prefix or stands alone after a comma, as a binder's index does.
_WORD = re.compile(r"(?<![\w.\\])(?<!, )(?<!,)[^\W\d]\w*(?![\w.])")
_ENDS_RECURSION = re.compile(r"\b(if|sum|prod|product|cases|array)(?![A-Za-z])")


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
    errors: tuple[str, ...] = ()  # of the entries that were left out, when loading kept going

    @property
    def formals(self) -> dict[str, tuple[str, ...]]:
        """The arguments of each defined name."""
        return dict(_signature(key) for key in self.table.define)

    def claim_table(self, id_: str) -> schema.ClaimTable:
        return next(claim for claim in self.table.claims if claim.id == id_)

    def claim_from(self, table: schema.ClaimTable) -> Claim:
        """A further claim, read with this paper's distributions and defined names."""
        loader = _Loader(self.table, self.name, "", {})
        loader.definitions.update(self.distributions)
        return loader.claim(table)

    def with_claims(self, tables: Sequence[schema.ClaimTable]) -> "Paper":
        known = {claim.id: claim for claim in self.claims}
        claims = (
            known[each.id]
            if each in self.table.claims and each.id in known
            else self.claim_from(each)
            for each in tables
        )
        table = self.table.model_copy(update={"claims": list(tables)})
        return replace(self, claims=tuple(claims), table=table)

    def with_distribution(self, name: str, law: schema.DistributionTable) -> "Paper":
        laws = self.table.distributions | {name: law}
        loaded = [self.claim_table(claim.id) for claim in self.claims]
        table = self.table.model_copy(update={"distributions": laws, "claims": loaded})
        new = read_paper(table, self.name, self.name)
        return replace(self, distributions=new.distributions, claims=new.claims, table=table)

    def reread(
        self,
        id_: str,
        states: str | None = None,
        *,
        where: Mapping[str, str] | None = None,
        given: Sequence[str] = (),
        define: Mapping[str, str] | None = None,
        naming: Naming | None = None,
        parts: Parts | None = None,
    ) -> Claim:
        """A claim read again with some of its text changed; the distributions stay as they are.

        `where` and `given` add to the claim's own. `define` gives defined names a new text, by
        their bare names. `naming` says what is to stand for each defined name and quantity.
        """
        old = self.claim_table(id_)
        changes: dict[str, Any] = {
            "where": {**old.where, **(where or {})},
            "given": [*old.given, *given],
        }
        if states is not None:
            # Conditions that trail a LaTeX statement are no part of its plain text.
            printed = next(claim.trailing for claim in self.claims if claim.id == id_)
            changes |= {"states": states, "given": [*old.given, *printed, *given]}
        changes["define"] = _redefined(old.define, define or {})
        local = dict(map(_signature, old.define))
        shared = {name: text for name, text in (define or {}).items() if name not in local}
        table = self.table.model_copy(update={"define": _redefined(self.table.define, shared)})
        loader = _Loader(table, self.name, "", {})
        loader.definitions.update(self.distributions)
        if parts:
            loader.library = replace(loader.library, parts=parts)
        if naming:
            loader.library = replace(loader.library, naming=naming)
            loader.definitions = {k: each.under(naming) for k, each in self.distributions.items()}
        return loader.claim(old.model_copy(update=changes))


@lru_cache(maxsize=1024)
def _signature(key: str) -> tuple[str, tuple[str, ...]]:
    return signature(key, lambda _, text: Source(text))


def _redefined(table: Mapping[str, str], texts: Mapping[str, str]) -> dict[str, str]:
    return {key: texts.get(_signature(key)[0], text) for key, text in table.items()}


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


@cache
def _known_laws() -> list[Definition]:
    return list(load(_BUNDLED.parent / "catalogue" / "trial_laws.toml").distributions.values())


def find_papers(text: str | Path, *, keep_going: bool = False) -> list[Paper]:
    """The papers that a file, a folder or a bundled name stands for."""
    return [
        load(each, keep_going=keep_going) if isinstance(each, Path) else bundled_paper(each)
        for each in sources_in(text)
    ]


def sources_in(text: str | Path) -> Sequence[str | Path]:
    """The bundled name, or the paths of the files, that `text` stands for."""
    path = Path(text)
    if isinstance(text, str) and text in bundled_names() and not path.is_file():
        return [text]
    if path.is_dir():
        paths = sorted(each for each in path.iterdir() if each.suffix.lower() == ".toml")
        if not paths:
            raise OgiveError(f"{path}: this folder holds no .toml file")
        return paths
    if not path.exists():
        hint = did_you_mean(str(text), [*bundled_names(), *map(str, path.parent.glob("*.toml"))])
        raise OgiveError(f"{text}: no such file, folder or bundled paper{hint}")
    return [path]


def load(path: Path, *, keep_going: bool = False) -> Paper:
    paper = loads(read_text(path), path.stem, str(path), keep_going=keep_going)
    return replace(paper, folder=path.absolute().parent)


def loads(
    text: str, name: str = "paper", place: str | None = None, *, keep_going: bool = False
) -> Paper:
    """Read a paper from its text. `place` names it in messages.

    All its errors are raised as one. With `keep_going` they are kept in `errors` instead, and the
    entries that have them are left out.
    """
    place = place or name
    table, faults = schema.validate(text, place)
    paper = read_paper(_with_competitors(table), name, place, text, faults, keep_going=keep_going)
    if not (paper.distributions or paper.claims):
        raise all_of(paper.errors or [f"{place}: holds no distribution and no claim"], place)
    return paper


def read_paper(
    table: schema.PaperTable,
    name: str,
    place: str,
    text: str = "",
    faults: schema.Faults | None = None,
    *,
    keep_going: bool = False,
) -> Paper:
    paper = _Loader(table, place, text, faults or {}).paper(name)
    if paper.errors and not keep_going:
        raise all_of(paper.errors, place)
    return paper


def _with_competitors(table: schema.PaperTable) -> schema.PaperTable:
    """A printed fit may name a standard family that the file does not define."""
    if not (missing := {fit.of for fit in table.fits if fit.of} - table.distributions.keys()):
        return table
    known = standard_families().table.distributions
    borrowed = {name: entry for name, entry in known.items() if name in missing}
    return table.model_copy(update={"distributions": table.distributions | borrowed})


class _Loader:
    def __init__(
        self, table: schema.PaperTable, place: str, text: str, faults: schema.Faults
    ) -> None:
        self.table = table
        self.place = place
        self.text = text
        self.faults = faults
        self.errors = dict.fromkeys(faults.values())
        self.tables = {
            checked_name(Source(name, f"{place}: distributions")): entry
            for name, entry in table.distributions.items()
        }
        self.definitions: dict[str, Definition] = {}
        self.unfinished: list[str] = []
        defines = read_defines(table.define, self._locator("[define]"))
        self.library = Library(defines, self.tables.keys(), self._definition)

    @contextmanager
    def _noting_errors(self) -> Iterator[None]:
        """An error that many entries meet, such as that of their distribution, is noted once."""
        try:
            yield
        except OgiveError as error:
            self.errors[str(error)] = None
        except RecursionError:
            self.errors[f"{self.place}: its definitions are nested too deeply"] = None

    def paper(self, name: str) -> Paper:
        distributions, claims, fits = {}, [], []
        for each in self.tables:
            with self._noting_errors():
                distributions[each] = self._definition(each)
        for claim in self._distinct("claim", self.table.claims):
            with self._noting_errors():
                claims.append(self.claim(claim))
        if not self.errors:
            with self._noting_errors():
                self._check_unused_defines({name for claim in claims for name in claim.defines})
        for fit in self._distinct("fit", self.table.fits):
            with self._noting_errors():
                fits.append(self._checked_fit(fit))
        return Paper(
            name=name,
            title=self.table.title,
            source=self.table.source,
            distributions=distributions,
            claims=tuple(claims),
            data=self.table.data,
            fits=tuple(fits),
            table=self.table,
            errors=tuple(self.errors),
        )

    def _distinct(self, noun: str, entries: Sequence[_Entry]) -> list[_Entry]:
        counts = Counter(entry.id for entry in entries)
        for id_ in (id_ for id_, count in counts.items() if count > 1):
            self.errors[f"{self.place}: {counts[id_]} {noun}s have the id '{id_}'"] = None
        return [entry for entry in entries if counts[entry.id] == 1]

    def _checked_fit(self, fit: schema.FitTable) -> schema.FitTable:
        self._subject(f"fit {fit.id}", fit.of)
        if fit.data not in self.table.data:
            hint = did_you_mean(fit.data, self.table.data)
            raise OgiveError(f"{self.place}: fit {fit.id}: unknown data '{fit.data}'{hint}")
        return fit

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
            is_recurrence = define.formals and _ENDS_RECURSION.search(define.source.text)
            words = set() if is_recurrence else set(map(spell, _WORD.findall(define.source.text)))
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
            names = sorted(self.tables, key=lambda each: self.tables[each].generic)
            return next(map(self._definition, names), None)
        if name not in self.tables:
            hint = did_you_mean(name, self.tables)
            raise OgiveError(f"{self.place}: {owner}, of: unknown distribution '{name}'{hint}")
        return self._definition(name)

    def _definition(self, name: str) -> Definition:
        if name in self.unfinished:
            circle = " -> ".join([*self.unfinished[self.unfinished.index(name) :], name])
            raise OgiveError(f"{self.place}: circular definition of distributions: {circle}")
        if fault := self.faults.get(("distributions", name)):
            raise OgiveError(fault)
        if name not in self.definitions:
            self.unfinished.append(name)
            locate = self._locator(f"distribution {name}")
            try:
                definition = read_definition(name, self.tables[name], self.library, locate)
            finally:
                self.unfinished.pop()
            self.definitions[name] = self._with_instances(definition)
        return self.definitions[name]

    def _with_instances(self, family: Definition) -> Definition:
        trials = {}
        for name in family.generics:
            baseline = family if name == family.name else self.definitions[name]
            laws = baselines.trial_laws(baseline.support, _known_laws())
            # Two baselines on one support are never the same law at once.
            turn = [each for each in self.tables if self.tables[each].generic].index(name)
            trials[name] = [laws[(k + turn) % len(laws)] for k in range(len(laws))]
        return baselines.with_instances(family, trials) if trials else family
