"""What the left side of a statement stands for, from its symbol and the sentence before it."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace

from ogive.derivations.documents.equations.rows import Row
from ogive.derivations.documents.equations.statements import Statement
from ogive.derivations.documents.meaning import conventions, notation
from ogive.derivations.documents.meaning.context import Context
from ogive.derivations.documents.meaning.conventions import DRAWING_REACH, LETTERS, WORDS, Quantity
from ogive.derivations.documents.meaning.helpers import is_declared
from ogive.derivations.documents.meaning.mentions import Mention, as_left_side, lone, symbol_of
from ogive.derivations.documents.meaning.notation import Role
from ogive.derivations.documents.sources.flow import DISPLAY, INLINE
from ogive.derivations.language.vocabulary import LETTERS as GREEK
from ogive.derivations.latex.reading.tokens import spelling

# Words that lead into a formula, as those of a mere mention of a quantity do not.
_LEADS_IN = re.compile(
    r"(?:\b(?:is|are|as|by|to|be|becomes?|equals?|form|ha(?:s|ve)(?: [\w-]+){0,4})|:)[\s:,]*$"
)
# A quantity that is named as a means, or as what another belongs to.
_MEANS = re.compile(
    r"\b(?:using|from|(?:substitut|insert|differentiat|integrat|invert|putt|equat)ing|in terms of"
    r"|based on|having|for|of|in(?= the))\s+(?:the|its|this|a|an)?\s*(?:[\w§-]+\s+){0,2}$",
    re.IGNORECASE,
)
# As in "the numerator of the hazard", and unlike "an expression for the hazard".
_WHOLE = "expression|form|formula|value|equation|representation|expansion|definition|case"
_PART_OF = re.compile(
    rf"\b(?:the|an?) (?:[\w-]+ )?(?!(?:{_WHOLE}|version|term|derivation|result)[se]? )[a-z]+"
    r" (?:of|in) (?:the|its|this) (?:[\w§-]+ ){0,2}$",
    re.IGNORECASE,
)
_DESCRIBED = re.compile(
    r"\s*(?:is|denotes?|be|represents?|stands for)\s+(?:the|its)\s+(?:§\s?-?th |\w+th )?"
)
_ARGUMENTS = LETTERS["point"] | {*"pquX"}
_CALLED = re.compile(r"\s*(?:function)?(?: of §)?,? ?(?:say|denoted (?:by|as)),? ?$")


@dataclass(frozen=True)
class LeftSide:
    """The side at `position` is `mention`; with none, the words before the formula are."""

    roles: list[Role]
    mention: Mention | None = None
    position: int = 0
    is_named: bool = False  # by its sentence too

    @property
    def kind(self) -> str:
        return self.roles[0].quantity.kind


def left_side(statement: Statement, context: Context) -> LeftSide | None:
    """The quantity that a statement gives a formula for, if it is one. Its symbol is remembered."""
    named = _named(statement, context)
    if not statement.signs:
        return _in_words(statement, named, context)
    found = _as_variate(statement, named, context)
    if found:
        return found
    is_helper = is_declared(statement, context.prose)
    for position, side in enumerate(statement.sides[:-1]):
        mention = lone(as_left_side(side[0].value)) if len(side) == 1 else None
        roles = (
            _roles(mention, statement, named, context, is_helper or bool(position))
            if mention
            else []
        )
        if mention and position and not (roles or is_helper):
            usual = context.notation.roles(mention, statement.at) if not mention.power else []
            roles = [role for role in usual if role.quantity in named and role.takes_bracket]
        is_plain = roles and all(
            len(each) <= 3 and "=" not in spelling(each) for each in roles[0].listed
        )
        # In p_n = P(N = n) = ... or F(x) = F(x; a, b) = ..., the later name says more.
        is_better = found and roles and found.kind and roles[0].quantity.kind == found.kind
        # In "the quantile is mu = Q(u) = ...", the first side only gives it a further name.
        is_meant = found and roles and not found.is_named and roles[0].quantity in named
        is_better = is_better or (is_meant and not roles[0].doubt)
        if roles and (not position or (is_better and is_plain) or (not found and roles[0].label)):
            found = LeftSide(roles, mention, position, roles[0].quantity in named)
    return found


def _as_variate(statement: Statement, named: list[Quantity], context: Context) -> LeftSide | None:
    """The x = ... that turns a uniform u into a value of the law."""
    mention, quantile = lone(statement.sides[0][0].value), conventions.of_kind("quantile")
    is_variable = (
        mention and mention.shown in tuple("xXtTyY") and not (mention.bracket or mention.power)
    )
    if not is_variable or quantile in named or statement.row.formula.kind != "display":
        return None
    has_level = re.search(r"(?<![A-Za-z\\])[uU](?![A-Za-z])", statement.sides[-1][0].value)
    is_drawn = WORDS["drawing"].search(context.prose.before(statement.at, DRAWING_REACH))
    return (
        LeftSide([notation.without_arguments(quantile)], mention)
        if has_level and is_drawn
        else None
    )


def _roles(
    mention: Mention, statement: Statement, named: list[Quantity], context: Context, is_aside: bool
) -> list[Role]:
    power = spelling(mention.power)
    if power == "-1" and mention.bracket:
        roles = context.notation.roles(notation.as_point(mention), statement.at)
        inverses = (notation.as_inverse(role) for role in roles)
        return [replace(each, arguments=(mention.entries[0],)) for each in inverses if each]
    if (
        power
        or mention.name == "E"
        or "_hat" in mention.name
        or (mention.name.endswith("'") and mention.bracket and not mention.indices)
    ):
        return []
    letters = [symbol_of(each) for each in mention.entries]
    if mention.bracket and mention.bracket.text == r"\{":
        return []  # a transform
    is_index = any(each.arguments == ("index",) for each in named)  # as in H(q) for an entropy
    if (
        mention.name in tuple("fFgGhH")
        and letters
        and letters[0] not in _ARGUMENTS
        and not is_index
    ):
        return []  # as in F(m) = 1/2, or a special function G(a; x)
    is_indexed = len(mention.indices) == 1 and mention.label[0].islower() and mention.bracket
    if (
        is_indexed
        and mention.name in tuple("fFgGhH")
        and mention.label != spelling(mention.entries[0])
    ):
        is_ranked = WORDS["order_statistic"].search(context.prose.before(statement.at, 400))
        if is_aside or not (is_ranked or mention.label in GREEK):
            return []  # one of a sequence of functions, such as those of a mixture
    if is_aside and not (
        mention.bracket and context.prose.lead(statement.at).rstrip(",") == "Also"
    ):
        roles = context.notation.roles(mention, statement.at)
        described = _first_named(context.prose.sequel(statement.row.end), _DESCRIBED)
        if not described:
            return [role for role in roles if role.quantity.kind in ("pdf", "cdf", "sf", "pmf")]
        named = described
    titled = [each for _, each in conventions.named_in(context.prose.section(statement.at).title)]
    roles = context.notation.roles_of_left_side(mention, statement.at, named, titled)
    if letters and not letters[0]:  # Var(log X) is not the variance
        roles = [role for role in roles if role.takes_bracket]
    is_defined = any(each.is_declared for each in context.helpers.named(mention.name))
    return [] if is_defined and roles and roles[0].doubt else roles


def _named(statement: Statement, context: Context) -> list[Quantity]:
    """The quantities that the words before a statement introduce."""
    formula, prose = statement.row.formula, context.prose
    if formula.kind == "cell":
        return [each for _, each in conventions.named_in(formula.caption)]
    text = prose.clause(statement.at)
    if formula.kind == "inline":
        text = text[-80:].rpartition(INLINE)[2]
    elif not re.sub(r"\band\b|[\s,]", "", text):
        text = prose.lead(statement.at).replace(DISPLAY, " ")
    found = conventions.named_in(f"{text} {statement.opening}")
    subjects = [each for at, each in found if not _MEANS.search(text[:at])]
    if not subjects and found and _PART_OF.search(text[: found[0][0]]):
        return [*(each for _, each in found), conventions.UNKNOWN]
    return subjects or [each for _, each in found]


def _in_words(statement: Statement, named: list[Quantity], context: Context) -> LeftSide | None:
    """As in "the variance is", before a formula with no left side."""
    formula, clause = statement.row.formula, context.prose.clause(statement.at)
    is_led = formula.caption if formula.kind == "cell" else _LEADS_IN.search(clause)
    if formula.kind == "inline" or not is_led or not named or not all(each.means for each in named):
        return None
    is_clear = len({each.words for each in named}) == 1 and not WORDS["order_statistic"].search(
        clause
    )
    doubt = "" if is_clear else "the sentence may not say what the formula is"
    return LeftSide(
        [replace(notation.without_arguments(each), doubt=doubt) for each in named], is_named=True
    )


def _first_named(text: str, opening: re.Pattern[str]) -> list[Quantity]:
    """The quantity whose name comes straight after the opening words."""
    start = opening.match(text)
    named = conventions.named_in(text[start.end() :]) if start else []
    return [each for at, each in named if at <= len("corresponding ") and at == named[0][0]]


def learn_descriptions(rows: Iterable[Row], context: Context) -> None:
    """Take note of "M is the median" and "the quantile function, say Q(u)"."""
    for row in rows:
        at = row.formula.at
        mention = lone(row.text.rstrip(" .,")) if row.formula.kind == "inline" else None
        if mention is None or mention.power or mention.name in tuple("XYZTN"):
            continue
        if not (mention.bracket or mention.indices):
            context.letters.append((at, mention.name))
        named = _first_named(context.prose.sequel(at), _DESCRIBED)
        before = context.prose.clause(at)
        is_singular = re.match(r"\s*(?:is|denotes|represents)\b", context.prose.sequel(at))
        if re.search(rf"{INLINE},? and$|{INLINE},$", before) and not is_singular:
            continue  # one of a list, whose descriptions follow in their order
        if _CALLED.search(before):
            named = named or [each for _, each in conventions.named_in(before)][-1:]
        is_standard = re.search(r"normal|gaussian", context.prose.sequel(at)[:80], re.IGNORECASE)
        is_of_other = (
            named and named[0].kind in ("pdf", "cdf") and mention.name not in tuple("fFgGhH")
        )
        if named and not (is_standard or is_of_other):
            start = context.prose.sentence(at).start
            # A typed phi may be either of TeX's two.
            for name in [mention.name] + ["varphi"] * (row.text == "\N{GREEK SMALL LETTER PHI}"):
                context.notation.learn_from_words(replace(mention, name=name), start, named)
