"""Everything that SymPy derives from a definition."""

import random
from collections import defaultdict
from functools import cached_property

import sympy
from sympy import Add, Expr, Rational

from ogive.derivations.errors import OgiveError, did_you_mean
from ogive.derivations.language import tree
from ogive.derivations.language.domains import Domain, Variable
from ogive.derivations.papers.declarations import in_order
from ogive.derivations.papers.definitions import LEVEL, Definition
from ogive.derivations.symbolic import rearrangements
from ogive.derivations.symbolic.inversion import Values, invert
from ogive.derivations.symbolic.opaque import baseline
from ogive.derivations.symbolic.rearrangements import derivative, factored, merged
from ogive.derivations.symbolic.to_sympy import FUNCTIONS, Translator
from ogive.derivations.timelimit import attempt

INTEGRATION_SECONDS = 5
_QUANTILE_TRIALS = 16
_NOT_PLAIN = (sympy.I, sympy.oo, sympy.nan, sympy.zoo, sympy.floor, sympy.ceiling, sympy.lerchphi)


class Distribution:
    """The functions of a distribution, as SymPy expressions that hold inside its support."""

    def __new__(cls, definition: Definition) -> "Distribution":
        from ogive.derivations.symbolic import kinds  # its classes derive from this one

        if definition.is_discrete:
            return super().__new__(kinds.DiscreteDistribution)
        return super().__new__(kinds.QuantileDistribution if definition.kind == "quantile" else cls)

    def __getnewargs__(self) -> tuple[Definition]:
        return (self.definition,)

    def __init__(self, definition: Definition) -> None:
        self.definition = definition
        self.name = definition.name
        self._ordered = in_order(definition.parameters, definition.name)
        observed = [Variable(name, definition.support) for name in definition.variables]
        self._translate = Translator([*self._ordered, *observed])
        symbols = self._translate.symbols
        self.variables: tuple[Expr, ...] = tuple(symbols[each.name] for each in observed)
        self.x: Expr = self.variables[0]
        self.parameters: tuple[Expr, ...] = tuple(symbols[p.name] for p in definition.parameters)
        self.support: tuple[Expr, Expr] = self.ends(definition.support)
        conditions = map(self._translate, definition.given)
        self.conditions: tuple[Expr, ...] = tuple(c for c in conditions if c is not sympy.true)

        taken = {*symbols, *(name for n in tree.walk(definition.expression) for name in n.bound)}
        self.p: Expr = unused_symbol("puq", taken, positive=True)
        if definition.kind == "quantile":
            self.p = symbols[LEVEL] = sympy.Symbol(LEVEL, positive=True)
        self.expression: Expr = self._translate(definition.expression)
        self.recurrences: tuple[Expr, ...] = tuple(self._translate.recurrences.values())
        self.n: Expr = unused_symbol("nN", taken, positive=True, integer=True)
        self.index: Expr = unused_symbol("itr", taken, positive=True, integer=True)
        self.observation: Expr = sympy.IndexedBase(self.x.name, **self.x.assumptions0)[self.index]

    def __repr__(self) -> str:
        return f"<Distribution {self.name}: {self.definition.kind} = {self.definition.text}>"

    def _repr_latex_(self) -> str:
        return f"$F({', '.join(map(sympy.latex, self.variables))}) = {sympy.latex(self.cdf)}$"

    @cached_property
    def cdf(self) -> Expr:
        match self.definition.kind:
            case "cdf":
                return self.expression
            case "pdf":
                return self._accumulated(self.pdf)
        return 1 - self.sf

    @cached_property
    def sf(self) -> Expr:
        self._require_one_variable("survival function")
        match self.definition.kind:
            case "sf":
                return self.expression
            case "hazard" | "cumhazard":
                return sympy.exp(-self.cumhazard)
        return rearrangements.complement(self.cdf)

    @cached_property
    def pdf(self) -> Expr:
        match self.definition.kind:
            case "pdf":
                return self.expression
            case "hazard" | "cumhazard":
                return merged(self.hazard, self.sf)
        density = self.cdf
        for variable in self.variables:
            density = derivative(density, variable)
        return density

    @cached_property
    def hazard(self) -> Expr:
        match self.definition.kind:
            case "hazard":
                return self.expression
            case "cumhazard":
                return derivative(self.cumhazard, self.x)
        return merged(self.pdf, 1 / self.sf)

    @cached_property
    def cumhazard(self) -> Expr:
        match self.definition.kind:
            case "cumhazard":
                return self.expression
            case "hazard":
                return self._accumulated(self.hazard)
        return -rearrangements.logarithm(self.sf, self._positive)

    @cached_property
    def revhazard(self) -> Expr:
        self._require_one_variable("reversed hazard")
        return merged(self.pdf, 1 / self.cdf)

    @cached_property
    def logpdf(self) -> Expr:
        return rearrangements.logarithm(self.pdf, self._positive)

    @cached_property
    def quantile(self) -> Expr | None:
        """The inverse of the CDF as a function of `p`, or None where no closed form is found."""
        self._require_one_variable("quantile")
        if self.cdf.has(sympy.Sum, sympy.Product, sympy.Integral, sympy.Indexed, sympy.Piecewise):
            return None
        return invert(self.cdf, self.x, self.p, self.trials)

    @cached_property
    def continuous_parameters(self) -> tuple[Expr, ...]:
        """The parameters that a score is taken by: entries of vectors, and no integers."""
        entries: list[Expr] = []
        for parameter, symbol in zip(self.definition.parameters, self.parameters, strict=True):
            if parameter.domain.integer:
                continue
            length = self._translate(parameter.length) if parameter.length else None
            if length is None:
                entries.append(symbol)
            elif length.is_Integer:
                entries.extend(symbol[k + 1] for k in range(length))
            else:
                advice = f"fix it, as with --fix {length}=2"
                raise OgiveError(f"the score needs the length of {parameter.name}: {advice}")
        return tuple(entries)

    @cached_property
    def loglik(self) -> Expr:
        """The log-likelihood of a sample x[1], ..., x[n]."""
        return self._over_sample(self._log_terms)

    def score(self, by: Expr | str) -> Expr:
        """The derivative of the log-likelihood by one parameter."""
        return self._over_sample(_differentiated(self._log_terms, self._parameter(by)))

    def hessian(self, first: Expr | str, second: Expr | str) -> Expr:
        """The second derivative of the log-likelihood by two parameters."""
        terms = _differentiated(self._log_terms, self._parameter(first))
        return self._over_sample(_differentiated(terms, self._parameter(second)))

    def require_formula(self, quantity: str) -> None:
        """Raise if the quantity is known by its name alone."""

    @cached_property
    def _positive(self) -> frozenset[Expr]:
        return rearrangements.positive_bases(self.expression)

    @cached_property
    def _log_terms(self) -> list[Expr]:
        self._require_one_variable("likelihood")
        return list(Add.make_args(self.logpdf))

    def _parameter(self, name: Expr | str) -> Expr:
        known = {str(parameter): parameter for parameter in self.continuous_parameters}
        if str(name) not in known:
            hint = did_you_mean(str(name), known)
            raise OgiveError(f"{self.name} has no continuous parameter '{name}'{hint}")
        return known[str(name)]

    def _over_sample(self, terms: list[Expr]) -> Expr:
        """The sum over the sample, with like terms gathered and constants outside."""
        coefficients: dict[Expr, list[Expr]] = defaultdict(list)
        for term in terms:
            constant, varying = rearrangements.separated(term, self.x)
            coefficients[varying].append(constant)
        total = [merged(self.n, constant) for constant in coefficients.pop(sympy.S.One, [])]
        for varying, constants in coefficients.items():
            summand = varying.xreplace({self.x: self.observation})
            series = sympy.Sum(summand, (self.index, 1, self.n))
            if series.function != 0:  # as when every case of a piecewise term is zero
                total.append(merged(factored(Add(*constants)), series))
        return Add(*total)

    def _accumulated(self, rate: Expr) -> Expr:
        """The integral from the lower end of the support to x, in closed form if one is found."""
        taken = {str(each) for each in rate.atoms(sympy.Symbol)}
        t = unused_symbol("tuv", taken, positive=True)
        for name in self.definition.generics:  # with t = G(x), nothing of G may be left
            level, density = baseline(name).cdf(self.x), baseline(name).pdf(self.x)
            in_level = merged(rate, 1 / density).xreplace({level: t})
            if not in_level.has(self.x):
                return self._closed(sympy.Integral(in_level, (t, 0, level)))
        t = unused_symbol("tuv", taken, **self.x.assumptions0)
        return self._closed(
            sympy.Integral(rate.xreplace({self.x: t}), (t, self.support[0], self.x))
        )

    def _closed(self, total: Expr) -> Expr:
        """A sum or an integral, done if SymPy can do it plainly and rightly."""
        closed = attempt(INTEGRATION_SECONDS, lambda: self._done(total))
        if closed is None or closed.has(type(total), *_NOT_PLAIN):
            return total
        known = (*FUNCTIONS.values(), *(baseline(name).cdf for name in self.definition.generics))
        plain = all(type(f) in known for f in closed.atoms(sympy.Function))
        checked = plain and attempt(INTEGRATION_SECONDS, lambda: self._agree(closed, total))
        return factored(closed) if checked else total

    def _done(self, integral: Expr) -> Expr:
        variable, lower, upper = integral.limits[-1]
        if upper.is_Symbol:
            return integral.doit()
        end = sympy.Dummy(positive=True)
        return sympy.integrate(integral.function, (variable, lower, end)).xreplace({end: upper})

    def _agree(self, closed: Expr, integral: Expr) -> bool:
        """SymPy's antiderivatives are sometimes wrong, so each is tried against quadrature."""
        for values in self.trials[:3]:
            expected = integral.xreplace(values).evalf(12)
            if not abs(closed.xreplace(values).evalf(20) - expected) <= 1e-8 * abs(expected):
                return False
        return True

    @cached_property
    def trials(self) -> list[Values]:
        """Reproducible values of the parameters and x, spread over their domains."""
        generator = random.Random(0)
        conditions = sympy.And(*self.conditions)
        trials = []
        for _ in range(20 * _QUANTILE_TRIALS):
            values: Values = {}
            for variable in (*self._ordered, Variable(self.x.name, self.definition.support)):
                lower, upper = (end.xreplace(values) for end in self.ends(variable.domain))
                value = _between(lower, upper, Rational(generator.randint(15, 80), 101))
                symbol = self._translate.symbols[variable.name]
                values[symbol] = sympy.ceiling(value) if variable.domain.integer else value
            if conditions.subs(values) == sympy.true:
                trials.append(values)
            if len(trials) == _QUANTILE_TRIALS:
                break
        return trials

    def ends(self, domain: Domain) -> tuple[Expr, Expr]:
        return self._translate(domain.lower), self._translate(domain.upper)

    def _require_one_variable(self, what: str) -> None:
        if self.definition.is_joint:
            raise OgiveError(f"{self.name} is a joint distribution, so it has no {what} here")


def _differentiated(terms: list[Expr], by: Expr) -> list[Expr]:
    """Term by term, without gathering the results into one large fraction."""
    return [
        piece for term in terms for piece in rearrangements.product_rule(term, by) if piece != 0
    ]


def _between(lower: Expr, upper: Expr, share: Expr) -> Expr:
    odds = share / (1 - share)
    if lower.is_infinite:
        return odds - 1 / odds if upper.is_infinite else upper - odds
    return lower + odds if upper.is_infinite else lower + share * (upper - lower)


def unused_symbol(letters: str, taken: set[str], **facts: bool) -> Expr:
    name = next((each for each in letters if each not in taken), tree.fresh(letters[0], taken))
    return sympy.Symbol(name, **facts)
