"""A use of a name that the document defines, as a call of an entry of `[define]`."""

from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING

from ogive.derivations.documents.meaning.conventions import LETTERS
from ogive.derivations.documents.meaning.helpers import Helper
from ogive.derivations.documents.meaning.lenient import Unreadable
from ogive.derivations.documents.meaning.mentions import NOWHERE, Mention, symbol_of
from ogive.derivations.errors import OgiveError
from ogive.derivations.latex.reading import fragments
from ogive.derivations.latex.reading.conditions.cases import condition
from ogive.derivations.latex.reading.expressions import Stream
from ogive.derivations.latex.reading.fragments import Fragment
from ogive.derivations.latex.reading.tokens import Tokens, has, spelling, split

if TYPE_CHECKING:
    from ogive.derivations.documents.meaning.translator import Translator

MAX_DEPTH = 12
_SEQUENCE = "1/factorial(n + 1)"
_MOST_TRIED = 4  # of the definitions of one name


def candidates(parser: "Translator", mention: Mention) -> list[Helper]:
    """The definitions whose shape this use of a name fits, the likeliest first."""
    attempt = parser.attempt
    if mention.shown in attempt.statement.formals:
        return []
    # A name within a definition means what it meant there, unless it is defined again here.
    helpers = attempt.context.helpers.nearest(mention.name, attempt.statement)
    if parser.within and parser.within[-1].statement is not attempt.statement:
        inner = parser.within[-1].statement
        near = attempt.context.helpers.nearest(mention.name, inner)
        attached = [each for each in near if attempt.context.helpers.is_attached(each, inner)]
        helpers = list(dict.fromkeys([*attached, *helpers, *near]))
    usable = [each for each in helpers if each not in parser.within and _fits(each, mention)]
    if mention.has_list:  # B(a, b) is not the B(a, b; x) that it helps to define
        usable = [each for each in usable if len(each.formals) == len(mention.entries)] or usable
    exact = [each for each in usable if each.subscripts(mention) is not None]
    literal = [each for each in exact if mention.indices and not each.subscripts(mention)]
    distinct = {each.text: each for each in reversed(literal or exact or usable)}
    return [each for each in helpers if each in distinct.values()][:_MOST_TRIED]


def _fits(helper: Helper, mention: Mention) -> bool:
    if helper.formals[:1] == ["X"] and [symbol_of(each) for each in mention.entries[:1]] != ["X"]:
        return False
    if helper.subscripts(mention) is None:
        return not helper.head.indices and mention.label in ("i", "j")  # u_i, where u is of x
    if mention.has_list and len(helper.formals) > 1:
        return len(mention.entries) <= len(helper.formals) or helper.formals[0] in LETTERS["point"]
    return bool(helper.formals) or not mention.has_list or mention.name[0] not in "BGg"


def value(
    parser: "Translator", mention: Mention, helpers: list[Helper], stream: Stream
) -> Fragment:
    """The call. Where another definition could be meant, that is another reading."""
    attempt = parser.attempt
    if len(parser.within) > MAX_DEPTH:
        raise Unreadable(f"{mention.shown} is defined through more than {MAX_DEPTH} other names")
    if spelling(mention.power) == "-1" and helpers[0].head.bracket:
        raise Unreadable(f"{mention.shown} to the -1 may be an inverse function")
    rivals = _rivals(parser, helpers)
    options = [(each, _remark(mention, each) * (len(rivals) > 1)) for each in rivals]
    chosen = parser.choices.among(f"definition of {mention.name}", options)
    helper, call = chosen, _call(parser, mention, chosen)
    # A name that a proof has put to another use gets its meaning back afterwards.
    is_firm = chosen.is_declared and attempt.context.helpers.is_attached(chosen, attempt.statement)
    is_open = chosen is helpers[0] and not is_firm and not _is_closed(parser, call)
    for other in (each for each in helpers[1:] if is_open and each.is_declared):
        with suppress(OgiveError):
            if _is_closed(parser, further := _call(parser, mention, other)):
                helper, call = other, further
                break
    _note_doubts(parser, mention, helper)
    attempt.helpers.append(helper)
    attempt.context.used.add(helper)
    if _takes_bracket(helper, mention):
        stream.take()
    elif helper.formals and stream.peek().text == mention.name:
        if not parser.is_extracted:
            raise Unreadable(f"{mention.name} is printed twice over")
        attempt.assumed.append(f"{mention.name} is doubled only in the extracted text")
        attempt.doubts.append(f"{mention.name} is printed twice over")
        return fragments.ONE
    return call


