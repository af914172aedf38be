"""The few routines that a script carries with it, from `methods.py.in`.

mpmath's own `nsum`, and its `quad` over a whole range, are often wrong in silence.
"""

import ast
import builtins
import symtable
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from importlib.resources import files

# What comes before this line stands before the formulas of a script, and the rest after them.
HEADING = "# Numerical methods"


@dataclass(frozen=True)
class Method:
    text: str
    uses: frozenset[str]
    is_numerical: bool


@cache
def methods() -> dict[str, Method]:
    source = files(__package__).joinpath("methods.py.in").read_text(encoding="utf-8")
    boundary = source.splitlines().index(HEADING)
    found = {}
    for node in ast.parse(source).body:
        assert isinstance(node, ast.FunctionDef | ast.ClassDef)
        text = ast.get_source_segment(source, node) or ""
        found[node.name] = Method(text, global_names(text), node.lineno > boundary)
    return found


def with_their_needs(names: Iterable[str]) -> set[str]:
    """The names, and all that the methods among them use in turn."""
    found: set[str] = set()
    waiting = list(names)
    while waiting:
        if (name := waiting.pop()) not in found:
            found.add(name)
            waiting += methods()[name].uses if name in methods() else ()
    return found


def global_names(source: str) -> frozenset[str]:
    """The global names that some Python reads, less the built-in ones."""
    names = set()
    tables = [symtable.symtable(source, "script", "exec")]
    while tables:
        table = tables.pop()
        tables += table.get_children()
        names |= {s.get_name() for s in table.get_symbols() if s.is_global() and s.is_referenced()}
    return frozenset(names.difference(dir(builtins)))
