"""The smallest change that makes a refuted claim pass the whole verifier at fresh points."""

import time
from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from fractions import Fraction

from flint import ctx

from ogive.derivations.claims import Claim
from ogive.derivations.errors import OgiveError
from ogive.derivations.papers import Paper
from ogive.derivations.syntax import spell
from ogive.derivations.timelimit import attempt as within_seconds
from ogive.derivations.tree import Node
from ogive.verification import patterns
from ogive.verification.arithmetic import as_fraction, ball, exact, finite, is_lost, magnitude, real
from ogive.verification.inquiry import Inquiry
from ogive.verification.judge import examine, judge
from ogive.verification.outcomes import NoValue, OutOfTime
from ogive.verification.repairs.edits import Edit, Editor, is_quantity, parsed, printed_parts, sides
from ogive.verification.repairs.inlining import inlined
from ogive.verification.trials import Finding, Known, Trial, attempt

SECONDS = 20.0

_WORK = 1_500_000
_GOAL = 32
_READING_WORK = 8  # for each character of a statement, to read it and compile it
_UNKNOWN = "unknown_constant"
_MAX_FULL_CHECKS = 6


@dataclass(frozen=True)
class Repair:
    """`through` is the defined name at fault and its new text, if the change is to one."""

    states: str
    note: str
    where: Mapping[str, str] = field(default_factory=dict)
    through: tuple[str, str] | None = None


def repair(
    paper: Paper, claim: Claim, seed: int = 0, sound: Collection[str] = (), seconds: float = SECONDS
) -> Repair | None:
    """`sound` are the defined names that other claims vouch for, which are left alone."""
    deadline = time.process_time() + seconds
    result, inquiry = examine(claim, seed, seconds, explain=False)
    if result.verdict not in ("fails", "diverges"):
        return None
    search = _Search(paper, inquiry, sound)
    checks = 0
    with suppress(OutOfTime):
        for candidate in search.candidates():
            with suppress(OgiveError):
                changed = paper.reread(claim.id, candidate.states, where=candidate.where)
                if any(relation.args[0] is relation.args[1] for relation in changed.relations):
                    continue
                left = deadline - time.process_time()
                if judge(changed, f"{seed} afresh", left, explain=False).verdict == "holds":
                    return replace(candidate, states=" ".join(candidate.states.split()))
            checks += 1
            if checks == _MAX_FULL_CHECKS:
                search.give_up_editing()
    return None


