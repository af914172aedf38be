"""The arguments of a defined name or a quantity: in subscripts, in brackets, and after a ";"."""

from dataclasses import replace

from ogive.derivations.language.vocabulary import LIKELIHOOD, QUANTITIES
from ogive.derivations.latex.reading import fragments
from ogive.derivations.latex.reading.expressions import Arithmetic, Scripted, Stream
from ogive.derivations.latex.reading.fragments import Fragment
from ogive.derivations.latex.reading.names import Names
from ogive.derivations.latex.reading.notation.sample import subscript_for
from ogive.derivations.latex.reading.tokens import (
    Token,
    Tokens,
    has,
    spelling,
    split,
    unbraced,
    walk,
)

_COUNTS = {**LIKELIHOOD, "fisher": 2}


def defined(parser: Arithmetic, word: Scripted, stream: Stream) -> Fragment:
    """A defined name, whose arguments are its subscripts and then those in brackets."""
    formals, bracket = parser.names.defines[word.name], stream.peek()
    below = _subscripts(parser, word, bracket)
    wanted = len(formals) - len(below)
    if not wanted and below:
        _check_factor(parser, word, bracket)
    inside: list[Tokens] = []
    if bracket.is_bracket and (wanted or lists_parameters(bracket)):
        parts = split(stream.take().items, ",")
        inside = list(map(_without_keyword, parts, formals[len(below) :]))
        check_parameters(parser, word.name, bracket, wanted, parts[wanted:])
        if (
            not below
            and [*formals] == [parser.names.variable]
            and not _is_variable(parser, parts[0])
        ):
            _note_use(parser, "applied", word)
    elif wanted:
        _note_use(parser, "bare", word)
        return fragments.call(word.name, fragments.symbol(formals[0]))
    arguments = [
        subscript_for(parser, word, formal, part, is_only=not inside)
        for formal, part in zip(formals, below, strict=False)
    ]
    arguments += [parser.expression(part, word.token) for part in inside]
    return fragments.call(word.name, *arguments) if formals else fragments.symbol(word.name)


def namesake(names: Names, word: Scripted) -> str:
    """The name that takes these subscripts, where w_{j,k} and w_{j,k,i} are w and w_jki."""
    count = len(split(word.below, ",")) if word.below else 0
    if word.name in names.defines and len(names.defines[word.name]) != count:
        for name, formals in names.defines.items():
            if len(formals) == count and name == f"{word.name}_{''.join(formals)}" and count > 1:
                return name
    return word.name


def _subscripts(parser: Arithmetic, word: Scripted, bracket: Token) -> list[Tokens]:
    """The subscripts as arguments, if they and the brackets supply the right number."""
    names, count = parser.names, len(parser.names.defines[word.name])
    law = names.random.get(spelling(word.below))
    is_label = law and not law.prefix  # as in f_X(x)
    readings = [split(word.below, ",") if word.below and not is_label else []]
    if len(word.below) > 1 and all(token.kind == "name" for token in word.below):
        readings.append([(token,) for token in word.below])  # w_{jk} for w_{j,k}
    given = len(split(bracket.items, ",")) if bracket.is_bracket else 0
    fitting = [each for each in readings if count in (len(each), len(each) + given)]
    fitting = fitting or [each for each in readings[:1] if len(each) < count < len(each) + given]
    if len(fitting) == 1:
        return fitting[0]
    if not (word.below or given) and _is_short_for_call(parser, word.name):
        return []
    wanted = f"{count} argument{'s' * (count > 1)}"
    advice = "write them as subscripts or in brackets, with commas between"
    raise parser.error(f"{word.name} takes {wanted}: {advice}", word.token)


def _is_short_for_call(parser: Arithmetic, name: str) -> bool:
    """Whether a bare v is v(x): the variable is its one argument, and no other could be meant."""
    names = parser.names
    is_present = names.variable in (*names.defines.get(names.defining, ()), *parser.mentioned)
    is_alone = names.bound <= {names.variable} and not parser.values
    return [*names.defines[name]] == [names.variable] and is_present and is_alone and name != "e"


def _note_use(parser: Arithmetic, use: str, word: Scripted) -> None:
    """Where v stands for v(x), w(1 - v) is likelier a product than a value of w."""
    parser.uses.add(use)
    if len(parser.uses) > 1:
        advice = (
            f"write each function with its argument, as in {word.name}({parser.names.variable})"
        )
        raise parser.error(
            f"is a bracket here an argument or a factor? To settle it, {advice}", word.token
        )


