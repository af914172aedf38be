"""A symbol that stands for a quantity, as that quantity of the right distribution."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from ogive.derivations.documents.meaning import notation
from ogive.derivations.documents.meaning.context import Attempt
from ogive.derivations.documents.meaning.conventions import WORDS
from ogive.derivations.documents.meaning.keywords import keywords_of
from ogive.derivations.documents.meaning.laws import Law
from ogive.derivations.documents.meaning.lenient import Unreadable
from ogive.derivations.documents.meaning.mentions import NOWHERE, Mention, mention_at
from ogive.derivations.documents.meaning.notation import Role
from ogive.derivations.documents.meaning.owners import of_sequence, owner_of
from ogive.derivations.language.vocabulary import ALL_QUANTITIES
from ogive.derivations.latex.reading import fragments
from ogive.derivations.latex.reading.expressions import Stream
from ogive.derivations.latex.reading.fragments import ONE, Fragment
from ogive.derivations.latex.reading.tokens import Token, Tokens, spelling

if TYPE_CHECKING:
    from ogive.derivations.documents.meaning.translator import Translator

_WORD = re.compile(rf"\b(?={'|'.join(rf'{word}(?![a-z_])' for word in ALL_QUANTITIES)})")
_CURVATURE = re.compile(r"(-?)hessian\((\w+, \w+)\)")
_SIMPLER = (
    (r"log\(exp\(loglik\)\)", "loglik"),
    (r"sqrt\(variance\)\^2\b", "variance"),
    (r"diff\(loglik, (\w+)\)", r"score(\1)"),
    (r"diff\(score\((\w+)\), (\w+)\)", r"hessian(\1, \2)"),
)


def _is_function_letter(mention: Mention) -> bool:
    return mention.name.rstrip("'").removesuffix("_bar") in tuple("fFgGhHS")


def simplified(text: str) -> str:
    for pattern, replacement in _SIMPLER:
        text = re.sub(pattern, replacement, text)
    return text


def roles(attempt: Attempt, mention: Mention) -> list[Role]:
    """What a symbol in a formula may stand for, as it is or as an inverse or a derivative."""
    known, at = attempt.context.notation, attempt.statement.at
    if mention.has_list and mention.name in ("B", "I", "U", "Gamma", "gamma", "beta"):
        return []  # a special function
    is_transform = mention.bracket and mention.bracket.text == r"\{" and mention.name == "L_cal"
    if is_transform:
        return []
    found = known.roles(mention, at)
    if mention.bracket and _is_function_letter(mention):
        # Whatever its argument, G is the law that it has been, and no quantile function.
        plain = replace(notation.as_point(mention), name=mention.name.rstrip("'"))
        is_law = any(law.family == mention.name[0] != "F" for law in attempt.context.laws)
        own = known.as_taught(replace(mention, name=plain.name), "quantile")
        if own and not is_law and attempt.owner:
            found = own
        elif not found or is_law or spelling(mention.power) == "-1":
            pointwise = known.roles(plain, at)
            first = (mention.entries[0],)
            found = [
                replace(each, arguments=first) for each in pointwise if each.quantity.kind
            ] or found
    if spelling(mention.power) == "-1" and found and found[0].quantity.kind:
        return [inverse for role in found if (inverse := notation.as_inverse(role))]
    if attempt.owner is None:
        return [role for role in found if role.quantity.kind and role.takes_bracket]
    return [role for role in found if None not in role.arguments]


def quantity(
    parser: "Translator",
    mention: Mention | None,
    options: Sequence[Role],
    of: tuple[Law, dict[str, Fragment]] | None = None,
) -> tuple[Role, Fragment]:
    """`of` is its law with the values of some parameters, if the symbol does not show that."""
    attempt, shown = parser.attempt, mention.shown if mention else "the formula"
    meanings = {text: role for role in reversed(options) for text in role.quantity.means}
    order = dict.fromkeys(text for role in options for text in role.quantity.means)
    ways = [(text, f"{shown} as {_described(text)}" * (len(order) > 1)) for text in order]
    template = parser.choices.among(f"meaning of {mention.name if mention else ''}", ways)
    role = meanings[template]
    attempt.doubts += [role.doubt] * bool(role.doubt)
    attempt.doubts += [f"the {role.quantity.name} has other definitions"] * role.quantity.varies
    rank = _rank(attempt, mention, role)
    law, keywords = of or of_sequence(parser, role) or (None, None)
    law = law or owner_of(attempt, mention, replace(role, label="") if rank else role)
    arguments = [parser.expression(each or (), NOWHERE) for each in role.arguments]
    kinds = zip(arguments, role.quantity.arguments, strict=True)
    attempt.kinds |= {each.text: kind for each, kind in kinds if each.text not in attempt.kinds}
    if law.is_discrete:
        template = _for_counts(parser, template)
    if rank:
        template = role.quantity.ranked.replace("#i", "#8").replace("#n", "#9")
        arguments += [ONE] * (7 - len(arguments)) + _ranks(parser, rank)
    if role.quantity.is_of_sample:
        attempt.has_sample = True
        template = re.sub(r"\bn\b", attempt.sample_size, template)
    if not law.is_discrete and law.members and "pmf" in template:
        raise Unreadable(f"{shown} is a mass, and its distribution is continuous")
    keywords = keywords_of(parser, role, law) if keywords is None else keywords
    written = _written(
        template, arguments, keywords, "" if law is attempt.owner else f"{law.name}."
    )
    written = replace(
        written, symbols=written.symbols | {*law.parameters}.difference(keywords) | _used(keywords)
    )
    if mention and mention.order and written.text == "mgf(0)":
        moment = fragments.call("moment", parser.expression(mention.order, NOWHERE))
        return role, replace(moment, symbols=written.symbols | moment.symbols)
    if mention is None or (role.quantity.kind and spelling(mention.power) == "-1"):
        return role, written
    return role, parser.with_power(_differentiated(written, arguments, mention), mention)


def _for_counts(parser: "Translator", template: str) -> str:
    """Authors differ on whether a count survives the value that it takes."""
    if re.match(r"(?:reversed_)?residual|revhazard|cumhazard|incomplete", template):
        parser.attempt.doubts.append("it has several definitions for a discrete law")
    others = {
        "sf(#1)": ("sf(#1 - 1)", "the survival function as P(X >= x)"),
        "hazard(#1)": ("(pmf(#1)/sf(#1))", "the hazard as P(X = x)/P(X > x)"),
    }
    if template not in others:
        return template
    return parser.choices.among(template, [(template, ""), others[template]])


def _used(keywords: dict[str, Fragment]) -> frozenset[str]:
    return frozenset[str]().union(*(each.symbols for each in keywords.values()))


def _described(template: str) -> str:
    return re.sub(r"\((?:#\d(?:, )?)+\)", "", template) if "#2, #1" not in template else template


def _written(
    template: str, arguments: Sequence[Fragment], keywords: dict[str, Fragment], prefix: str
) -> Fragment:
    written = fragments.filled(_WORD.sub(prefix, template), *arguments)
    if not keywords:
        return written
    if not re.fullmatch(r"\w+(\([#\d, -]*\))?", template):
        raise Unreadable("a quantity is taken at other parameters")
    values = ", ".join(f"{name} = {each.text}" for name, each in keywords.items())
    text = f"{written.text[:-1]}, {values})" if arguments else f"{written.text}({values})"
    return replace(written, text=text)


def _differentiated(value: Fragment, arguments: Sequence[Fragment], mention: Mention) -> Fragment:
    """F'(x), where the prime is no part of the name."""
    for _ in range(mention.word.primes if _is_function_letter(mention) else 0):
        if arguments[0].symbols != {arguments[0].text}:
            raise Unreadable("a derivative is taken at a point")
        value = fragments.call("diff", value, arguments[0])
    return value


