"""A formula of a document in the plain language, with each name given the meaning it has there."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace

from ogive.derivations.documents.equations.statements import OTHERWISE, Piece
from ogive.derivations.documents.meaning import calls, owners, quantities, variables
from ogive.derivations.documents.meaning.context import Attempt
from ogive.derivations.documents.meaning.conventions import FUNCTION_WORDS
from ogive.derivations.documents.meaning.helpers import Helper
from ogive.derivations.documents.meaning.lenient import Lenient, Unreadable
from ogive.derivations.documents.meaning.mentions import (
    NOWHERE,
    Mention,
    is_letter,
    mention_at,
    symbol_of,
    tokens_of,
    with_label,
)
from ogive.derivations.errors import OgiveError, Source
from ogive.derivations.language.vocabulary import LETTERS as GREEK
from ogive.derivations.latex.reading import fragments
from ogive.derivations.latex.reading.conditions.cases import condition
from ogive.derivations.latex.reading.expressions import Stream
from ogive.derivations.latex.reading.fragments import Fragment
from ogive.derivations.latex.reading.names import Law, Names
from ogive.derivations.latex.reading.notation.probability import probabilistic
from ogive.derivations.latex.reading.notation.special import meijer
from ogive.derivations.latex.reading.tokens import Token, Tokens, has, split, walk

_RANDOM = "XYZTWN"
_OBSERVED = "xytzXYT"
_SELDOM_CUSTOMARY = ("phi", "varphi", "zeta", *"EJKUWY")
_BARE = {"f": "pdf(x)", "F": "cdf(x)"}
_BOUND = "_"  # after the name of a bound variable that would otherwise capture a free one

# What an incomplete gamma function is taken for, where the document does not say.
_GAMMAS = {
    "lowergamma": [("lowergamma(#1, #2)", ""), ("lowergamma(#1, #2)/Gamma(#1)", "regularised")],
    "uppergamma": [
        ("uppergamma(#1, #2)", ""),
        ("uppergamma(#1, #2)/Gamma(#1)", "regularised"),
        ("lowergamma(#1, #2)", "the lower one"),
        ("lowergamma(#1, #2)/Gamma(#1)", "the lower one, regularised"),
    ],
}


class Translator(Lenient):
    """`within` are the defined names whose text is being read, the innermost last."""

    def __init__(
        self, attempt: Attempt, names: Names | None = None, within: Sequence[Helper] = ()
    ) -> None:
        names = names or _names(attempt)
        super().__init__(Source(""), names, attempt.choices, attempt.context.is_extracted)
        self.attempt, self.within = attempt, within
        self.coverage: Fragment | None = None  # where the cases of the last side apply

    def side(self, pieces: Sequence[Piece]) -> Fragment:
        """One formula, or several as cases. The last case takes what the others leave."""
        values = [self.expression(self._tokens(piece.value), NOWHERE) for piece in pieces]
        stated = [piece.condition for piece in pieces if piece.condition not in ("", OTHERWISE)]
        tests = [condition(self, self._tokens(text), NOWHERE).test for text in stated]
        if pieces[0].condition == OTHERWISE or len(tests) < len(values) - 1:
            raise Unreadable("its cases are in an order that cannot be read")
        self.coverage = fragments.joined("or", tests) if len(tests) == len(values) else None
        value = values[-1]
        for test, earlier in reversed(list(zip(tests, values[:-1], strict=False))):
            value = fragments.call("if", test, earlier, value)
        return value

    def body_of(self, helper: Helper, formals: Sequence[str]) -> Fragment:
        """The first side of a definition that can be read."""
        bound = self.names.bound.difference(each + _BOUND for each in formals).union(formals)
        names = replace(self.names, bound=bound)
        key = helper, bound, *self.names.limits.items()
        known, errors = self.attempt.bodies, []
        for body in helper.bodies:
            try:
                if key not in known:
                    known[key] = Translator(self.attempt, names, (*self.within, helper)).side(body)
                return known[key]
            except OgiveError as error:
                errors.append(error)
        raise errors[0]

    def _tokens(self, text: str) -> Tokens:
        self.source, tokens = tokens_of(text)
        if not tokens:
            raise Unreadable("a side is empty")
        return tokens

    def plain(self, letter: str) -> str:
        """The name that a letter has here."""
        if letter + _BOUND in self.names.bound:
            return letter + _BOUND
        return letter if letter in self.names.bound else self.attempt.renamed.get(letter, letter)

    def new_name(self, tokens: Tokens) -> str:
        name, attempt = super().new_name(tokens), self.attempt
        is_free = name in attempt.renamed.values() and name not in attempt.renamed
        is_parameter = attempt.owner and name in attempt.owner.parameters
        return name + _BOUND * bool(is_free or is_parameter)

    @contextmanager
    def binding(self, indices: Sequence[str], *limits: Fragment) -> Iterator[None]:
        if limits and self.names.bound.isdisjoint(limits[0].symbols | limits[1].symbols):
            self.attempt.limits.append((limits[0].text, limits[1].text))
        with super().binding(indices, *limits):
            yield

    def is_whole(self, value: Fragment) -> bool:
        return super().is_whole(value) or value.text in tuple("ijkmnrx")

    def named(self, token: Token, stream: Stream) -> Fragment:
        mention = mention_at(self, token, stream)
        if "_hat" in mention.name:
            raise Unreadable("it is about estimates")
        if value := self._random(mention, stream) or meijer(self, mention.word, stream):
            return value
        return (
            self._symbol(mention)
            or self._defined_or_quantity(mention, stream)
            or self._observation(mention)
            or self._customary(mention, stream)
            or self._stranger(mention, stream)
        )

    def with_power(self, value: Fragment, mention: Mention) -> Fragment:
        if mention.order and value.text != self.plain(mention.name):
            raise Unreadable(f"{mention.shown} has the order of a derivative")
        return self.power(value, mention.power, NOWHERE) if mention.power else value

    def _random(self, mention: Mention, stream: Stream) -> Fragment | None:
        """A random variable, or its expectation, variance or probability."""
        if mention.name in self.values and (mention.indices or mention.rank):
            raise Unreadable("it is about several random variables")
        for reader in (quantities.of_order_statistic, quantities.information):
            if mention.name == "E" and (expectation := reader(self, mention, stream)):
                return expectation
        if value := self._stand_in(mention.word):
            return value
        for other in (variables.of_described, variables.of_comparison):
            if value := other(self, mention, stream):
                return value
        operand = stream.peek()
        value = probabilistic(self, mention.word, stream)
        if value and self.attempt.owner:
            letters = {each.text for each in walk((operand,))}.intersection(self.names.random)
            owners.note_random(self.attempt, self.attempt.owner, letters)
        return value

    def _symbol(self, mention: Mention) -> Fragment | None:
        name = with_label(mention.name, mention.label)
        is_own = self.plain(name) in self.names.bound or name in ("x", *self.attempt.symbols)
        if not (is_own or name in self.attempt.renamed) or mention.has_list or mention.rank:
            return None
        value = self._sole_observation(name) or fragments.symbol(self.plain(name))
        return self.with_power(value, mention)

    def _sample_indices(self) -> list[str]:
        whole = ("1", self.attempt.sample_size)
        return [name for name, limits in self.names.limits.items() if limits == whole]

    def _sole_observation(self, name: str) -> Fragment | None:
        """A bare x within a sum over the sample, in a formula that has no x of its own."""
        indices = self._sample_indices()
        if (
            self.plain(name) != "x"
            or "x" in self.names.bound
            or not (indices and self.attempt.has_sample)
        ):
            return None
        self.attempt.assumed.append(f"x in a sum over the sample is x_{indices[-1]}")
        return fragments.entry("x", fragments.symbol(indices[-1]))

    def _observation(self, mention: Mention) -> Fragment | None:
        if mention.name not in tuple(_OBSERVED) or len(mention.indices) != 1:
            return None
        value = self.observation(mention.indices[0])
        return value and self.with_power(value, mention)

    def observation(self, index: Tokens) -> Fragment | None:
        """The entry of the sample that a subscript means, if it is one."""
        name, owner = self.plain(symbol_of(index)), self.attempt.owner
        if owner is None or name not in (*self._sample_indices(), "i"):
            return None
        whole = ("1", self.attempt.sample_size)
        if self.names.limits.get(name, whole) != whole:
            return None
        self.attempt.has_sample = True
        return fragments.entry("x", fragments.symbol(name))

    def _defined_or_quantity(self, mention: Mention, stream: Stream) -> Fragment | None:
        """Of a definition and a description of the same symbol, the nearer is meant."""
        context, statement = self.attempt.context, self.attempt.statement
        helpers = calls.candidates(self, mention)
        roles = quantities.roles(self.attempt, mention)
        latest = next(
            (each for each in context.laws.before(statement.at) if not each.is_aside), None
        )
        if latest and mention.shown in latest.parameters and not (roles and roles[0].takes_bracket):
            roles = []  # the sigma of one law is not the standard deviation of another
        if roles and helpers:
            first, taught = helpers[0], context.notation.last_taught(mention, statement.at)
            is_own = first.is_declared or len(first.formals) == len(mention.entries) > 1
            is_later = is_own and taught < first.statement.at <= statement.at
            is_later |= len(first.formals) > 1 and not any(
                role.takes_bracket for role in context.notation.roles(first.head, statement.at)
            )
            is_factor = first in self.attempt.helpers and not first.formals  # h/a + h(b - a)
            if is_later or is_factor or context.helpers.is_attached(first, statement):
                roles = []
        if roles:
            role, value = quantities.quantity(self, mention, roles)
            if role.takes_bracket:
                stream.take()
            return value
        if not helpers:
            return (
                calls.slope(self, mention, stream)
                or calls.general_sequence(self, mention)
                or quantities.exponentiated(self, mention, stream)
                or variables.of_subscript(self, mention, stream)
            )
        if self._is_customary(mention, stream):
            return None
        return self.with_power(calls.value(self, mention, helpers, stream), mention)

    def _is_customary(self, mention: Mention, stream: Stream) -> bool:
        """A function that the document defines is first tried as the one that it looks like."""
        if not mention.bracket or mention.name in _SELDOM_CUSTOMARY:
            return False
        with suppress(OgiveError):
            if self._built_in(mention.word, Stream(stream.tokens, stream.last)):
                own = f"{mention.name} as the document defines it"
                return not self.choices.either(f"own {mention.name}", "", own)
        return False

    def _customary(self, mention: Mention, stream: Stream) -> Fragment | None:
        word = mention.word
        if word.name == "i" and self.attempt.is_complex and not word.below:
            return self.raised(Fragment("I"), word)
        if word.name == "C" and word.below and word.above and word.above[0].kind != "-":
            pair = [self.expression(each, word.token) for each in (word.below, word.above)]
            is_swapped = self.choices.either("combinations", "", "C_k^n as n choose k")
            return fragments.call("binomial", *pair[:: -1 if is_swapped else 1])
        words = FUNCTION_WORDS.get(word.name)
        if words and not self.attempt.context.prose.mentions(words):
            if word.name != "zeta" or not mention.bracket:
                return None
            self.attempt.doubts.append("the document does not say that zeta is Riemann's")
        if word.name == "L" and word.below and word.above and word.above[0].text != "(":
            word = replace(word, above=(replace(mention.bracket or NOWHERE, items=word.above),))
        value = self._built_in(word, stream)
        function = value.text.partition("(")[0] if value and not word.above else ""
        if function not in _GAMMAS:
            return value
        options = [(text, how and f"{word.name}(a, z) as {how}") for text, how in _GAMMAS[function]]
        arguments = (self.expression(each, word.token) for each in mention.entries)
        return fragments.filled(self.choices.among(function, options), *arguments)

    def _stranger(self, mention: Mention, stream: Stream) -> Fragment:
        """A symbol that nothing explains. It may be a parameter, or a variable of the statement."""
        name, word = with_label(mention.name, mention.label), mention.word
        if mention.name.endswith("_bar") and name[:-4] in (*GREEK, "p") and not mention.has_list:
            self.attempt.assumed.append(f"{name} is 1 - {name[:-4]}")
            complement = fragments.filled("1 - #1", fragments.symbol(name[:-4]))
            return self.raised(complement, word)
        if name in _BARE and self.attempt.owner and not mention.bracket:
            owner = self.attempt.laws[self.attempt.owner.family] = self.attempt.owner
            self.attempt.doubts.append(f"{name} alone may not be {name}(x)")
            value = Fragment(_BARE[name], symbols=frozenset({"x", *owner.parameters}))
            return self.raised(value, word)
        if name == "gamma" and not mention.has_list and self._has_eulers_constant():
            self.attempt.assumed.append("gamma is Euler's constant")
            if not self.attempt.context.prose.mentions("euler"):
                self.attempt.doubts.append("the document does not say what gamma is")
            return self.raised(Fragment("euler_gamma"), word)
        below = {self.plain(each.text) for each in walk(word.below) if each.kind == "name"}
        is_indexed = (
            not below.isdisjoint({*self.names.bound, *self.attempt.renamed.values()})
            or "," in mention.label
        )
        if word.token.font == "bold" or not is_letter(mention.name) or is_indexed or mention.rank:
            raise Unreadable(f"{mention.shown} is not defined")
        if _is_applied(mention) or not re.fullmatch(r"\w+", name):
            raise Unreadable(f"the function {mention.shown} is not defined")
        return self.raised(fragments.symbol(name), word)

    def _has_eulers_constant(self) -> bool:
        """Not if the letter is a parameter, or a variable of the left side."""
        attempt, (first, *others) = self.attempt, self.attempt.statement.sides
        is_parameter = any("gamma" in law.parameters for law in attempt.context.laws)
        is_variable = others and re.search(r"\\gamma(?! ?_)", first[0].value)
        return bool(attempt.owner) and not (is_parameter or is_variable)

    def _accented(self, accent: Token, stream: Stream) -> Fragment:
        if accent.text != "bar" or self.attempt.owner is None:
            raise Unreadable(
                "it is about estimates" if accent.text == "hat" else "an accent is not explained"
            )
        self.attempt.has_sample = True
        with self.knowing(vectors={"x"}, sample_size=self.attempt.sample_size):
            return super()._accented(accent, stream)

    def _integral(self, token: Token, stream: Stream) -> Fragment:
        """One of the density that has no limits is over the whole line."""
        if stream.peek().kind in ("_", "^"):
            return super()._integral(token, stream)
        stream.tokens.extendleft(reversed(tokens_of(r"_{-\infty}^{\infty}")[1]))
        value = super()._integral(token, stream)
        if not re.search(r"\bpdf\(", value.text):
            raise Unreadable("an integral has no limits")
        return value

    def _derivative(self, above: Tokens, below: Tokens, stream: Stream) -> Fragment:
        value = super()._derivative(above, below, stream)
        return replace(value, text=quantities.simplified(value.text))


def _is_applied(mention: Mention) -> bool:
    """Whether a letter that nothing explains looks like a function of its bracket."""
    if mention.name.endswith("_cal"):
        return True
    if not mention.bracket or mention.bracket.text != "(":
        return mention.has_list or bool(mention.bracket and mention.name in ("E", "P", "W", "Psi"))
    inside = mention.bracket.items
    is_function_letter = mention.name[0].isupper() or mention.name in tuple("fgh")
    is_simple = bool(symbol_of(inside)) and len(split(inside, ",")) == 1 and not mention.power
    return mention.has_list or is_simple or (is_function_letter and not has(inside, "+", "-"))


def _names(attempt: Attempt) -> Names:
    owner = attempt.owner
    own = [owner.label] if owner and re.fullmatch(r"[A-Z](_\w)?", owner.label) else []
    letters = [each for each in (*_RANDOM, *own) if each not in attempt.symbols] if owner else []
    return Names(
        random=dict.fromkeys(letters, Law(is_discrete=bool(owner and owner.is_discrete))),
        parameters=owner.parameters if owner else (),
        assumed=("Phi", "laguerre"),
    )
