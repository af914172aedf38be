"""Formula trees as SymPy expressions, built node by node: no text reaches SymPy."""

from collections.abc import Callable, Iterable
from functools import partial

import mpmath
import sympy
from sympy import Expr

from ogive.derivations.errors import OgiveError
from ogive.derivations.language import functions, tree
from ogive.derivations.language.domains import SAMPLE, Domain, Variable
from ogive.derivations.language.templates import private, template
from ogive.derivations.language.tree import Node
from ogive.derivations.symbolic.opaque import baseline, opaque

MAX_EXACT_BITS = 100_000
MAX_UNROLLED_TERMS = 16
_MAX_UNROLLED_SUMS = 200  # nested sums multiply

_CONSTANTS = {"pi": sympy.pi, "inf": sympy.oo, "euler_gamma": sympy.EulerGamma, "I": sympy.I}


def _lacking(function: functions.Function) -> Callable[..., Expr]:
    """A function that SymPy does not have."""

    def slope(call: Expr, position: int) -> Expr | None:
        if not function.slope or position != len(call.args) - 1:
            return None
        translate = Translator(())
        translate.symbols = dict(zip(map(private, function.arguments), call.args, strict=True))
        return translate(template(function.slope))

    return opaque(function.name, slope, function.in_context(mpmath.mp, function.arity.start))


# The functions whose arguments are the same in SymPy, so that they can be read back from it.
FUNCTIONS: dict[str, Callable[..., Expr]] = {
    name: _lacking(each) if each.sympy is None else getattr(sympy, each.sympy or name)
    for name, each in functions.FUNCTIONS.items()
    if not callable(each.sympy)
}

_OPERATIONS: dict[str, Callable[..., Expr]] = {
    **FUNCTIONS,
    **{
        name: partial(each.sympy, sympy)
        for name, each in functions.FUNCTIONS.items()
        if callable(each.sympy)
    },
    "vector": sympy.Tuple,
    "add": sympy.Add,
    "mul": sympy.Mul,
    "pow": sympy.Pow,
    "=": sympy.Eq,
    "!=": sympy.Ne,
    "<": sympy.Lt,
    "<=": sympy.Le,
    ">": sympy.Gt,
    ">=": sympy.Ge,
    "and": sympy.And,
    "or": sympy.Or,
}


class NoSymbolicForm(OgiveError):
    """The formula uses something that is defined only numerically."""


class Choice(sympy.Function):
    """if(condition, yes, no) under a binder.

    A Piecewise will not do there: SymPy lifts it out of an inner sum or product, although its
    condition depends on that index.
    """

    is_commutative = True

    @classmethod
    def eval(cls, condition: Expr, yes: Expr, no: Expr) -> Expr | None:
        if condition is sympy.false:
            return no
        return yes if condition is sympy.true or yes == no else None

    def _eval_derivative(self, by: Expr) -> Expr:
        condition, yes, no = self.args
        return Choice(condition, yes.diff(by), no.diff(by))


