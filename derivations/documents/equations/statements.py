"""A row as statements: chains of sides, each side in pieces, with the conditions that trail it."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from ogive.derivations.documents.equations import scanning
from ogive.derivations.documents.equations.rows import Row
from ogive.derivations.documents.equations.spelling import LINKING_WORDS, RELATION

OTHERWISE = "otherwise"

_WORDS = re.compile(
    r"\\(?:text(?:rm|it|normal|up|bf)?|[mh]box|intertext)\s*\{((?:[^{}]|\{[^{}]*\})*)\}"
    rf"|\\mathrm\{{((?:\\?[ ,;~])*(?:{LINKING_WORDS})\b[^{{}}]*)\}}"
)
_OPENING_WORDS = rf"{LINKING_WORDS}|let|then|integer|all|so|thus|hence"
_FILLERS = re.compile(r"\b(?:if|for|when|whenever|with|all|any|and|provided|that|is)\b|[,.;:~]|\\ ")
_SEPARATOR = (
    r"[,;]|\\quad|\\(?:Rightarrow|Longrightarrow|implies|iff|Leftrightarrow|forall)"
    rf"|\\WORDS|{scanning.ROW_BREAK}"
)
_EDGES = re.compile(r"^(?:[\s&~]|\\[,;:! ])+|(?:[\s&~,;]|(?<!\\right)\.|\\[,;:! ]|\\$)+$")
_CASES = re.compile(
    r"(?:\\begin\{d?cases\*?\}|\\left ?\\\{ ?(?:\\begin\{array\} ?\{[^{}]*\}|\\begin\{matrix\})?)"
    r"(?P<rows>(?:(?!\\begin\{d?cases).)*?)"
    r"(?:\\end\{d?cases\*?\}|(?:\\end\{(?:array|matrix)\})?[ ,.]*\\right ?\.)"
)
# A condition that follows its formula after nothing but a thin space.
_CLOSE_CONDITION = re.compile(
    r"(?:\\[,; ] ?)+(?=(?:-?\d+ ?(?:<|\\leq?) ?)?\\?[A-Za-z]+ ?(?:[<>]|\\(?:in|[lg]eq?)\b)"
    r"|[\w+\\ -]+\\neq? ?\d+[ .,]*$)"
)
_GOES_ON = re.compile(r"[-+*/]|\\times|\\cdot(?!s)|\\right")
_UNFINISHED = re.compile(r"(?:[-+*/=]|\\times|\\cdot)$")


@dataclass
class Piece:
    value: str
    condition: str = ""


@dataclass
class Statement:
    """`signs` stand between the `sides`. A side has several pieces if it is given in cases.

    `opening` is any words before it in its row, and `remarks` any that follow and are no condition.
    `formals` are the arguments of a function whose definition these sides continue.
    """

    row: Row
    sides: list[list[Piece]]
    signs: list[str]
    conditions: list[str] = field(default_factory=list)
    opening: str = ""
    remarks: list[str] = field(default_factory=list)
    is_first: bool = True
    formals: list[str] = field(default_factory=list)

    @property
    def at(self) -> int:
        return self.row.formula.at

    def __hash__(self) -> int:
        return id(self)

    def __eq__(self, other: object) -> bool:
        return self is other


@dataclass
class _Draft:
    """A statement whose sides are still whole, each with the conditions that follow it."""

    text: str
    opening: str
    conditions: dict[int, list[str]] = field(default_factory=dict)  # by the number of signs before
    remarks: list[str] = field(default_factory=list)

    def add_condition(self, text: str) -> None:
        count = len(scanning.split(self.text, RELATION)[1])
        self.conditions.setdefault(count, []).append(text)


def statements_of(row: Row) -> list[Statement]:
    drafts: list[_Draft] = []
    is_open = False  # whether the last segment was part of a formula
    for before, words, text in _segments(row.text):
        last = drafts[-1] if drafts else None
        remark = _FILLERS.sub(" ", words).strip()
        if last and OTHERWISE in words.replace("elsewhere", OTHERWISE):
            last.text += f" = {text}" * bool(text)
            last.add_condition(OTHERWISE)
        elif not text:
            (last.remarks if last and remark else []).append(remark)
        elif last is None:
            drafts.append(_Draft(text, words))
            is_open = True
        elif not words and _goes_on(last.text, before, text, is_open):
            last.text += (r" \\ " if _GOES_ON.match(text) else " ") + text
            is_open = True
        elif is_open := _is_formula(text, words):
            drafts.append(_Draft(text, words))
        elif remark in ("", "where", "integer"):
            last.add_condition(text)
            for letter in re.findall(r"\b[i-nr]\b", text)[:1] if remark == "integer" else ():
                last.add_condition(rf"{letter} \in \mathbb{{Z}}")
        else:
            last.remarks.append(remark)
    found = [_statement(row, draft, draft is drafts[0]) for draft in drafts]
    if len(found) > 1 and not any(each.conditions for each in found[:-1]):
        found[0].conditions = found[-1].conditions  # as in f(x) = u/x, u = x^a, 0 < x < 1
    return found


def _segments(text: str) -> Iterator[tuple[str, str, str]]:
    """Each stretch of mathematics, after the separators and the words that precede it."""
    phrases: list[str] = []
    outside = {unit.start() for unit in scanning.outermost(text)}

    def set_aside(match: re.Match[str]) -> str:
        inside = match[1] or match[2] or ""
        is_name = re.fullmatch(r"[\w.-]+", inside) and not re.fullmatch(
            _OPENING_WORDS, inside, re.I
        )
        if match.start() not in outside or is_name or text[: match.start()].endswith(("_", "^")):
            return match[0]
        parts = inside.split("$")
        phrases.extend(parts[::2])
        return r"\WORDS " + r" \WORDS ".join([*parts[1::2], ""])

    marked = _WORDS.sub(set_aside, text)
    marked = re.sub(
        r"& ?&(?=[^&]*[<>])|(?<=[^&=\s\\]) ?&(?=[^&=]*(?:[<>]|\\[lg]eq?\b))", _in_row, marked
    )
    parts, marks = scanning.split(_CLOSE_CONDITION.sub(_in_row, marked), _SEPARATOR)
    before = words = ""
    for mark, part in zip(["", *marks], parts, strict=True):
        before += mark
        words += f" {phrases.pop(0)}" if mark == r"\WORDS" and phrases else ""
        if part := _trimmed(part):
            yield before, words.strip().lower(), part
            before = words = ""
        elif "otherwise" in words and not re.search(r"\w", "".join(parts[-1:])):
            yield before, words.strip().lower(), ""
            before = words = ""
    if words.strip():
        yield before, words.strip().lower(), ""


def _in_row(match: re.Match[str]) -> str:
    r"""A \quad in place of a match that is outside all brackets and has a formula before it."""
    before = match.string[: match.start()]
    is_outside = any(each[0] == "@" for each in scanning.outermost(f"{before} @"))
    is_after_bound = re.search(rf"{RELATION}[^=]{{0,12}}$", before.rpartition("=")[2])
    return r" \quad " if is_outside and "=" in before and not is_after_bound else match[0]


def _trimmed(text: str) -> str:
    return _EDGES.sub("", text)


def _goes_on(formula: str, separators: str, text: str, is_open: bool) -> bool:
    if re.match(r"=|\\approx", text) or (is_open and _UNFINISHED.search(formula)):
        return True
    signs = scanning.split(text, RELATION)[1]
    if not is_open or re.search(r"[,;]|arrow|implies|iff", separators):
        return False
    if _GOES_ON.match(text) or re.match(RELATION, text):
        return not text.startswith("-") or set(signs) <= {"="}
    if re.fullmatch(r"\\?[A-Za-z]+(?:_\w|_\{\w+\})?", text):
        return False  # the first of a list, as in "a, b > 0"
    return not signs or not re.search(RELATION, formula)  # a factor after a space, or a line break


def _is_formula(text: str, words: str) -> bool:
    """Whether this is an equation of its own, unlike the k = 0 of "k = 0, 1, ..."."""
    sides, signs = scanning.split(text, RELATION)
    if signs[:1] != ["="] or re.search(r"\b(?:if|for|when)$", words):
        return False
    is_count = re.fullmatch(r"[ijkmnrsxy]|\\ell", _trimmed(sides[0]))
    return not (is_count and re.fullmatch(r"-?\d+|[a-z](?: ?\+ ?1)?", _trimmed(sides[1])))


def _statement(row: Row, draft: _Draft, is_first: bool) -> Statement:
    texts, signs = scanning.split(draft.text, RELATION)
    texts = [_trimmed(re.sub(r"^\s*\\\\", "", _trimmed(text))) for text in texts]
    stated = {k: ", ".join(each) for k, each in draft.conditions.items()}
    are_cases = len(set(stated.values())) > 1 and set(stated) == set(range(1, len(texts)))
    if are_cases and set(signs) == {"="}:
        sides = [[Piece(texts[0])], [Piece(texts[k], stated[k]) for k in stated]]
        signs, conditions = ["="], []
    else:
        sides, conditions = list(map(_pieces, texts)), list(dict.fromkeys(stated.values()))
    return Statement(row, sides, signs, conditions, draft.opening, draft.remarks, is_first)


def _pieces(side: str) -> list[Piece]:
    cases = _CASES.fullmatch(side)
    rows = scanning.split(cases["rows"], scanning.ROW_BREAK, brackets=False)[0] if cases else []
    pieces = [_piece(_trimmed(row)) for row in rows if _trimmed(row)]
    return pieces if pieces and all(piece.condition for piece in pieces) else [Piece(side)]


def _piece(row: str) -> Piece:
    cells = scanning.split(row, "&")[0]
    if len(cells) == 1:
        cells = scanning.split(
            re.sub(r"(?=\\text\{(?:if|for|otherwise)\b)", ",", row), r",|\\quad"
        )[0]
    condition = ", ".join(filter(None, map(_trimmed, cells[1:])))
    if re.search(r"otherwise|else|\bo\.?w\b", condition, re.IGNORECASE):
        return Piece(_trimmed(cells[0]), OTHERWISE)
    return Piece(_trimmed(cells[0]), condition)
