"""A schedule as a Python function, laid out as `ruff format` would leave it."""

import keyword
from collections import Counter
from collections.abc import Collection, Mapping, Sequence

from ogive.codegen.algebra.expressions import Expr, walk
from ogive.codegen.algebra.records import record
from ogive.codegen.passes.context import METHODS, Routine, Setting

WIDTH = 100
_INDENT = "    "
# An expression longer than this has its operands named first.
_LONGEST = 68

_GUARDED = ("add", "log_beta", "polygamma_gap")

_ATOM, _UNARY = 4, 3
_PRECEDENCE = {"*": 2, "/": 2, "%": 2, "+": 1, "-": 1}
_PRECEDENCE |= dict.fromkeys(["<", "<=", ">", ">=", "==", "!="], 0) | {"&": -1, "|": -1}

# What a value is called, by the step that makes it.
_STEMS = {
    **dict.fromkeys(["+", "-", "add", "add_logs", "net_logs"], "total"),
    **dict.fromkeys(["log", "log1p", "log_near_one"], "log"),
    "*": "term",
    "/": "ratio",
    "neg": "minus",
    "expm1": "gap",
    "sqrt": "root",
    "index": "i",
    "sums": "s",
    "item": "slope",
}


def identifier(name: str, taken: Collection[str]) -> str:
    """The name, with underscores added until Python can use it and nothing else does."""
    while keyword.iskeyword(name) or name in taken:
        name += "_"
    return name


def bracketed(head: str, items: Sequence[str], tail: str, depth: int) -> list[str]:
    """Items between brackets: on one line if they fit, and otherwise one to a line."""
    indent = _INDENT * depth
    line = f"{indent}{head}{', '.join(items)}{tail}"
    if len(line) <= WIDTH and "\n" not in line:
        return [line]
    inner = [f"{indent}{_INDENT}{item}," for item in items]
    return [f"{indent}{head}", *inner, f"{indent}{tail.removeprefix(',')}"]


def kernel(name: str, root: Expr, names: Mapping[str, str], setting: Setting) -> list[str]:
    """The text of a function, after those of its routines and of its constants.

    `names` gives the Python name of each argument.
    """
    routines = (step.label for step in walk(root) if step.op == "function")
    helpers = [text for routine in routines for text in _routine(routine, names)]
    return [*helpers, *_with_constants(name, root, names, setting)]


def _routine(routine: Routine, outer: Mapping[str, str]) -> list[str]:
    names = {each: outer[each] for each in routine.arguments if each[0] != "#"}
    for each in routine.arguments:
        if each not in names:
            names[each] = identifier("s" if each.endswith("s") else "j", names.values())
    ordered = {each: names[each] for each in routine.arguments}
    return kernel(str(routine), routine.steps, ordered, routine.setting)


def _with_constants(name: str, root: Expr, names: Mapping[str, str], setting: Setting) -> list[str]:
    constants = _constants(root, setting)
    parameters = {key: each for key, each in names.items() if key not in setting.variables}
    if not constants:
        return [_Function(names, setting).text(name, root)]
    helper = f"{name}_constants"
    function = _Function(names, setting)
    table = identifier("k", names.values())
    function.lines += bracketed(f"{table} = xp.carefully(", [helper, *parameters.values()], ")", 1)
    function.taken.add(table)
    function.named |= {constant: f"{table}[{k}]" for k, constant in enumerate(constants)}
    first = _Function(parameters, setting).text(helper, Expr("tuple", tuple(constants)))
    return [first, function.text(name, root)]


def _constants(root: Expr, setting: Setting) -> list[Expr]:
    """The largest constants that hold a sum which may cancel, or what doubles cannot vouch for."""
    steps = list(walk(root))
    if not setting.guards_constants or any(step.op in ("length", "element") for step in steps):
        return []
    constants = [step for step in steps if step.op != "tuple" and not setting.varies(step)]
    apart, fragile = {step for step in constants if _is_costly(step)}, set[Expr]()
    for step in constants:
        # A sum of logarithms may be zero, which no quadrature could show.
        cancels = step.op in _GUARDED or (step.op == "add_logs" and apart.isdisjoint(walk(step)))
        if cancels or not fragile.isdisjoint(step.args):
            fragile.add(step)
    apart |= fragile
    users = (step for step in steps if step not in apart)
    return list(dict.fromkeys(arg for step in users for arg in step.args if arg in apart))


def _is_costly(step: Expr) -> bool:
    """Doubles cannot vouch for these, so a constant one is worked out apart, and once."""
    return step.op in METHODS.values() or record(step.op).is_costly