class Translator:
    """Translates formulas over the given variables, whose domains become assumptions."""

    def __init__(self, variables: Iterable[Variable]) -> None:
        self.symbols: dict[str, Expr] = {}
        self.recurrences: dict[Node, sympy.Eq] = {}  # each in general terms, by its body
        self._done: dict[Node, Expr] = {}
        self._unrolled = 0
        self._under_binder = False
        for variable in variables:
            make = sympy.IndexedBase if variable.length else sympy.Symbol
            name = "x" if variable.name == SAMPLE else variable.name
            self.symbols[variable.name] = make(name, **self._assumptions(variable.domain))

    def __call__(self, node: Node) -> Expr:
        if node not in self._done:
            self._done[node] = self._translate(node)
        return self._done[node]

    def _assumptions(self, domain: Domain) -> dict[str, bool]:
        facts = {"integer": True} if domain.integer else {"real": True}
        lower, upper = self(domain.lower), self(domain.upper)
        if lower.is_positive or (lower.is_nonnegative and not domain.lower_closed):
            facts["positive"] = True
        elif lower.is_nonnegative:
            facts["nonnegative"] = True
        elif upper.is_negative or (upper.is_nonpositive and not domain.upper_closed):
            facts["negative"] = True
        return facts

    def _translate(self, node: Node) -> Expr:
        match node:
            case Node("number", _, value):
                return sympy.Rational(value.numerator, value.denominator)
            case Node("symbol", _, name):
                return self.symbols[name]
            case Node(op) if op in _CONSTANTS:
                return _CONSTANTS[op]
            case Node("element", (Node("vector", entries), index)):
                value = self(entries[-1])
                for k in range(len(entries) - 1, 0, -1):
                    value = self._choice(sympy.Eq(self(index), k), self(entries[k - 1]), value)
                return value
            case Node("element", (vector, index)):
                return self(vector)[self(index)]
            case Node("if", (condition, yes, no)):
                test = self(condition)
                if test in (sympy.true, sympy.false):
                    return self(yes if test else no)
                return self._choice(test, self(yes), self(no))
            case Node("sum" | "product"):
                return self._repeated(node)
            case Node("integral" | "expectation", (_, lower, upper)):
                body, (variable,) = self._body(node, self._assumptions(Domain(lower, upper)))
                return sympy.Integral(body, (variable, self(lower), self(upper)))
            case Node("diff", (body, Node("symbol", _, at)), (name,)) if at == name:
                return self(body).diff(self.symbols[name])
            case Node("diff", (_, at)):
                point = self(at)
                facts = {"positive": True} if point.is_positive else {"real": True}
                body, (variable,) = self._body(node, facts)
                return body.diff(variable).subs(variable, point)
            case Node("generic", (at,), name):
                return baseline(name).cdf(self(at))
            case Node("root", (Node("generic", (Node("symbol"),), name), level, _, _)):
                return baseline(name).quantile(self(level))
            case Node("recurrence"):
                return self._recurrence(node)
            case Node("recall", (own, *arguments)):
                return self.symbols[own.label](*map(self, arguments))
            case Node(op, args) if op in _OPERATIONS:
                operands = [self(arg) for arg in args]
                _check_size(op, operands)
                return _OPERATIONS[op](*operands)
        raise NoSymbolicForm(f"'{node.op}' has no symbolic form")

    def _choice(self, test: Expr, yes: Expr, no: Expr) -> Expr:
        if self._under_binder:
            return Choice(test, yes, no)
        return sympy.Piecewise((yes, test), (no, True))

    def _repeated(self, node: Node) -> Expr:
        body, lower, upper = node.args
        first, last = self(lower), self(upper)
        if len(node.bound) == 1 and first.is_Integer and last.is_Integer:
            indices = range(first, last + 1)
            if last - first < MAX_UNROLLED_TERMS and self._unrolled < _MAX_UNROLLED_SUMS:
                self._unrolled += 1
                terms = [tree.substitute(body, {node.bound[0]: tree.number(j)}) for j in indices]
                return (sympy.Add if node.op == "sum" else sympy.Mul)(*map(self, terms))
        facts = self._assumptions(Domain(lower, upper, True, True, integer=True))
        term, variables = self._body(node, facts)
        limits = [(variable, first, last) for variable in variables]
        return (sympy.Sum if node.op == "sum" else sympy.Product)(term, *limits)

    def _recurrence(self, node: Node) -> Expr:
        """A function that is printed by its name, and carries its parameters unseen."""
        body, *arguments = node.args
        own, *formals = node.bound
        unseen = [self.symbols[name] for name in sorted(body.free.difference(node.bound))]
        if "x" in body.free.difference(formals) or not all(isinstance(u, Expr) for u in unseen):
            raise NoSymbolicForm("a recurrence has a symbolic form only if x is an argument")
        if body not in self.recurrences:
            taken = {each.lhs.spelling for each in self.recurrences.values()}
            function = opaque(tree.fresh(own.rstrip("'_"), taken), shown=len(formals))
            inner = self._inner(under_binder=True)
            inner.symbols |= {name: sympy.Symbol(name, real=True) for name in formals}
            inner.symbols[own] = lambda *values: function(*values, *unseen)
            left = function(*(inner.symbols[name] for name in formals), *unseen)
            self.recurrences[body] = sympy.Eq(left, inner(body), evaluate=False)
        return self.recurrences[body].lhs.func(*map(self, arguments), *unseen)

    def _inner(self, under_binder: bool) -> "Translator":
        inner = Translator(())
        inner.symbols, inner.recurrences = dict(self.symbols), self.recurrences
        inner._unrolled, inner._under_binder = self._unrolled, under_binder or self._under_binder
        return inner

    def _body(self, binder: Node, facts: dict[str, bool]) -> tuple[Expr, list[Expr]]:
        """The body of a binder, over new symbols named apart from all that are in scope."""
        inner = self._inner(under_binder=binder.op != "diff")
        taken = {str(symbol) for symbol in self.symbols.values()}
        for name in binder.bound:
            plain = name.rstrip("'_")
            choices = (plain, *("tuvw" if "integer" not in facts else "jklr"))
            chosen = next((each for each in choices if each not in taken), tree.fresh(plain, taken))
            taken.add(chosen)
            inner.symbols[name] = sympy.Symbol(chosen, **facts)
        return inner(binder.args[0]), [inner.symbols[name] for name in binder.bound]


def _check_size(op: str, operands: list[Expr]) -> None:
    if op == "pow" and operands[1].is_Rational:
        base = operands[0].as_coeff_Mul()[0]
        bits = max(abs(base.p), base.q).bit_length() - 1 if base.is_Rational else 0
        too_large = bits * abs(operands[1]) > MAX_EXACT_BITS
    else:
        function = functions.FUNCTIONS.get(op)
        risky = operands[: function.worked_out if function else 0]
        too_large = any(z.is_Rational and abs(z) > 5000 for z in risky)
    if too_large:
        raise OgiveError("a number in the formula is too large to work with exactly")
