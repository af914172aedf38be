"""The structure of a LaTeX expression: sums, implicit products, fractions and powers."""

import re
from collections import deque
from collections.abc import Iterable

from ogive.derivations.errors import OgiveError, Source
from ogive.derivations.language.functions import FUNCTIONS
from ogive.derivations.latex.reading import fragments
from ogive.derivations.latex.reading.coverage import Link, is_exhaustive
from ogive.derivations.latex.reading.fragments import Fragment, Rank
from ogive.derivations.latex.reading.tokens import MAX_NESTING, Token, spelling, split

Tokens = tuple[Token, ...]

# Functions that may go without brackets, as in \log x.
OPERATORS = ("ln", *(name for name, each in FUNCTIONS.items() if each.operator))

# An exponent or a factorial at the end of these is inside them, if anywhere.
_OPEN_ENDED = ("sum", "prod", "int", "lim", *OPERATORS)


class Stream:
    """Tokens that are still to be read. An error at their end points at `last`."""

    def __init__(self, tokens: Iterable[Token], last: Token) -> None:
        self.tokens = deque(tokens)
        self.last = self.before_last = last

    def peek(self, ahead: int = 0) -> Token:
        return self.tokens[ahead] if ahead < len(self.tokens) else Token("end", "", 0)

    def take(self) -> Token:
        self.before_last, self.last = self.last, self.tokens.popleft()
        return self.last

    def accept(self, *kinds: str) -> Token | None:
        return self.take() if self.peek().kind in kinds else None

    @property
    def at_factor(self) -> bool:
        return self.peek().kind in ("name", "number", "command", "group")


class Arithmetic:
    """Subclasses read what begins with a name or a command."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self._depth = 0

    def named(self, token: Token, stream: Stream) -> Fragment:
        """A name with its scripts and arguments."""
        raise NotImplementedError

    def command(self, token: Token, stream: Stream) -> Fragment:
        """A command with all that it governs."""
        raise NotImplementedError

    def is_evident(self, link: Link) -> bool:
        """Whether the declared domains make a comparison true."""
        raise NotImplementedError

    def error(self, message: str, at: Token) -> OgiveError:
        return self.source.error(message, at.position)

    def expression(self, tokens: Tokens, near: Token) -> Fragment:
        """All of `tokens` as one value. `near` is the place to show if there are none."""
        while len(tokens) == 1 and tokens[0].text == "{":
            tokens, near = tokens[0].items, tokens[0]
        for infix in (token for token in tokens if token.kind in ("choose", "over")):
            parts = split(tokens, infix.kind)
            if len(parts) > 2:
                raise self.error(rf"one \{infix.kind} to a pair of braces", infix)
            above, below = (self.expression(part, infix) for part in parts)
            if infix.kind == "over":
                return fragments.quotient(above, below)
            return fragments.call("binomial", above, below)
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
                joined = [self.comparison(part, near) for part in parts]
                text = f" {word} ".join(each.text for each in joined)
                return fragments.compound(text, Rank.SUM, *joined)
        signs = [token for token in tokens if token.kind == "relation"]
        for sign in (sign for sign in signs if sign.text == "in"):
            raise self.error(r"\in is read only in a condition that trails a formula", sign)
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
        first, value = stream.peek(), self._atom(stream)
        if first.text not in _OPEN_ENDED:
            value = self._postfixed(first.kind == "name", value, stream)
        self._depth -= 1
        return value

    def _atom(self, stream: Stream) -> Fragment:
        token = stream.take()
        while token.text == "{" and len(token.items) == 1:  # as in {x}_{i}
            token = token.items[0]
        match token.kind, token.text:
            case "number" | "plain", text:
                return Fragment(text)
            case "name", _:
                return self.named(token, stream)
            case "command", _:
                return self.command(token, stream)
            case "group", "{":
                return self._braced(token, stream)
            case "group", "|":
                return fragments.call("abs", self.expression(token.items, token))
            case "group", "binomial":
                rows = [self.expression(row, token) for row in split(token.items, r"\\") if row]
                if len(rows) != 2:
                    raise self.error("a binomial coefficient has two rows", token)
                return fragments.call("binomial", *rows)
            case "group", "cases":
                return self._cases(token)
            case "group", _:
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
            if is_raised or stream.peek().kind == "!":
                raise self.error("put brackets round what this factorial applies to", mark)
            value = fragments.call("factorial", value)
        if mark := stream.accept("^"):
            if is_raised:
                raise self.error("two exponents in a row: put brackets round one power", mark)
            value = fragments.power(value, self.expression(self.argument(stream), mark))
        return value

    def argument(self, stream: Stream) -> Tokens:
        """What a command or a script mark takes: braces, or one character."""
        token = stream.peek()
        if token.text == "{":
            items = stream.take().items
            while len(items) == 1 and items[0].text == "{":
                items = items[0].items
            return items
        is_word = len(token.text) > 1 and self.source.text.startswith(token.text, token.position)
        is_character = token.kind in ("name", "'", "*", "+") or token.text in tuple("0123456789")
        if is_character and not is_word:
            return (stream.take(),)
        raise self.error("put braces round this: {...}", token if token.text else stream.last)

    def _cases(self, group: Token) -> Fragment:
        rows = [split(row, "&") for row in split(group.items, r"\\") if row]
        cells = [[_without_commas(cell) for cell in row] for row in rows]
        if any(len(row) != 2 for row in cells) or not rows:
            raise self.error(r"each case is VALUE & CONDITION, or VALUE & \text{otherwise}", group)
        if spelling(cells[-1][1]) != "otherwise":
            self._check_coverage([condition for _, condition in cells], group)
        value = self.expression(cells[-1][0], group)
        for tokens, condition in reversed(cells[:-1]):
            test = self.comparison(condition, group)
            value = fragments.call("if", test, self.expression(tokens, group), value)
        return value

    def _check_coverage(self, conditions: list[Tokens], group: Token) -> None:
        """The last case takes whatever the others leave, so its condition must allow all that."""
        options = [
            [link for chain in split(option, "and") for link in self._links(chain, group)]
            for condition in conditions
            for option in split(condition, "or")
        ]
        if not is_exhaustive(options, self.is_evident):
            advice = r"close the gap, as with x < a and x \ge a, or end with \text{otherwise}"
            raise self.error(
                f"a point may meet none of these conditions: {advice}", conditions[-1][0]
            )

    def _links(self, chain: Tokens, near: Token) -> list[Link]:
        self.comparison(chain, near)  # for what it refuses
        signs = [token.text for token in chain if token.kind == "relation"]
        if not signs:
            raise self.error("a case needs a condition, such as x < 1", chain[0])
        sides = [self.expression(side, near) for side in split(chain, "relation")]
        return list(map(Link, sides, signs, sides[1:]))


def _without_commas(cell: Tokens) -> Tokens:
    """A cell of `cases` without the punctuation, or the word "if", at its ends."""
    inner = [k for k, token in enumerate(cell) if token.kind != ","]
    return cell[inner[0] : inner[-1] + 1] if inner else ()