class _Function:
    def __init__(self, names: Mapping[str, str], setting: Setting) -> None:
        self.names, self.setting = names, setting
        self.taken = {"xp", "inf", *names.values()}
        self.named: dict[Expr, str] = {}
        self.lines: list[str] = []
        self._uses: Counter[Expr] = Counter()
        self._counts: Counter[str] = Counter()

    def text(self, name: str, root: Expr) -> str:
        self._count(root)
        self._return(root)
        arguments = ["xp: Arithmetic", *(f"{each}: Any" for each in self.names.values())]
        return "\n".join([*bracketed(f"def {name}(", arguments, ") -> Any:", 0), *self.lines])

    def _count(self, step: Expr) -> None:
        self._uses[step] += 1
        if self._uses[step] == 1 and step not in self.named:
            for arg in step.args:
                self._count(arg)

    def _return(self, root: Expr) -> None:
        if root.op != "tuple":
            self._statement("return ", root)
            return
        items = ["\n".join(self._row(row)).strip() for row in root.args]
        line = f"{_INDENT}return {', '.join(items)}"
        if len(items) > 1 and len(line) <= WIDTH and root.args[0].op != "tuple":
            self.lines.append(line)
        else:
            self.lines += bracketed("return (", items, ",)" if len(items) == 1 else ")", 1)

    def _row(self, row: Expr) -> list[str]:
        if row.op != "tuple":
            return [self._operand(row, -1)]
        items = [self._operand(term, -1) for term in row.args]
        lines = bracketed("(", items, ",)," if len(items) == 1 else "),", 2)
        return [*lines[:-1], lines[-1].removesuffix(",")]

    def _statement(self, start: str, step: Expr) -> None:
        text, _ = self._expression(step)
        if len(_INDENT + start + text) <= WIDTH or step.op in _PRECEDENCE or not step.args:
            self.lines.append(_INDENT + start + text)
        else:
            operands = [self._operand(arg, -1) for arg in step.args]
            self.lines += bracketed(f"{start}xp.{step.op}(", operands, ")", 1)

    def _operand(self, step: Expr, above: int) -> str:
        """Its text where operators of precedence `above` or less need brackets."""
        shared = self._uses[step] > 1 and step.op not in ("dot", "tuple")
        if step not in self.named and step.args and (shared or step.op == "sums"):
            self._name(step)
        if step in self.named:
            return self.named[step]
        text, precedence = self._expression(step)
        if len(text) > _LONGEST and step.args:
            self._name(step)
            return self.named[step]
        return f"({text})" if -1 < above >= precedence else text

    def _name(self, step: Expr) -> None:
        self._expression(step)  # Its operands are named first, so that the numbers run in order.
        stem = _STEMS.get(step.op, step.op) if self.setting.varies(step) else "c"
        if step.op == "log" and step.args[0].op == "symbol":
            name = f"log_{self.names[step.args[0].label]}"
        elif step.op in ("sums", "index") and stem not in self.taken:
            name = stem
        else:
            self._counts[stem] += 1
            name = f"{stem}{self._counts[stem]}"
        name = identifier(name, self.taken)
        self.taken.add(name)
        self._statement(f"{name} = ", step)
        self.named[step] = name

    def _expression(self, step: Expr) -> tuple[str, int]:
        text, precedence = self._spelled(step)
        loose = [arg for arg in step.args if arg.args and arg not in self.named and arg.op != "dot"]
        if len(text) > _LONGEST and loose:
            self._name(max(loose, key=lambda arg: len(self._spelled(arg)[0])))
            return self._expression(step)
        return text, precedence

    def _spelled(self, step: Expr) -> tuple[str, int]:
        match step.op, step.args:
            case "number", _:
                value = step.label
                text = str(value) if value.denominator == 1 else repr(float(value))
                return text, _ATOM if value >= 0 else _UNARY
            case "symbol", _:
                return self.names[step.label], _ATOM
            case "function", _:
                return str(step.label), _ATOM
            case "inf" | "pi", _:
                return "inf" if step.op == "inf" else "xp.pi", _ATOM
            case "neg", (inner,):
                return f"-{self._operand(inner, _UNARY)}", _UNARY
            case "dot" | "item", (table,):
                return f"{self._operand(table, -1)}[{step.label[0]}, {step.label[1]}]", _ATOM
            case "index", _ if step.label in self.names:
                return self.names[step.label], _ATOM
            case "index", ends:
                operands = [*(self._operand(end, -1) for end in ends), step.label[1:]]
                return f"xp.indices({', '.join(operands)})", _ATOM
            case op, (left, right) if op in _PRECEDENCE:
                own = _PRECEDENCE[op]
                first = self._operand(left, own - 1 if own > 0 else 0)
                if left.op == "number" and first.isdigit() and self.setting.varies(right):
                    first += ".0"  # NumPy takes longer to convert an int.
                return f"{first} {op} {self._operand(right, max(own, 0))}", own
        return f"xp.{step.op}({', '.join(self._operand(arg, -1) for arg in step.args)})", _ATOM
