"""Functions in their customary notation, as the records of the language give it."""

import re
from collections import defaultdict
from dataclasses import replace

from ogive.derivations.language.functions import (
    FUNCTIONS,
    MEIJER,
    SERIES,
    Function,
    Notation,
    hypergeometric_name,
)
from ogive.derivations.latex.reading import fragments
from ogive.derivations.latex.reading.expressions import Arithmetic, Scripted, Stream
from ogive.derivations.latex.reading.fragments import Fragment
from ogive.derivations.latex.reading.tokens import Token, Tokens, has, spelling, split, unbraced

# In a typed CDF, where any letter may be a parameter, these are not taken for one before a bracket.
SELDOM_PARAMETERS = (*"fFShHgGW", "phi", "varphi", "psi", "zeta")

_BY_LETTER: defaultdict[str, list[tuple[Function, Notation]]] = defaultdict(list)
for _function in FUNCTIONS.values():
    for _notation in _function.notations:
        _BY_LETTER[_notation.letter].append((_function, _notation))


def special(parser: Arithmetic, word: Scripted, stream: Stream) -> Fragment | None:
    """A function by its customary letter or by its name, if this is one."""
    bracket = stream.peek()
    fitting = [each for each in _BY_LETTER.get(word.name, []) if _fits(each[1], word, bracket)]
    fitting.sort(key=lambda each: not each[1].above)  # an exponent is the last resort
    if parser.names.open and fitting and _may_be_factor(parser, word, stream):
        return None
    for function, notation in fitting:
        if _is_certain(parser, function, notation, word, bracket):
            return _applied(parser, function, notation, word, stream)
    if fitting:
        function, notation = fitting[0]
        meaning = notation.means or function.signature
        advice = f"if it is {meaning.replace('#', 'z')}, write that; if not, add it to [define]"
        raise parser.error(f"'{word.name}' has several uses: {advice}", word.token)
    if word.name not in FUNCTIONS or word.below or word.primes or not bracket.is_bracket:
        return None
    parts = split(stream.take().items, ",")
    depths = FUNCTIONS[word.name].depths + [0] * len(parts)
    arguments = (_argument(parser, *each, bracket) for each in zip(parts, depths, strict=False))
    return parser.raised(fragments.call(word.name, *arguments), word, is_function=True)


def is_customary(word: Scripted, bracket: Token) -> bool:
    return any(_fits(notation, word, bracket) for _, notation in _BY_LETTER.get(word.name, []))


def _fits(notation: Notation, word: Scripted, bracket: Token) -> bool:
    marks = [token.text for token in bracket.items if token.kind == ","]
    count = len(marks) + 1 if bracket.is_bracket else 0
    # Among three arguments the marks tell the order: B(z; a, b) is not B(a, b; z).
    is_marked = "|" not in marks and (count < 3 or marks == re.findall("[,;]", notation.inside))
    is_order = len(word.above) == 1 and word.above[0].text == "("
    above = {"": True, "-1": spelling(word.above) == "-1"}.get(notation.above, is_order)
    scripts = bool(word.below) == bool(notation.below) and word.primes == notation.head.count("'")
    return count == len(notation.in_brackets) and is_marked and above and scripts


def _may_be_factor(parser: Arithmetic, word: Scripted, stream: Stream) -> bool:
    """In a typed CDF, whether this is left to be a parameter, as in K_1(1 - x)."""
    bracket = stream.peek()
    if word.name in SELDOM_PARAMETERS:
        return not word.below
    if word.name in FUNCTIONS or word.token.font == "upright" or has(bracket.items, ","):
        return False
    if bracket.is_bracket and not has(bracket.items, "+", "-") and stream.peek(1).kind != "^":
        advice = rf"write the function as \mathrm{{{word.name}}}, and a product with \cdot"
        raise parser.error(f"'{word.name}' could be a function or a factor: {advice}", word.token)
    return True


def _is_certain(
    parser: Arithmetic, function: Function, notation: Notation, word: Scripted, bracket: Token
) -> bool:
    if function.name in parser.names.assumed or word.token.font == "upright":
        return True
    first, *rest = map(spelling, split(bracket.items, ","))
    if len(rest) > 1 and first == parser.names.variable and {"mu", "sigma"}.intersection(rest):
        return False  # a location and a scale, as in \Phi(x, \mu, \sigma)
    if notation.beside:
        return notation.beside in parser.source.text
    if notation.whole:
        return parser.is_whole(parser.expression(word.below, word.token))
    return not notation.head.startswith(r"\mathrm")


