"""Formula trees as Python expressions for mpmath."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from decimal import Decimal
from enum import IntEnum
from fractions import Fraction

from ogive.derivations.language import tree
from ogive.derivations.language.functions import FUNCTIONS
from ogive.derivations.language.tree import INFINITY, MINUS_INFINITY, MINUS_ONE, Node, call
from ogive.verification.evaluation.derivatives import linear, times
from ogive.verification.scripts.names import Arguments, Names, is_natural, may_be_int
from ogive.verification.scripts.outline import Routine, everything, is_approximate, written_out

_CONSTANTS = {"pi": "pi", "inf": "inf", "euler_gamma": "euler", "I": "mpc(0, 1)"}
_RELATIONS = {"=": "==", "!=": "!=", "<": "<", "<=": "<=", ">": ">", ">=": ">="}


class Binding(IntEnum):
    CHOICE, EITHER, BOTH, RELATION, SUM, PRODUCT, POWER, ATOM = range(8)


@dataclass(frozen=True)
class Printer:
    """Writes the formulas of one function. `local` symbols hide those of the point.

    The routines in `values` are computed once, and so are written without brackets.
    """

    names: Names
    arguments: Arguments
    values: Collection[object]
    symbols: Mapping[str, str]
    local: frozenset[str] = frozenset()
    integers: frozenset[str] = frozenset()
    routine: Routine | None = None

    def text(self, node: Node, least: int = Binding.CHOICE) -> str:
        text, binding = self._written(node)
        return text if binding >= least else f"({text})"

    def _written(self, node: Node) -> tuple[str, Binding]:
        match node:
            case Node("number", _, value):
                return literal(value)
            case Node("rounded", (value, _)):
                return self._written(value)
            case Node("add", terms):
                return self._sum(terms), Binding.SUM
            case Node("mul", factors):
                return self._product(factors), Binding.PRODUCT
            case Node("pow", (_, exponent)) if exponent is MINUS_ONE:
                return self._product((node,)), Binding.PRODUCT
            case Node("pow", (base, exponent)):
                is_float = self._is_int(exponent) and not is_natural(exponent)
                left = self._number(base) if is_float else self.text(base, Binding.ATOM)
                return f"{left}**{self.text(exponent, Binding.ATOM)}", Binding.POWER
            case Node("if", (condition, yes, no)):
                first, test = (self.text(each, Binding.EITHER) for each in (yes, condition))
                return f"{first} if {test} else {self.text(no)}", Binding.CHOICE
            case Node("and" | "or" as op, parts):
                binding = Binding.BOTH if op == "and" else Binding.EITHER
                return f" {op} ".join(self.text(part, binding) for part in parts), binding
            case Node(op, sides) if op in _RELATIONS:
                texts = (self.text(side, Binding.SUM) for side in sides)
                return f" {_RELATIONS[op]} ".join(texts), Binding.RELATION
        return self._binder(node) if node.bound else self._atom(node), Binding.ATOM

    def _atom(self, node: Node) -> str:
        match node:
            case Node("symbol", _, name):
                return self.symbols[name]
            case Node("element", (vector, index)):
                return f"{self.text(vector, Binding.ATOM)}[{self.text(index)}]"
            case Node("named"):
                return self._call(node)
            case Node("again", arguments):
                assert self.routine is not None
                given = dict(zip(self.routine.formals, arguments, strict=True))
                return self._call(tree.substitute(self.routine.call(), given))
            case Node(op, arguments) if op in FUNCTIONS:
                return spelt(op, *map(self._argument, arguments))
            case Node(op, ()) if op in _CONSTANTS:
                return _CONSTANTS[op]
        return spelt(node.op, *map(self.text, node.args))

    def _argument(self, node: Node) -> str:
        """mpmath's own functions take plain lists."""
        if node.op == "vector":
            return f"[{', '.join(map(self._argument, node.args))}]"
        return self.text(node)

    def _sum(self, terms: tuple[Node, ...]) -> str:
        first, *rest = (self.text(term, Binding.SUM) for term in terms)
        signed = (f" - {text[1:]}" if text[0] == "-" else f" + {text}" for text in rest)
        return first + "".join(signed)

    def _product(self, factors: tuple[Node, ...]) -> str:
        sign = "-" if factors[0] is MINUS_ONE and len(factors) > 1 else ""
        text, is_int = "", True
        for factor in factors[len(sign) :]:
            if factor.op == "pow" and factor.args[1] is MINUS_ONE:
                divisor = factor.args[0]
                below = self._number(divisor) if is_int else self.text(divisor, Binding.POWER)
                text = f"{text or 1} / {below}"
            else:
                text += " * " * bool(text) + self.text(factor, Binding.POWER)
            is_int = is_int and self._is_int(factor)
        return sign + text

    def _is_int(self, node: Node) -> bool:
        return may_be_int(node, self.integers)

    def _number(self, node: Node) -> str:
        return f"mpf({self.text(node)})" if self._is_int(node) else self.text(node, Binding.ATOM)

    def _call(self, node: Node) -> str:
        routine = node.label
        name = self.names.routines[routine]
        if routine in self.values:
            return name
        keywords = self.names.within(routine.body, routine.formals)
        texts = [
            self.text(value) if key in routine.formals else f"{keywords[key]}={self.text(value)}"
            for key, value in zip(routine.symbols, node.args, strict=True)
            if key in routine.formals or not self.arguments.is_global(key, value, self.local)
        ]
        return f"{name}({', '.join(texts)})"

    def _binder(self, node: Node) -> str:
        body, *others = node.args
        name, texts = self.symbols[node.bound[0]], list(map(self.text, others))
        inner = replace(self, local=self.local.union(node.bound)).text(body)
        is_bare = body.op == "named" and inner.partition("(")[2] == f"{name})"
        function = inner.partition("(")[0] if is_bare else f"lambda {name}: {inner}"
        match node.op:
            case "sum" | "product" if not any(map(tree.is_infinite, others)):
                span = f"arange({texts[0]}, {self.text(tree.add(others[1], tree.ONE))})"
                return f"{'fsum' if node.op == 'sum' else 'fprod'}({inner} for {name} in {span})"
            case "sum":
                return self._series(node, function)
            case "product":
                logarithms = Node("sum", (call("log", body), *others), node.bound)
                return self.text(call("exp", logarithms))
            case "compositions":
                return f"fsum({inner} for {name} in compositions({', '.join(texts)}))"
            case "integral" | "expectation":
                if frequency := _frequency(node):
                    return f"waves({function}, {', '.join(texts)}, {self.text(frequency)})"
                if kinks := _kinks(node):
                    texts.append(f"kinks=[{', '.join(map(self.text, kinks))}]")
                return f"integral({function}, {', '.join(texts)})"
            case "diff":
                method = "quotient" if is_approximate(body) else "slope"
                return f"{method}({function}, {self._number(others[0])})"
            case "limit":
                # At the upper end of a support, which shows as a case, it is taken from below.
                beyond = call(">", tree.symbol(node.bound[0]), others[0])
                texts += ["side=-1"] * (beyond in tree.walk(written_out(body)))
        return f"{node.op}({function}, {', '.join(texts)})"

    def _series(self, node: Node, function: str) -> str:
        body, lower, upper = node.args
        if lower is not MINUS_INFINITY:
            is_slow = any(each.op in ("integral", "expectation") for each in everything(body))
            return f"series({function}, {self.text(lower)}{', spare=[20]' * is_slow})"
        (name,) = node.bound
        mirrored = tree.substitute(body, {name: tree.negate(tree.symbol(name))})
        if upper is not INFINITY:
            return self.text(node.with_args(mirrored, tree.negate(upper), INFINITY))
        halves = node.with_args(body, tree.ZERO, upper), node.with_args(mirrored, tree.ONE, upper)
        return self.text(tree.add(*halves), Binding.ATOM)


