"""LaTeX commands with arguments or a scope: fractions, roots, sums, integrals and derivatives."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

from ogive.derivations.language.functions import hypergeometric_name
from ogive.derivations.latex.reading import fragments
from ogive.derivations.latex.reading.coverage import Link
from ogive.derivations.latex.reading.expressions import OPERATORS, Stream, Tokens
from ogive.derivations.latex.reading.fragments import Fragment
from ogive.derivations.latex.reading.symbols import Symbols
from ogive.derivations.latex.reading.tokens import Token, spelling, split

_ONE = Fragment("1")
_MAX_ORDER = 9


class Parser(Symbols):
    """Reads a whole LaTeX expression."""

    def command(self, token: Token, stream: Stream) -> Fragment:
        match token.text:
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

    def factor(self, stream: Stream) -> Fragment:
        first = stream.peek()
        if first.kind == "_" or (
            first.text == "{" and not first.items and stream.peek(1).kind == "_"
        ):
            stream.tokens.appendleft(self._hypergeometric(stream))
        return super().factor(stream)

    def _hypergeometric(self, stream: Stream) -> Token:
        r"""Take {}_1F_1, {}_2F_1 or {}_1\tilde{F}_1 from the stream, and give its name."""
        first, taken = stream.peek(), ""
        while stream.tokens and not stream.peek().is_bracket and len(taken) < 12:
            taken += spelling((stream.take(),))
        if taken == "_1tildeF_1" and len(parts := split(stream.peek().items, ",")) == 3:
            bracket = stream.take()
            name = replace(first, kind="name", text=hypergeometric_name(1, 1), items=())
            gamma = replace(name, text="Gamma"), replace(bracket, items=parts[1])
            return replace(bracket, items=(name, bracket, Token("/", "/", first.position), *gamma))
        if taken not in ("_1F_1", "_2F_1"):
            raise self.error("expected {}_1F_1(a; b; z) or {}_2F_1(a, b; c; z)", first)
        return Token("name", hypergeometric_name(int(taken[1]), 1), first.position)

    def is_evident(self, link: Link) -> bool:
        is_free = self.names.bound.isdisjoint(link.left.symbols | link.right.symbols)
        return is_free and self.names.implies(f"{link.left.text} {link.sign} {link.right.text}")

    @contextmanager
    def _binding(self, variables: Sequence[str]) -> Iterator[None]:
        outer = self.names
        self.names = replace(
            outer, scalars={*outer.scalars, *variables}, bound=outer.bound.union(variables)
        )
        yield
        self.names = outer

    def _accented(self, accent: Token, stream: Stream) -> Fragment:
        stem = spelling(self.argument(stream))
        for name in (f"{stem}_{accent.text}", stem + accent.text):
            if name in self.names:
                return self.named(replace(accent, kind="name", text=name), stream)
        advice = "declare it, or add it to [define]"
        raise self.error(f"unknown symbol '{stem}_{accent.text}'; {advice}", accent)

    def _root(self, token: Token, stream: Stream) -> Fragment:
        degree = self.expression(stream.take().items, token) if stream.peek().text == "[" else None
        radicand = self.expression(self.argument(stream), token)
        if degree is None:
            return fragments.call("sqrt", radicand)
        return fragments.power(radicand, fragments.quotient(_ONE, degree))

    def _repeated(self, token: Token, stream: Stream) -> Fragment:
        # A factor without the index can go inside a sum or after it, unless the sum is an operand.
        end_matters = token.text == "prod" or stream.before_last.text in ("/", *OPERATORS)
        marks = self.scripts(token, stream)
        clauses = split(marks.below, ",")
        skipped = clauses.pop() if any(each.text == "!=" for each in clauses[-1]) else ()
        *others, last = clauses or [()]
        sides = split(last, "relation")
        if not marks.above or {each.text for each in last if each.kind == "relation"} != {"="}:
            raise self.error(rf"give both limits, as in \{token.text}_{{j=0}}^{{n}}", token)
        lower, upper = self.expression(sides[-1], token), self.expression(marks.above, token)
        indices = [self.new_name(each) for each in (*others, *sides[:-1])]
        with self._binding(indices):
            factors = self.factors(stream)
            body = fragments.product(factors)
            if skipped:
                neutral = Fragment("0") if token.text == "sum" else _ONE
                body = fragments.call("if", self.comparison(skipped, token), body, neutral)
        if end_matters and len(factors) > 1 and factors[-1][1].symbols.isdisjoint(indices):
            advice = "Put brackets round it, or round its term"
            raise self.error(rf"where does this \{token.text} end? {advice}", token)
        if token.text == "sum":
            return fragments.binder("sum", body, indices, lower, upper)
        for index in reversed(indices):
            body = fragments.binder("product", body, [index], lower, upper)
        return body

    def _integral(self, token: Token, stream: Stream) -> Fragment:
        marks = self.scripts(token, stream)
        if not (marks.below and marks.above):
            raise self.error(r"give both limits, as in \int_0^\infty", token)
        lower, upper = self.expression(marks.below, token), self.expression(marks.above, token)
        integrand = self._integrand(token, stream)
        variable = self.new_name(self._subscripted(stream))
        if self.names.defines.get(variable) or stream.peek().text == "(":
            raise self.error(
                "integrate by a variable, and put factors before the sign", stream.last
            )
        with self._binding([variable]):
            body = self.expression(integrand, token) if integrand else _ONE
        if not integrand and stream.at_factor:
            raise self.error(f"put d{variable} after the integrand", token)
        return fragments.binder("integral", body, [variable], lower, upper)

    def _integrand(self, sign: Token, stream: Stream) -> Tokens:
        """Take all up to the d that closes this integral; a declared d closes none."""
        letter = "upright d" if "d" in self.names else "d"
        tokens: list[Token] = []
        unclosed = 1
        while stream.tokens:
            token = stream.take()
            is_script = stream.before_last.kind in ("_", "^")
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
        with self._binding([variable]):
            return fragments.binder("limit", self.term(stream), [variable], target)

    def _is_d(self, token: Token) -> bool:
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


def _has_subscript(stream: Stream) -> bool:
    return stream.peek(1).kind == "_" and stream.peek(2).kind != "end"
