"""Rearrangements that keep a derived formula in the factored form that papers print.

`sympy.simplify` is slow and unpredictable here, and likes to clear negative exponents:
1 - exp(-x) becomes (exp(x) - 1)*exp(-x), which overflows.
"""

from collections import defaultdict
from functools import lru_cache

import sympy
from sympy import Add, Expr, Mul, S
from sympy.core.function import ArgumentIndexError

from ogive.derivations.symbolic.opaque import baseline_of
from ogive.derivations.symbolic.to_sympy import Choice

Powers = dict[Expr, Expr]


@lru_cache(maxsize=4096)
def derivative(expr: Expr, by: Expr) -> Expr:
    """The derivative, with common factors drawn out at every step of the chain rule."""
    if not expr.has(by):
        return S.Zero
    if expr.is_Add:
        return factored(Add(*(derivative(term, by) for term in expr.args)))
    if expr.is_Mul:
        return factored(Add(*product_rule(expr, by)))
    if expr.is_Pow:
        base, exponent = expr.args
        through_base = merged(exponent, base ** (exponent - 1), derivative(base, by))
        return through_base + merged(expr, logarithm(base), derivative(exponent, by))
    if isinstance(expr, sympy.Sum) and not any(limit.has(by) for limit in expr.limits):
        return summed(derivative(expr.function, by), *expr.limits)
    if isinstance(expr, sympy.Product) and not any(limit.has(by) for limit in expr.limits):
        rate = merged(derivative(expr.function, by), 1 / expr.function)
        return merged(expr, summed(rate, *expr.limits))
    if isinstance(expr, Choice):
        condition, yes, no = expr.args
        return Choice(condition, derivative(yes, by), derivative(no, by))
    if isinstance(expr, sympy.floor | sympy.ceiling):
        return S.Zero  # formulas hold away from their steps
    has_lists = isinstance(expr, sympy.Piecewise | sympy.hyper | sympy.meijerg)
    if isinstance(expr, sympy.Function) and not has_lists:
        moving = [(k, arg) for k, arg in enumerate(expr.args, 1) if arg.has(by)]
        return Add(*(merged(_partial(expr, k), derivative(arg, by)) for k, arg in moving))
    return expr.diff(by)


def product_rule(term: Expr, by: Expr) -> list[Expr]:
    """The terms of the derivative of a product, one for each factor that varies."""
    factors = Mul.make_args(term)
    return [
        merged(*factors[:k], piece, *factors[k + 1 :])
        for k, factor in enumerate(factors)
        if factor.has(by)
        for piece in _derivative_terms(factor, by)
    ]


def _derivative_terms(factor: Expr, by: Expr) -> list[Expr]:
    """The logarithm of a product splits under a derivative, whatever the signs of its factors."""
    if isinstance(factor, sympy.log) and factor.args[0].is_Mul:
        return [merged(term, 1 / factor.args[0]) for term in product_rule(factor.args[0], by)]
    return [derivative(factor, by)]


def _partial(function: Expr, position: int) -> Expr:
    """The derivative by one argument; left undone where SymPy's answer is not in the language."""
    try:
        partial = function.fdiff(position)
        if not partial.has(sympy.meijerg, sympy.Derivative):
            return partial
    except ArgumentIndexError:
        pass
    argument = function.args[position - 1]
    others = [*function.args[: position - 1], *function.args[position:]]
    if argument.is_Symbol and not any(other.has(argument) for other in others):
        return sympy.Derivative(function, argument)
    taken = {str(symbol) for symbol in function.free_symbols}
    s = sympy.Symbol(next(f"s{k}" for k in range(1, 999) if f"s{k}" not in taken), real=True)
    others.insert(position - 1, s)
    return sympy.Subs(sympy.Derivative(function.func(*others), s), s, argument)


def summed(term: Expr, *limits: tuple[Expr, Expr, Expr]) -> Expr:
    """A sum with the factors that do not depend on its indices in front."""
    if term.is_zero:
        return S.Zero
    outside, inside = separated(term, *(limit[0] for limit in limits))
    return merged(outside, sympy.Sum(inside, *limits))


def separated(product: Expr, *symbols: Expr) -> tuple[Expr, Expr]:
    """The factors that are free of the symbols, and the others."""
    inside, outside = sympy.sift(Mul.make_args(product), lambda f: f.has(*symbols), binary=True)
    return merged(*outside), merged(*inside)


def powers_of(*factors: Expr) -> Powers:
    """A product as exponents by base. Exponentials stay apart, as bases of their own."""
    powers: Powers = defaultdict(lambda: S.Zero)
    for factor in (each for product in factors for each in Mul.make_args(S(product))):
        if factor.is_Pow:
            powers[factor.base] += factor.exp
        else:
            powers[factor] += 1
    return powers


def merged(*factors: Expr) -> Expr:
    """A product with each base appearing once."""
    return _product(powers_of(*factors))


