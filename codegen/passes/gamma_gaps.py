"""log(Gamma(a + b)) - log(Gamma(a)) and its derivatives as single operations.

Taken apart they cancel without bound as a grows, which is where a fit often goes.
"""

from itertools import permutations

from ogive.codegen.algebra.constructors import call
from ogive.codegen.algebra.expressions import ONE, Expr, split, terms
from ogive.codegen.passes.context import Setting


def with_gamma_gaps(total: Expr, setting: Setting) -> Expr:
    """Only constants are paired."""

    def is_gamma(atom: Expr) -> bool:
        return atom.op in ("lgamma", "polygamma") and not setting.varies(atom)

    pieces = [split(term, is_gamma) for term in terms(total)]
    gammas = [(scale, atom) for scale, atom in pieces if is_gamma(atom)]
    for (scale, far), (other_scale, near) in permutations(gammas, 2):
        if scale is not -other_scale or far.args[:-1] != near.args[:-1]:
            continue
        start, step = near.args[-1], far.args[-1] - near.args[-1]
        if setting.ranges.sign(start) > 0 and setting.ranges.sign(step) > 0:
            whole = far - near
            if (other_scale, third := call("lgamma", step)) in gammas and far.op == "lgamma":
                gap, whole = -call("log_beta", start, step), whole - third
            else:
                gap = call("polygamma_gap", *(far.args[:-1] or [-ONE]), start, step)
            for term in terms(whole):
                total -= scale * term
            return with_gamma_gaps(total + scale * gap, setting)
    return total
