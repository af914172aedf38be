"""A symbol that stands for a quantity, as that quantity of the right distribution."""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from ogive.derivations.documents.meaning import notation
from ogive.derivations.documents.meaning.context import Attempt
from ogive.derivations.documents.meaning.conventions import WORDS
from ogive.derivations.documents.meaning.descriptions import described
from ogive.derivations.documents.meaning.laws import Law, family_of, is_model_name
from ogive.derivations.documents.meaning.lenient import Unreadable
from ogive.derivations.documents.meaning.mentions import NOWHERE, Mention, mention_at, symbol_of
from ogive.derivations.documents.meaning.notation import Role
from ogive.derivations.language.vocabulary import ALL_QUANTITIES
from ogive.derivations.latex.reading import fragments
from ogive.derivations.latex.reading.expressions import Stream
from ogive.derivations.latex.reading.fragments import ONE, Fragment
from ogive.derivations.latex.reading.tokens import Token, Tokens, has, spelling, split, walk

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
    parser: "Translator", mention: Mention | None, options: Sequence[Role]
) -> tuple[Role, Fragment]:
    attempt, shown = parser.attempt, mention.shown if mention else "the formula"
    meanings = {text: role for role in reversed(options) for text in role.quantity.means}
    order = dict.fromkeys(text for role in options for text in role.quantity.means)
    ways = [(text, f"{shown} as {_described(text)}" * (len(order) > 1)) for text in order]
    template = parser.choices.among(f"meaning of {mention.name if mention else ''}", ways)
    role = meanings[template]
    attempt.doubts += [role.doubt] * bool(role.doubt)
    attempt.doubts += [f"the {role.quantity.name} has other definitions"] * role.quantity.varies
    rank = _rank(attempt, mention, role)
    law, keywords = _indexed(parser, role) or (None, None)
    law = law or _law(attempt, mention, replace(role, label="") if rank else role)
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
    keywords = _keywords(parser, role, law) if keywords is None else keywords
    written = _written(
        template, arguments, keywords, "" if law is attempt.owner else f"{law.name}."
    )
    written = replace(
        written, symbols=written.symbols | {*law.parameters}.difference(keywords) | _used(keywords)
    )
    if mention and mention.order and written.text == "mgf(0)":
        order = parser.expression(mention.order, NOWHERE)
        return role, replace(
            fragments.call("moment", order), symbols=written.symbols | order.symbols
        )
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


def note_random(attempt: Attempt, law: Law, letters: Collection[str]) -> None:
    """Record that a law's random variable was met, and doubt a letter that may be another's."""
    attempt.laws.setdefault(law.family, law)
    for letter in set(letters) - {"X", law.label, law.label[:1], law.letter.upper()}:
        attempt.doubts.append(f"{letter} may be another random variable than that of {law.name}")
    if len(law.label) == 1 and law.label.isupper() and set(letters) - {law.label}:
        attempt.doubts.append(f"it may be about another random variable than {law.label}")


def _indexed(parser: "Translator", role: Role) -> tuple[Law, dict[str, Fragment]] | None:
    """The law of one of a sequence of variables, such as Y_i, with its parameters."""
    attempt, context = parser.attempt, parser.attempt.context
    if not re.fullmatch(r"[A-Z]_[ijk]", role.label) or role.listed:
        return None
    found = described(role.label, attempt.statement.at, context.descriptions, context.laws)
    if found is None:
        return None
    law, values = found
    attempt.laws.setdefault(law.family if law is attempt.owner else law.name, law)
    return law, {name: parser.expression(each, NOWHERE) for name, each in values.items()}


def _law(attempt: Attempt, mention: Mention | None, role: Role) -> Law:
    """The distribution that a symbol belongs to, by its subscript and its letter."""
    is_inverse = mention and spelling(mention.power) == "-1"
    family = family_of(mention.name, "cdf" if is_inverse else role.quantity.kind) if mention else ""
    label = role.label
    if label in ("F", "G", "H"):  # as in Q_G(u)
        family, label = label, ""
    law = _labelled(attempt, label, role, family) or _lettered(attempt, family, role)
    if label in tuple("ijkmnr") and not any(
        spelling(each or ()) == label for each in role.arguments
    ):
        raise Unreadable(f"it is not clear what the subscript {label} means")
    if re.fullmatch(r"[A-Z]_[ijk]", label) and law.label != label:
        raise Unreadable(f"the distribution of {label} is not defined")
    if law.problem:
        raise Unreadable(f"it rests on a distribution that could not be read ({law.problem})")
    if law is attempt.owner and re.fullmatch(r"[STUVWXYZ](_\w+)?", label):
        note_random(attempt, law, [label])
    attempt.laws[family or law.family] = law
    return law


