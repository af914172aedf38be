"""Pieces of plain formula text, joined with just the parentheses that they need."""

from collections.abc import Sequence
from dataclasses import dataclass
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

    def at(self, rank: Rank) -> str:
        return self.text if self.rank >= rank else f"({self.text})"


def symbol(name: str) -> Fragment:
    return Fragment(name, symbols=frozenset([name]))


def compound(text: str, rank: Rank, *parts: Fragment) -> Fragment:
    return Fragment(text, rank, frozenset().union(*(part.symbols for part in parts)))


def call(name: str, *arguments: Fragment) -> Fragment:
    text = f"{name}({', '.join(argument.text for argument in arguments)})"
    return compound(text, Rank.ATOM, *arguments)


def binder(name: str, body: Fragment, variables: Sequence[str], *limits: Fragment) -> Fragment:
    index = variables[0] if len(variables) == 1 else f"[{', '.join(variables)}]"
    inside = Fragment(body.text, symbols=body.symbols.difference(variables))
    return call(name, inside, Fragment(index), *limits)


def power(base: Fragment, exponent: Fragment | None) -> Fragment:
    if exponent is None:
        return base
    return compound(f"{base.at(Rank.ATOM)}^{exponent.at(Rank.ATOM)}", Rank.POWER, base, exponent)


def product(factors: Sequence[tuple[str, Fragment]]) -> Fragment:
    """Factors, each after its sign: * or /."""
    if len(factors) == 1:
        return factors[0][1]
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
