"""SymPy expressions as text in the formula language, so that they can be pasted back."""

import sympy
from sympy import Expr
from sympy.printing.str import StrPrinter

from ogive.derivations.errors import OgiveError
from ogive.derivations.language.functions import hypergeometric_name
from ogive.derivations.symbolic.opaque import Opaque
from ogive.derivations.symbolic.to_sympy import FUNCTIONS

_NAMES = {function: name for name, function in FUNCTIONS.items()}


def formula_text(expr: Expr) -> str:
    text: str = _Printer().doprint(expr)
    return text.replace("**", "^")


def natural_terms(total: Expr) -> list[Expr]:
    """The terms of a sum as people order them: simple ones first, and no leading minus."""
    terms = sorted(total.args, key=lambda term: (_bulk(term), sympy.default_sort_key(term)))
    is_index = not (_varies(total) or total.atoms(sympy.Function, sympy.Sum))  # as n - i + 1
    if terms[0].is_Rational and (terms[0] < 0 or is_index):
        terms.append(terms.pop(0))
    if is_index and all(term.as_coeff_Mul()[1].is_Atom for term in terms):
        terms.sort(key=lambda term: (term.is_Rational, is_negated(term)))
    leading = next((term for term in terms if not is_negated(term)), terms[0])
    if not leading.has(sympy.Sum):
        terms.remove(leading)
        terms.insert(0, leading)
    return terms


def is_negated(term: Expr) -> bool:
    return bool(term.as_coeff_Mul()[0].is_extended_negative)


def natural_factors(product: Expr) -> list[Expr]:
    """The factors of a product: numbers, constants, functions of x, logarithms and sums."""
    factors = sympy.Mul.make_args(product)

    def place(factor: Expr) -> tuple[object, ...]:
        is_operator, leaves = _bulk(factor)
        base = factor.as_base_exp()[0]
        is_x = isinstance(base, sympy.Symbol | sympy.Indexed) and base.name.partition("[")[0] == "x"
        stage = base != -1, is_operator, isinstance(base, sympy.log), _varies(factor), not is_x
        return *stage, leaves, sympy.default_sort_key(factor)

    return sorted(factors, key=place)


def _varies(expr: Expr) -> bool:
    """Whether x appears, in person or as a capital that abbreviates a function of it."""
    capitals = (base for base in expr.atoms(sympy.IndexedBase) if base.name.isupper())
    return any(symbol.name == "x" for symbol in expr.atoms(sympy.Symbol)) or any(capitals)


def _bulk(expr: Expr) -> tuple[bool, int]:
    leaves = sum(1 for node in sympy.preorder_traversal(expr) if node.is_Symbol)
    return expr.has(
        sympy.Sum, sympy.Product, sympy.Integral
    ), leaves if leaves or expr.is_Rational else 1


