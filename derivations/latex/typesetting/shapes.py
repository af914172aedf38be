"""The shapes of parse trees that decide how they are typeset."""

from dataclasses import dataclass, field

from ogive.derivations.language.reader import Syntax
from ogive.derivations.language.syntax import spell
from ogive.derivations.language.vocabulary import ALIASES

_BINDERS = ("sum", "product", "limit", "diff", "integral")


@dataclass
class Quotient:
    above: list[Syntax] = field(default_factory=list)
    below: list[Syntax] = field(default_factory=list)


def bare(node: Syntax) -> Syntax:
    while node.data == "group":
        node = node.children[0]
    return node


def called(node: Syntax) -> str:
    node = bare(node)
    name = spell(node.children[0]) if node.data == "call" and node.children[1].children else ""
    return ALIASES.get(name, name)


def arguments_of(node: Syntax) -> list[Syntax]:
    return list(bare(node).children[1].children)


def terms(total: Syntax) -> list[tuple[str, Syntax]]:
    """Each term with its sign; a first term has none, unless it is negative."""
    signs = ["", *("+" if sign.type == "PLUS" else "-" for sign in total.children[1::2])]
    return list(zip(signs, total.children[::2], strict=True))


def fractions_of(node: Syntax) -> tuple[bool, list[Quotient]]:
    """Whether a product begins with a minus, and its factors: a*b/c*d is (a*b/c)*d."""
    children = list(node.children) if node.data == "term" else [node]
    negative = children[0].data == "signed" and children[0].children[0].type == "MINUS"
    if children[0].data == "signed":
        children[0] = children[0].children[1]
    fractions = [Quotient([children[0]])]
    for sign, factor in zip(children[1::2], children[2::2], strict=True):
        if sign.type == "OVER":
            inner = bare(factor)
            flat = inner.data == "term" and all(s.type == "TIMES" for s in inner.children[1::2])
            fractions[-1].below += inner.children[::2] if flat else [factor]
        elif fractions[-1].below:
            fractions.append(Quotient([factor]))
        else:
            fractions[-1].above.append(factor)
    last = fractions[-1]
    is_operator = called(last.above[-1]) in ("sum", "integral")
    inside = (each for factor in last.below for each in factor.iter_subtrees())
    if is_operator and last.below and not any(map(is_binder, inside)):
        fractions.append(Quotient([last.above.pop()]))  # it stands after the bar
    return negative, fractions


def is_signed_sum(node: Syntax) -> bool:
    """Whether the node is a sum, or begins with a sign."""
    node = bare(node)
    return node.data in ("sum", "signed") or (
        node.data == "term" and node.children[0].data == "signed"
    )


def is_binder(node: Syntax) -> bool:
    return called(node) in _BINDERS and len(arguments_of(node)) > 1


def has_factors(node: Syntax) -> bool:
    """Whether the node is set as several factors, rather than as one or as a single fraction."""
    if bare(node).data != "term":
        return False
    first, *rest = fractions_of(bare(node))[1]
    return bool(rest or not first.below)


def is_scientific(node: Syntax) -> bool:
    return bare(node).data == "number" and "e" in bare(node).children[0].lower()


def needs_brackets(factor: Syntax, is_last: bool) -> bool:
    is_compound = bare(factor).data in ("sum", "signed", "term") or is_scientific(factor)
    return is_compound or (is_binder(factor) and not is_last)
