"""A name as it is printed, with its accent, scripts and bracket, before its meaning is known."""

import re
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

from ogive.derivations.errors import OgiveError, Source
from ogive.derivations.language.vocabulary import LETTERS
from ogive.derivations.latex.reading.expressions import Arithmetic, Scripted, Stream
from ogive.derivations.latex.reading.lexing.pairing import tokenize
from ogive.derivations.latex.reading.names import Names
from ogive.derivations.latex.reading.tokens import Token, Tokens, has, spelling, split, unbraced

NOWHERE = Token("end", "", 0)

_ACCENTS = ("bar", "hat", "tilde", "cal")
_WORD = re.compile(r"^([A-Za-z]{3,}|[A-Z][A-Za-z]|rh|sf)(?= ?(?:$|[(\[_]))")
_PROBABILITY = re.compile(
    r"(?:P|\\Pr|\\math(?:bb|rm|sf)\{Pr?\}) ?(?:[(\[]|\\\{) ?(?P<of>[A-Z]) ?"
    r"(?P<sign>=|>|\\leq?|≤) ?(?P<at>[a-z](?: ?;[^()=]*)?) ?(?:[)\]]|\\\})"
)


@dataclass(frozen=True)
class Mention:
    """`indices` are the entries of its subscript, and those of a label such as ^{(1)}.

    `rank` is the i and n of an order statistic. `bracket` may hold arguments, or be a factor.
    """

    word: Scripted
    name: str
    indices: tuple[Tokens, ...]
    rank: tuple[Tokens, ...]
    power: Tokens
    bracket: Token | None

    @cached_property
    def label(self) -> str:
        return ",".join(map(spelling, self.indices))

    @property
    def entries(self) -> list[Tokens]:
        return split(self.bracket.items, ",") if self.bracket else []

    @cached_property
    def has_list(self) -> bool:
        """Whether the bracket can be no factor."""
        entries = self.entries
        return len(entries) > 1 or any(
            len(each) == 1 and each[0].font == "bold" for each in entries
        )

    @cached_property
    def order(self) -> Tokens:
        """The n of f^{(n)}(x)."""
        is_marked = self.bracket and len(self.power) == 1 and self.power[0].text == "("
        return self.power[0].items if is_marked and len(self.power[0].items) == 1 else ()

    @cached_property
    def shown(self) -> str:
        return self.name + (f"_{self.label}" if self.label else "")


@lru_cache(maxsize=4096)
def tokens_of(text: str) -> tuple[Source, Tokens]:
    source = Source(text)
    return source, _with_accents(tokenize(source, Names()))


@lru_cache(maxsize=4096)
def as_left_side(text: str) -> str:
    """The text, with a name such as Skewness as one word, and P(X = k) as the function it is."""
    if event := _PROBABILITY.fullmatch(text):
        function = {"=": "pmf", ">": "sf"}.get(event["sign"], "cdf")
        return rf"\mathrm{{{function}}}_{event['of']}({event['at']})"
    text = re.sub(
        r"^\\sqrt ?\{ ?\\beta_\{?1\}? ?\}$",
        "Skewness",
        re.sub(r"^([A-Z])\.([A-Z])\.?$", r"\1\2", text),
    )
    text = _WORD.sub(r"\\mathrm{\1}", text)
    return text if lone(text) else re.sub(r"^\\mathrm\{(\w+)\}", r"\1", text)


def mention_at(parser: Arithmetic, token: Token, stream: Stream) -> Mention:
    """Take the scripts of a name from the stream. Its bracket is left there."""
    word = parser.scripts(token, stream)
    name, power = word.name + "'" * word.primes, word.above
    scripts = [word.below] if word.below else []
    if spelling(power) in ("*", "star", "dagger"):
        name, power = f"{name}_star", ()
    elif len(power) == 1 and power[0].text == "(":
        inside = power[0].items
        if has(inside, ",") or (word.below and spelling(inside).isdigit()):
            scripts, power = [*scripts, inside], ()
    indices: list[Tokens] = []
    rank: tuple[Tokens, ...] = ()
    for script in scripts:
        ranked = re.fullmatch(r"(?:[A-Z]_?)?\(?(\w+);(\w+)\)?", spelling(script))
        if ranked:
            rank = tuple((_letter(each, token),) for each in ranked.groups())
        else:
            indices += map(unbraced, split(script, ","))
    bracket = stream.peek() if stream.peek().is_bracket else None
    return Mention(word, name, tuple(indices), rank, power, bracket)


@lru_cache(maxsize=4096)
def lone(text: str) -> Mention | None:
    """The name that the text consists of, if it is just one, with any bracket."""
    with suppress(OgiveError):
        source, tokens = tokens_of(text)
        stream = Stream(unbraced(tokens), NOWHERE)
        if stream.peek().kind == "name":
            mention = mention_at(Arithmetic(source, Names()), stream.take(), stream)
            return mention if len(stream.tokens) == bool(mention.bracket) else None
    return None


def symbol_of(tokens: Tokens) -> str:
    """The plain name of a letter with at most a short subscript, such as alpha1; else nothing."""
    tokens = unbraced(tokens)
    match [token.kind for token in tokens]:
        case ["name"]:
            return tokens[0].text
        case ["name", "_", _] if (label := spelling(tokens[2:])).isalnum():
            return with_label(tokens[0].text, label)
    return ""


def with_label(name: str, label: str) -> str:
    return name + (label if label.isdigit() or not label else f"_{label}")


def is_letter(name: str) -> bool:
    stem = name.partition("_")[0].rstrip("0123456789")
    return stem in LETTERS or (len(stem) == 1 and stem.isalpha())


def _letter(text: str, at: Token) -> Token:
    return Token("number" if text.isdigit() else "name", text, at.position)


def _with_accents(tokens: Tokens) -> Tokens:
    r"""With \bar{G} as the name G_bar. A bar over the sample is left for its mean."""
    kept: list[Token] = []
    for token in tokens:
        token = replace(token, items=_with_accents(token.items))
        under = unbraced((token,))
        is_accented = kept and kept[-1].kind == "command" and kept[-1].text in _ACCENTS
        is_simple = len(under) == 1 or (len(under) > 1 and under[1].text in ("_", "("))
        if is_accented and is_simple and under[0].kind == "name" and is_letter(under[0].text):
            accent = kept[-1].text
            if accent != "bar" or under[0].text not in tuple("xXyYtT"):
                kept[-1:] = [replace(under[0], text=f"{under[0].text}_{accent}"), *under[1:]]
                continue
        kept.append(token)
    return tuple(kept)
