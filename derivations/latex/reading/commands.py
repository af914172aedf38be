"""LaTeX commands with arguments or a scope: fractions, roots, sums, integrals and derivatives."""

from dataclasses import replace

from ogive.derivations.latex.reading import fragments
from ogive.derivations.latex.reading.conditions.cases import cases, indicator
from ogive.derivations.latex.reading.expressions import FACTORS, OPERATORS, Stream
from ogive.derivations.latex.reading.fragments import ONE, ZERO, Fragment
from ogive.derivations.latex.reading.notation.brackets import (
    bracketed,
    infix,
    with_bars_as_brackets,
)
from ogive.derivations.latex.reading.notation.sample import sample_mean
from ogive.derivations.latex.reading.notation.special import hypergeometric
from ogive.derivations.latex.reading.symbols import Symbols
from ogive.derivations.latex.reading.tokens import Token, Tokens, has, spelling, split, unbraced

_MAX_ORDER = 9
_LINES = {"R": "-inf", "R^+": "0", "R_+": "0"}  # with their lower ends
_UNIT = (Token("number", "1", 0),)


class Parser(Symbols):
    """Reads a whole LaTeX expression."""

    def expression(self, tokens: Tokens, near: Token) -> Fragment:
        near = tokens[0] if tokens and not unbraced(tokens) else near
        tokens = with_bars_as_brackets(self, unbraced(tokens))
        return infix(self, tokens) or super().expression(tokens, near)

    def atom(self, token: Token, stream: Stream) -> Fragment:
        if value := indicator(self, token, stream):
            return value
        match token.kind, token.text:
            case "name", _:
                return self.named(token, stream)
            case "command", _:
                return self._command(token, stream)
            case "group", "cases":
                return cases(self, token)
            case "group", _ if value := bracketed(self, token, stream):
                return value
        return super().atom(token, stream)

    def _command(self, token: Token, stream: Stream) -> Fragment:
        match token.text:
            case "pFq":
                return hypergeometric(self, token, stream)
            case "frac":
                above, below = self.argument(stream), self.argument(stream)
                if above and below and self._is_d(above[0]) and self._is_d(below[0]):
                    return self._derivative(above, below, stream)
                return fragments.quotient(*(self.expression(p, token) for p in (above, below)))
            case "binom":
                parts = self.argument(stream), self.argument(stream)
                return fragments.call("binomial", *(self.expression(p, token) for p in parts))
            case "sqrt":
                return self._root(token, stream)
            case "sum" | "prod":
                return self._repeated(token, stream)
            case "int":
                return self._integral(token, stream)
            case "lim":
                return self._limit(token, stream)
        return self._accented(token, stream)

    def _accented(self, accent: Token, stream: Stream) -> Fragment:
        if stream.peek().font:  # as in \bar\mathbf{x}
            under: Tokens = (stream.take(),)
        else:
            under = self.argument(stream)
        # In \hat{\alpha_1} and \overline{F(x)}, the accent belongs to the letter.
        is_letter_first = len(under) > 1 and (under[1].kind == "_" or under[1].text == "(")
        is_letter_first = is_letter_first and len(under) == (3 if under[1].kind == "_" else 2)
        for stem in (under, under[:1]) if is_letter_first else (under,):
            for name in (f"{spelling(stem)}_{accent.text}", spelling(stem) + accent.text):
                if name in self.names:
                    stream.tokens.extendleft(reversed(under[len(stem) :]))
                    return self.named(replace(accent, kind="name", text=name), stream)
        if accent.text == "bar" and (mean := sample_mean(self, accent, under, stream)):
            return mean
        advice = "declare it, or add it to [define]"
        raise self.error(f"unknown symbol '{spelling(under)}_{accent.text}'; {advice}", accent)

    def _root(self, token: Token, stream: Stream) -> Fragment:
        degree = self.expression(stream.take().items, token) if stream.peek().text == "[" else None
        radicand = self.expression(self.argument(stream), token)
        if degree is None:
            return fragments.call("sqrt", radicand)
        return fragments.power(radicand, fragments.quotient(ONE, degree))

    def _repeated(self, token: Token, stream: Stream) -> Fragment:
        # A factor without the index can go inside a sum or after it, unless the sum is an operand.
        end_matters = token.text == "prod" or stream.before_last.text in ("/", *OPERATORS)
        marks = self.scripts(token, stream)
        clauses = split(marks.below, ",")
        skipped = clauses.pop() if any(each.text == "!=" for each in clauses[-1]) else ()
        *others, last = clauses or [()]
        if not marks.above:
            last, marks = _as_limits(last), replace(marks, above=_upper_limit(last))
        sides = split(last, "relation")
        if not marks.above or {each.text for each in last if each.kind == "relation"} != {"="}:
            raise self.error(rf"give both limits, as in \{token.text}_{{j=0}}^{{n}}", token)
        lower, upper = self.expression(sides[-1], token), self.expression(marks.above, token)
        indices = [self.new_name(each) for each in (*others, *sides[:-1])]
        with self.binding(indices, lower, upper):
            factors = self.factors(stream)
            beyond = self._beyond(token, factors, indices) if end_matters else 0
            factors, after = factors[: len(factors) - beyond], factors[len(factors) - beyond :]
            body = fragments.product(factors)
            if skipped:
                neutral = ZERO if token.text == "sum" else ONE
                body = fragments.call("if", self.comparison(skipped, token), body, neutral)
        if token.text == "sum":
            return fragments.binder("sum", body, indices, lower, upper)
        for index in reversed(indices):
            body = fragments.binder("product", body, [index], lower, upper)
        return fragments.product([("*", body), *after])

    def _beyond(self, sign: Token, factors: list[tuple[str, Fragment]], indices: list[str]) -> int:
        """How many of the last factors are outside a product. Any without its index could be."""
        if len(factors) > 1 and factors[-1][1].symbols.isdisjoint(indices):
            advice = "Put brackets round it, or round its term"
            raise self.error(rf"where does this \{sign.text} end? {advice}", sign)
        return 0

    def _integral(self, token: Token, stream: Stream) -> Fragment:
        marks = self.scripts(token, stream)
        is_set = marks.below and marks.below[0].font == "blackboard" and not marks.above
        if is_set and spelling(marks.below) in _LINES:
            lower, upper = Fragment(_LINES[spelling(marks.below)]), Fragment("inf")
        elif marks.below and marks.above:
            lower, upper = self.expression(marks.below, token), self.expression(marks.above, token)
        else:
            raise self.error(r"give both limits, as in \int_0^\infty", token)
        integrand = self._integrand(token, stream)
        variable = self.new_name(self._subscripted(stream))
        if self.names.defines.get(variable) or stream.peek().text == "(":
            raise self.error(
                "integrate by a variable, and put factors before the sign", stream.last
            )
        with self.binding([variable]):
            body = self.expression(integrand, token) if integrand else ONE
        if not integrand and stream.at_factor:
            raise self.error(f"put d{variable} after the integrand", token)
        return fragments.binder("integral", body, [variable], lower, upper)

    def _integrand(self, sign: Token, stream: Stream) -> Tokens:
        """Take all up to the d that closes this integral; a declared d closes none."""
        letter = "upright d" if "d" in self.names else "d"
        tokens: list[Token] = []
        unclosed = 1
        while stream.tokens:
            is_script = stream.last.kind in ("_", "^") or (tokens and tokens[-1].text == "sqrt")
            if not is_script:
                _free_differential(stream, letter, is_first=not tokens)
            token = stream.take()
            if token.text == "frac" and len(stream.tokens) > 1:
                tokens += [token, stream.take(), stream.take()]
                continue
            closes = token.text == letter and stream.peek().kind == "name" and not is_script
            unclosed += (token.text == "int") - closes
            if not unclosed:
                return tuple(tokens)
            tokens.append(token)
        if "d" in self.names:
            raise self.error(r"'d' is declared here: write the differential as \mathrm{d}x", sign)
        raise self.error("this integral needs its differential, such as dx, at its end", sign)

    def _subscripted(self, stream: Stream) -> Tokens:
        return tuple(stream.take() for _ in range(3 if _has_subscript(stream) else 1))

    def _limit(self, token: Token, stream: Stream) -> Fragment:
        parts = split(self.scripts(token, stream).below, "to")
        if len(parts) != 2:
            raise self.error(r"a limit is written \lim_{t \to a}", token)
        # A limit is taken from each side that has one, and at 0 from above.
        place = parts[1]
        side = spelling(place[-1:]) if len(place) > 2 and place[-2].kind == "^" else ""
        place = place[:-2] if side in ("+", "-") else place
        if side == "-" and spelling(place) == "0":
            raise self.error(r"for a limit from below 0, write it in -t with t \to 0", token)
        variable, target = self.new_name(parts[0]), self.expression(place, token)
        with self.binding([variable]):
            return fragments.binder("limit", self.term(stream), [variable], target)

    def _is_d(self, token: Token) -> bool:
        token = _bare(token)
        return token.text in ("partial", "upright d") or (
            token.text == "d" and "d" not in self.names
        )

    def _derivative(self, above: Tokens, below: Tokens, stream: Stream) -> Fragment:
        top, bottom = Stream(above[1:], above[0]), Stream(below, below[0])
        order = self._order(top)
        variables: list[Fragment] = []
        while bottom.tokens:
            if not (self._is_d(bottom.take()) and bottom.peek().kind == "name"):
                raise self.error(r"expected \partial and a symbol, such as \partial x", bottom.last)
            variable = self.expression(self._subscripted(bottom), bottom.last)
            variables += [variable] * self._order(bottom)
        if len(variables) != order:
            raise self.error("the orders above and below the bar differ", above[0])
        if top.tokens:
            value = self.expression(tuple(top.tokens), above[0])
        else:
            value = self.factor(stream)
            if stream.at_factor or stream.peek().kind in ("*", "/"):
                raise self.error("put brackets round all that is differentiated", stream.peek())
        for variable in variables:
            value = fragments.call("diff", value, variable)
        return value

    def _order(self, stream: Stream) -> int:
        mark = stream.accept("^")
        order = spelling(self.argument(stream)) if mark else "1"
        if order not in map(str, range(1, _MAX_ORDER + 1)):
            raise self.error(f"the order of a derivative is from 1 to {_MAX_ORDER}", stream.last)
        return int(order)