def _rank(attempt: Attempt, mention: Mention | None, role: Role) -> tuple[Tokens, ...]:
    """The i and n of f_{i:n}, or of f_{(i)} and its like."""
    if mention is None or mention.rank or not role.quantity.ranked:
        return mention.rank if mention else ()
    label, near = role.label, attempt.context.prose.before(attempt.statement.at, 400)
    if attempt.owner and label in tuple("YZ") and label != attempt.owner.label:  # Y = X_(k)
        shown = re.search(r"\\sum_\{. ?= ?([ijkr])\}|n ?- ?([ijkr])\b", attempt.statement.row.text)
        label = (shown[1] or shown[2]) if shown else label
    place = re.fullmatch(r"(?:[A-Z]_?)?(\()?([1a-z])\)?", label)
    if not place or not (place[1] or WORDS["order_statistic"].search(near)) or place[2] in "xyt":
        return ()
    kind = "number" if place[2] == "1" else "name"
    return (Token(kind, place[2], 0),), (Token("name", "n", 0),)


def _ranks(parser: "Translator", rank: Sequence[Tokens]) -> list[Fragment]:
    place, size = (fragments.symbol(parser.plain(spelling(each))) for each in rank)
    parser.attempt.kinds[size.text] = "order"
    if place.text.isdigit():
        place = Fragment(place.text)
    elif place != size:
        parser.attempt.kinds[place.text] = "order"
    if place.text not in ("1", size.text):
        parser.attempt.limits.append((place.text, size.text))
    return [place, size]


