"""The slips that authors and typesetters make, as small edits of a formula's text."""

from collections.abc import Iterator
from itertools import combinations, pairwise

from ogive.derivations.language.functions import FUNCTIONS
from ogive.verification.repairs.texts import RANGES, Edit, Text, is_quantity

_ATOMS = ("number", "name", "element", "call", "qualified", "group")
_WRAPPERS = ("sqrt", "log", "abs", "exp", "floor", "ceil")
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
    ("pmf", "cdf"),
    ("mgf", "pgf"),
    ("mgf", "cf"),
    ("besseli", "besselk"),
    ("besseli", "besselj"),
    ("besselj", "bessely"),
    ("hyp1f1", "hyperu"),
    ("erf", "erfinv"),
    ("Phi", "Phi_inv"),
    ("Phi_inv", "erfinv"),
    ("betainc", "beta_inv"),
    ("lowergamma", "gamma_inv"),
    ("factorial", "fac2"),
    ("rf", "binomial"),
    ("stirling1", "stirling2"),
    ("floor", "ceil"),
    ("sec", "csc"),
    ("sech", "csch"),
    ("tan", "cot"),
    ("tanh", "coth"),
    ("asinh", "acosh"),
    ("atan", "atanh"),
)


class Editor(Text):
    """Edits of some parts of a text. A slip may have put in or left out any of `symbols`."""

    # The methods that make edits, from the smallest and likeliest kind of slip to the largest.
    KINDS = (
        "signs",
        "functions",
        "distributions",
        "bounds",
        "missing_factorials",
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

    def signs(self) -> Iterator[Edit]:
        for node in self.every("sum"):
            for sign in node.children[1::2]:
                yield self.within(node, [(sign, "-" if sign.type == "PLUS" else "+")])
        for node in self.every("signed"):
            yield self.replace(node, self.of(node.children[1]))
        for node in self.slots():
            leading = node.children[0] if node.data == "sum" else node
            if not self.of(leading).startswith("-") and self.of(leading) != "0":
                yield self.within(node, [(leading, f"-{self.of(leading)}")])
        for power in self.every("power"):
            exponent = power.children[1]
            if exponent.data != "signed":
                yield self.within(power, [(exponent, f"(-{self.of(exponent)})")])
        for node in self.every("sum"):
            if len(node.children) == 3 and node.children[1].type == "MINUS":
                yield self.replace(
                    node, f"{self.of(node.children[2])} - {self.of(node.children[0])}"
                )

    def functions(self) -> Iterator[Edit]:
        for node in self.every("call", "qualified", "name"):
            word = node.children[node.data == "qualified"]
            for pair in _CONFUSED:
                if word in pair:
                    yield self.within(node, [(word, pair[pair[0] == word])])
            arguments = node.children[1].children if node.data == "call" else []
            if arguments and word in FUNCTIONS and FUNCTIONS[word].branches:
                other = f", {FUNCTIONS[word].branches[1]}" * (len(arguments) == 1)
                yield self.replace(node, f"{word}({self.of(arguments[0])}{other})")
            elif word == "digamma" and arguments:
                yield self.replace(node, f"polygamma(1, {self.of(arguments[0])})")
            elif word in _WRAPPERS and arguments:
                yield self.replace(node, f"({self.of(arguments[0])})")
            elif word in ("lowergamma", "uppergamma") and arguments:
                yield self.replace(node, f"{self.of(node)}/Gamma({self.of(arguments[0])})")
            if word not in RANGES:
                for a, b in pairwise(arguments):
                    yield self.within(node, [(a, self.of(b)), (b, self.of(a))])

    def distributions(self) -> Iterator[Edit]:
        """The right function of the wrong law, such as the baseline's CDF for the family's."""
        for node in filter(is_quantity, self.every("qualified", "call", "name")):
            text = self.of(node)
            bare = text.partition(".")[2] if node.data == "qualified" else text
            choices = [bare, *(f"{owner}.{bare}" for owner in self.owners)]
            yield from (self.replace(node, each) for each in choices if each != text)

    def missing_factorials(self) -> Iterator[Edit]:
        """A binomial coefficient that lost a factorial when it was written out."""
        for call in self.every("call"):
            arguments = call.children[1].children
            if call.children[0] == "sum" and len(arguments) == 4:
                term, index, _, last = arguments
                if term.data != "sum" and index.data == "name":
                    j, n = self.of(index), self.of(last)
                    for count in [j] if n == "inf" else [j, f"{n} - {j}"]:
                        yield self.replace(term, f"{self.of(term)}/factorial({count})")

    def stray_factors(self) -> Iterator[Edit]:
        yield from self._without_operand("term", "OVER", "1/")

    def stray_terms(self) -> Iterator[Edit]:
        yield from self._without_operand("sum", "MINUS", "-")

    def exponents(self) -> Iterator[Edit]:
        for power in self.every("power"):
            base, exponent = power.children
            inner = exponent.children[0] if exponent.data == "group" else exponent
            yield self.replace(power, self.of(base))
            yield self.within(power, [(exponent, f"(1/{self.of(exponent)})")])
            others = []
            match inner.children if inner.data == "term" else []:
                case [above, sign, below] if sign.type == "OVER":
                    top, bottom = self.of(above), self.of(below)
                    others.append(bottom if top == "1" else f"({bottom}/{top})")
            for shifted in (self.shifted(inner, step) for step in (1, -1)):
                others.append(shifted if shifted.isalnum() else f"({shifted})")
            yield from (self.within(power, [(exponent, other)]) for other in others)
        for factor in self.factors():
            if factor.data in _ATOMS and self.of(factor) != "1":
                yield self.replace(factor, f"{self.of(factor)}^2")

    def missing_exponents(self) -> Iterator[Edit]:
        for factor in self.factors():
            if factor.data in _ATOMS and self.of(factor) != "1":
                for name in dict.fromkeys([*self.symbols, *self.indices]):
                    yield self.replace(factor, f"{self.of(factor)}^{name}")

    def bounds(self) -> Iterator[Edit]:
        for call in self.every("call"):
            arguments = call.children[1].children
            if call.children[0] in RANGES and len(arguments) == 4:
                for end in (end for end in arguments[2:] if "inf" not in self.of(end)):
                    yield from (self.within(call, [(end, self.shifted(end, k))]) for k in (1, -1))
                if self.of(arguments[3]) != "inf":
                    yield self.within(call, [(arguments[3], "inf")])

    def constants(self) -> Iterator[Edit]:
        for node in self.every("number"):
            if (digits := self.of(node)).isdigit():
                near = (int(digits) + 1, int(digits) - 1, 2 * int(digits), int(digits[::-1]))
                yield from (self.replace(node, str(n)) for n in near if n >= 0)

    def unknown_constants(self) -> Iterator[Edit]:
        """Each place where a wrong constant could stand, with `{}` for the constant."""
        for node in self.every("number"):
            yield self.replace(node, "{}")
        for term in self.terms():
            if not self.of(term).lstrip("-")[0].isdigit():
                yield self.replace(term, f"{{}}*{self.of(term)}")

    def off_by_one(self) -> Iterator[Edit]:
        for node in self.slots():
            yield from (self.replace(node, self.shifted(node, step)) for step in (1, -1))
        for name in self.variables():
            yield from (self.replace(name, f"({self.shifted(name, step)})") for step in (1, -1))

    def swapped_symbols(self) -> Iterator[Edit]:
        names = self.variables()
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
        for node in self.every("term"):
            for sign in node.children[1::2]:
                yield self.within(node, [(sign, "/" if sign.type == "TIMES" else "*")])
            first = node.children[0]
            if first.data not in ("number", "signed"):
                yield self.within(node, [(first, f"1/{self.of(first)}")])

    def missing_factors(self) -> Iterator[Edit]:
        factors = ["2", *self.symbols]
        for j in self.indices:
            factors += [f"(-1)^{j}", f"factorial({j})", f"({j} + 1)", j]
        sums = (each for each in self.every("call") if each.children[0] == "sum")
        for call in (each.children[1].children for each in sums):
            if len(call) == 4 and self.of(call[3]) != "inf":
                factors.append(f"binomial({self.of(call[3])}, {self.of(call[1])})")
        seen = [
            self.of(each) for each in self.factors() if each.data in ("call", "group", "element")
        ]
        for factor in dict.fromkeys([*factors, *(each for each in seen if len(each) < 32)]):
            for term in self.terms():
                text = self.of(term)
                product = f"{text}*{factor}" if text[0] == "-" else f"{factor}*{text}"
                yield self.replace(term, factor if text == "1" else product)
                yield self.replace(term, f"{text}/{factor}")

    def shifted_symbols(self) -> Iterator[Edit]:
        """One slip that shows twice, as n + i for n + i - 1 in both arguments of a binomial."""
        for call in self.every("call"):
            arguments = call.children[1].children
            if len(arguments) > 1 and call.children[0] not in RANGES:
                for step in (-1, 1):
                    yield self.within(
                        call, [(each, self.shifted(each, step)) for each in arguments]
                    )

    def _without_operand(self, kind: str, inverse: str, prefix: str) -> Iterator[Edit]:
        for node in self.every(kind):
            pieces = node.children
            sign = "-" * (kind == "term" and self.of(pieces[0]).startswith("-"))
            rest = self.text[pieces[2].meta.start_pos : node.meta.end_pos]
            yield self.replace(node, sign + prefix * (pieces[1].type == inverse) + rest)
            for before, operand in pairwise(pieces[::2]):
                kept = self.text[node.meta.start_pos : before.meta.end_pos]
                yield self.replace(node, kept + self.text[operand.meta.end_pos : node.meta.end_pos])
