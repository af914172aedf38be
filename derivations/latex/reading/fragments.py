"""Pieces of plain formula text, joined with just the parentheses that they need."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import IntEnum


class Rank(IntEnum):
    """How tightly a fragment holds together."""

    SUM = 1
    PRODUCT = 2
    POWER = 3
    ATOM = 4


@dataclass(frozen=True)
class Fragment:
    text: str
    rank: Rank = Rank.ATOM
    symbols: frozenset[str] = frozenset()
    test: "Fragment | None" = None  # of an indicator
    power: "tuple[Fragment, Fragment] | None" = None  # the base and exponent of a power

    def at(self, rank: Rank) -> str:
        return self.text if self.rank >= rank else f"({self.text})"


ZERO, ONE = Fragment("0"), Fragment("1")


def symbol(name: str) -> Fragment:
    return Fragment(name, symbols=frozenset([name]))


def compound(text: str, rank: Rank, *parts: Fragment) -> Fragment:
    return Fragment(text, rank, frozenset().union(*(part.symbols for part in parts)))


def call(name: str, *arguments: Fragment) -> Fragment:
    text = f"{name}({', '.join(argument.text for argument in arguments)})"
    return compound(text, Rank.ATOM, *arguments)


def listed(entries: Sequence[Fragment]) -> Fragment:
    return compound(f"[{', '.join(entry.text for entry in entries)}]", Rank.ATOM, *entries)


def entry(vector: str, index: Fragment) -> Fragment:
    return compound(f"{vector}[{index.text}]", Rank.ATOM, index)


def joined(word: str, tests: Sequence[Fragment]) -> Fragment:
    """Comparisons joined by `and` or `or`."""
    texts = (f"({t.text})" if word == "and" and " or " in t.text else t.text for t in tests)
    return tests[0] if len(tests) == 1 else compound(f" {word} ".join(texts), Rank.SUM, *tests)


def indicator(test: Fragment) -> Fragment:
    return replace(call("if", test, ONE, ZERO), test=test)


def filled(template: str, *arguments: Fragment) -> Fragment:
    """Plain text with the arguments in place of #1, #2, ..."""

    def argument(slot: re.Match[str]) -> str:
        before, after = template[: slot.start()], template[slot.end() :]
        is_whole = before.endswith(("(", ", ")) and after.startswith((")", ",", " + ", " - "))
        return arguments[int(slot[1]) - 1].at(Rank.SUM if is_whole else Rank.ATOM)

    outline, count = template, 1
    while count:
        outline, count = re.subn(r"\([^()]*\)", "", outline)
    ranks = {"+": Rank.SUM, "-": Rank.SUM, "*": Rank.PRODUCT, "/": Rank.PRODUCT, "^": Rank.POWER}
    rank = min((ranks[sign] for sign in outline if sign in ranks), default=Rank.ATOM)
    return compound(re.sub(r"#(\d)", argument, template), rank, *arguments)


def binder(name: str, body: Fragment, variables: Sequence[str], *limits: Fragment) -> Fragment:
    index = variables[0] if len(variables) == 1 else f"[{', '.join(variables)}]"
    inside = Fragment(body.text, symbols=body.symbols.difference(variables))
    return call(name, inside, Fragment(index), *limits)


def power(base: Fragment, exponent: Fragment | None) -> Fragment:
    if exponent is None:
        return base
    text = f"{base.at(Rank.ATOM)}^{exponent.at(Rank.ATOM)}"
    return replace(compound(text, Rank.POWER, base, exponent), power=(base, exponent))


def product(factors: Sequence[tuple[str, Fragment]]) -> Fragment:
    """Factors, each after its sign: * or /."""
    if len(factors) == 1:
        return factors[0][1]
    tests = [factor.test for sign, factor in factors if factor.test and sign == "*"]
    if tests:  # where an indicator is 0, the other factors may have no value
        rest = [(sign, factor) for sign, factor in factors if not (factor.test and sign == "*")]
        value = product(rest if rest and rest[0][0] == "*" else [("*", ONE), *rest])
        return call("if", joined("and", tests), value, ZERO)
    text = "".join(
        sign + factor.at(Rank.PRODUCT if sign == "*" else Rank.POWER) for sign, factor in factors
    )
    return compound(text[1:], Rank.PRODUCT, *(factor for _, factor in factors))


def quotient(above: Fragment, below: Fragment) -> Fragment:
    return product([("*", above), ("/", below)])


def total(terms: Sequence[tuple[str, Fragment]]) -> Fragment:
    """Terms, each after its sign: + or -."""
    (first_sign, first), *rest = terms
    if first_sign == "+" and not rest:
        return first
    text = first_sign.strip("+") + first.at(Rank.PRODUCT)
    text += "".join(f" {sign} {term.at(Rank.PRODUCT)}" for sign, term in rest)
    return compound(text, Rank.SUM, *(term for _, term in terms))
