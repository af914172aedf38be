"""What a name in LaTeX means, given its subscripts, its brackets and the declared names."""

import re
from dataclasses import replace

from ogive.derivations.errors import OgiveError, did_you_mean
from ogive.derivations.language.functions import FUNCTIONS
from ogive.derivations.language.vocabulary import ALL_QUANTITIES, BINDERS, CONSTANTS
from ogive.derivations.latex.reading import fragments
from ogive.derivations.latex.reading.expressions import OPERATORS, Arithmetic, Scripted, Stream
from ogive.derivations.latex.reading.fragments import Fragment
from ogive.derivations.latex.reading.lexing.spellings import SYNONYMS
from ogive.derivations.latex.reading.notation.brackets import combinations
from ogive.derivations.latex.reading.notation.defined import (
    defined,
    lists_parameters,
    namesake,
    quantity,
)
from ogive.derivations.latex.reading.notation.probability import probabilistic
from ogive.derivations.latex.reading.notation.special import (
    SELDOM_PARAMETERS,
    is_customary,
    meijer,
    special,
)
from ogive.derivations.latex.reading.tokens import Token, has, spelling, split, walk

# Another shape of a letter is the same name, unless the formula has both.
_VARIANTS = {"ell": "l", **{f"var{each}": each for each in ("phi", "theta", "epsilon", "rho")}}

_FUNCTION_LETTERS = {"f": "pdf", "F": "cdf", "S": "sf", "h": "hazard", "H": "cumhazard"}
_SPELLINGS = {
    "E": "an expectation is of the random variable X, as in E[X^2]",
    "P": "a probability is of the random variable X, as in P(X > x)",
    "M": "if it is the moment generating function, write mgf(t)",
    "Q": "if it is the quantile function, write quantile(p)",
    "ell": "the log-likelihood is loglik, and its derivatives are score(a) and hessian(a, b)",
}
# Where the letter i is the imaginary unit: beside cf(t), or in its e^{itX}.
_CHARACTERISTIC = re.compile(
    r"\bcf\}?\s*(\\left)?\(|(e\}?\^|exp)\W*(left\W*)?i[\s\\,]*(\w|\\\w+)[\s\\,]*X"
)


