"""The slips that authors and typesetters make, as small edits of a formula's text."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations, pairwise, takewhile

from ogive.derivations.errors import Source
from ogive.derivations.reader import Syntax
from ogive.derivations.syntax import parse, spell
from ogive.derivations.vocabulary import LIKELIHOOD, POINTWISE, QUANTITIES

_TOKEN = re.compile(r"\s*(?:[\w.]+|\S)")
_CONTEXT = 5  # tokens
_RANGES = ("sum", "product", "integral")
_ATOMS = ("number", "name", "element", "call", "qualified", "group")
_CONFUSED = (
    ("lowergamma", "uppergamma"),
    ("Gamma", "factorial"),
    ("cdf", "sf"),
    ("pdf", "cdf"),
    ("erf", "erfc"),
    ("sin", "cos"),
    ("sinh", "cosh"),
    ("min", "max"),
    ("exp", "log"),
    ("mean", "median"),
    ("Beta", "binomial"),
)


@dataclass(frozen=True)
class Edit:
    """Replace `text[start:end]` by `new`."""

    text: str
    start: int
    end: int
    new: str

    @property
    def result(self) -> str:
        return f"{self.text[: self.start]}{self.new}{self.text[self.end :]}"

    def __str__(self) -> str:
        """The change, with only its surroundings shown if what it is part of is long."""
        old, new = (
            _TOKEN.findall(" ".join(each.split()))
            for each in (self.text[self.start : self.end], self.new)
        )
        head = _in_common(old, new)
        tail = _in_common(old[head:][::-1], new[head:][::-1])
        head, tail = (count - _CONTEXT if count > 2 * _CONTEXT else 0 for count in (head, tail))
        old_text, new_text = (
            "..." * bool(head) + "".join(each[head : len(each) - tail]).strip() + "..." * bool(tail)
            for each in (old, new)
        )
        return f"`{old_text}` becomes `{new_text}`"


def _in_common(first: list[str], second: list[str]) -> int:
    return len(list(takewhile(lambda pair: pair[0] == pair[1], zip(first, second, strict=False))))


def parsed(text: str) -> Syntax:
    return parse(Source(text)).children[0]


def sides(text: str) -> list[list[Syntax]]:
    """The sides of each relation in a statement."""
    root = parsed(text)
    return [
        each.children[::2] for each in (root.children if root.data == "conjunction" else [root])
    ]


def is_quantity(syntax: Syntax) -> bool:
    word = syntax.children[1 if syntax.data == "qualified" else 0]
    return syntax.data in ("name", "call", "qualified") and word in (
        *POINTWISE,
        *QUANTITIES,
        *LIKELIHOOD,
    )


def printed_parts(text: str) -> list[Syntax]:
    """The sides that a paper asserts, rather than the one that says what they stand for."""
    parts = []
    for first, *others in sides(text):
        is_reversed = not is_quantity(first) and all(
            is_quantity(s) or s.data == "number" for s in others
        )
        parts += [first] if is_reversed else others
    return parts


class Editor:
    """Edits of some parts of a text. A slip may have put in or left out any of `symbols`."""

    # The methods that make edits, from the smallest and likeliest kind of slip to the largest.
    KINDS = (
        "signs",
        "functions",
        "bounds",
        "stray_factors",
        "exponents",
        "shifted_symbols",
        "constants",
        "off_by_one",
        "swapped_symbols",
        "operators",
        "stray_terms",
        "unknown_constants",
        "missing_exponents",
        "missing_factors",
    )

    def __init__(self, text: str, parts: list[Syntax], symbols: Collection[str]) -> None:
        self.text, self.parts, self.symbols = text, parts, list(symbols)
        self.nodes = [node for part in parts for node in part.iter_subtrees_topdown()]
        ranges = [
            node.children[1].children for node in self._all("call") if node.children[0] in _RANGES
        ]
        self._declared = {
            id(name) for arguments in ranges for name in arguments[1].find_data("name")
        }
        self._limits = {
            id(end)
            for call in self._all("call")
            if call.children[0] in ("sum", "product")
            for end in call.children[1].children[2:]
        }
        self.indices = [self.of(name) for name in self._all("name") if id(name) in self._declared]

    def of(self, node: Syntax) -> str:
        return self.text[node.meta.start_pos : node.meta.end_pos]

    def replace(self, node: Syntax, new: str) -> Edit:
        return Edit(self.text, node.meta.start_pos, node.meta.end_pos, new)

    def within(self, node: Syntax, changes: list[tuple[Syntax, str]]) -> Edit:
        """An edit of `node`, in which some of its pieces are replaced."""
        text = self.text[: node.meta.end_pos]
        spans: list[tuple[Syntax, str]] = [
            (getattr(piece, "meta", piece), new) for piece, new in changes
        ]
        for span, new in sorted(spans, key=lambda each: -each[0].start_pos):
            text = text[: span.start_pos] + new + text[span.end_pos :]
        return self.replace(node, text[node.meta.start_pos :])

    def scaled(self, factor: str) -> Edit:
        """The first part times a factor."""
        part = self.parts[0]
        text = self.of(part)
        text = f"({text})" if part.data == "sum" or text.startswith("-") else text
        if factor.startswith("1/"):
            return self.replace(part, text + factor[1:])
        return self.replace(part, f"-{text}" if factor == "-1" else f"{factor}*{text}")

    def signs(self) -> Iterator[Edit]:
        for node in self._all("sum"):
            for sign in node.children[1::2]:
                yield self.within(node, [(sign, "-" if sign.type == "PLUS" else "+")])
        for node in self._all("signed"):
            yield self.replace(node, self.of(node.children[1]))
        for node in self._slots():
            leading = node.children[0] if node.data == "sum" else node
            if not self.of(leading).startswith("-") and self.of(leading) != "0":
                yield self.within(node, [(leading, f"-{self.of(leading)}")])
        for power in self._all("power"):
            exponent = power.children[1]
            if exponent.data != "signed":
                yield self.within(power, [(exponent, f"(-{self.of(exponent)})")])
        for node in self._all("sum"):
            if len(node.children) == 3 and node.children[1].type == "MINUS":
                yield self.replace(
                    node, f"{self.of(node.children[2])} - {self.of(node.children[0])}"
                )

    def functions(self) -> Iterator[Edit]:
        for node in self._all("call", "qualified", "name"):
            word = node.children[node.data == "qualified"]
            for pair in _CONFUSED:
                if word in pair:
                    yield self.within(node, [(word, pair[pair[0] == word])])
            arguments = node.children[1].children if node.data == "call" else []
            if word == "lambertw":
                yield self.replace(
                    node, f"lambertw({self.of(arguments[0])}{', -1' * (len(arguments) == 1)})"
                )
            elif word == "digamma" and arguments:
                yield self.replace(node, f"polygamma(1, {self.of(arguments[0])})")
            elif word in ("sqrt", "log", "abs", "exp") and arguments:
                yield self.replace(node, f"({self.of(arguments[0])})")
            elif word in ("lowergamma", "uppergamma") and arguments:
                yield self.replace(node, f"{self.of(node)}/Gamma({self.of(arguments[0])})")
            if word not in _RANGES:
                for a, b in pairwise(arguments):
                    yield self.within(node, [(a, self.of(b)), (b, self.of(a))])

    def stray_factors(self) -> Iterator[Edit]:
        yield from self._without_operand("term", "OVER", "1/")

    def stray_terms(self) -> Iterator[Edit]:
        yield from self._without_operand("sum", "MINUS", "-")

    def exponents(self) -> Iterator[Edit]:
        for power in self._all("power"):
            base, exponent = power.children
            inner = exponent.children[0] if exponent.data == "group" else exponent
            yield self.replace(power, self.of(base))
            yield self.within(power, [(exponent, f"(1/{self.of(exponent)})")])
            if (
                inner.data == "term"
                and len(inner.children) == 3
                and inner.children[1].type == "OVER"
            ):
                top, bottom = map(self.of, inner.children[::2])
                yield self.within(
                    power, [(exponent, bottom if top == "1" else f"({bottom}/{top})")]
                )
            for step in (1, -1):
                shifted = self._shifted(inner, step)
                yield self.within(
                    power, [(exponent, shifted if shifted.isalnum() else f"({shifted})")]
                )
        for factor in self._factors():
            if factor.data in _ATOMS and self.of(factor) != "1":
                yield self.replace(factor, f"{self.of(factor)}^2")

    def missing_exponents(self) -> Iterator[Edit]:
        for factor in self._factors():
            if factor.data in _ATOMS and self.of(factor) != "1":
                for name in dict.fromkeys([*self.symbols, *self.indices]):
                    yield self.replace(factor, f"{self.of(factor)}^{name}")

    def bounds(self) -> Iterator[Edit]:
        for call in self._all("call"):
            arguments = call.children[1].children
            if call.children[0] in _RANGES and len(arguments) == 4:
                for end in (end for end in arguments[2:] if "inf" not in self.of(end)):
                    yield from (self.within(call, [(end, self._shifted(end, k))]) for k in (1, -1))
                if self.of(arguments[3]) != "inf":
                    yield self.within(call, [(arguments[3], "inf")])

    def constants(self) -> Iterator[Edit]:
        for node in self._all("number"):
            if (digits := self.of(node)).isdigit():
                near = (int(digits) + 1, int(digits) - 1, 2 * int(digits), int(digits[::-1]))
                yield from (self.replace(node, str(n)) for n in near if n >= 0)

    def unknown_constants(self) -> Iterator[Edit]:
        """Each place where a wrong constant could stand, with `{}` for the constant."""
        for node in self._all("number"):
            yield self.replace(node, "{}")
        for term in self.terms():
            if not self.of(term).lstrip("-")[0].isdigit():
                yield self.replace(term, f"{{}}*{self.of(term)}")

    def off_by_one(self) -> Iterator[Edit]:
        for node in self._slots():
            yield from (self.replace(node, self._shifted(node, step)) for step in (1, -1))
        for name in self._variables():
            yield from (self.replace(name, f"({self._shifted(name, step)})") for step in (1, -1))

    def swapped_symbols(self) -> Iterator[Edit]:
        names = self._variables()
        for name in names:
            for other in dict.fromkeys([*self.symbols, *self.indices]):
                if other != self.of(name):
                    yield self.replace(name, other)
        for part in self.parts:
            inside = [
                n for n in names if part.meta.start_pos <= n.meta.start_pos < part.meta.end_pos
            ]
            for pair in combinations(self.symbols, 2):
                swaps = [(n, pair[pair[0] == self.of(n)]) for n in inside if self.of(n) in pair]
                if len(swaps) > 1:
                    yield self.within(part, swaps)

    def operators(self) -> Iterator[Edit]:
        for node in self._all("term"):
            for sign in node.children[1::2]:
                yield self.within(node, [(sign, "/" if sign.type == "TIMES" else "*")])
            first = node.children[0]
            if first.data not in ("number", "signed"):
                yield self.within(node, [(first, f"1/{self.of(first)}")])

    def missing_factors(self) -> Iterator[Edit]:
        factors = ["2", *self.symbols]
        for j in self.indices:
            factors += [f"(-1)^{j}", f"factorial({j})", f"({j} + 1)", j]
        for call in (
            each.children[1].children for each in self._all("call") if each.children[0] == "sum"
        ):
            if len(call) == 4 and self.of(call[3]) != "inf":
                factors.append(f"binomial({self.of(call[3])}, {self.of(call[1])})")
        seen = [
            self.of(each) for each in self._factors() if each.data in ("call", "group", "element")
        ]
        for factor in dict.fromkeys([*factors, *(each for each in seen if len(each) < 32)]):
            for term in self.terms():
                text = self.of(term)
                yield self.replace(
                    term,
                    factor
                    if text == "1"
                    else f"{factor}*{text}"
                    if text[0] != "-"
                    else f"{text}*{factor}",
                )
                yield self.replace(term, f"{text}/{factor}")

    def shifted_symbols(self) -> Iterator[Edit]:
        """One slip that shows twice, as n + i for n + i - 1 in both arguments of a binomial."""
        for call in self._all("call"):
            arguments = call.children[1].children
            if len(arguments) > 1 and call.children[0] not in _RANGES:
                for step in (-1, 1):
                    yield self.within(
                        call, [(each, self._shifted(each, step)) for each in arguments]
                    )

    def _all(self, *kinds: str) -> list[Syntax]:
        return [node for node in self.nodes if node.data in kinds]

    def _variables(self) -> list[Syntax]:
        known = {*self.symbols, *self.indices}
        return [
            n
            for n in self._all("name")
            if spell(self.of(n)) in known and id(n) not in self._declared
        ]

    def _slots(self) -> list[Syntax]:
        """Whole expressions: the parts, and whatever stands in brackets or as an argument."""
        inner = [child for node in self._all("group", "arguments") for child in node.children]
        skipped = ("relation", "conjunction", "disjunction", "vector")
        return [
            n
            for n in (*self.parts, *inner)
            if n.data not in skipped
            and id(n) not in self._declared | self._limits
            and self.of(n) != "inf"
        ]

    def terms(self) -> list[Syntax]:
        return [
            term
            for slot in self._slots()
            for term in (slot.children[::2] if slot.data == "sum" else [slot])
        ]

    def _factors(self) -> list[Syntax]:
        return [
            f
            for term in self.terms()
            for f in (term.children[::2] if term.data == "term" else [term])
        ]

    def _without_operand(self, kind: str, inverse: str, prefix: str) -> Iterator[Edit]:
        for node in self._all(kind):
            pieces = node.children
            sign = "-" * (kind == "term" and self.of(pieces[0]).startswith("-"))
            rest = self.text[pieces[2].meta.start_pos : node.meta.end_pos]
            yield self.replace(node, sign + prefix * (pieces[1].type == inverse) + rest)
            for before, operand in pairwise(pieces[::2]):
                kept = self.text[node.meta.start_pos : before.meta.end_pos]
                yield self.replace(node, kept + self.text[operand.meta.end_pos : node.meta.end_pos])

    def _shifted(self, node: Syntax, step: int) -> str:
        """The expression plus `step`, merged into a final integer where there is one."""
        text, constant = self.of(node), 0
        if text.isdigit():
            return str(int(text) + step)
        if node.data == "sum" and self.of(node.children[-1]).isdigit():
            constant = int(self.of(node.children[-1])) * (
                1 if node.children[-2].type == "PLUS" else -1
            )
            text = self.text[node.meta.start_pos : node.children[-3].meta.end_pos]
        return plus_number(text, constant + step)


def plus_number(text: str, number: int | Fraction) -> str:
    return f"{text} {'+' if number > 0 else '-'} {abs(number)}" if number else text
