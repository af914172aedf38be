r"""LaTeX as a tree of tokens, with its brackets paired and its layout removed.

| kind     | text                                                                       |
|----------|----------------------------------------------------------------------------|
| name     | a letter, or a name spelt out: x, alpha, log, ete.pdf                      |
| number   | its digits                                                                 |
| plain    | text that stays in the plain language                                      |
| command  | frac, sum, ...; pFq, whose items are p and q                               |
| group    | the opening bracket: ( [ \{ | floor ceil, an invisible {, cases, array     |
| relation | = < <= > >= != in, and ~ for "approximately"                               |
| ,        | , ; . and the | of f(x | a); words such as "for" are commas too            |
| parity   | odd, even                                                                  |
| at       | the bar of F(t)|_a^b                                                       |
| others   | + - * / ^ _ ! ' & \\ and others, which are their own kind                  |
"""

from collections.abc import Iterator
from dataclasses import dataclass

MAX_NESTING = 40


@dataclass(frozen=True)
class Token:
    kind: str
    text: str
    position: int
    items: tuple["Token", ...] = ()
    closer: str = ""
    starts_line: bool = False
    font: str = ""  # upright, bold, blackboard or tilde

    @property
    def is_bracket(self) -> bool:
        return self.kind == "group" and self.text in ("(", "[", r"\{")


Tokens = tuple[Token, ...]


def split(tokens: Tokens, kind: str) -> list[Tokens]:
    """The stretches between the tokens of one kind."""
    parts: list[list[Token]] = [[]]
    for token in tokens:
        if token.kind == kind:
            parts.append([])
        else:
            parts[-1].append(token)
    return list(map(tuple, parts))


def spelling(tokens: Tokens) -> str:
    """The tokens run together, without invisible braces."""
    return "".join(
        spelling(each.items) if each.text == "{" else each.text + spelling(each.items) + each.closer
        for each in tokens
    )


def walk(tokens: Tokens) -> Iterator[Token]:
    """The tokens at every depth."""
    for token in tokens:
        yield token
        yield from walk(token.items)


def has(tokens: Tokens, *kinds: str) -> bool:
    """Whether a token of one of these kinds stands outside all brackets."""
    return any(token.kind in kinds for token in tokens)


def unbraced(tokens: Tokens) -> Tokens:
    """Without any invisible braces round the whole."""
    while len(tokens) == 1 and tokens[0].text == "{":
        tokens = tokens[0].items
    return tokens


def without_commas(tokens: Tokens) -> Tokens:
    """Without the punctuation, or a word such as "if", at either end."""
    inner = [k for k, token in enumerate(tokens) if token.kind != ","]
    return tokens[inner[0] : inner[-1] + 1] if inner else ()
