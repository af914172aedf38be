"""The structure of a LaTeX expression: sums, implicit products, fractions and powers."""

import re
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

from ogive.derivations.errors import OgiveError, Source
from ogive.derivations.language.functions import FUNCTIONS, meaning_of
from ogive.derivations.latex.reading import fragments
from ogive.derivations.latex.reading.fragments import Fragment, Rank
from ogive.derivations.latex.reading.names import Names
from ogive.derivations.latex.reading.tokens import (
    MAX_NESTING,
    Token,
    Tokens,
    spelling,
    split,
    unbraced,
)

# Functions that may go without brackets, as in \log x.
OPERATORS = ("ln", *(name for name, each in FUNCTIONS.items() if each.operator))

# The kinds of token that begin a factor.
FACTORS = ("name", "number", "command", "group")

# An exponent or a factorial at the end of these is inside them, if anywhere.
_OPEN_ENDED = ("sum", "prod", "int", "lim", *OPERATORS)

_END = Token("end", "", 0)


class Stream:
    """Tokens that are still to be read. An error at their end points at `last`."""

    def __init__(self, tokens: Iterable[Token], last: Token) -> None:
        self.tokens = deque(tokens)
        self.last = self.before_last = last

    def peek(self, ahead: int = 0) -> Token:
        return self.tokens[ahead] if ahead < len(self.tokens) else _END

    def take(self) -> Token:
        self.before_last, self.last = self.last, self.tokens.popleft()
        return self.last

    def accept(self, *kinds: str) -> Token | None:
        return self.take() if self.peek().kind in kinds else None

    @property
    def at_factor(self) -> bool:
        return self.peek().kind in FACTORS


@dataclass(frozen=True)
class Scripted:
    """A name with the marks that follow it."""

    token: Token
    name: str
    below: Tokens = ()
    above: Tokens = ()
    primes: int = 0