def slope(parser: "Translator", mention: Mention, stream: Stream) -> Fragment | None:
    """C'(z), where the document defines C."""
    if mention.word.primes != 1 or len(mention.entries) != 1 or mention.indices:
        return None
    helpers = [
        each
        for each in candidates(parser, replace(mention, name=mention.word.name))
        if each.formals
    ]
    if not helpers or mention.name[:-1] in ("psi", "Psi", "Gamma"):
        return None
    formal = helpers[0].formals[0]
    body = parser.body_of(helpers[0], [formal])
    name = parser.attempt.context.defines.add(
        mention.name, [formal], f"diff({body.text}, {formal})"
    )
    call = fragments.call(name, parser.expression(stream.take().items, NOWHERE))
    return parser.with_power(replace(call, symbols=call.symbols | body.symbols - {formal}), mention)


def general_sequence(parser: "Translator", mention: Mention) -> Fragment | None:
    """The a_n of a power series distribution, of which only a_n > 0 is said. One is tried."""
    attempt = parser.attempt
    context, name = attempt.context, mention.name
    if (
        attempt.owner is None
        and attempt.renamed.get(mention.label) == "x"
        and mention.label in "nk"
    ):
        facts = context.facts_within(
            attempt.statement.at, context.prose.reach(attempt.statement.at)
        )
        context.sequences.update(name for fact in facts if fact.ends(mention.shown)[0])
    if name not in context.sequences or len(mention.indices) != 1:
        return None
    attempt.assumed.append(f"{name}_n is any positive sequence, and {_SEQUENCE} is the one tried")
    call = fragments.call(
        context.defines.add(name, ["n"], _SEQUENCE), _index(parser, mention.indices[0])
    )
    return parser.with_power(call, mention)


def _rivals(parser: "Translator", helpers: list[Helper]) -> list[Helper]:
    """The likeliest definition, and any other that is displayed or declared in this section."""
    context, statement = parser.attempt.context, parser.attempt.statement
    first, section = helpers[0], context.prose.section(statement.at)
    if context.helpers.is_attached(first, statement):
        return [first]
    near = [
        each for each in helpers if section.holds(each.statement.at) and each.text != first.text
    ]
    return [first, *[each for each in near if each.is_declared or each.is_displayed][:1]]


def _remark(mention: Mention, helper: Helper) -> str:
    return f"{mention.shown} as defined at line {helper.statement.row.lines[0]}"


def _is_closed(parser: "Translator", call: Fragment) -> bool:
    """Whether it brings in no symbol that the statement could not have."""
    attempt = parser.attempt
    known = {*attempt.symbols, *attempt.renamed.values(), *parser.names.bound, "x", "n", "i"}
    return call.symbols <= known if attempt.owner else call.symbols.isdisjoint({"p", "u"} - known)


def _note_doubts(parser: "Translator", mention: Mention, helper: Helper) -> None:
    attempt = parser.attempt
    context, statement = attempt.context, attempt.statement
    if helper.subscripts(mention):
        others = context.helpers.named(mention.name)
        if any(each.head.label in ("0", "1") for each in others) or helper.statement.remarks:
            attempt.doubts.append(f"{mention.shown} is defined in parts")
    if context.helpers.is_attached(helper, statement):
        return
    places = [statement.at, *([attempt.owner.at] if attempt.owner else [])]
    used = attempt.owner.foundations if attempt.owner else attempt.laws.values()
    beneath = [law.at for law in used if law.members]
    is_near = any(context.prose.section(at).holds(helper.statement.at) for at in places + beneath)
    is_stale = any(helper.statement.at < law.at < min(places) for law in context.laws.found)
    is_lasting = helper.head.bracket or (
        helper.is_declared and (helper.head.indices or not is_stale)
    )
    if not (is_near or is_lasting):
        attempt.doubts.append(f"{mention.shown} is taken from line {helper.statement.row.lines[0]}")