def _labelled(attempt: Attempt, label: str, role: Role, family: str) -> Law | None:
    if not label or _copy_number(attempt, label):
        return None
    laws = attempt.context.laws.labelled(label, attempt.statement.at)
    laws = [
        law
        for law in laws
        if law.family == (family or law.family)
        or (label in (law.label, law.name) and is_model_name(label))
    ]
    if attempt.owner in laws:
        return attempt.owner
    fitting = [law for law in laws if len(law.listed) == len(role.listed)]
    if fitting or laws:
        return (fitting or laws)[0]
    if is_model_name(label) or label.isdigit():
        owner = attempt.owner
        if owner is None or is_model_name(owner.label) or (label.isdigit() and role.quantity.kind):
            raise Unreadable(f"the distribution that the subscript {label} names is not defined")
        if is_model_name(label):
            attempt.doubts.append(f"the subscript {label} may name another distribution")
    return None


def _lettered(attempt: Attempt, family: str, role: Role) -> Law:
    owner, context = attempt.owner, attempt.context
    counting = [law for law in context.laws.before(attempt.statement.at) if law.is_discrete]
    if role.quantity.kind == "pmf" and counting and not (owner and owner.is_discrete):
        return counting[0]
    if owner and family in ("", owner.family):
        return owner
    used = {each.family: each for each in owner.foundations} if owner else {}
    if family in attempt.laws or family in used:
        return attempt.laws.get(family) or used[family]
    at = attempt.statement.at
    reach = context.prose.reach(attempt.statement.row.end)
    laws = [law for law in context.laws.before(reach) if law.family == (family or law.family)]
    laws = [law for law in laws if law.at <= at or law.is_aside]
    names = [symbol_of(each) for each in role.listed]
    laws.sort(key=lambda law: not names or sorted(law.listed) != sorted(names))
    # A single letter that is no parameter stands for those of a general baseline, as in G(x; xi).
    is_general = (
        len(names) == 1 and laws and names[0] not in (*laws[0].parameters, *attempt.symbols)
    )
    if laws and not (
        is_general and family == "G" and not laws[0].uses and len(laws[0].listed) != 1
    ):
        return laws[0]
    if owner and family == "F":
        return owner
    if not family:
        raise Unreadable("it is about no distribution that was read")
    return context.laws.general(family)


def _copy_number(attempt: Attempt, label: str) -> str:
    """The 1 of f_1 or f_{X_1}, where the document has parameters such as alpha_1."""
    number = re.fullmatch(r"(?:[A-Z]_)?([12])", label)
    own = attempt.owner.parameters if attempt.owner else []
    is_copy = number and any(name + number[1] in attempt.context.numbered for name in own)
    return number[1] if number and is_copy else ""


def _places(listed: Sequence[Tokens], law: Law) -> dict[str, Tokens]:
    """For a law that has shown no order, each entry under the one parameter that it is made of."""
    places = {}
    for entry in listed:
        own = {each.text for each in walk(entry)}.intersection(law.parameters)
        if len(own) != 1 or has(entry, "relation"):
            return {}
        places[own.pop()] = entry
    return places if len(places) == len(listed) else {}


def _is_a_value(entry: Tokens) -> bool:
    """Whether an entry after a likelihood is more than a name for a parameter or for the sample."""
    return bool(re.search(r"^\d|=|[-+]|hat|tilde", spelling(entry)))


def _keywords(parser: "Translator", role: Role, law: Law) -> dict[str, Fragment]:
    """The parameters to which a list in the bracket gives other values."""
    attempt, names = parser.attempt, [symbol_of(each) for each in role.listed]
    if number := _copy_number(attempt, role.label):
        own = [name for name in law.parameters if name + number in attempt.context.numbered]
        return {name: fragments.symbol(name + number) for name in own}
    if "" in names and names == law.listed:
        return {}
    if role.quantity.is_of_sample and not any(map(_is_a_value, role.listed)):
        return {}
    if not law.listed and (places := _places(role.listed, law)):
        values = {name: parser.expression(each, NOWHERE) for name, each in places.items()}
        return {name: each for name, each in values.items() if each.text != name}
    plain = [
        name and parser.plain(name) == name and name not in parser.names.bound for name in names
    ]
    strangers = [name for name in names if name not in law.parameters]
    is_renaming = len(names) == len(law.listed) and all(
        each in attempt.symbols for each in strangers
    )
    if all(plain) and (not strangers or not is_renaming or law.table.generic):
        if len(strangers) > 1 and not (role.quantity.is_of_sample or law.table.generic):
            raise Unreadable(f"its list of parameters is not that of {law.name}")
        if len(names) > 1 and law.members and not law.uses and {*strangers} - {*law.listed}:
            attempt.doubts.append(f"its list of parameters is not that of {law.name}")
        return {}
    if role.quantity.is_of_sample and not any(has(each, "relation") for each in role.listed):
        raise Unreadable("a likelihood is taken at other parameters")
    values = {}
    for k, tokens in enumerate(role.listed):
        *keyword, given = split(tokens, "relation")
        is_placed = len(names) == len(law.listed)
        name = symbol_of(keyword[0]) if keyword else law.listed[k] if is_placed else names[k]
        if name in law.parameters:
            values[name] = parser.expression(given, NOWHERE)
        elif not names[k]:
            raise Unreadable(f"its list of parameters is not that of {law.name}")
    return {name: each for name, each in values.items() if each.text != name}