class _Search:
    def __init__(self, paper: Paper, inquiry: Inquiry, sound: Collection[str]) -> None:
        self.paper, self.inquiry, self.claim = paper, inquiry, inquiry.claim
        self.text = self.claim.as_read
        self.work = 0.0
        self.known: dict[int, Known] = {}
        formals = {
            spell(key.partition("(")[0].strip()): _formals(key) for key in paper.table.define
        }
        self.defines = {name: (formals[name], text) for name, text in self.claim.defines.items()}
        self.suspects = [name for name in self.defines if name not in sound]

    def give_up_editing(self) -> None:
        self.work = _WORK

    def candidates(self) -> Iterator[Repair]:
        patterns.widen(self.inquiry)
        bad = [
            t
            for t in self.inquiry.trials
            if t.finding >= Finding.SINGULAR and t.finding is not Finding.DOUBTFUL
        ]
        # Cheap points screen the candidates; those with few integers screen them best.
        self.screens = sorted(
            bad, key=lambda t: t.work * (1 if self.inquiry.is_generic(t.point) else 4)
        )[:2]
        agrees_somewhere = any(
            self.inquiry.is_generic(t.point) for t in self.inquiry.found(Finding.AGREES)
        )
        if self.inquiry.is_inequality:
            yield from self._narrowed()
        if agrees_somewhere:  # an edit must then keep the agreement there as well
            self.screens.append(min(self.inquiry.found(Finding.AGREES), key=lambda t: t.work))
        fitted = list(self._fitted())
        yield from self._edited(_WORK / 3 if fitted else _WORK)
        yield from fitted
        if not self.inquiry.is_inequality:
            yield from self._narrowed()
            yield from self._derived()

    def _editors(self) -> dict[str | None, Editor]:
        symbols = [variable.name for variable in self.claim.variables if variable.length is None]
        editors: dict[str | None, Editor] = {
            None: Editor(self.text, printed_parts(self.text), symbols)
        }
        for name in self.suspects:
            formals, text = self.defines[name]
            editors[name] = Editor(text, [parsed(text)], dict.fromkeys([*symbols, *formals]))
        return editors

    def _edited(self, work: float) -> Iterator[Repair]:
        editors = self._editors()
        tried: set[tuple[Node, ...]] = {self.claim.relations}
        for position in range(len(editors[None].kinds)):
            for name, editor in editors.items():
                kind = editor.kinds[position]
                solved = (
                    (self._solved(name, each) for each in editor.numbers())
                    if kind == editor.operators
                    else ()
                )
                for source in (solved, kind()):
                    for edit in source:
                        if self.work > work:
                            return
                        changed = edit and self._read(name, edit.result)
                        if edit and changed and changed.relations not in tried:
                            tried.add(changed.relations)
                            if all(
                                self._at(changed, each).finding is Finding.AGREES
                                for each in self.screens
                            ):
                                yield self._repair(name, edit)

    def _read(
        self, define: str | None, text: str, where: Mapping[str, str] | None = None
    ) -> Claim | None:
        self.work += _READING_WORK * len(self.text) + 600
        try:
            if define is None:
                return self.paper.reread(self.claim.id, text, where=where)
            return self.paper.reread(self.claim.id, self.text, where=where, define={define: text})
        except OgiveError:
            return None

    def _at(self, claim: Claim, screen: Trial, **more: object) -> Trial:
        point = {**screen.point, **more}
        if not all(variable.name in point for variable in claim.variables):
            return replace(screen, finding=Finding.UNRESOLVED)
        known = self.known.setdefault(id(screen), {})
        work = 3 * screen.work + 40_000
        # What depends on the unknown constant would go stale, so it is not kept.
        trial = attempt(
            claim, point, _GOAL, work, self.inquiry.deadline, dict(known) if more else known
        )
        self.work += trial.work
        return (
            trial
            if trial.digits > 6 or claim.rounded
            else replace(trial, finding=Finding.UNRESOLVED)
        )

    def _solved(self, define: str | None, slot: Edit) -> Edit | None:
        """The edit that puts in `slot` the simple constant which the secant method finds."""
        claim = self._read(
            define,
            replace(slot, new=slot.new.replace("{}", _UNKNOWN)).result,
            {_UNKNOWN: "(-inf, inf)"},
        )
        old = slot.text[slot.start : slot.end]
        guesses = [Fraction(old) if slot.new == "{}" else Fraction(1)]
        guesses.append(guesses[0] + 1)
        gaps: list[Fraction] = []
        with suppress(NoValue, ZeroDivisionError), ctx.workprec(128):
            while claim and len(guesses) < 8 and abs(guesses[-1]) < 10**6:
                trial = self._at(claim, self.screens[0], **{_UNKNOWN: exact(guesses[len(gaps)])})
                if trial.obstacle:
                    return None
                gap = real(finite(ball(trial.left) - trial.right))
                if len(gaps) > 1 and (is_lost(gap) or magnitude(gap) < magnitude(trial.left) - 28):
                    constant = guesses[-1].limit_denominator(24)
                    if abs(constant - guesses[-1]) > 1e-6:
                        return None
                    text = (
                        str(constant)
                        if constant >= 0 and constant.denominator == 1
                        else f"({constant})"
                    )
                    return replace(slot, new=slot.new.replace("{}", text))
                gaps.append(as_fraction(gap))
                if len(gaps) > 1:
                    step = gaps[-1] * (guesses[-1] - guesses[-2]) / (gaps[-1] - gaps[-2])
                    guesses.append((guesses[-1] - step).limit_denominator(10**12))
        return None

    def _repair(self, define: str | None, edit: Edit) -> Repair:
        if define is None:
            return Repair(edit.result, str(edit))
        defines = {**self.defines, define: (self.defines[define][0], edit.result)}
        through = define, " ".join(edit.result.split())
        return Repair(
            inlined(self.text, define, defines),
            f"in the definition of {define}, {edit}",
            through=through,
        )

    def _fitted(self) -> Iterator[Repair]:
        """A factor or a term that is missing from a whole side."""
        if (
            len(self.claim.relations) > 1
            or printed_parts(self.text)[0] is not sides(self.text)[0][1]
        ):
            return
        editor = self._editors()[None]
        (part,) = editor.parts
        if factor := patterns.factor(self.inquiry, inverse=True):
            for name in self.suspects:
                body = self._editors()[name]
                edit = _scaled(body, factor)
                changed = self._read(name, edit.result)
                if changed and all(
                    self._at(changed, each).finding is Finding.AGREES for each in self.screens
                ):
                    through = name, " ".join(edit.result.split())
                    break
            else:
                through = None
            yield Repair(
                _scaled(editor, factor).result,
                f"the right side is multiplied by `{factor}`",
                through=through,
            )
        elif term := patterns.excess(self.inquiry):
            sign, size = ("+", term[1:]) if term.startswith("-") else ("-", term)
            yield Repair(
                editor.replace(part, f"{editor.of(part)} {sign} {size}").result,
                f"the right side gains `{sign} {size}`",
            )

    def _narrowed(self) -> Iterator[Repair]:
        for region in patterns.regions(self.inquiry):
            if region.where:
                yield Repair(
                    self.text, f"as printed, but only {region.words}", dict([region.where])
                )

    def _derived(self) -> Iterator[Repair]:
        from ogive.derivations.formulas import DERIVABLE, derive  # SymPy is slow to import
        from ogive.derivations.symbolic import Distribution

        first, of = sides(self.text)[0][0], self.claim.of
        name = first.children[0]
        if of is None or not is_quantity(first) or name not in DERIVABLE:
            return
        left = self.text[first.meta.start_pos : first.meta.end_pos]
        derivation = within_seconds(5, lambda: derive(Distribution(of), [name]))
        for formula in derivation.formulas if derivation else ():
            if sorted(formula.left.replace(" ", "")) == sorted("".join(left.split())):
                yield Repair(
                    f"{left} = {formula.right}",
                    "no small change was found; this is derived from the definition",
                )


def _formals(key: str) -> tuple[str, ...]:
    inside = key.partition("(")[2].rpartition(")")[0]
    return tuple(spell(word.strip()) for word in inside.split(",") if word.strip())


def _scaled(editor: Editor, factor: str) -> Edit:
    (part,) = editor.parts
    text = (
        f"({editor.of(part)})"
        if part.data == "sum" or editor.of(part).startswith("-")
        else editor.of(part)
    )
    if factor.startswith("1/"):
        return editor.replace(part, text + factor[1:])
    return editor.replace(part, f"-{text}" if factor == "-1" else f"{factor}*{text}")
