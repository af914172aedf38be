"""The smallest change that makes a refuted claim pass the whole verifier at fresh points."""

import time
from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from fractions import Fraction
from itertools import islice

from ogive.derivations.errors import OgiveError
from ogive.derivations.papers.claims import Claim
from ogive.derivations.papers.loading import Paper
from ogive.verification.numerics.outcomes import Nonexistent, OutOfTime
from ogive.verification.repairs.abridging import Abridger
from ogive.verification.repairs.edits import Editor
from ogive.verification.repairs.inlining import aliases, inlined, names_in, without
from ogive.verification.repairs.screening import Screen
from ogive.verification.repairs.texts import Edit, is_quantity, parsed, printed_parts, sides
from ogive.verification.sampling import plans
from ogive.verification.verdicts.examination import Inquiry, Record
from ogive.verification.verdicts.explanations import patterns, regions
from ogive.verification.verdicts.judge import confirms, judge
from ogive.verification.verdicts.trials import BAD, Finding

SECONDS = 30.0

_WORK = 1_600_000
_LEAST_WORK = 400_000
_READING_WORK = 10  # for each character of a statement, to read it and compile it
_WASTE = 1_200_000  # a change that passes the screen, and is too dear to confirm, ends the search
_MAX_FULL_CHECKS = 6
_UNKNOWN = "unknown_constant"


@dataclass(frozen=True)
class Repair:
    """`through` is the defined name at fault and its new text, if the change is to one.

    `define` has that too where the name cannot be written out, as a recurrence cannot.
    """

    states: str
    note: str
    where: Mapping[str, str] = field(default_factory=dict)
    through: tuple[str, str] | None = None
    define: Mapping[str, str] = field(default_factory=dict)


def repair(
    paper: Paper,
    claim: Claim,
    seed: int = 0,
    sound: Collection[str] = (),
    seconds: float = SECONDS,
    record: Record | None = None,
) -> Repair | None:
    """`sound` are the defined names that other claims vouch for, which are left alone.

    Without the `record` of its refutation, the claim is judged first.
    """
    deadline = time.thread_time() + seconds
    record = record or judge(claim, seed, seconds).record
    if record is None:
        return None
    with suppress(OutOfTime):
        inquiry = Inquiry.resumed(claim, seed, deadline, record)
        for candidate in _Search(paper, inquiry, sound).candidates():
            with suppress(OgiveError):
                changed = paper.reread(
                    claim.id, candidate.states, where=candidate.where, define=candidate.define
                )
                if not _restates(changed) and confirms(changed, f"{seed} afresh", deadline, _WASTE):
                    return replace(candidate, states=" ".join(candidate.states.split()))
    return None


def _restates(claim: Claim) -> bool:
    """Whether a side is nothing but the first side again, as in mean = 1*mean."""
    if all(relation.args[0] is not relation.args[1] for relation in claim.relations):
        return False
    parts = sides(claim.as_read)
    return any(first in other.iter_subtrees() for first, *others in parts for other in others)


