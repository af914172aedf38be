"""Which distribution a statement is about, where it does not say."""

import re
from collections.abc import Callable, Iterator, Sequence

from ogive.derivations.documents.meaning.context import Context
from ogive.derivations.documents.meaning.conventions import WORDS
from ogive.derivations.documents.meaning.doubts import QUANTITY, Restatement
from ogive.derivations.documents.meaning.laws import PASSED_OVER, Law
from ogive.derivations.documents.meaning.left_sides import LeftSide
from ogive.derivations.documents.meaning.lenient import Unreadable
from ogive.derivations.documents.meaning.readings import Reading
from ogive.derivations.errors import OgiveError

_MOST_LAWS = 5

# The readings of one statement as about one law, the most usual first.
Readings = list[Reading]


class Subjects:
    """It is asked in the order of the document, and remembers what the last claims were about."""

    def __init__(self, context: Context) -> None:
        self.context = context
        self._current: Law | None = None  # of the last claim that had all its law's parameters
        self._since = -1

    def readings(
        self,
        read: Callable[[Law | None], Readings],
        at: int,
        left: LeftSide | None,
        law: Law | None,
    ) -> tuple[Readings, str]:
        """The readings about the nearest laws that explain all the symbols, and any doubt."""
        errors = []
        if law and law.at < at and not law.is_aside:  # it takes up an earlier law again
            self._current, self._since = law, at
        for laws, doubt in [([law], "")] if law else self._candidates(at, left):
            found: list[Readings] = []
            for each in laws:
                try:
                    found.append(read(each))
                except Restatement:
                    raise
                except OgiveError as error:
                    errors.append(error)
                if found and not found[0][0].attempt.laws:
                    return found[0], ""  # an identity, to which a law only lends its ranges
            if found:
                return self._likeliest(found, at, doubt)
        raise errors[0] if errors else Unreadable("it is about no distribution that was read")

    def _candidates(
        self, at: int, left: LeftSide | None
    ) -> Iterator[tuple[Sequence[Law | None], str]]:
        label = left.roles[0].label if left else ""
        if len(label) > 1:
            yield [each for each in self.context.laws.labelled(label, at) if not each.problem], ""
        is_variable = label in ("X", "Y", "Z")
        for laws, doubt in self.context.laws.subjects(at):
            yield (
                [
                    each
                    for each in laws
                    if not (is_variable and re.fullmatch("[A-Z]", each.label))
                    or each.label == label
                ],
                doubt,
            )
        if left is None:
            yield [None], ""

    def _likeliest(self, found: list[Readings], at: int, doubt: str) -> tuple[Readings, str]:
        """The law of the last claim comes first, and then any that has just these parameters."""
        found = [each for each in found if _is_built_on_its_baseline(each[0])] or found
        for reading, *_ in found:
            if self._is_cited(reading.attempt.owner, at) and _is_complete(reading):
                self._current, self._since = reading.attempt.owner, at
                break
        passing = [each for each in found if self._is_passing(each[0].attempt.owner, at)]
        passing = passing if len(passing) < len(found) else []
        found = [each for each in found if each not in passing]
        current = [each for each in found if self._is_current(each[0].attempt.owner, at)]
        complete = [each for each in found if _is_complete(each[0]) and each not in current]
        if current and _has_quantity(current[0][0]):
            found = current
        elif current or complete:
            found = [*current, *complete]
        elif len(found) > _MOST_LAWS:
            doubt = doubt or "it is not clear which distribution it is about"
        for reading, *_ in [each for each in (*current, *complete) if _is_complete(each[0])][:1]:
            if not _has_quantity(reading):
                self._current, self._since = reading.attempt.owner, at
        found += [each for each in passing if _is_complete(each[0]) and not _has_quantity(each[0])]
        words = re.findall(r"\w+", self.context.prose.clause(at).replace("-", ""))
        found.sort(key=lambda each: getattr(each[0].attempt.owner, "name", "") not in words)
        owner = found[0][0].attempt.owner
        if doubt == PASSED_OVER and (current or (complete and owner and len(owner.parameters) > 1)):
            doubt = ""
        return [reading for each in found[:_MOST_LAWS] for reading in each], doubt

    def _is_cited(self, law: Law | None, at: int) -> bool:
        """As in "a sample from (2)", where that is one of the law's formulas."""
        numbers = re.findall(r"\( ?([A-Z]?[\d.]+[a-z]?) ?\)", self.context.prose.clause(at))
        own = {each.statement.row.number for each in law.members} if law else set()
        return bool(numbers) and own.issuperset(numbers)

    def _is_passing(self, law: Law | None, at: int) -> bool:
        """Whether it is a special case of an earlier law, in a section that has ended."""
        for section in self.context.prose.enclosing(law.at) if law else ():
            earlier = [
                each for each in self.context.laws.before(section.start) if not each.is_aside
            ]
            is_within = any({*law.parameters} < {*each.parameters} for each in earlier if law)
            is_special = is_within or WORDS["special"].search(section.title)
            if earlier and is_special and not section.holds(at):
                return True
        return False

    def _is_current(self, law: Law | None, at: int) -> bool:
        latest = next((each for each in self.context.laws.before(at) if not each.is_aside), None)
        return law is self._current and (
            latest is None or latest is law or latest.at <= self._since
        )


def _is_built_on_its_baseline(reading: Reading) -> bool:
    owner, used = reading.attempt.owner, reading.attempt.laws.get("G")
    return owner is None or used is None or used in (owner, *owner.foundations)


def _has_quantity(reading: Reading) -> bool:
    """If so, its right side has all the parameters of any law."""
    return bool(QUANTITY.search(reading.sides[-1].text))


def _is_complete(reading: Reading) -> bool:
    owner = reading.attempt.owner
    return owner is None or reading.right_symbols.issuperset(owner.parameters)