class _Printer(StrPrinter):
    def _as_ordered_terms(self, expr: Expr, order: str | None = None) -> list[Expr]:
        return natural_terms(expr)

    def _call(self, name: str, *arguments: Expr) -> str:
        return f"{name}({', '.join(map(self._print, arguments))})"

    def _print_Mul(self, expr: Expr) -> str:
        sign = "-" if is_negated(expr) else ""
        above, below = split_fraction(expr)
        text = "*".join(map(self._operand, above)) or "1"
        if len(below) > 1:
            return f"{sign}{text}/({'*'.join(map(self._operand, below))})"
        return sign + "/".join([text, *map(self._operand, below)])

    def _operand(self, factor: Expr) -> str:
        text: str = self._print(factor)
        return f"({text})" if factor.is_Add or factor.is_Mul else text

    def _print(self, expr: Expr, **options: object) -> str:
        # Printers go by a class's name, which for ours may be anything.
        is_ours = isinstance(expr, Opaque)
        text: str = self._print_Function(expr) if is_ours else super()._print(expr, **options)
        return text

    def _print_Function(self, expr: Expr) -> str:
        if isinstance(expr, Opaque):
            return self._call(expr.spelling, *expr.args[: expr.shown])
        if type(expr) not in _NAMES:
            raise OgiveError(f"the result needs {type(expr).__name__}, which formulas do not have")
        return self._call(_NAMES[type(expr)], *expr.args)

    _print_LatticeOp = _print_Function

    def _print_Dummy(self, expr: Expr) -> str:
        return f"{expr.name}_"

    def _print_Exp1(self, _: Expr) -> str:
        return "exp(1)"

    def _print_EulerGamma(self, _: Expr) -> str:
        return "euler_gamma"

    def _print_Infinity(self, _: Expr) -> str:
        return "inf"

    def _print_NegativeInfinity(self, _: Expr) -> str:
        return "-inf"

    def _print_sign(self, expr: Expr) -> str:
        return f"if({self._print(expr.args[0])} < 0, -1, 1)"

    def _print_Heaviside(self, expr: Expr) -> str:
        return f"if({self._print(expr.args[0])} < 0, 0, 1)"

    def _print_DiracDelta(self, _: Expr) -> str:
        return "0"  # formulas hold away from their kinks

    def _print_betainc_regularized(self, expr: Expr) -> str:
        a, b, _, z = expr.args
        return self._call("betainc", a, b, z)

    def _print_hyper(self, expr: Expr) -> str:
        if name := hypergeometric_name(len(expr.ap), len(expr.bq)):
            return self._call(name, *expr.ap, *expr.bq, expr.argument)
        return self._call("hyper", *expr.args)

    def _print_meijerg(self, expr: Expr) -> str:
        return self._call("meijerg", *expr.args)

    def _print_Tuple(self, expr: Expr) -> str:
        return f"[{', '.join(map(self._print, expr))}]"

    def _nested(self, binder: str, expr: Expr) -> str:
        text: str = self._print(expr.function)
        for limit in expr.limits:
            text = f"{binder}({text}, {', '.join(map(self._print, limit))})"
        return text

    def _print_Sum(self, expr: Expr) -> str:
        return self._nested("sum", expr)

    def _print_Product(self, expr: Expr) -> str:
        return self._nested("product", expr)

    def _print_Integral(self, expr: Expr) -> str:
        return self._nested("integral", expr)

    def _print_Derivative(self, expr: Expr) -> str:
        text: str = self._print(expr.expr)
        for variable in expr.variables:
            text = f"diff({text}, {self._print(variable)})"
        return text

    def _print_Subs(self, expr: Expr) -> str:
        text: str = self._print(expr.expr)
        for variable, point in zip(expr.variables, expr.point, strict=True):
            text = f"limit({text}, {self._print(variable)}, {self._print(point)})"
        return text

    def _print_Piecewise(self, expr: Expr) -> str:
        *cases, (otherwise, _) = expr.args
        text: str = self._print(otherwise)
        for value, condition in reversed(cases):
            text = f"if({self._print(condition)}, {self._print(value)}, {text})"
        return text

    def _print_Choice(self, expr: Expr) -> str:
        return self._call("if", *expr.args)

    def _print_Relational(self, expr: Expr) -> str:
        return f"{self._print(expr.lhs)} {expr.rel_op} {self._print(expr.rhs)}"

    def _print_And(self, expr: Expr) -> str:
        return f"({' and '.join(map(self._print, expr.args))})"

    def _print_Or(self, expr: Expr) -> str:
        return f"({' or '.join(map(self._print, expr.args))})"


def _belongs_below(power: Expr) -> bool:
    """A constant with a negative exponent does; papers leave x^(-c) and the like on the line."""
    is_negative = all(map(is_negated, sympy.Add.make_args(power.exp)))
    return is_negative and (power.exp.is_Rational or not _varies(power))


def split_fraction(product: Expr) -> tuple[list[Expr], list[Expr]]:
    """The factors above and below the bar, leaving out the sign."""
    above, below = [], []
    for factor in natural_factors(product):
        if factor.is_Rational:
            above.append(sympy.Integer(abs(factor.p)))
            below.append(sympy.Integer(factor.q))
        elif factor.is_Pow and _belongs_below(factor):
            below.append(factor.base if factor.exp == -1 else factor.base**-factor.exp)
        else:
            above.append(-factor if factor is sympy.S.NegativeInfinity else factor)
    return [each for each in above if each != 1], [each for each in below if each != 1]