def _as_limits(below: Tokens) -> Tokens:
    r"""j \ge a and a \le j \le b, as j = a."""
    sides, signs = split(below, "relation"), [each for each in below if each.kind == "relation"]
    match [sign.text for sign in signs]:
        case [">="] if len(sides[0]) == 1:
            return (*sides[0], replace(signs[0], text="="), *sides[1])
        case ["<=", "<="]:
            return (*sides[1], replace(signs[0], text="="), *sides[0])
    return ()


def _upper_limit(below: Tokens) -> Tokens:
    sides = split(below, "relation")
    return sides[2] if len(sides) == 3 else (Token("plain", "inf", 0),)


def _free_differential(stream: Stream, letter: str, is_first: bool) -> None:
    r"""Bring to the open a differential that is next: in {\rm d}x, {f(x) dx} or \frac{dx}{x}."""
    token = stream.peek()
    if token.text == "{" and (is_first or not has(token.items, "+", "-")):
        inside = tuple(map(_bare, token.items))
        if inside and (inside[-1].text == letter or _ends_in_differential(inside, letter)):
            stream.tokens.popleft()
            stream.tokens.extendleft(reversed(inside))
    elif token.text == "frac" and stream.peek(2).text == "{":
        if stream.peek(3).kind in FACTORS and stream.peek(3).text != letter:
            return  # what follows may be meant as part of the integrand
        above, below = (tuple(map(_bare, stream.peek(k).items)) for k in (1, 2))
        if _ends_in_differential(above, letter) and below and below[0].text != letter:
            stream.tokens[1] = replace(token, kind="group", text="{", items=above[:-2] or _UNIT)
            for each in reversed(above[-2:]):
                stream.tokens.insert(3, each)


def _bare(token: Token) -> Token:
    inside = unbraced((token,))
    return inside[0] if len(inside) == 1 and inside[0].text in ("d", "upright d") else token


def _ends_in_differential(tokens: Tokens, letter: str) -> bool:
    is_script = len(tokens) > 2 and tokens[-3].kind in ("_", "^")
    return (
        len(tokens) > 1
        and tokens[-2].text == letter
        and tokens[-1].kind == "name"
        and not is_script
    )


def _has_subscript(stream: Stream) -> bool:
    return stream.peek(1).kind == "_" and stream.peek(2).kind != "end"