def _applied(
    parser: Arithmetic, function: Function, notation: Notation, word: Scripted, stream: Stream
) -> Fragment:
    parts = dict(zip(notation.slots(notation.below), [word.below], strict=False))
    parts |= dict(zip(notation.slots(notation.above), [word.above], strict=False))
    if notation.in_brackets:
        parts |= dict(zip(notation.in_brackets, split(stream.take().items, ","), strict=True))
    arguments = [parser.expression(parts[k], stream.last) for k in sorted(parts)]
    if notation.means:
        value = fragments.filled(notation.means, *arguments)
    else:
        value = fragments.call(function.name, *arguments)
    return parser.raised(value, replace(word, above=()) if notation.above else word, True)


def _argument(parser: Arithmetic, tokens: Tokens, depth: int, near: Token) -> Fragment:
    """A value, or a list of them that is nested so deep."""
    if not depth:
        return parser.expression(tokens, near)
    if len(tokens) != 1 or not tokens[0].is_bracket:
        raise parser.error("expected a list, such as [a, b]", (*tokens, near)[0])
    parts = split(tokens[0].items, ",") if tokens[0].items else []
    return fragments.listed([_argument(parser, part, depth - 1, near) for part in parts])


def hypergeometric(parser: Arithmetic, token: Token, stream: Stream) -> Fragment:
    r"""{}_pF_q(a; b; z), in a row or stacked. With a tilde it is regularised."""
    p, q = (int(size.text) for size in token.items)
    bracket = stream.take() if stream.peek().is_bracket else replace(token, items=())
    rows, beside = _stacked(bracket.items)
    if not rows:
        marked = (replace(each, kind=";") if each.text == ";" else each for each in bracket.items)
        rows, beside = split(tuple(marked), ";"), ()
    groups = [
        _entries(parser, each, token) for each in (*rows, beside) if each or each is not beside
    ]
    entries = [entry for group in groups for entry in group]
    if len(entries) != p + q + 1 or (len(groups) == 3 and list(map(len, groups)) != [p, q, 1]):
        form = f"{p} upper parameters; {q} lower ones; its argument"
        raise parser.error(f"{{}}_{p}F_{q} takes in brackets: {form}", token)
    above, below, argument = entries[:p], entries[p:-1], entries[-1]
    if name := hypergeometric_name(p, q):
        value = fragments.call(name, *entries)
    else:
        lists = map(fragments.listed, (above, below))
        value = parser.built_in(f"{SERIES}(#1, #2, #3)", token, *lists, argument)
    gammas = [("/", fragments.call("Gamma", each)) for each in below if token.font == "tilde"]
    return fragments.product([("*", value), *gammas])


def meijer(parser: Arithmetic, word: Scripted, stream: Stream) -> Fragment | None:
    """G^{m,n}_{p,q} with its two rows of parameters, if this is that."""
    rows, beside = _stacked(stream.peek().items)
    sizes = re.fullmatch(r"(\d),(\d) (\d),(\d)", f"{spelling(word.above)} {spelling(word.below)}")
    if word.name != "G" or not sizes or len(rows) != 2:
        return None
    m, n, p, q = map(int, sizes.groups())
    above, below = (_entries(parser, row, word.token) for row in rows)
    if (len(above), len(below)) != (p, q) or n > p or m > q:
        raise parser.error(f"this G takes {p} upper parameters and {q} lower ones", word.token)
    lists = [
        fragments.listed([fragments.listed(row[:count]), fragments.listed(row[count:])])
        for row, count in ((above, n), (below, m))
    ]
    argument = parser.expression(beside, stream.take())
    return parser.built_in(f"{MEIJER}(#1, #2, #3)", word.token, *lists, argument)


def _stacked(tokens: Tokens) -> tuple[list[Tokens], Tokens]:
    """The rows of an array at either end of the tokens, and what stands beside it."""
    parts = [unbraced(part) for part in split(tokens, ",") if part]
    for array, beside in (parts, parts[::-1]) if len(parts) == 2 else ():
        if len(array) == 1 and array[0].text == "array":
            rows = split(array[0].items, r"\\")
            return rows[:2] if not any(rows[2:]) else rows, beside
    return [], ()


def _entries(parser: Arithmetic, row: Tokens, near: Token) -> list[Fragment]:
    """The values of a list, which may be in brackets. A dash stands for none."""
    if len(row) == 1 and row[0].is_bracket and (has(row[0].items, ",") or not row[0].items):
        row = row[0].items
    row = tuple(replace(each, kind=",") if each.kind == "&" else each for each in row)
    parts = split(tuple(each for each in row if each.kind != "quad"), ",")
    return [parser.expression(part, near) for part in parts if spelling(part) not in ("", "-")]