def _takes_bracket(helper: Helper, mention: Mention) -> bool:
    if not mention.bracket or mention.has_list:
        return mention.has_list
    first = mention.entries[0]
    if not helper.formals:
        return spelling(first) in ("x", "x_i") and not mention.power
    if helper.head.bracket and helper.head.bracket.text != mention.bracket.text:
        return False
    is_function_of_point = helper.formals[0] in LETTERS["point"] and not helper.head.indices
    is_vector = helper.head.has_list and len(helper.formals) == 1
    if is_function_of_point and mention.power and not symbol_of(first):
        return False  # as in v^{b-1}(1 - x)
    return (
        is_function_of_point
        or (len(helper.formals) == 1 and not is_vector)
        or bool(symbol_of(first))
    )


def _call(parser: "Translator", mention: Mention, helper: Helper) -> Fragment:
    subscripts = helper.subscripts(mention)
    for tokens in (each for each in (subscripts or {}).values() if has(each, "relation")):
        # A subscript such as k >= 1 keeps only the terms that meet it.
        plain = replace(mention, indices=tuple(split(e, "relation")[0] for e in mention.indices))
        test = condition(parser, tokens, NOWHERE).test
        return fragments.call("if", test, _call(parser, plain, helper), fragments.ZERO)
    values = {name: _index(parser, each) for name, each in (subscripts or {}).items()}
    if subscripts is None:
        observation = parser.observation(mention.indices[0])
        if observation is None:
            raise Unreadable(f"{mention.shown} is not defined")
        values[helper.formals[0] if helper.formals else "x"] = observation
    elif _takes_bracket(helper, mention):
        values |= _arguments(parser, mention, helper)
    body = parser.body_of(helper, list(values))
    if subscripts is None and body.symbols.isdisjoint(values):
        raise Unreadable(f"{mention.shown} is not defined")
    formals = [name for name in values if name in body.symbols]
    # An index that the text lacks is a label, as the l of x_l is.
    is_changed = any(values[name].text != name for name in subscripts or () if name not in formals)
    if is_changed and helper.head.label not in ("i", "j", "k") and "," not in helper.head.label:
        raise Unreadable(f"{mention.shown} is not defined")
    printed = helper.head.name if formals and subscripts else helper.head.shown
    name = parser.attempt.context.defines.add(printed, formals, body.text)
    call = fragments.call(name, *(values[each] for each in formals)) if formals else Fragment(name)
    return Fragment(call.text, symbols=call.symbols | body.symbols.difference(formals))


def _index(parser: "Translator", tokens: Tokens) -> Fragment:
    if len(tokens) == 1 and tokens[0].text in (*"ijklmnrsu", "ell"):
        return fragments.symbol(parser.plain(tokens[0].text))
    return parser.expression(tokens, NOWHERE)


def _arguments(parser: "Translator", mention: Mention, helper: Helper) -> dict[str, Fragment]:
    """The values in the bracket, but for parameters that are passed under their own names."""
    formals = helper.formals or ["x"]
    values = {}
    for k, (formal, tokens) in enumerate(zip(formals, mention.entries, strict=False)):
        if not formal:
            own, given = (parser.expression(e, NOWHERE) for e in (helper.head.entries[k], tokens))
            if own.text != given.text:
                raise Unreadable(f"{mention.shown} is defined only with the argument {own.text}")
            continue
        is_vector = len(tokens) == 1 and tokens[0].font == "bold"
        is_same = symbol_of(tokens) == formal == parser.plain(formal)
        is_variable = (
            k == 0 and formal in LETTERS["point"] and formal not in parser.names.parameters
        )
        if not is_vector and (is_variable or not is_same):
            values[formal] = parser.expression(tokens, mention.word.token)
    return values
