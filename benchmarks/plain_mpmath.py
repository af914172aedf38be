"""The series of the bundled papers, summed by plain `mpmath.nsum` and `quad`, beside Ogive.

    python benchmarks/plain_mpmath.py

Each claim that holds or diverges is taken at one seeded point of moderate non-integers, the kind
that a person would try. The truth is the claim's other side, or that there is no value. mpmath
works at 30 digits, with the order of summation that Ogive found.
"""

import math
import time
from collections import Counter
from functools import partial
from typing import Any

import mpmath as mp

from ogive.derivations import timelimit
from ogive.derivations.language import tree
from ogive.derivations.language.tree import Node
from ogive.derivations.papers import loading
from ogive.derivations.papers.claims import Claim
from ogive.verification import tasks
from ogive.verification.evaluation.summands import is_series, likeliest_order
from ogive.verification.evaluation.values import evaluate
from ogive.verification.numerics.balls import as_mpf, ball
from ogive.verification.numerics.effort import Effort
from ogive.verification.numerics.outcomes import Divergent, NoValue
from ogive.verification.sampling import plans
from ogive.verification.sampling.points import Recipe, Sampler
from ogive.verification.verdicts.judge import judge

SECONDS = 10

NAMES = {"pow": "power", "Gamma": "gamma", "Beta": "beta"}
OPERATIONS = {
    "add": lambda *terms: mp.fsum(terms),
    "mul": lambda *factors: mp.fprod(factors),
    "inf": lambda: mp.inf,
    "lowergamma": lambda a, z: mp.gammainc(a, 0, z),
    "element": lambda vector, index: vector[int(index) - 1],
    "min": min,
    "max": max,
    "<": lambda a, b: a < b,
}


def plain(node: Node, at: dict[str, Any]) -> Any:
    def body(value: Any, inner: Node = node.args[0] if node.args else node) -> Any:
        return plain(inner, {**at, node.bound[0]: value})

    match node:
        case Node("number", _, value):
            return mp.mpf(value.numerator) / value.denominator
        case Node("symbol", _, name):
            return at[name]
        case Node("pow", (Node("Gamma", (z,)), exponent)) if exponent is tree.MINUS_ONE:
            return mp.rgamma(plain(z, at))
        case Node("pow", (Node("mul", factors), exponent)) if exponent is tree.MINUS_ONE:
            return mp.fprod(plain(tree.invert(factor), at) for factor in factors)
        case Node("if", (condition, yes, no)):
            return plain(yes if plain(condition, at) else no, at)
        case Node("sum", (term, *ends), indices) if len(indices) > 1:
            for index in reversed(likeliest_order(tree.rewrite(term, _with_rgamma), indices)):
                term = tree.bind("sum", index, term, *ends)
            return plain(term, at)
        case Node("diff", (_, point)):
            return mp.diff(body, plain(point, at))
        case Node("sum" | "product" | "integral" | "expectation" as op, (_, *ends)):
            method = {"sum": mp.nsum, "product": mp.nprod}.get(op, mp.quad)
            return method(body, [plain(end, at) for end in ends])
    return (OPERATIONS.get(node.op) or getattr(mp, NAMES.get(node.op, node.op)))(
        *(plain(arg, at) for arg in node.args)
    )


def _with_rgamma(node: Node) -> Node:
    return tree.call("rgamma", *node.args) if node.op == "Gamma" else node


def grade(value: Any, truth: Any) -> str:
    if value is None:
        return "no answer"
    if truth is None or not abs(value - truth) < 1e-3 * abs(truth):
        return "WRONG"
    return "12 digits or more" if abs(value - truth) < 1e-12 * abs(truth) else "3 to 11 digits"


def compare(claim: Claim) -> list[tuple[str, str, float]]:
    verdict = judge(claim, explain=False).verdict
    point = Sampler(claim, 0).draw(Recipe())
    if verdict not in ("holds", "diverges") or point is None:
        return []
    relation = next(r for r in claim.relations if any(map(is_series, tree.walk(r))))
    series, other = sorted(relation.args, key=lambda side: not any(map(is_series, tree.walk(side))))
    with mp.workdps(30):
        truth = as_mpf(evaluate(other, point, Effort(100))) if verdict == "holds" else None
        at = {k: [*map(as_mpf, v)] if isinstance(v, tuple) else as_mpf(v) for k, v in point.items()}
        start = time.process_time()
        theirs = grade(timelimit.attempt(SECONDS, partial(plain, series, at)), truth)
        middle = time.process_time()
        try:
            value = ball(evaluate(series, point, Effort(48, 2e6)))
            is_enclosed = truth is not None and abs(as_mpf(value) - truth) <= as_mpf(
                value.rad()
            ) + 1e-25 * abs(truth)
            ours = (
                grade(as_mpf(value), truth).replace("WRONG", "no answer")
                if is_enclosed
                else "WRONG"
            )
        except NoValue as error:
            ours = (
                "no answer"
                if not isinstance(error, Divergent)
                else "WRONG"
                if truth
                else "sees divergence"
            )
    return [("mpmath", theirs, middle - start), ("Ogive", ours, time.process_time() - middle)]


def main() -> None:
    claims = [
        claim for paper in loading.bundled() for claim in paper.claims if plans.has_series(claim)
    ]
    work = [
        tasks.Task(partial(compare, c), lambda why: [("error", why, math.nan)], 90) for c in claims
    ]
    with tasks.Workers(tasks.cores()) as workers:
        rows = [row for _, found in workers.run(work) for row in found]
    for tool in dict.fromkeys(row[0] for row in rows):
        own = [row for row in rows if row[0] == tool]
        print(f"{tool}: {sum(row[2] for row in own):.0f} s, {dict(Counter(row[1] for row in own))}")


if __name__ == "__main__":
    main()
