"""General baselines, and the particular laws that are put in their place."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from ogive.derivations.language import tree
from ogive.derivations.language.domains import Domain
from ogive.derivations.language.tree import INFINITY, MINUS_INFINITY, ONE, ZERO, Node
from ogive.derivations.papers import quantities
from ogive.derivations.papers.atoms import solutions
from ogive.derivations.papers.definitions import LEVEL, Definition, Instance

ANY = Domain(MINUS_INFINITY, INFINITY, text="any")
TRIALS = 4


def general(name: str, support: Domain, variable: str = "x", title: str = "") -> Definition:
    """Any continuous law on the support."""
    cdf = Node("generic", (tree.symbol(variable),), name)
    text = f"{name}.cdf({variable})"
    return Definition(name, "cdf", text, cdf, (), support, (variable,), title=title)


def is_general(definition: Definition) -> bool:
    """Whether it is a general baseline itself, and not a family over one."""
    return definition.expression.op == "generic" and definition.expression.label == definition.name


def is_function_of_baseline(family: Definition) -> bool:
    """Whether it depends on x only through one baseline's functions, taken at x itself."""
    if family.is_joint or family.is_discrete or len(family.generics) != 1:
        return False
    x = tree.symbol(family.variables[0])

    def hidden(node: Node) -> Node:
        is_function = node.op == "generic" or (node.op == "diff" and node.args[0] is ONE)
        return ONE if is_function and node.args[-1] is x else node

    places = {node.args[0] for node in tree.walk(family.expression) if node.op == "generic"}
    is_plain = all(place.op == "symbol" for place in places)
    is_plain &= all(place.label != each.name for place in places for each in family.parameters)
    return is_plain and x.label not in tree.rewrite(family.expression, hidden).free


def with_instances(family: Definition, trials: Mapping[str, Sequence[Definition]]) -> Definition:
    """`trials` has the laws that stand in for each general baseline."""
    choices = ({name: trials[name][k] for name in family.generics} for k in range(TRIALS))
    return replace(family, instances=tuple(Instance(laws, over(family, laws)) for laws in choices))


def within(family: Definition, name: str) -> Definition:
    """One of a family's general baselines, with the laws that stand in for it there."""
    instances = tuple(Instance(laws, laws[name]) for laws, _ in family.instances)
    return replace(general(name, family.support), instances=instances)


def over(family: Definition, laws: Mapping[str, Definition]) -> Definition:
    """The family with particular laws in place of its general baselines."""
    support = laws[family.generics[0]].support if family.support == ANY else family.support
    ranges = {tree.symbol(family.variables[0]): support}

    def particular(node: Node) -> Node:
        if node.op == "generic" and node.label in laws:
            return quantities.quantity(laws[node.label], "cdf", [*node.args], {}, ranges)
        return node

    # 1 - G becomes the law's own survival function, which does not cancel in the upper tail.
    tails = {
        tree.complement(node): quantities.quantity(laws[node.label], "sf", [*node.args], {}, ranges)
        for node in tree.walk(family.expression)
        if node.op == "generic" and node.label in laws
    }
    expression = tree.rewrite(tree.replaced(family.expression, tails), particular)
    inverse = laws[family.name].inverse if is_general(family) and family.name in laws else None
    return replace(family, expression=expression, support=support, inverse=inverse, instances=())


def trial_laws(support: Domain, known: Sequence[Definition]) -> list[Definition]:
    """Unlike laws on the support, moved there from those `known` on the standard ranges."""
    level = tree.symbol(LEVEL)
    # Their powers have positive bases, so the first solution is the quantile.
    return [
        replace(law, inverse=next(solutions(law.formula("cdf"), level, "x")))
        for law in _placed(support, known)
    ]


def _placed(support: Domain, known: Sequence[Definition]) -> list[Definition]:
    def on(lower: Node, upper: Node) -> list[Definition]:
        return [law for law in known if (law.support.lower, law.support.upper) == (lower, upper)]

    lower, upper = support.lower, support.upper
    half, line, unit = on(ZERO, INFINITY), on(MINUS_INFINITY, INFINITY), on(ZERO, ONE)
    if support == ANY:
        return [half[0], line[1], unit[2], half[3]]
    if laws := on(lower, upper):
        return laws
    x = tree.symbol("x")
    if upper is INFINITY:
        return [_moved(law, tree.subtract(x, lower), support) for law in half]
    if lower is MINUS_INFINITY:
        return [_moved(law, tree.subtract(upper, x), support, "sf") for law in half]
    share = tree.mul(tree.subtract(x, lower), tree.invert(tree.subtract(upper, lower)))
    return [_moved(law, share, support) for law in unit]


def _moved(law: Definition, argument: Node, support: Domain, kind: str = "cdf") -> Definition:
    expression = tree.substitute(law.expression, {"x": argument})
    text = f"{law.text}, {'mirrored' if kind == 'sf' else 'moved'} to {support.text}"
    return replace(law, kind=kind, expression=expression, support=support, text=text)


def description(law: Definition) -> str:
    """A trial law, as a counterexample names it."""
    return f"the {law.title} law with cdf {law.text}"