class _Search:
    def __init__(self, paper: Paper, inquiry: Inquiry, sound: Collection[str]) -> None:
        self.paper, self.inquiry, self.claim = paper, inquiry, inquiry.general
        self.text = self.claim.as_read
        self.screen, self.abridger = Screen(inquiry), Abridger(paper, self.claim, inquiry.law)
        formals = {**paper.formals, **self.claim.local}
        self.defines = {name: (formals[name], text) for name, text in self.claim.defines.items()}
        symbols = [variable.name for variable in self.claim.variables if variable.length is None]
        symbols += ["I"] if plans.is_complex(self.claim) else []
        owners = list(paper.distributions)
        self.aliases = aliases(self.defines)
        parts = printed_parts(self.text, self.aliases)
        self.statement = Editor(self.text, parts, symbols, owners)
        # What the claim is about stays as it is, by whatever names it is reached.
        subjects = [side for each in sides(self.text) for side in each if side not in parts]
        kept = set(sound).difference(self.claim.local)
        for subject in (each for each in subjects if is_quantity(each, self.aliases)):
            kept |= names_in(self.statement.of(subject), self.aliases)
        # A defined name goes first: a fault in it may explain other claims too.
        self.editors: dict[str | None, Editor] = {
            name: Editor(text, [parsed(text)], dict.fromkeys([*symbols, *arguments]), owners)
            for name, (arguments, text) in self.defines.items()
            if name not in kept
        }
        # Almost any change makes some inequality true, so what one speaks of is left as it is.
        has_subject = any(is_quantity(node, self.aliases) for node in self.statement.nodes)
        if not (inquiry.is_inequality and has_subject):
            self.editors[None] = self.statement

    def candidates(self) -> Iterator[Repair]:
        if self.inquiry.is_inequality or self._lacks_only_a_condition():
            yield from self._narrowed()
        if self._lacks_only_a_condition():
            return
        fitted = list(self._fitted())
        work = _LEAST_WORK if fitted else _WORK - min(self.inquiry.work / 2, _LEAST_WORK)
        yield from islice(self._edited(work), _MAX_FULL_CHECKS)
        yield from fitted
        if not self.inquiry.is_inequality:
            # That a formula is right for its first few n is the least use to a reader.
            narrowed = list(islice(self._narrowed(), 2))
            counts = {v.name for v in self.claim.variables if v.domain.integer}
            yield from (each for each in narrowed if counts.isdisjoint(each.where))
            yield from self._derived()
            yield from (each for each in narrowed if not counts.isdisjoint(each.where))

    def _lacks_only_a_condition(self) -> bool:
        """Whether it is wrong only where a side has no value, which no edit can mend.

        A series with a slip in it may yet be right where an integer exponent cuts it short.
        """
        bad = [trial for trial in self.inquiry.trials if trial.finding in BAD]
        good = self.inquiry.found(Finding.AGREES)
        if not all(isinstance(trial.left, Nonexistent) for trial in bad):
            good = [trial for trial in good if self.inquiry.is_generic(trial.point)]
        return bool(bad and good) and all(trial.lacks_a_value for trial in bad)

    def _edits(self) -> Iterator[tuple[str | None, Edit | None]]:
        for kind in Editor.KINDS:
            for name, editor in self.editors.items():
                for edit in getattr(editor, kind)():
                    yield name, self._solved(name, edit) if kind == "unknown_constants" else edit

    def _edited(self, work: float) -> Iterator[Repair]:
        tried = {self.inquiry.claim.relations}
        for name, edit in self._edits():
            if self.screen.work > work:
                return
            changed = self._read(name, edit.result) if edit else None
            if edit and changed and changed.relations not in tried:
                tried.add(changed.relations)
                if self.screen.passes(changed):
                    yield self._repair(name, edit)

    def _read(self, define: str | None, text: str, **where: str) -> Claim | None:
        """The claim with a new text for its statement, or for a defined name."""
        self.screen.work += _READING_WORK * len(self.text) + 600
        try:
            return self.abridger.read(define, text, where)
        except OgiveError:
            return None

    def _solved(self, define: str | None, slot: Edit) -> Edit | None:
        def filled(text: str) -> Edit:
            return replace(slot, new=slot.new.replace("{}", text))

        claim = self._read(define, filled(_UNKNOWN).result, **{_UNKNOWN: "(-inf, inf)"})
        printed = Fraction(slot.text[slot.start : slot.end] if slot.new == "{}" else 1)
        value = self.screen.constant(claim, _UNKNOWN, printed) if claim else None
        if value is None:
            return None
        return filled(str(value) if str(value).isdigit() else f"({value})")

    def _repair(self, define: str | None, edit: Edit) -> Repair:
        if define is None:
            return Repair(edit.result, str(edit))
        defines = {**self.defines, define: (self.defines[define][0], edit.result)}
        note = f"in the definition of {define}, {edit}"
        text = " ".join(edit.result.split())
        through = None if define in self.claim.local else (define, text)
        if states := inlined(self.text, define, defines):
            return Repair(states, note, through=through)
        return Repair(self.text, note, through=through, define={define: text})

    def _fitted(self) -> Iterator[Repair]:
        """A factor or a term that is missing from the whole right side."""
        part = self.statement.parts[0]
        if len(self.claim.relations) > 1 or part == sides(self.text)[0][0]:
            return
        if factor := patterns.factor(self.inquiry, inverse=True):
            note = f"the right side is multiplied by `{factor}`"
            yield Repair(self.statement.scaled(factor).result, note, through=self._lacking(factor))
        elif term := patterns.excess(self.inquiry):
            addition = f"+ {term[1:]}" if term.startswith("-") else f"- {term}"
            edit = self.statement.replace(part, f"{self.statement.of(part)} {addition}")
            yield Repair(edit.result, f"the right side gains `{addition}`")

    def _lacking(self, factor: str) -> tuple[str, str] | None:
        """A defined name that could take the missing factor, and its text with that."""
        for name, editor in self.editors.items():
            text = editor.scaled(factor).result
            changed = name and self._read(name, text)
            if name and name not in self.claim.local and changed and self.screen.passes(changed):
                return name, " ".join(text.split())
        return None

    def _narrowed(self) -> Iterator[Repair]:
        for region in regions.passing(self.inquiry):
            if region.where:
                yield Repair(self.text, f"as printed, for {region.words}", region.where)

    def _derived(self) -> Iterator[Repair]:
        from ogive.verification.repairs.derived import right_sides  # SymPy is slow to import

        if self.claim.of is None:
            return
        left = self.statement.of(sides(self.text)[0][0])
        series = any(call.children[0] == "sum" for call in self.statement.every("call"))
        for right in right_sides(self.claim.of, without(left, self.aliases), series=series):
            note = "no small change was found; this is derived from the definition"
            yield Repair(f"{left} = {right}", note)