def _product(powers: Powers) -> Expr:
    factors = [base**power for base, power in powers.items()]
    coefficient = Mul(*(factor for factor in factors if factor.is_Rational))
    rest = Mul(*(factor for factor in factors if not factor.is_Rational))
    # SymPy would multiply a number into a lone sum, undoing the factoring.
    if rest.is_Add and coefficient not in (0, 1):
        return Mul(coefficient, rest, evaluate=False)
    return coefficient * rest


def factored(expr: Expr) -> Expr:
    """A sum with its common factors in front, over one denominator where that is shorter."""
    if not expr.is_Add:
        return expr
    options = [common_factors(expr, denominators) for denominators in (False, True)]
    # What is left once the common factors are out may yet be shorter over one denominator.
    factors = Mul.make_args(options[0])
    if len(factors) > 1:
        options.append(merged(*(common_factors(f, True) if f.is_Add else f for f in factors)))
    return min(options, key=sympy.count_ops)


def complement(expr: Expr) -> Expr:
    """1 - expr, as one fraction where its 1 then cancels: a hazard would nest the two."""
    below = [f for f in Mul.make_args(expr) if f.is_Pow and f.exp == -1 and f.base.is_Add]
    if len(below) == 1:
        above = merged(expr, below[0].base)
        difference = below[0].base - above
        if sympy.count_ops(difference) < sympy.count_ops(above) + sympy.count_ops(below[0].base):
            return merged(factored(difference), below[0])
    return factored(1 - expr)


def common_factors(total: Expr, denominators: bool) -> Expr:
    terms = [powers_of(term) for term in total.args]
    common: Powers = {}
    for base in sympy.ordered({base for term in terms for base in term if not base.is_Number}):
        powers = [term.get(base, S.Zero) for term in terms]
        least = next((p for p in powers if all(_is_at_least(q, p) for q in powers)), S.Zero)
        if least != 0 and (0 not in powers or (denominators and least.is_Integer)):
            common[base] = least
    if not common:
        return _without_content(total)
    rest = Add(*(_product({b: t[b] - common.get(b, 0) for b in (*t, *common)}) for t in terms))
    expanded = Add(*(_distributed(term) for term in Add.make_args(rest)))
    if sympy.count_ops(expanded) < sympy.count_ops(rest):
        rest = expanded
    return merged(_product(common), common_factors(rest, False) if rest.is_Add else rest)


def _without_content(total: Expr) -> Expr:
    """2 - 2*u as 2*(1 - u), and -1 - k as -(1 + k)."""
    content, rest = total.primitive()
    if content.q != 1:
        content, rest = S.One, total
    if all(term.could_extract_minus_sign() for term in Add.make_args(rest)):
        content, rest = -content, -rest
    return merged(content, rest)


def _is_at_least(left: Expr, right: Expr) -> bool:
    return bool(sympy.expand_mul(left - right).is_nonnegative)


def _distributed(term: Expr) -> Expr:
    """A product multiplied out, leaving the insides of functions and powers alone."""
    parts = [S.One]
    for factor in Mul.make_args(term):
        parts = [merged(part, piece) for part in parts for piece in Add.make_args(factor)]
        if len(parts) > 64:
            return term
    return Add(*parts)


def logarithm(expr: Expr, positive: frozenset[Expr] = frozenset()) -> Expr:
    """The logarithm of a positive product, as a sum over the factors known to be positive."""
    terms, unsure = [], {}
    for base, power in powers_of(expr).items():
        if isinstance(base, sympy.exp):
            terms.append(power * base.exp)
        elif base in positive or _is_positive(base) or not power.is_integer:
            splits = base.is_Mul or base.is_Pow
            terms.append(power * (logarithm(base, positive) if splits else sympy.log(base)))
        else:
            unsure[base] = power
    if len(unsure) == 1:
        ((base, power),) = unsure.items()
        if power.is_odd:
            return Add(*terms, power * sympy.log(base))
    return Add(*terms, sympy.log(_product(unsure)))


def positive_bases(expr: Expr) -> frozenset[Expr]:
    """What must be positive for `expr` to be real: the bases of its fractional powers."""
    return frozenset(p.base for p in expr.atoms(sympy.Pow) if not p.exp.is_integer)


def _is_positive(expr: Expr) -> bool:
    if isinstance(expr, sympy.beta):
        return all(argument.is_positive for argument in expr.args)
    if expr.is_Mul and all(map(_is_positive, expr.args)):
        return True
    constant, rest = expr.as_coeff_Add()
    return bool(expr.is_positive or (constant >= 1 and _is_fraction(-rest)))


def _is_fraction(expr: Expr) -> bool:
    """Whether 0 < expr < 1 is evident."""
    if isinstance(expr, sympy.exp):
        return _is_positive(-expr.exp)
    if baseline_of(expr):
        return True
    if expr.is_Pow:
        return _is_fraction(expr.base) and _is_positive(expr.exp)
    if expr.is_Mul:
        return all(map(_is_fraction, expr.args))
    constant, rest = expr.as_coeff_Add()
    return bool(expr.is_Add and constant == 1 and _is_fraction(-rest))