class Arithmetic:
    """Subclasses read what begins with a name or a command, and notation in brackets."""

    def __init__(self, source: Source, names: Names) -> None:
        self.source = source
        self.names = names
        self.values: dict[str, Fragment] = {}  # of letters that mean something else for a while
        self.parameter_lists: dict[str, list[str]] = {}  # as each function was first written
        self.mentioned: set[str] = set()  # the names anywhere in the formula
        self.uses: set[str] = set()  # of functions of the variable: "bare", "applied"
        self._depth = 0

    def error(self, message: str, at: Token) -> OgiveError:
        return self.source.error(message, at.position)

    @contextmanager
    def knowing(self, **changes: Any) -> Iterator[None]:
        outer, self.names = self.names, replace(self.names, **changes)
        try:
            yield
        finally:
            self.names = outer

    @contextmanager
    def binding(self, variables: Sequence[str], *limits: Fragment) -> Iterator[None]:
        """The scope of some variables. Those with `limits` are indices."""
        outer = self.names
        ends = {name: each for name, each in outer.limits.items() if name not in variables}
        if limits:
            ends |= dict.fromkeys(variables, (limits[0].text, limits[1].text))
        with self.knowing(
            scalars={*outer.scalars, *variables},
            integers={*outer.integers}.difference(variables).union(ends),
            bound=outer.bound.union(variables),
            limits=ends,
        ):
            yield

    @contextmanager
    def meaning(self, values: dict[str, Fragment]) -> Iterator[None]:
        outer, self.values = self.values, self.values | values
        yield
        self.values = outer

    def is_whole(self, value: Fragment) -> bool:
        """Whether a value is evidently an integer."""
        words = re.findall(r"[^+*() -]+", value.text)
        return all(word.isdigit() or word in self.names.integers for word in words)

    def built_in(self, template: str, at: Token, *arguments: Fragment) -> Fragment:
        """What a notation stands for, unless the user has taken one of the words for it."""
        for word, bracket in re.findall(r"(?<![\w.])([A-Za-z]\w*)(?![\w.])(\(?)", template):
            if word in (self.names.defines if bracket else self.names):
                raise self.error(f"this stands for '{word}', a name that you use; rename yours", at)
        return fragments.filled(template, *arguments)

    def expression(self, tokens: Tokens, near: Token) -> Fragment:
        """All of `tokens` as one value. `near` is the place to show if there are none."""
        stream = Stream(tokens, near)
        sign = stream.accept("+", "-")
        terms = [(sign.text if sign else "+", self.term(stream))]
        while sign := stream.accept("+", "-"):
            terms.append((sign.text, self.term(stream)))
        if stream.tokens:
            raise self.error(f"unexpected '{stream.peek().text}'", stream.peek())
        return fragments.total(terms)

    def comparison(self, tokens: Tokens, near: Token) -> Fragment:
        """Relations, which may be chained and joined by `and` and `or`."""
        for word in ("or", "and"):
            if len(parts := split(tokens, word)) > 1:
                return fragments.joined(word, [self.comparison(part, near) for part in parts])
        signs = [token for token in tokens if token.kind == "relation"]
        for sign in (sign for sign in signs if sign.text == "in"):
            raise self.error(r"\in is read only in a condition that trails a formula", sign)
        for sign in (sign for sign in signs if sign.text == "~"):
            raise self.error(r"\approx is read only between the sides of a claim", sign)
        if len({sign.text == "=" for sign in signs}) > 1:
            sign = next(sign for sign in signs if sign.text != "=")
            raise self.error("if this is a condition, put a comma before it", sign)
        sides = list(map(self.expression, split(tokens, "relation"), [near, *signs]))
        links = (f" {sign.text} {side.text}" for sign, side in zip(signs, sides[1:], strict=True))
        return fragments.compound(sides[0].text + "".join(links), Rank.SUM, *sides)

    def term(self, stream: Stream) -> Fragment:
        return fragments.product(self.factors(stream))

    def factors(self, stream: Stream) -> list[tuple[str, Fragment]]:
        factors = [("*", self.factor(stream))]
        while (sign := stream.accept("*", "/")) or stream.at_factor:
            if sign is None:
                self._check_implicit_product(stream, after_slash=factors[-1][0] == "/")
            negative = sign and stream.accept("-")
            factor = fragments.total([("-" if negative else "+", self.factor(stream))])
            factors.append((sign.text if sign else "*", factor))
        return factors

    def _check_implicit_product(self, stream: Stream, after_slash: bool) -> None:
        before, token = stream.last, stream.peek()
        if after_slash:
            raise self.error(r"is this above or below the '/'? Use \frac or brackets", token)
        scripted = self.source.text[before.position - 1] in "_^"
        if token.text == "1" and stream.peek(1).kind == "_":  # an indicator
            return
        if token.kind == "number" and before.kind == "number":
            raise self.error(r"two numbers in a row: put \cdot between them", token)
        if token.kind == "number" and before.kind == "name" and stream.peek(1).kind != "^":
            raise self.error(r"a number after a letter: write _, ^ or \cdot before it", token)
        if before.kind == "number" and not scripted:
            if token.text == "frac" and all(spelling((stream.peek(k),)).isdigit() for k in (1, 2)):
                raise self.error(r"a mixed number or a product? Write + or \cdot", token)
            if re.match(r"[eE][-+]?[0-9]", self.source.text[token.position : token.position + 3]):
                raise self.error(r"write a power of ten as \times 10^{...}", token)
        numbered = token.text == "(" and spelling(token.items).replace(".", "").isdigit()
        if numbered and not stream.peek(1).text:
            raise self.error(r"an equation number or a factor? Write \tag{...} or \cdot", token)

    def factor(self, stream: Stream) -> Fragment:
        if not stream.tokens:
            raise self.error("a value is missing here", stream.last)
        self._depth += 1
        if self._depth > MAX_NESTING:
            raise self.error(f"nested deeper than the limit of {MAX_NESTING}", stream.peek())
        _open_head(stream)
        first, value = stream.peek(), self.atom(_unwrapped(stream.take()), stream)
        if first.text not in _OPEN_ENDED:
            value = self._postfixed(first.kind == "name", value, stream)
        self._depth -= 1
        return value

    def atom(self, token: Token, stream: Stream) -> Fragment:
        """What begins with `token`, up to any exponent or factorial."""
        match token.kind, token.text:
            case "number" | "plain", text:
                return Fragment(text)
            case "group", "{":
                return self._braced(token, stream)
            case "group", "|":
                return fragments.call("abs", self.expression(token.items, token))
            case "group", "(" | "[" | r"\{":
                return self.expression(token.items, token)
        raise self.error(f"unexpected '{token.text}'", token)

    def _braced(self, group: Token, stream: Stream) -> Fragment:
        """Braces do not print, so they may not change what a reader of the page would see."""
        value = self.expression(group.items, group)
        kinds = {token.kind for token in group.items}
        is_fraction = "over" in kinds or group.items[0].text == "frac"
        is_loose = value.rank < Rank.ATOM or "^" in kinds or group.items[0].text in _OPEN_ENDED
        raised = stream.peek().kind in ("^", "!") and is_loose and not is_fraction
        if raised or (value.rank == Rank.SUM and "over" not in kinds):
            raise self.error(r"braces do not print: write \{...\} or (...) to group", group)
        return value

    def _postfixed(self, is_name: bool, value: Fragment, stream: Stream) -> Fragment:
        is_raised = is_name and value.rank == Rank.POWER
        if mark := stream.accept("!"):
            if is_raised or stream.peek(1).kind == stream.peek().kind == "!":
                raise self.error("put brackets round what this factorial applies to", mark)
            if stream.accept("!"):
                value = self.built_in(meaning_of("#1!!"), mark, value)
            else:
                value = fragments.call("factorial", value)
        if mark := stream.accept("^"):
            if is_raised:
                raise self.error("two exponents in a row: put brackets round one power", mark)
            value = self.power(value, self.argument(stream), mark)
        return value

    def power(self, base: Fragment, above: Tokens, near: Token) -> Fragment:
        if len(above) == 2 and above[0].text == "underline":
            exponent = self.expression(above[1:], near)
            return self.built_in(meaning_of(r"#1^{\underline{#2}}"), near, base, exponent)
        if len(above) == 2 and above[0].text == "bar" and self._is_count(above[1:]):
            exponent = self.expression(above[1:], near)
            return self.built_in(meaning_of(r"#1^{\overline{#2}}"), near, base, exponent)
        return fragments.power(base, self.expression(above, near))

    def _is_count(self, tokens: Tokens) -> bool:
        """Whether this is an integer symbol that no declared name has with a bar."""
        name = spelling(tokens)
        is_taken = f"{name}_bar" in self.names or f"{name}bar" in self.names
        return name in self.names.integers and name != self.names.variable and not is_taken

    def raised(self, value: Fragment, word: Scripted, is_function: bool = False) -> Fragment:
        """A value with the exponent that stands at its name."""
        mark = spelling(word.above)
        if is_function and (mark == "-1" or re.fullmatch(r"\(\w+\)", mark)):
            meaning = "an inverse" if mark == "-1" else "a derivative or a label"
            advice = "for a power, write [...]^{...}"
            raise self.error(f"this could be {meaning}; {advice}", word.above[0])
        return self.power(value, word.above, word.token) if mark else value

    def scripts(self, token: Token, stream: Stream) -> Scripted:
        found: dict[str, Tokens] = {}
        primes = 0
        while mark := stream.accept("_", "^", "'"):
            tokens = (mark,) if mark.kind == "'" else self.argument(stream)
            if not tokens or mark.kind in found:
                raise self.error(f"'{mark.kind}' needs one value: add braces or brackets", mark)
            if all(each.kind == "'" for each in tokens):
                primes += len(tokens)
            else:
                found[mark.kind] = tokens
        if len(after := unbraced((stream.peek(),))) == 1 and after[0].is_bracket:
            stream.tokens[0] = after[0]  # as in \log{\left(x\right)}
        return Scripted(token, token.text, found.get("_", ()), found.get("^", ()), primes)

    def argument(self, stream: Stream) -> Tokens:
        """What a command or a script mark takes: braces, or one character."""
        token = stream.peek()
        if token.text == "{":
            return unbraced((stream.take(),))
        is_word = len(token.text) > 1 and self.source.text.startswith(token.text, token.position)
        is_character = token.kind in ("name", "'", "*", "+") or token.text in tuple("0123456789")
        if is_character and not is_word:
            return (stream.take(),)
        raise self.error("put braces round this: {...}", token if token.text else stream.last)

    def new_name(self, tokens: Tokens) -> str:
        """A name that need not be declared: an index, a variable of integration or a keyword."""
        match [token.kind for token in tokens]:
            case ["name"]:
                return tokens[0].text
            case ["name", "_", _] if (label := spelling(tokens[2:])).isalnum():
                word = Scripted(tokens[0], tokens[0].text)
                default = word.name + (label if label.isdigit() else f"_{label}")
                return self.labelled(word, label) or default
        raise self.error("expected a name here", tokens[0] if tokens else _END)

    def labelled(self, word: Scripted, *labels: str) -> str:
        """The declared name that is this one with the labels after it, if there is one."""
        ways = [word.name]
        for label in labels:
            ways = [way + joint + label.replace("-", "_") for way in ways for joint in ("", "_")]
        found = [each for each in ways if each in self.names]
        if len(found) > 1:
            raise self.error(f"this could be '{found[0]}' or '{found[1]}'; rename one", word.token)
        return found[0] if found else ""


def _open_head(stream: Stream) -> None:
    r"""Remove braces that part a name from its scripts or arguments, as in {K_a}(z)."""
    while stream.peek().text == "{" and len(items := stream.peek().items) > 1:
        head = len(split(split(items, "_")[0], "^")[0])
        is_accented = head == 2 and items[0].text in ("bar", "hat", "tilde")
        is_name = is_accented or (head == 1 and (items[0].kind == "name" or items[0].text == "{"))
        is_scripted = all(mark.kind in ("_", "^") for mark in items[head::2])
        if not (is_name and is_scripted and (head == len(items) or stream.peek(1).is_bracket)):
            return
        stream.tokens.popleft()
        stream.tokens.extendleft(reversed(items))


def _unwrapped(token: Token) -> Token:
    """A single token out of its braces, as in {x}_{i}."""
    inside = unbraced((token,))
    return inside[0] if len(inside) == 1 else token