def _check_factor(parser: Arithmetic, word: Scripted, bracket: Token) -> None:
    """Refuse F_n(x) where F takes x alone: it is neither F(n) times x, nor F(x)."""
    is_applied = bracket.text == "(" and _is_variable(parser, split(bracket.items, ",")[0])
    if is_applied and parser.names.variable in parser.names.defines[word.name]:
        advice = f"define {word.name} with that subscript, or with one more argument"
        raise parser.error(f"{word.name} has no room for this subscript: {advice}", word.token)


def _is_variable(parser: Arithmetic, tokens: Tokens) -> bool:
    """Whether this is x or x_i."""
    name, *index = split(tokens, "_")
    return spelling(name) == parser.names.variable and all(len(each) == 1 for each in index)


def _without_keyword(part: Tokens, formal: str) -> Tokens:
    r"""The value in f(x; \lambda = 0)."""
    keyword, *rest = split(part, "relation")
    is_own = len(rest) == 1 and part[len(keyword)].text == "=" and spelling(keyword) == formal
    return rest[0] if is_own else part


def lists_parameters(bracket: Token) -> bool:
    """Whether a bracket can be no factor: it has several entries, or is a bold letter."""
    is_bold = len(bracket.items) == 1 and bracket.items[0].font == "bold"
    return bracket.text == "(" and (is_bold or has(bracket.items, ","))


def quantity(parser: Arithmetic, name: str, stream: Stream) -> Fragment:
    word, bracket = name.rpartition(".")[2], stream.peek()
    count = len(QUANTITIES[word][0]) if word in QUANTITIES else _COUNTS.get(word, 1)
    has_keyword = any(each.text == "=" for each in bracket.items)
    if not (bracket.is_bracket and (count or has_keyword or lists_parameters(bracket))):
        return Fragment(name)
    parts = split(stream.take().items, ",")
    values = [part for part in parts if not has(part, "relation")]
    if word in ("cdf", "pdf"):  # of a joint distribution, these take several values
        count = _before_parameters(bracket) or len(values)
    check_parameters(parser, name, bracket, count, values[count:])
    arguments = [parser.expression(part, bracket) for part in values[:count]]
    for part in (part for part in parts if has(part, "relation")):
        keyword, *rest = split(part, "relation")
        if len(rest) != 1 or part[len(keyword)].text != "=":
            raise parser.error(f"unexpected '{part[len(keyword)].text}'", part[len(keyword)])
        value = parser.expression(rest[0], bracket)
        arguments.append(replace(value, text=f"{parser.new_name(keyword)} = {value.text}"))
    return fragments.call(name, *arguments) if arguments else Fragment(name)


def _before_parameters(bracket: Token) -> int:
    """How many entries precede the first ";" or "|", or 0 if there is none."""
    marks = [token.text for token in bracket.items if token.kind == ","]
    return next((k for k, mark in enumerate(marks, 1) if mark in ";|"), 0)


def check_parameters(
    parser: Arithmetic, name: str, bracket: Token, count: int, listed: list[Tokens]
) -> None:
    r"""A list of parameters is dropped only if it names them, and gives them no other values."""
    if not listed:
        return
    names, before = parser.names, _before_parameters(bracket)
    is_marked = 0 < before <= count or not count
    # A bold or undeclared letter stands for the parameters together, as in G(x; \xi).
    listed = [
        part[1:] if len(part) == 2 and part[0].text == "underline" else part for part in listed
    ]
    listed = list(map(unbraced, listed))
    own = [
        parser.expression(part, bracket).text
        for part in listed
        if not (
            len(part) == 1 and (part[0].font == "bold" or (is_marked and _is_new(parser, part[0])))
        )
    ]
    used = [*names.depends(name)]
    is_plain = {*own} <= {*names.scalars, *names.vectors} - {*names.bound, names.variable}
    replaces = not set(own) <= set(used) and not (is_marked and set(used) <= set(own))
    # F(1 - x; b, a) is how a symmetry is stated.
    is_moved = [each for each in used if each in own] != [each for each in own if each in used]
    is_mirrored = is_moved and any(t.kind in "+-/" for t in walk(split(bracket.items, ",")[0]))
    spelt = list(map(spelling, listed))
    differs = parser.parameter_lists.setdefault(name, spelt) != spelt
    if before > count > 0 or not is_plain or replaces or is_mirrored or differs:
        is_own = name in names.defines
        advice = "make them its arguments in [define]" if is_own else "write a = ... for each"
        taken = f"{name} takes {count} argument{'s' * (count > 1)}" if count else "expected names"
        raise parser.error(f"{taken}; to give its parameters other values, {advice}", bracket)


def _is_new(parser: Arithmetic, token: Token) -> bool:
    is_value = token.text in (*parser.names.random, "pi", "inf", "e")
    return token.kind == "name" and token.text not in parser.names and not is_value