def of_order_statistic(parser: "Translator", mention: Mention, stream: Stream) -> Fragment | None:
    """E(X_{i:n}^r)."""
    inside = Stream(mention.bracket.items if mention.bracket else (), NOWHERE)
    owner = parser.attempt.owner
    if owner is None or inside.peek().text not in parser.names.random or mention.power:
        return None
    variable = mention_at(parser, inside.take(), inside)
    place = re.fullmatch(r"\((\w)\)", variable.label)
    rank = variable.rank or (place and (variable.indices[0][0].items, (Token("name", "n", 0),)))
    if not rank or inside.tokens:
        return None
    stream.take()
    order = parser.expression(variable.power, NOWHERE) if variable.power else ONE
    parser.attempt.kinds.setdefault(order.text, "order")
    parser.attempt.laws[owner.family] = owner
    return fragments.call("order_moment", *_ranks(parser, rank), order)


def information(parser: "Translator", mention: Mention, stream: Stream) -> Fragment | None:
    """The expectation of a second derivative of the log-likelihood."""
    if not mention.bracket or "partial" not in spelling(mention.bracket.items) or mention.power:
        return None
    inside = parser.expression(mention.bracket.items, NOWHERE)
    found = _CURVATURE.fullmatch(inside.text)
    if found is None:
        return None
    stream.take()
    size, fisher = fragments.symbol(parser.attempt.sample_size), Fragment(f"fisher({found[2]})")
    value = fragments.filled("#1*#2" if found[1] else "-#1*#2", size, fisher)
    return replace(value, symbols=value.symbols | inside.symbols)


def exponentiated(parser: "Translator", mention: Mention, stream: Stream) -> Fragment | None:
    """h_c(x) or H_c(x), where only words say that it is of the baseline's CDF to the power c."""
    attempt = parser.attempt
    owner, prose, at = attempt.owner, attempt.context.prose, attempt.statement.at
    baselines = [law for law in owner.foundations if law.family == "G"] if owner else []
    is_shaped = (
        mention.name in ("h", "H", "pi", "Pi") and len(mention.indices) == 1 and mention.bracket
    )
    explanation = prose.text[at : prose.reach(attempt.statement.row.end)]
    if not (baselines and is_shaped and WORDS["exponentiated"].search(explanation)):
        return None
    baseline = attempt.laws["G"] = baselines[0]
    values = (parser.expression(each, NOWHERE) for each in (mention.indices[0], mention.entries[0]))
    template = "G.cdf(#2)^#1" if mention.name[0].isupper() else "#1*G.pdf(#2)*G.cdf(#2)^(#1 - 1)"
    stream.take()
    attempt.assumed.append(f"{mention.shown} is of the baseline's CDF to the power {mention.label}")
    value = fragments.filled(f"({template})".replace("G.", f"{baseline.name}."), *values)
    return parser.with_power(
        replace(value, symbols=value.symbols.union(baseline.parameters)), mention
    )
