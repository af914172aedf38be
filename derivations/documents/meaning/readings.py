"""One reading of a statement, as a claim about one distribution."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal

from ogive.derivations.documents.equations.statements import Piece, Statement
from ogive.derivations.documents.meaning import quantities
from ogive.derivations.documents.meaning.context import Attempt, Context
from ogive.derivations.documents.meaning.conventions import LETTERS, WORDS
from ogive.derivations.documents.meaning.facts import fact_of, joined
from ogive.derivations.documents.meaning.laws import Law
from ogive.derivations.documents.meaning.left_sides import LeftSide
from ogive.derivations.documents.meaning.lenient import Choices, Unreadable
from ogive.derivations.documents.meaning.mentions import NOWHERE, as_left_side, lone, symbol_of
from ogive.derivations.documents.meaning.notation import Role
from ogive.derivations.documents.meaning.translator import Translator
from ogive.derivations.errors import OgiveError
from ogive.derivations.latex.reading import fragments
from ogive.derivations.latex.reading.fragments import Fragment
from ogive.derivations.latex.reading.tokens import Tokens

FIXED_POINT = "x0"  # x, where it is a fixed value beside the random variable, as in E[min(X, x)]

_SIGNS = {"=": "=", "<": "<", ">": ">", "<=": "<=", ">=": ">=", "≤": "<=", "≥": ">="}
_OTHER_SIGNS = {
    r"\in": "a range",
    r"\sim": "a description",
    r"\propto": "a proportion",
    r"\ne": "a condition",
    r"\neq": "a condition",
}
_DECIMAL = re.compile(r"-?\d*\.\d{2,}")
_DIGITS = 15  # of a printed decimal that are compared; any more may be those of a double
_LOOKALIKES = {"a": "alpha", "b": "beta", "k": "kappa", "u": "mu", "v": "nu", "w": "omega"}
_ONE_OBSERVATION = (
    (r"\bloglik\b", "log(pdf(x))"),
    (r"\bscore\((\w+)\)", r"diff(log(pdf(x)), \1)"),
    (r"\bhessian\((\w+), (\w+)\)", r"diff(diff(log(pdf(x)), \1), \2)"),
)


@dataclass
class Reading:
    """`sides` are joined by `signs`. `decimal` is a printed value of the last, cut or rounded."""

    attempt: Attempt
    sides: list[Fragment]
    signs: list[str]
    decimal: str = ""
    given: list[str] = field(default_factory=list)

    @property
    def symbols(self) -> set[str]:
        return set[str]().union(*(side.symbols for side in self.sides))

    @property
    def right_symbols(self) -> set[str]:
        return set[str]().union(*(side.symbols for side in self.sides[1:]))

    @property
    def strangers(self) -> set[str]:
        """The symbols that are not parameters."""
        return self.symbols.difference(self.attempt.symbols)

    @property
    def states(self) -> str:
        first, *others = (side.text for side in self.sides)
        chain = first + "".join(f" {a} {b}" for a, b in zip(self.signs, others, strict=True))
        if not self.decimal:
            return chain
        printed = Decimal(self.decimal)
        last = max(int(printed.as_tuple().exponent), printed.adjusted() + 1 - _DIGITS)
        unit = Decimal(1).scaleb(last)
        rounded = f"abs({self.sides[-1].text} - ({self.decimal})) < {unit}"
        return f"{chain} and {rounded}" if others else rounded


def reading_of(
    statement: Statement,
    left: LeftSide | None,
    owner: Law | None,
    context: Context,
    choices: Choices,
) -> Reading:
    def attempt(renamed: dict[str, str]) -> Reading:
        symbols = {*owner.parameters, *_copies(owner, context)} if owner else set()
        size, is_complex = _sample_size(statement, symbols), _is_complex(statement, left, context)
        found = Attempt(context, statement, owner, symbols, renamed, choices, size, is_complex)
        return _read(found, left)

    renamed = _variables(statement, left, owner, context)
    try:
        reading = attempt(renamed)
    except Unreadable as error:
        if "cannot be fixed" not in str(error):
            raise
        return attempt(dict.fromkeys(("x", *renamed), FIXED_POINT))
    if reading.attempt.laws and (slips := _lookalikes(reading)):
        renamed |= slips
        reading = attempt(renamed)
        reading.attempt.assumed += [f"{a} is a slip for {b}" for a, b in slips.items()]
        reading.attempt.doubts += [f"{a} may not be {b}" for a, b in slips.items()]
    if stray := _stray(reading, left, renamed):
        is_mixed = stray[1] in reading.right_symbols
        reading = attempt(renamed | dict([stray]))
        reading.attempt.assumed.append(f"{stray[0]} on the right is the argument on the left")
        if is_mixed:
            reading.attempt.doubts.append(f"{stray[0]} may be another variable")
    return reading


def _lookalikes(reading: Reading) -> dict[str, str]:
    """Letters that nothing explains, each with the parameter that it resembles."""
    attempt, first = reading.attempt, reading.sides[0]
    unexplained = reading.strangers - first.symbols - {*attempt.renamed.values(), *attempt.kinds}
    twins = {name: _LOOKALIKES.get(name, "") for name in sorted(unexplained)}
    return {name: twin for name, twin in twins.items() if twin in attempt.symbols}


def _copies(owner: Law, context: Context) -> set[str]:
    return {name + k for name in owner.parameters for k in "12"} & context.numbered


def _sample_size(statement: Statement, parameters: set[str]) -> str:
    text = statement.row.text
    sizes = re.findall(r"\\(?:sum|prod)_\{[ij] ?= ?1\} ?\^ ?\{?([nNm])\b", text)
    letters = [*sizes, *re.findall(r"(?<![A-Za-z\\])N", text), "n", "N", "m"]
    return next((each for each in letters if each not in parameters), "n")


def _is_complex(statement: Statement, left: LeftSide | None, context: Context) -> bool:
    text = statement.row.text
    if left and any("cf(" in role.quantity.means[0] for role in left.roles):
        return True
    is_index = re.search(r"_(?:i|\{[^{}]*\bi\b)", text)
    is_said = not is_index and context.prose.mentions("imaginary|complex (?:conj|number|unit)")
    return is_said or bool(re.search(r"e\^\{ ?i ?t ?X", text))


def _variables(
    statement: Statement, left: LeftSide | None, owner: Law | None, context: Context
) -> dict[str, str]:
    """The letters that are arguments on the left. One that is a point of the support becomes x."""
    if left is None:
        letters = set(re.findall(r"[(,;=] ?([tyzk]) ?[,;)]|_([i])", statement.row.text))
        is_own = owner and any(owner.letter in each for each in letters)
        is_own = is_own or _is_about_mode(statement, context)
        if owner and is_own and owner.letter not in owner.parameters:
            return {owner.letter: "x"}
        # A letter that is given a range beside an identity is no quantity there.
        ranged = joined(map(fact_of, statement.conditions)).symbols & {"mu", "sigma", "gamma"}
        own = ranged.difference(owner.parameters if owner else ())
        return {name: name for name in own if rf"\{name}" in statement.sides[0][0].value}
    role, renamed = left.roles[0], {}
    for tokens, kind in zip(role.arguments, role.quantity.arguments, strict=True):
        name = symbol_of(tokens or ())
        if name and kind != "parameter":
            if owner and name in owner.parameters:
                raise Unreadable(f"{name} is both its argument and a parameter")
            renamed[name] = "x" if kind == "point" else name
    ranks = left.mention.rank if left.mention else ()
    return {name: name for each in ranks if (name := symbol_of(each))} | renamed


def _stray(
    reading: Reading, left: LeftSide | None, renamed: dict[str, str]
) -> tuple[str, str] | None:
    """The letter that the right side has in place of the argument, as in G(t) = (1 - p + pz)^n."""
    unused = [name for name in renamed.values() if name not in reading.right_symbols]
    unused = unused or [name for name in renamed.values() if name == "x"]
    others = reading.strangers.difference(renamed.values())
    if not left or len(unused) != 1 or len(others) != 1:
        return None
    kind, (other,) = reading.attempt.kinds.get(unused[0], "parameter"), others
    letters = "xyzt" if unused[0] in reading.right_symbols else LETTERS[kind]
    return (other, unused[0]) if other in tuple(letters) else None


def _read(attempt: Attempt, left: LeftSide | None) -> Reading:
    statement, parser = attempt.statement, Translator(attempt)
    first = left.position + 1 if left and left.mention else 0
    signs = ["=", *statement.signs][first:]
    if left:
        attempt.has_sample = left.roles[0].quantity.is_of_sample
    reading = Reading(attempt, [], [])
    for k, (sign, side) in enumerate(zip(signs, statement.sides[first:], strict=True), first):
        is_last = k == len(statement.sides) - 1
        try:
            doubts = len(attempt.doubts)
            _add_side(reading, parser, sign, side, has_left=bool(left))
            is_doubted = (
                (left or k) and not is_last and len(attempt.doubts) > doubts and sign == "="
            )
            if is_doubted and attempt.choices.either("doubted", "", "without its doubtful sides"):
                del reading.sides[-1], reading.signs[-1], attempt.doubts[doubts:]
        except OgiveError as error:
            is_new_name = len(reading.sides) > (not left) and lone(side[0].value)
            if (is_last and not is_new_name) or (k == 0 and len(statement.sides) == 2):
                raise
            attempt.assumed.append(f"side {k + 1} is left out: {error}")
    is_guessed = left and left.roles[0].doubt and len(reading.sides) > 1
    if is_guessed and attempt.choices.either("left", "", "with its left side as only a name"):
        left = None
    if left:
        _, value = quantities.quantity(parser, left.mention, list(_completed(left, reading)))
        if re.match(r"\W*\w+\.[a-z]", value.text):
            raise Unreadable("it is about a distribution that could not be read")
        reading.sides.insert(0, replace(value, text=quantities.simplified(value.text)))
    else:
        del reading.signs[:1]
    if not left and len(reading.sides) > 2 and _is_only_a_name(reading):
        del reading.sides[0], reading.signs[0]
    if len(reading.sides) > 2 and reading.sides[-1].text == "0" and _is_slope(reading.sides[0]):
        del reading.sides[-1], reading.signs[-1]  # the equation for an estimate or a mode
    _drop_repeats(reading)
    if not left:
        _as_equation_of_mode(reading)
    _for_one_observation(reading)
    return reading


def _add_side(
    reading: Reading, parser: Translator, sign: str, side: Sequence[Piece], has_left: bool
) -> None:
    text = side[0].value.removesuffix(r"\dots").strip()
    if (
        _DECIMAL.fullmatch(text)
        and (reading.sides or has_left)
        and sign in ("=", r"\approx", r"\simeq")
    ):
        reading.decimal = text
        return
    sign = re.sub(r"\\([lg])eq?(slant)?", lambda each: "<=" if each[1] == "l" else ">=", sign)
    if sign not in _SIGNS:
        raise Unreadable(f"it is {_OTHER_SIGNS.get(sign, 'an approximation')}, not an equation")
    value = parser.side([replace(side[0], value=as_left_side(side[0].value)), *side[1:]])
    reading.sides.append(replace(value, text=quantities.simplified(value.text)))
    reading.signs.append(_SIGNS[sign])
    reading.given += [parser.coverage.text] if parser.coverage else []


def _completed(left: LeftSide, reading: Reading) -> Iterator[Role]:
    """The roles, with the arguments that only the right side shows."""
    is_any = False
    for role in left.roles:
        free = sorted(reading.strangers.difference(reading.attempt.renamed.values()))
        arguments = [
            each or _taken(free, kind)
            for each, kind in zip(role.arguments, role.quantity.arguments, strict=True)
        ]
        if all(arguments):
            is_any = True
            yield replace(role, arguments=tuple(arguments))
    if not is_any:
        raise Unreadable(f"it is not clear at what the {left.roles[0].quantity.name} is taken")


def _taken(free: list[str], kind: str) -> Tokens | None:
    fitting = [name for name in free if name in LETTERS[kind] or kind == "index"]
    if len(fitting) != 1:
        return None
    free.remove(fitting[0])
    return (replace(NOWHERE, kind="name", text=fitting[0]),)


def _is_only_a_name(reading: Reading) -> bool:
    """Whether the first side of a chain, such as 1/H, brings in a letter for what follows."""
    own = reading.sides[0].symbols
    return bool(own) and own <= reading.strangers - reading.right_symbols - {"x"}


def _is_slope(side: Fragment) -> bool:
    return side.text.startswith(("score(", "diff("))


def _drop_repeats(reading: Reading) -> None:
    """A side that only names the first again, as E(X) does after the mean, adds nothing."""
    for k in range(len(reading.sides) - 1, 0, -1):
        if reading.sides[k].text == reading.sides[0].text and set(reading.signs) == {"="}:
            del reading.sides[k], reading.signs[k - 1]


def _is_about_mode(statement: Statement, context: Context) -> bool:
    lead = context.prose.lead(statement.at)
    return bool(WORDS["turning"].search(lead) and WORDS["solving"].search(lead))


def _as_equation_of_mode(reading: Reading) -> None:
    """An equation whose root is said to be the mode sets the density's slope to 0."""
    attempt, owner = reading.attempt, reading.attempt.owner
    is_announced = _is_about_mode(attempt.statement, attempt.context)
    if not (owner and is_announced and reading.signs == ["="] and "x" in reading.sides[0].symbols):
        return
    if "diff(" not in reading.sides[0].text and "x" not in reading.sides[1].symbols:
        slopes = [f"{s}diff({f}, x)" for f in ("log(pdf(x))", "pdf(x)") for s in ("", "-")]
        ways = [(each, f"its left side less its right as {each}") for each in slopes]
        symbols = frozenset({"x", *owner.parameters})
        slope = Fragment(attempt.choices.among("slope", ways), symbols=symbols)
        reading.sides[:] = slope, fragments.total(list(zip("+-", reading.sides, strict=True)))
        attempt.laws[owner.family] = owner
        attempt.doubts.append("a factor may have been cancelled")


def _for_one_observation(reading: Reading) -> None:
    """A log-likelihood in x, with no sample, is that of one observation."""
    if (
        reading.sides
        and "x" in reading.right_symbols
        and reading.attempt.sample_size not in reading.symbols
    ):
        for pattern, replacement in _ONE_OBSERVATION:
            first = reading.sides[0]
            reading.sides[0] = replace(first, text=re.sub(pattern, replacement, first.text))
