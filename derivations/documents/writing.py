"""A manuscript as the text of a paper file, laid out for a person to check and finish."""

import json
import re
from collections.abc import Iterator, Mapping
from typing import Any

from ogive.derivations.documents.equations.record import Equation
from ogive.derivations.documents.meaning.manuscript import Manuscript
from ogive.derivations.papers.schema import FORMAT, ClaimTable

_GUIDE = """\
# Written by `ogive import`. `assumed` is what the document does not say. `doubt` is why a false
# claim would only be undecided: check the reading, then delete it. To add a skipped equation,
# uncomment its stub and rewrite `states`."""


def paper_text(manuscript: Manuscript, source: str) -> str:
    table = manuscript.table
    blocks = [_GUIDE, _pairs({"format": FORMAT, "title": table.title, "source": source})]
    blocks += [_commented(note) for note in manuscript.notes]
    for name, law in table.distributions.items():
        assumed = [_commented(f"Assumed: {each}.") for each in manuscript.assumed.get(name, ())]
        pairs = _pairs(law.model_dump(exclude_unset=True))
        blocks.append("\n".join([f"[distributions.{name}]", *assumed, pairs]))
    if table.define:
        blocks.append(f"[define]\n{_pairs(table.define)}")
    claims = {claim.id: claim for claim in table.claims}
    for equation in manuscript.equations:
        blocks += ["\n".join(_claim(claims[id_])) for id_ in equation.claims]
        blocks += [_stub(equation)] if equation.reason else []
    return "\n\n".join(blocks) + "\n"


def _claim(claim: ClaimTable) -> Iterator[str]:
    yield "[[claims]]"
    yield _pairs(claim.model_dump(exclude_defaults=True, exclude={"otherwise"}))
    for other in claim.otherwise:
        yield "[[claims.otherwise]]"
        yield _pairs(other.model_dump(exclude_defaults=True), keep_empty=True)


def _stub(equation: Equation) -> str:
    first = equation.lines[0]
    id_ = f"{equation.number or f'L{first}'}{'_rest' * bool(equation.claims)}"
    pairs = _pairs({"id": id_, "states": " ".join(equation.printed.split())})
    return _commented(f"Skipped, {equation.file}:{first}: {equation.reason}\n[[claims]]\n{pairs}")


def _commented(text: str) -> str:
    return "\n".join(f"# {_printable(line)}" for line in text.split("\n"))


def _printable(text: str) -> str:
    return "".join(char if char.isprintable() else " " for char in text)


def _pairs(table: Mapping[str, Any], *, keep_empty: bool = False) -> str:
    kept = {key: value for key, value in table.items() if value or keep_empty}
    return "\n".join(f"{_key(key)} = {_value(value)}" for key, value in kept.items())


def _key(key: str) -> str:
    return key if re.fullmatch(r"\w+", key, re.ASCII) else _value(key)


def _value(value: Any) -> str:
    match value:
        case dict():
            return (
                f"{{ {', '.join(f'{_key(key)} = {_value(each)}' for key, each in value.items())} }}"
            )
        case list() | tuple():
            return f"[{', '.join(map(_value, value))}]"
        case str():
            return _string("\n".join(map(_printable, value.split("\n"))))
    return json.dumps(value)


def _string(text: str) -> str:
    """LaTeX goes in single quotes, where a backslash is itself."""
    if "\\" not in text or "'''" in text:
        return json.dumps(text, ensure_ascii=False)
    if "'" in text or "\n" in text:
        padding = " " * text.endswith("'")
        return f"'''{text}{padding}'''"
    return f"'{text}'"
