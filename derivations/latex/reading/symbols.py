"""What a name in LaTeX means, given its subscripts, its brackets and the declared names."""

import re
from dataclasses import dataclass, replace

from ogive.derivations.errors import OgiveError, Source, did_you_mean
from ogive.derivations.language.functions import FUNCTIONS, Notation
from ogive.derivations.language.vocabulary import (
    ALIASES,
    ALL_QUANTITIES,
    BINDERS,
    CONSTANTS,
    QUANTITIES,
)
from ogive.derivations.latex.reading import fragments
from ogive.derivations.latex.reading.expressions import OPERATORS, Arithmetic, Stream, Tokens
from ogive.derivations.latex.reading.fragments import Fragment, Rank
from ogive.derivations.latex.reading.names import Names
from ogive.derivations.latex.reading.tokens import Token, spelling, split

# Another shape of a letter is the same name, unless the formula has both.
_VARIANTS = {"ell": "l", **{f"var{each}": each for each in ("phi", "theta", "epsilon", "rho")}}

# The customary letter of a function, with its number of arguments and whether it has a subscript.
_CUSTOMARY = {
    (notation.letter, len(notation.in_brackets), bool(notation.in_head)): (name, notation)
    for name, function in FUNCTIONS.items()
    for notation in function.notations
    if notation.letter and "^" not in notation.head
}
_CUSTOMARY["B", 2, True] = "incomplete beta", Notation("B_{#3}", "#1, #2")

_FUNCTION_LETTERS = {"f": "pdf", "F": "cdf", "S": "sf", "h": "hazard", "H": "cumhazard"}
_SPELLINGS = {
    "E": "an expectation is written mean, moment(r), mgf(t) or as an integral",
    "M": "if it is the moment generating function, write mgf(t)",
    "Q": "if it is the quantile function, write quantile(p)",
    "ell": "the log-likelihood is loglik, and its derivatives are score(a) and hessian(a, b)",
}
_SELDOM_PARAMETERS = (*_FUNCTION_LETTERS, "g", "G", "W", "phi", "varphi", "psi", "zeta")


@dataclass(frozen=True)
class Scripted:
    """A name with the marks that follow it."""

    token: Token
    name: str
    below: Tokens = ()
    above: Tokens = ()
    primes: int = 0


