"""Formulas from Ogive's own tables, in which any name is a slot and any function may be called."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import ClassVar

from ogive.derivations.errors import Source
from ogive.derivations.language import tree
from ogive.derivations.language.reader import Reader, Syntax
from ogive.derivations.language.tree import Node


def private(name: str) -> str:
    """A name that no user can type, so that a table never captures a parameter."""
    return f"{name}'"


@cache
def template(text: str) -> Node:
    """The formula, with each of its symbols made private."""
    return TemplateReader().formula(Source(text))


class TemplateReader(Reader):
    RANGE_BINDERS: ClassVar[dict[str, int]] = {
        **Reader.RANGE_BINDERS,
        "expectation": 2,
        "argmax": 2,
        "likeliest": 2,
        "root": 3,
        "least": 3,
    }

    def name(self, name: str, at: Syntax) -> Node:
        return tree.symbol(private(name))

    def apply(self, name: str, arguments: list[Syntax], at: Syntax) -> Node:
        return tree.call(name, *map(self.value, arguments))

    def identifier(self, syntax: Syntax, role: str) -> str:
        return private(super().identifier(syntax, role))

    @contextmanager
    def binding(self, op: str, names: tuple[str, ...], limits: list[Node]) -> Iterator[None]:
        yield
