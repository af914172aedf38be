"""A plain mpmath evaluator of formula trees, apart from SymPy and from the verifier."""

import json
import math
import operator
import re
import shutil
import subprocess
from fractions import Fraction
from itertools import product

import mpmath
import pytest

from ogive.derivations.papers import loading

_OPERATIONS = {
    "add": lambda *terms: mpmath.fsum(terms),
    "mul": lambda *factors: mpmath.fprod(factors),
    "pow": operator.pow,
    "pi": lambda: +mpmath.pi,
    "inf": lambda: mpmath.inf,
    "euler_gamma": lambda: +mpmath.euler,
    "abs": abs,
    "min": min,
    "max": max,
    "Gamma": mpmath.gamma,
    "Beta": mpmath.beta,
    "Phi": mpmath.ncdf,
    "Ei": mpmath.ei,
    "lowergamma": lambda a, z: mpmath.gammainc(a, 0, z),
    "uppergamma": mpmath.gammainc,
    "betainc": lambda a, b, z: mpmath.betainc(a, b, 0, z, regularized=True),
    "lambertw": lambda z, branch=0: mpmath.lambertw(z, int(branch)).real,
    "vector": lambda *entries: entries,
    "element": lambda vector, index: vector[int(index) - 1],
    "=": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "and": lambda *tests: all(tests),
    "or": lambda *tests: any(tests),
}


def _evaluate(node, values, terms):
    def value(each, **bound):
        return _evaluate(each, values | bound, terms)

    def body(*at):
        return value(node.args[0], **dict(zip(node.bound, at, strict=True)))

    match node.op:
        case "number":
            return mpmath.mpf(node.label.numerator) / node.label.denominator
        case "symbol":
            return values[node.label]
        case "if":
            return value(node.args[1] if value(node.args[0]) else node.args[2])
        case "sum" | "product":
            lower, upper = map(value, node.args[1:])
            indices = range(int(lower), int(min(upper, lower + terms)) + 1)
            found = [body(*map(mpmath.mpf, at)) for at in product(indices, repeat=len(node.bound))]
            return mpmath.fsum(found) if node.op == "sum" else mpmath.fprod(found)
        case "integral" | "expectation":
            return mpmath.quad(body, list(map(value, node.args[1:])))
        case "diff":
            return mpmath.diff(body, value(node.args[1]))
        case "limit":
            return body(value(node.args[1]))
    return (_OPERATIONS.get(node.op) or getattr(mpmath, node.op))(*map(value, node.args))


def _number(value):
    if isinstance(value, mpmath.mpf):
        return value
    if isinstance(value, list | tuple):
        return [_number(each) for each in value]
    return mpmath.mpf(Fraction(value).numerator) / Fraction(value).denominator


def value_of(node, values, terms=60):
    """The value of a tree. An infinite sum is cut off after `terms` terms."""
    return _evaluate(node, {name: _number(value) for name, value in values.items()}, terms)


@pytest.fixture
def evaluate():
    with mpmath.workdps(30):
        yield value_of


@pytest.fixture
def point():
    """Values inside the domains of some variables: all different, and none of them 1."""

    def choose(variables, start=0):
        values = {}
        for k, variable in enumerate(variables, start):
            domain = variable.domain
            lower, upper = (_evaluate(end, values, 0) for end in (domain.lower, domain.upper))
            lower = max(lower, min(0, upper - 4))
            span = min(upper - lower, 3)
            length = int(_evaluate(variable.length, values, 0)) if variable.length else 1
            entries = [lower + span * (0.2 + 0.137 * (k + 2 * j) % 0.6) for j in range(length)]
            entries = [mpmath.mpf(math.ceil(v) if domain.integer else v) for v in entries]
            values[variable.name] = entries if variable.length else entries[0]
        return values

    return choose


@pytest.fixture(scope="session")
def read():
    """Read one claim about the exponentiated exponential, with further lines of TOML."""

    def run(states, claim="", tables=""):
        return loading.loads(
            f"""
            [distributions.ee]
            cdf = "(1 - exp(-lambda*x))^alpha"
            parameters = {{ alpha = "(0, inf)", lambda = "(0, inf)" }}
            {tables}
            [[claims]]
            id = "7"
            states = {json.dumps(states, ensure_ascii=False)}
            {claim}
            """.replace("\\\\", "\\u005c"),
            "ee.toml",
        ).claims[0]

    return run


@pytest.fixture
def pdflatex(tmp_path):
    """Compile a document, and give the log's complaints about lines past the margin."""
    if shutil.which("pdflatex") is None:
        pytest.skip("pdflatex is not installed")

    def run(text):
        (tmp_path / "page.tex").write_text(text, encoding="utf-8")
        command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "page.tex"]
        result = subprocess.run(command, cwd=tmp_path, capture_output=True, errors="replace")
        assert result.returncode == 0, result.stdout[-1500:]
        return re.findall(r"Overfull \\hbox.*", result.stdout)

    return run