class Symbols(Arithmetic):
    def named(self, token: Token, stream: Stream) -> Fragment:
        """A name with its scripts and arguments."""
        word = self.scripts(token, stream)
        word = replace(word, name=self._standard(word.name))
        found = (
            self._stand_in(word) or probabilistic(self, word, stream) or meijer(self, word, stream)
        )
        if found:
            return found
        labelled = self._with_labels(word)
        labelled = replace(labelled, name=namesake(self.names, labelled))
        is_declared = labelled.name in self.names and not labelled.primes
        if is_declared and not self._is_built_in(labelled, stream):
            return self._declared(labelled, stream)
        return self._built_in(word, stream) or self._undeclared(word, stream)

    def _stand_in(self, word: Scripted) -> Fragment | None:
        """A random variable within E[...], or the sample under the bar of a mean."""
        name = f"{word.name}_{spelling(word.below)}" if word.below else word.name
        value = None if word.primes else self.values.get(name)
        return value and self.raised(value, word)

    def _standard(self, name: str) -> str:
        plain = _VARIANTS.get(name)
        if plain is None or name in self.names or plain not in self.names:
            return name
        both = re.search(rf"(?<![A-Za-z]){plain}(?![A-Za-z])", self.source.text)
        return name if both else plain

    def _is_built_in(self, word: Scripted, stream: Stream) -> bool:
        r"""Whether no declared name can explain this: \gamma(a, z), or a bare \pi beside pi(x)."""
        after, formals = stream.peek(), self.names.defines.get(word.name)
        count = len(split(after.items, ",")) if after.is_bracket else 0
        if word.name == "pi" and formals and word.name not in self.names.scalars:
            return not word.below and count < len(formals)
        has_notation = word.name not in self.names.defines or is_customary(word, after)
        return count > 1 and not formals and has_notation

    def _with_labels(self, word: Scripted) -> Scripted:
        r"""Move into the name the scripts that are part of it, as in \alpha_1 or \eta^{(1)}."""
        if word.primes == 1 and (name := self.labelled(word, "prime")):
            word = replace(word, name=name, primes=0)
        mark = spelling(word.above)
        label = "star" if mark == "*" else mark[1:-1] if re.fullmatch(r"\(\d+\)", mark) else ""
        if label and (name := self.labelled(word, label)):
            word = replace(word, name=name, above=())
        if labelled := self._with_upper_label(word):
            return labelled
        if word.below and (name := self.labelled(word, spelling(word.below))):
            is_index = all(each.kind == "number" or each.text in self.names for each in word.below)
            has_entries = word.name in self.names.vectors or self.names.defines.get(word.name)
            if is_index and has_entries and word.name not in self.names.scalars:
                raise self.error(f"this could be '{name}' or an entry; rename one", word.token)
            word = replace(word, name=name, below=())
        return word

    def _with_upper_label(self, word: Scripted) -> Scripted | None:
        """The name in p_0^M or D^v_j, where the superscript can be no exponent."""
        above, below = spelling(word.above).strip("()"), spelling(word.below)
        if not above.isalpha() or self.names.open:
            return None
        has_base = word.name in self.names or (below and self.labelled(word, below))
        letters = [token.text for token in walk(word.above) if token.kind == "name"]
        if has_base and all(each in (*self.names.declared, *CONSTANTS, "e") for each in letters):
            return None
        if below and (
            name := self.labelled(word, below, above) or self.labelled(word, above, below)
        ):
            return replace(word, name=name, below=(), above=())
        name = self.labelled(word, above) if word.name not in ("e", *FUNCTIONS) else ""
        return replace(word, name=name, above=()) if name else None

    def _declared(self, word: Scripted, stream: Stream) -> Fragment:
        name, formals = word.name, self.names.defines.get(word.name)
        if word.below and name in self.names.vectors and not (formals or word.below[0].text == "("):
            return self.raised(fragments.entry(name, self.expression(word.below, word.token)), word)
        if formals and (word.below or name not in self.names.scalars):
            return self.raised(defined(self, word, stream), word, is_function=True)
        if word.below:
            raise self._unknown(word)
        if (
            formals is not None
            and name not in self.names.scalars
            and lists_parameters(stream.peek())
        ):
            return self.raised(defined(self, word, stream), word, is_function=True)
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
        return self.raised(fragments.symbol(name), word)

    def _built_in(self, word: Scripted, stream: Stream) -> Fragment | None:
        name = SYNONYMS.get(word.name, word.name)
        bare = not (word.below or word.primes)
        if name in ("e", "upright e") and bare and (word.above or not self.names.open):
            exponent = self.expression(word.above, word.token) if word.above else Fragment("1")
            if stream.peek().kind == "!":
                raise self.error("put brackets round what this applies to", stream.peek())
            return fragments.call("exp", exponent)
        if bare and self._is_imaginary(word, stream):
            return self.raised(self.built_in("I", word.token), word)
        if (name, spelling(word.below)) == ("gamma", "E") or (name in CONSTANTS and bare):
            return self.raised(Fragment("euler_gamma" if word.below else name), word)
        if name in OPERATORS and not word.primes:
            return self._operator(name, word, stream)
        if name.rpartition(".")[2] in ALL_QUANTITIES and bare:
            return self.raised(quantity(self, name, stream), word, is_function=True)
        if name == "if" and len(parts := split(stream.peek().items, ",")) == 3:
            values = (self.expression(part, word.token) for part in parts[1:])
            return fragments.call("if", self.comparison(parts[0], stream.take()), *values)
        if name in BINDERS:
            raise self.error(rf"in LaTeX, write \sum, \prod, \int or \lim for {name}", word.token)
        return special(self, replace(word, name=name), stream) or combinations(self, word)

    def _is_imaginary(self, word: Scripted, stream: Stream) -> bool:
        if self.names.open:
            return False
        if word.name == "I":  # in I(a) it may be a function
            return not stream.peek().is_bracket or has(stream.peek().items, "+", "-")
        is_known = "I" in self.names.assumed or _CHARACTERISTIC.search(self.source.text)
        is_unit = word.name == "i" and (word.token.font == "upright" or bool(is_known))
        return is_unit or word.name == "imaginary"

    def _operator(self, name: str, word: Scripted, stream: Stream) -> Fragment:
        if spelling(word.above) == "-1" and f"a{name}" in FUNCTIONS:
            name, word = f"a{name}", replace(word, above=())
        if word.below and name != "log":
            raise self._unknown(word)
        value = fragments.call(name, self._operand(name, stream))
        if word.below and spelling(word.below) != "e":
            base = self.expression(word.below, word.token)
            value = fragments.quotient(value, fragments.call("log", base))
        return self.raised(value, word, is_function=True)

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

    def _undeclared(self, word: Scripted, stream: Stream) -> Fragment:
        label, law = spelling(word.below), self.names.random.get(word.name)
        if law and not law.prefix and word.below and not (self.values or word.primes):
            sample = replace(word, name=self.names.variable)  # X_i is x_i
            return self._declared(sample, stream)
        if not self.names.open or word.primes or not re.fullmatch(r"\w*", label):
            raise self._unknown(word, stream.peek().is_bracket)
        after = stream.peek()
        lookalike = word.name in SELDOM_PARAMETERS or spelling(after.items) == "x"
        if after.text == "(" and (lookalike or has(after.items, ",")):
            advice = r"write a function out, and a product with \cdot"
            raise self.error(f"'{word.name}' could be a function or a factor: {advice}", word.token)
        name = word.name + (label if label.isdigit() or not label else f"_{label}")
        return self.raised(fragments.symbol(name), word)

    def _unknown(self, word: Scripted, is_applied: bool = False) -> OgiveError:
        name = word.name + "'" * word.primes + (f"_{spelling(word.below)}" if word.below else "")
        if is_applied and word.name in _FUNCTION_LETTERS:
            hint = f"; if it is the {_FUNCTION_LETTERS[word.name]}, write that word"
        elif word.name in _SPELLINGS and (is_applied or word.name == "ell"):
            hint = f"; {_SPELLINGS[word.name]}"
        elif word.name in self.names.random:
            hint = "; the random variable stands only in E[...], Var(...) and P(...)"
        elif word.name in FUNCTIONS and not (word.below or word.primes):
            hint = "; as a function, it needs its argument in brackets"
        else:
            hint = did_you_mean(name, self.names.declared) or "; declare it, or add it to [define]"
        noun = "function" if is_applied else "symbol"
        return self.error(f"unknown {noun} '{name}'{hint}", word.token)
