"""A document read from end to end: its distributions first, and then its claims."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from string import ascii_lowercase

from ogive.derivations.documents.equations.matrices import entries_of
from ogive.derivations.documents.equations.record import Equation, Status
from ogive.derivations.documents.equations.renaming import with_labels_lowered, with_pi_as_parameter
from ogive.derivations.documents.equations.rows import Row, rows_of
from ogive.derivations.documents.equations.statements import Statement, statements_of
from ogive.derivations.documents.meaning import conventions, founding
from ogive.derivations.documents.meaning.claims import claim_of
from ogive.derivations.documents.meaning.context import Context
from ogive.derivations.documents.meaning.descriptions import descriptions_in
from ogive.derivations.documents.meaning.doubts import Restatement
from ogive.derivations.documents.meaning.facts import facts_in
from ogive.derivations.documents.meaning.helpers import (
    Helper,
    defined_in_words,
    helper_of,
    is_declared,
)
from ogive.derivations.documents.meaning.laws import Law, family_of
from ogive.derivations.documents.meaning.left_sides import LeftSide, learn_descriptions, left_side
from ogive.derivations.documents.meaning.lenient import Unreadable
from ogive.derivations.documents.meaning.prose import Prose
from ogive.derivations.documents.meaning.subjects import Subjects
from ogive.derivations.documents.meaning.variables import without_name
from ogive.derivations.documents.sources.flow import Flow
from ogive.derivations.errors import OgiveError
from ogive.derivations.papers import loading
from ogive.derivations.papers.schema import ClaimTable, DistributionTable, PaperTable

_ARROW = re.compile(r"\\(?:to|(?:long)?rightarrow|uparrow|downarrow)(?![A-Za-z])|→")


@dataclass(frozen=True)
class Manuscript:
    """`assumed` has, for each distribution, what was supposed of it."""

    table: PaperTable
    equations: tuple[Equation, ...]
    assumed: dict[str, list[str]]
    notes: tuple[str, ...]


def read_manuscript(flow: Flow, *, is_extracted: bool) -> Manuscript:
    return _Reader(flow, is_extracted).manuscript()


class _Reader:
    def __init__(self, flow: Flow, is_extracted: bool) -> None:
        self.flow, self.rows = flow, rows_of(flow)
        prose = Prose(flow)
        self.rows = list(with_pi_as_parameter(list(with_labels_lowered(self.rows)), prose.section))
        self.rows += list(defined_in_words(self.rows, prose))
        self.context = Context(prose, facts_in(self.rows, prose), is_extracted)
        self.context.descriptions += descriptions_in(self.rows, prose)
        self.statements = {id(row): list(self._statements(row)) for row in self.rows}
        self.left_sides: dict[Statement, LeftSide] = {}
        self.helpers: dict[Statement, Helper] = {}
        self.laws: dict[Statement, Law] = {}
        self.subjects = Subjects(self.context)

    def manuscript(self) -> Manuscript:
        statements = [each for row in self.statements.values() for each in row]
        self._find_names(statements)
        self._find_laws(statements)
        shown = [row for row in self.rows if self._is_shown(row)]
        first = {each: self._outcome(each) for row in shown for each in self.statements[id(row)]}
        outcomes = [
            [self._unless_unused(each, first[each]) for each in self.statements[id(row)]]
            for row in shown
        ]
        claims: list[ClaimTable] = []
        equations = []
        for row, found in zip(shown, outcomes, strict=True):
            own = [each for _, each in found if isinstance(each, ClaimTable)]
            ids = _ids(row, len(own), {claim.id for claim in claims})
            claims += [
                each.model_copy(update={"id": id_}) for each, id_ in zip(own, ids, strict=True)
            ]
            equations.append(_equation(row, found, ids))
        return Manuscript(
            self._table(claims),
            tuple(equations),
            {law.name: law.assumed for law in self.context.laws},
            tuple(self.flow.notes),
        )

    def _statements(self, row: Row) -> Iterator[Statement]:
        lead = self.context.prose.lead(row.formula.at) if r"\begin" in row.text else ""
        named = conventions.named_in(lead) if lead else []
        is_information = any(each.arguments == ("parameter", "parameter") for _, each in named)
        for statement in (without_name(each, self.context) for each in statements_of(row)):
            yield from (is_information and entries_of(statement, self.rows)) or [statement]

    def _find_names(self, statements: Sequence[Statement]) -> None:
        context = self.context
        text = " ".join(row.text for row in self.rows)
        context.numbered = {a + b for a, b in re.findall(r"([A-Za-z]+)_\{?([12])(?!\d)", text)}
        inline = (row for row in self.rows if row.formula.kind == "inline")
        context.arrows += [row.formula.at for row in inline if _ARROW.search(row.text)]
        learn_descriptions(self.rows, context)
        for statement in statements:
            left, helper = left_side(statement, context), helper_of(statement, context.prose)
            if left and helper and left.roles[0].doubt and not all(helper.formals):
                left = None  # a special function
            if left:
                self.left_sides[statement] = left
            if helper and (
                not left
                or left.roles[0].doubt
                or (not self._is_shown(statement.row) and not left.kind)
            ):
                self.helpers[statement] = helper
                if not context.helpers.is_evaluation(helper):
                    context.helpers.add(helper)

    def _find_laws(self, statements: Sequence[Statement]) -> None:
        """A law that is defined in a "where" comes before the formula that uses it."""
        prose = self.context.prose

        def turn(statement: Statement) -> tuple[int, int]:
            is_aside = is_declared(statement, prose) and "■" in prose.lead(statement.at)
            return (prose.sentence(statement.at).start, -1) if is_aside else (statement.at, 0)

        for statement in sorted(statements, key=turn):
            left = self.left_sides.get(statement)
            if left and left.kind:
                law = founding.law_of(statement, left, self.context)
                if law:
                    self.laws[statement] = law
                elif not self._is_shown(statement.row) or (
                    is_declared(statement, prose) and not self._restates(statement, left)
                ):
                    self._keep_as_helper(statement)
        self.context.laws.found.sort(key=lambda law: law.at)
        for law in self.context.laws.found:
            if not law.problem:
                founding.prefer_cdf(law, self.context)

    def _restates(self, statement: Statement, left: LeftSide) -> bool:
        """Whether its letter is that of an earlier law, which it must not replace."""
        family = family_of(left.mention.name, left.kind) if left.mention else ""
        earlier = self.context.laws.before(statement.at)
        return family == "F" and any(law.family == family and not law.problem for law in earlier)

    def _keep_as_helper(self, statement: Statement) -> None:
        helper = helper_of(statement, self.context.prose)
        is_relation = helper and re.search(
            rf"(?<![A-Za-z]){helper.head.name[0]}\^?\w?\(", helper.text, re.IGNORECASE
        )
        if helper and helper.is_declared and not is_relation and statement not in self.helpers:
            self.helpers[statement] = helper
            self.context.helpers.add(helper)

    def _is_shown(self, row: Row) -> bool:
        """Each display is accounted for, and so is each formula of a quantity in a table."""
        if row.formula.kind == "cell":
            lefts = (self.left_sides.get(each) for each in self.statements[id(row)])
            return any(left and not left.roles[0].doubt for left in lefts)
        return row.formula.kind == "display"

    def _outcome(self, statement: Statement) -> tuple[Status, ClaimTable | str]:
        left, helper = self.left_sides.get(statement), self.helpers.get(statement)
        law = self.laws.get(statement)
        try:
            if helper and not left:
                return self._of_helper(statement, helper)
            claim = self._loadable(claim_of(statement, left, law, self.subjects))
        except Restatement:
            return "definition", ""
        except (OgiveError, RecursionError) as error:
            if helper and not self.context.helpers.is_evaluation(helper):
                return "definition", ""
            return "skipped", self._reason(statement, error)
        is_definition = law and law.members[0].statement is statement
        return "definition" if is_definition else "claim", claim

    def _unless_unused(
        self, statement: Statement, outcome: tuple[Status, ClaimTable | str]
    ) -> tuple[Status, ClaimTable | str]:
        """What looks like a definition, but of a name that nothing uses, may be a result."""
        helper = self.helpers.get(statement)
        if (
            outcome == ("definition", "")
            and helper
            and not helper.is_declared
            and helper not in self.context.used
        ):
            return "skipped", f"it is not clear what {helper.head.shown} stands for"
        return outcome

    def _of_helper(self, statement: Statement, helper: Helper) -> tuple[Status, ClaimTable | str]:
        """A definition is a claim too if it has a further side, or works out a known name."""
        if self.context.helpers.is_evaluation(helper):
            claim = self._loadable(claim_of(statement, None, None, self.subjects))
            doubt = f"{helper.head.shown} may be defined anew" * (r"\int" in helper.text)
            return "claim", claim.model_copy(update={"doubt": claim.doubt or doubt})
        if len(helper.bodies) > 1:
            start = len(statement.sides) - len(helper.bodies)
            sides, signs = statement.sides[start:], statement.signs[start:]
            rest = replace(statement, sides=sides, signs=signs, formals=helper.formals)
            with suppress(OgiveError):
                return "claim", self._loadable(claim_of(rest, None, None, self.subjects))
        return "definition", ""

    def _reason(self, statement: Statement, error: Exception) -> str:
        if isinstance(error, RecursionError):
            return "it is nested too deeply"
        if re.search(r"matrix\}|\\nabla|\\top|\\det", statement.row.text):
            return "it is about vectors or matrices"
        if re.search(r"\\(?:wide)?hat", statement.row.text):
            return "it is about estimates"
        unread = [
            law.problem for law in self.context.laws.found if law.at == statement.at and law.problem
        ]
        message = unread[0] if unread and "no distribution" in str(error) else str(error)
        return re.split(r"\n|; (?:did you mean|an order)", message.removeprefix("formula: "))[0]

    def _loadable(self, claim: ClaimTable) -> ClaimTable:
        try:
            loading.read_paper(self._table([claim], only_needed=True), "", "paper")
        except OgiveError as error:
            raise Unreadable(re.sub(r"^paper[^\n]*?: (?:[^:\n]*: )?", "", str(error))) from None
        return claim

    def _table(self, claims: Sequence[ClaimTable], *, only_needed: bool = False) -> PaperTable:
        laws = list(self.context.laws)
        texts = list(_formulas(claims))
        define = self.context.defines.used_by(texts)
        named = set(re.findall(r"\w+", " ".join([*texts, *define.values()])))
        needed = [law for law in laws if law.name in named or (law.members and not only_needed)]
        needed += [each for law in needed for each in law.foundations]
        tables: dict[str, DistributionTable] = {
            law.name: law.table for law in laws if law in needed
        }
        texts += [str(each.model_dump(exclude_defaults=True)) for each in tables.values()]
        return PaperTable(
            title=self.flow.title,
            distributions=tables,
            define=dict(self.context.defines.used_by(texts)),
            claims=list(claims),
        )


def _formulas(claims: Sequence[ClaimTable]) -> Iterator[str]:
    for claim in claims:
        yield from (claim.states, claim.of or "", *claim.given)
        for way in claim.otherwise:
            yield from (way.states or "", way.of or "", *(way.given or ()))


def _ids(row: Row, count: int, taken: set[str]) -> list[str]:
    """Its printed number, or else its line; with a letter for each of several claims."""
    stem = row.number or f"L{row.lines[0]}"
    lettered = (f"{stem}{a}{b}" for a in ("", *ascii_lowercase) for b in ascii_lowercase)
    names = [stem] * (count == 1) + list(lettered)
    return [name for name in names if name not in taken][:count]


def _equation(
    row: Row, outcomes: list[tuple[Status, ClaimTable | str]], ids: list[str]
) -> Equation:
    counts = Counter(status for status, _ in outcomes)
    reasons = [each for status, each in outcomes if status == "skipped" and isinstance(each, str)]
    is_definition = counts["definition"] and (ids or not outcomes or outcomes[0][0] == "definition")
    status: Status = "claim" if counts["claim"] else "definition" if is_definition else "skipped"
    reason = "; ".join(dict.fromkeys(reasons)) or (
        "it holds no formula" if status == "skipped" else ""
    )
    return Equation(row.file, row.span, row.number, row.printed, status, reason, tuple(ids))