def spelt(op: str, *arguments: str) -> str:
    """A call of one of the language's functions, or of one of the script's own."""
    if op in FUNCTIONS:
        return FUNCTIONS[op].in_mpmath(*arguments)
    return f"{op}({', '.join(arguments)})"


def literal(value: Fraction) -> tuple[str, Binding]:
    """An int, or a number that is exact at any precision, as a float would not be."""
    size, sign = abs(value), "-" * (value < 0)
    if size.denominator == 1:
        text = str(size)
    elif Fraction(decimal := Decimal(size.numerator) / size.denominator) == size:
        text = f'mpf("{decimal}")'
    else:
        return f"{sign}mpf({size.numerator}) / {size.denominator}", Binding.PRODUCT
    return sign + text, Binding.PRODUCT if sign else Binding.ATOM


def _frequency(integral: Node) -> Node | None:
    """That of a wave in the integrand, if the range is infinite."""
    (name,) = integral.bound
    body = written_out(integral.args[0])
    for node in tree.walk(body) if any(map(tree.is_infinite, integral.args[1:])) else ():
        is_complex = node.op == "exp" and any(each.op == "I" for each in tree.walk(node))
        if name in node.free and (node.op in ("sin", "cos") or is_complex):
            form = linear(node.args[0], name)
            if form and form[0].free <= integral.free:
                return call("im", form[0]) if is_complex else form[0]
    return None


def _kinks(integral: Node) -> list[Node]:
    """Where the integrand changes case, as formulas, so that the cuts there are exact."""
    (name,) = integral.bound
    places = []
    for node in tree.walk(written_out(integral.args[0])):
        is_comparison = node.op in (*_RELATIONS, "min", "max") and len(node.args) == 2
        if name in node.free and (is_comparison or node.op in ("abs", "sign")):
            form = linear(tree.subtract(*node.args) if is_comparison else node.args[0], name)
            if form and form[0].op == "number" and form[0] is not tree.ZERO:
                places.append(times(tree.number(-1 / form[0].label), form[1]))
    known = (p for p in places if p.free <= integral.free and INFINITY not in tree.walk(p))
    return [place for place in dict.fromkeys(known) if place not in integral.args[1:]]
