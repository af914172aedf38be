"""Writing a defined name out, so that a repair of it can be stated without changing the file."""

from collections.abc import Mapping

from ogive.derivations.language.reader import Syntax
from ogive.derivations.language.syntax import spell
from ogive.verification.repairs.texts import is_quantity, parsed

# The arguments and the text of each defined name.
Defines = Mapping[str, tuple[tuple[str, ...], str]]


def inlined(text: str, name: str, defines: Defines) -> str | None:
    """The text with `name` written out, and each defined name that leads to it, if none recurs."""
    leading = {
        each: define
        for each, define in defines.items()
        if each == name or name in names_in(define[1], defines)
    }
    recurs = any(each in names_in(body, defines) for each, (_, body) in leading.items())
    return None if recurs else without(text, leading)


def substituted(text: str, values: Mapping[str, str]) -> str:
    """The text with formulas in the place of some symbols."""
    return _written_out(text, {}, {name: _grouped(value) for name, value in values.items()})


def aliases(defines: Defines) -> Defines:
    """The defined names that are only another name for a quantity, as f(x) is for pdf(x)."""
    found: dict[str, tuple[tuple[str, ...], str]] = {}
    bodies = {name: parsed(text) for name, (_, text) in defines.items()}
    while more := [n for n, body in bodies.items() if n not in found and is_quantity(body, found)]:
        found |= {name: defines[name] for name in more}
    return found


def without(text: str, defines: Defines) -> str:
    """The text with these defined names written out."""
    return _written_out(text, defines, {})


def names_in(text: str, defines: Defines) -> set[str]:
    """The defined names that the text uses, directly or through one another."""
    found = set[str]()
    waiting = [text]
    while waiting:
        more = _names(waiting.pop()).intersection(defines) - found
        found |= more
        waiting += [defines[name][1] for name in more]
    return found


def _names(text: str) -> set[str]:
    nodes = parsed(text).iter_subtrees()
    return {spell(node.children[0]) for node in nodes if node.data in ("name", "call")}


def _written_out(text: str, defines: Defines, values: Mapping[str, str]) -> str:
    def write(node: Syntax) -> str:
        name = spell(node.children[0]) if node.data in ("name", "call", "element") else ""
        if name in values and node.data == "name":
            return values[name]
        if name in defines and node.data != "element":
            formals, body = defines[name]
            given = node.children[1].children if node.data == "call" else []
            arguments = {
                formal: _grouped(write(each)) for formal, each in zip(formals, given, strict=True)
            }
            return _grouped(_written_out(body, defines, arguments))
        pieces, position = [], node.meta.start_pos
        for child in (child for child in node.children if hasattr(child, "meta")):
            pieces += [text[position : child.meta.start_pos], write(child)]
            position = child.meta.end_pos
        whole = "".join([*pieces, text[position : node.meta.end_pos]])
        return (
            values[name] + whole[whole.index("[") :]
            if name in values and node.data == "element"
            else whole
        )

    return write(parsed(text))


def _grouped(text: str) -> str:
    is_atom = parsed(text).data not in ("sum", "term", "signed", "power")
    return text if is_atom else f"({text})"