class Symbols(Arithmetic):
    def __init__(self, source: Source, names: Names) -> None:
        super().__init__(source)
        self.names = names

    def scripts(self, token: Token, stream: Stream) -> Scripted:
        found: dict[str, Tokens] = {}
        primes = 0
        while mark := stream.accept("_", "^", "'"):
            tokens = (mark,) if mark.kind == "'" else self.argument(stream)
            if not tokens or mark.kind in found:
                raise self.error(f"'{mark.kind}' needs one value: add braces or brackets", mark)
            if all(each.kind == "'" for each in tokens):
                primes += len(tokens)
            else:
                found[mark.kind] = tokens
        return Scripted(token, token.text, found.get("_", ()), found.get("^", ()), primes)

    def named(self, token: Token, stream: Stream) -> Fragment:
        word = self.scripts(token, stream)
        word = replace(word, name=self._standard(word.name))
        after = stream.peek()
        if after.text == "{" and len(after.items) == 1 and after.items[0].is_bracket:
            stream.tokens[0] = after.items[0]  # as in \log{\left(x\right)}
        labelled = self._with_labels(word)
        is_declared = labelled.name in self.names and not labelled.primes
        if is_declared and not self._is_function_of_several(labelled, stream):
            return self._declared(labelled, stream)
        return self._built_in(word, stream) or self._undeclared(word, stream)

    def _standard(self, name: str) -> str:
        plain = _VARIANTS.get(name)
        if plain is None or name in self.names or plain not in self.names:
            return name
        both = re.search(rf"(?<![A-Za-z]){plain}(?![A-Za-z])", self.source.text)
        return name if both else plain

    def _is_function_of_several(self, word: Scripted, stream: Stream) -> bool:
        r"""Whether this is \gamma(a, z) or the like, which no declared symbol can explain."""
        several = stream.peek().is_bracket and len(split(stream.peek().items, ",")) > 1
        return several and not self.names.defines.get(word.name)

    def _with_labels(self, word: Scripted) -> Scripted:
        r"""Move into the name the scripts that are part of it, as in \alpha_1 or \eta^{(1)}."""
        if word.primes == 1 and (name := self._joined(word, "prime")):
            word = replace(word, name=name, primes=0)
        mark = spelling(word.above)
        label = "star" if mark == "*" else mark[1:-1] if re.fullmatch(r"\(\d+\)", mark) else ""
        if label and (name := self._joined(word, label)):
            word = replace(word, name=name, above=())
        if word.below and (name := self._joined(word, spelling(word.below))):
            is_index = all(each.kind == "number" or each.text in self.names for each in word.below)
            has_entries = word.name in self.names.vectors or self.names.defines.get(word.name)
            if is_index and has_entries and word.name not in self.names.scalars:
                raise self.error(f"this could be '{name}' or an entry; rename one", word.token)
            word = replace(word, name=name, below=())
        return word

    def _joined(self, word: Scripted, label: str) -> str:
        label = label.replace("-", "_")
        found = [each for each in (word.name + label, f"{word.name}_{label}") if each in self.names]
        if len(found) > 1:
            raise self.error(f"this could be '{found[0]}' or '{found[1]}'; rename one", word.token)
        return found[0] if found else ""

    def _declared(self, word: Scripted, stream: Stream) -> Fragment:
        name, count = word.name, self.names.defines.get(word.name, 0)
        if word.below and name in self.names.vectors and not (count or word.below[0].text == "("):
            index = self.expression(word.below, word.token)
            return self._raised(fragments.compound(f"{name}[{index.text}]", Rank.ATOM, index), word)
        if count and (word.below or name not in self.names.scalars):
            return self._raised(self._defined(word, count, stream), word, is_function=True)
        if word.below:
            raise self._unknown(word)
        after = stream.peek()
        if name in self.names.vectors and after.text == "[" and len(after.items) == 1:
            raise self.error(f"in LaTeX an entry is written {name}_i", after)
        if name == "p" and after.is_bracket and spelling(after.items) == "x":
            raise self.error(
                "'p' is a probability here: define a function under another name", after
            )
        if name == "e" and word.above:
            advice = r"write \exp(...) for the exponential, or (e)^{...} for its power"
            raise self.error(f"'e' is declared here: {advice}", word.token)
        return self._raised(fragments.symbol(name), word)

    def _defined(self, word: Scripted, count: int, stream: Stream) -> Fragment:
        """A defined name, whose arguments are its subscripts and then those in brackets."""
        below = split(word.below, ",") if word.below else []
        after = stream.peek()
        bracketed = split(after.items, ",") if after.is_bracket else []
        readings = [below]
        if len(word.below) > 1 and all(token.kind == "name" for token in word.below):
            readings.append([(token,) for token in word.below])  # w_{jk} for w_{j,k}
        fitting = [each for each in readings if count in (len(each), len(each) + len(bracketed))]
        if len(fitting) != 1:
            wanted = f"{count} argument{'s' * (count > 1)}"
            advice = "write them as subscripts or in brackets, with commas between"
            raise self.error(f"{word.name} takes {wanted}: {advice}", word.token)
        parts = fitting[0] + (split(stream.take().items, ",") if len(fitting[0]) < count else [])
        return fragments.call(word.name, *(self.expression(part, word.token) for part in parts))

    def _raised(self, value: Fragment, word: Scripted, is_function: bool = False) -> Fragment:
        mark = spelling(word.above)
        if is_function and (mark == "-1" or re.fullmatch(r"\(\w+\)", mark)):
            meaning = "an inverse" if mark == "-1" else "a derivative or a label"
            advice = "for a power, write [...]^{...}"
            raise self.error(f"this could be {meaning}; {advice}", word.above[0])
        return fragments.power(value, self.expression(word.above, word.token) if mark else None)

    def _built_in(self, word: Scripted, stream: Stream) -> Fragment | None:
        name = ALIASES.get(word.name, word.name)
        bare = not (word.below or word.primes)
        if name in ("e", "upright e") and bare and (word.above or not self.names.open):
            exponent = self.expression(word.above, word.token) if word.above else Fragment("1")
            if stream.peek().kind == "!":
                raise self.error("put brackets round what this applies to", stream.peek())
            return fragments.call("exp", exponent)
        if (name, spelling(word.below)) == ("gamma", "E") or (name in CONSTANTS and bare):
            return self._raised(Fragment("euler_gamma" if word.below else name), word)
        if name in OPERATORS and not word.primes:
            return self._operator(name, word, stream)
        quantity = name.rpartition(".")[2]
        if quantity in ALL_QUANTITIES and bare:
            return self._raised(self._quantity(name, quantity, stream), word, is_function=True)
        if name == "if" and len(parts := split(stream.peek().items, ",")) == 3:
            values = (self.expression(part, word.token) for part in parts[1:])
            return fragments.call("if", self.comparison(parts[0], stream.take()), *values)
        if name in BINDERS:
            raise self.error(rf"in LaTeX, write \sum, \prod, \int or \lim for {name}", word.token)
        return self._special(name, word, stream) if stream.peek().is_bracket else None

    def _quantity(self, name: str, quantity: str, stream: Stream) -> Fragment:
        takes = QUANTITIES[quantity][0] if quantity in QUANTITIES else quantity != "loglik"
        after = stream.peek()
        if not (after.is_bracket and (takes or any(each.text == "=" for each in after.items))):
            return Fragment(name)
        arguments = []
        for part in split(stream.take().items, ","):
            keyword, *rest = split(part, "relation")
            if len(rest) == 1 and part[len(keyword)].text == "=":
                value = self.expression(rest[0], after)
                arguments.append(replace(value, text=f"{self.new_name(keyword)} = {value.text}"))
            else:
                arguments.append(self.expression(part, after))
        return fragments.call(name, *arguments)

    def _operator(self, name: str, word: Scripted, stream: Stream) -> Fragment:
        if spelling(word.above) == "-1" and f"a{name}" in OPERATORS:
            name, word = f"a{name}", replace(word, above=())
        if word.below and name != "log":
            raise self._unknown(word)
        value = fragments.call(name, self._operand(name, stream))
        if word.below and spelling(word.below) != "e":
            base = self.expression(word.below, word.token)
            value = fragments.quotient(value, fragments.call("log", base))
        return self._raised(value, word, is_function=True)

    def _operand(self, name: str, stream: Stream) -> Fragment:
        advice = rf"write \{name}(...) round exactly its argument, within [...] for a power of it"
        token = stream.peek()
        if token.is_bracket or (token.text == "{" and len(token.items) > 1):
            value = self.expression(stream.take().items, token)
            unclear = stream.peek().kind in ("^", "!")
        else:
            value = self.factor(stream)
            after = stream.peek()
            ends = after.text in ("sum", "prod", "int", *OPERATORS) or not stream.at_factor
            unclear = not ends or after.kind == "/"
        if unclear:
            raise self.error(f"where does the argument of {name} end? {advice.capitalize()}", token)
        return value

    def _special(self, name: str, word: Scripted, stream: Stream) -> Fragment | None:
        bracket = stream.peek()
        parts = split(bracket.items, ",")
        function, notation = _CUSTOMARY.get((name, len(parts), bool(word.below)), (None, None))
        if function is None and name in FUNCTIONS and not word.below:
            function = name
        if function is None or (word.primes and function != "digamma"):
            return None
        if self.names.open and name in _SELDOM_PARAMETERS and not word.below:
            return None
        arguments = [self.expression(part, bracket) for part in parts]
        stream.take()
        if function == "digamma" and word.primes:
            function, arguments = "polygamma", [Fragment(str(word.primes)), *arguments]
        elif function == "digamma" and len(word.above) == 1 and word.above[0].text == "(":
            function, arguments = "polygamma", [self.expression(word.above, bracket), *arguments]
            word = replace(word, above=())
        elif notation and word.below:
            arguments.insert(notation.in_head[0], self.expression(word.below, word.token))
        if function == "incomplete beta":
            regularised = fragments.call("betainc", *arguments)
            complete = fragments.call("Beta", *arguments[:2])
            value = fragments.product([("*", regularised), ("*", complete)])
        else:
            value = fragments.call(function, *arguments)
        return self._raised(value, word, is_function=True)

    def _undeclared(self, word: Scripted, stream: Stream) -> Fragment:
        label = spelling(word.below)
        if not self.names.open or word.primes or not re.fullmatch(r"\w*", label):
            raise self._unknown(word, stream.peek().is_bracket)
        after = stream.peek()
        lookalike = word.name in _SELDOM_PARAMETERS or spelling(after.items) == "x"
        if after.text == "(" and (lookalike or self._is_function_of_several(word, stream)):
            advice = r"write a function out, and a product with \cdot"
            raise self.error(f"'{word.name}' could be a function or a factor: {advice}", word.token)
        name = word.name + (label if label.isdigit() or not label else f"_{label}")
        return self._raised(fragments.symbol(name), word)

    def _unknown(self, word: Scripted, is_applied: bool = False) -> OgiveError:
        name = word.name + "'" * word.primes + (f"_{spelling(word.below)}" if word.below else "")
        if is_applied and word.name in _FUNCTION_LETTERS:
            hint = f"; if it is the {_FUNCTION_LETTERS[word.name]}, write that word"
        elif word.name in _SPELLINGS and (is_applied or word.name == "ell"):
            hint = f"; {_SPELLINGS[word.name]}"
        elif word.name in FUNCTIONS and not (word.below or word.primes):
            hint = "; as a function, it needs its argument in brackets"
        else:
            hint = did_you_mean(name, self.names.declared) or "; declare it, or add it to [define]"
        noun = "function" if is_applied else "symbol"
        return self.error(f"unknown {noun} '{name}'{hint}", word.token)

    def new_name(self, tokens: Tokens) -> str:
        """A name that need not be declared: an index, a variable of integration or a keyword."""
        match [token.kind for token in tokens]:
            case ["name"]:
                return tokens[0].text
            case ["name", "_", _] if (label := spelling(tokens[2:])).isalnum():
                word = Scripted(tokens[0], tokens[0].text)
                default = word.name + (label if label.isdigit() else f"_{label}")
                return self._joined(word, label) or default
        raise self.error("expected a name here", tokens[0] if tokens else Token("end", "", 0))
