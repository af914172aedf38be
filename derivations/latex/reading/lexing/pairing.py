"""A flat run of tokens to a tree: brackets are paired, and layout is removed."""

from collections.abc import Iterator
from dataclasses import replace

from ogive.derivations.errors import Source
from ogive.derivations.latex.reading.lexing.lexer import Lexer
from ogive.derivations.latex.reading.names import Names
from ogive.derivations.latex.reading.tokens import (
    MAX_NESTING,
    Token,
    Tokens,
    has,
    split,
    unbraced,
    without_commas,
)

_CLOSERS = {"(": ")", "[": "]", r"\{": r"\}", "{": "}", "box": "}", "label": "}"}
_BRACKETS = ("(", "[", r"\{")
_SIGNS = ("+", "-", "*")
_OPERATORS = (*_SIGNS, "/", "relation", "and")
_BREAK = r"\\"


def tokenize(source: Source, names: Names, start: int = 0) -> Tokens:
    """The tokens of the text from position `start` on."""
    pairing = _Pairing(source, start)
    for token in Lexer(source, names).tokens(start, len(source.text)):
        pairing.add(token)
    opener, items = pairing.stack[-1]
    if opener.text:
        raise source.error(f"this '{opener.text}' is never closed", opener.position)
    return _without_layout(source, items, "")


class _Pairing:
    def __init__(self, source: Source, start: int) -> None:
        self.source = source
        self.stack: list[tuple[Token, list[Token]]] = [(Token("open", "", start), [])]
        self.unopened: dict[Token, int] = {}  # where the last \left. stands within each opener

    def add(self, token: Token) -> None:
        opener, items = self.stack[-1]
        if token.kind == "|" and opener.text == "|" and items and items[-1].kind not in _OPERATORS:
            token = replace(token, kind="close")
        if token.kind in ("open", "|"):
            if len(self.stack) > MAX_NESTING:
                limit = f"nested deeper than the limit of {MAX_NESTING}"
                raise self.source.error(limit, token.position)
            self.stack.append((token, []))
        elif token.kind == "close":
            self._close(token)
        elif token.kind == "unopened":
            self.unopened[opener] = len(items)
        elif token.kind == "at" and self.source.text.startswith(r"\right", token.position):
            self._close_bar(token)
        elif token.kind == "unclosed" and opener.text == "|" and self._is_in_bracket(2):
            self._part_at_bar()
        elif token.kind == "unclosed":
            self._close_cases()
        elif _is_label(items, token):
            del items[-1]
        else:
            items.append(token)

    def _close(self, closer: Token) -> None:
        opener, items = self.stack[-1]
        if closer.text == "|" and opener.text != "|" and self._is_in_bracket(1):
            items.append(replace(closer, kind=","))
            return
        if opener.kind == "|" and closer.text != "|" and self._is_in_bracket(2):
            self._part_at_bar()
            opener, items = self.stack[-1]
        self._check_pair(opener, closer, items)
        self.stack.pop()
        outer = self.stack[-1][1]
        if _is_label(outer, closer):
            del outer[-1]
        elif self._is_layout(opener, tuple(items)):
            outer.extend(items)
        else:
            is_script = bool(outer) and outer[-1].kind in ("_", "^")
            outer.append(self._group(opener, items, closer.text, is_script))

    def _is_in_bracket(self, depth: int) -> bool:
        """Whether the group so far up the stack has begun, and is a bracket or its braces."""
        visible = [opener.text for opener, _ in self.stack[: len(self.stack) - depth + 1]]
        visible = [text for text in visible if text != "{"]
        return bool(visible) and visible[-1] in _BRACKETS and bool(self.stack[-depth][1])

    def _part_at_bar(self) -> None:
        """The open bar has no partner: it parts a bracket in two, as in f(x | a)."""
        bar, items = self.stack.pop()
        self.stack[-1][1].extend([replace(bar, kind=","), *unbraced(tuple(items))])

    def _close_bar(self, bar: Token) -> None:
        r"""\left. F(t) \right|_a^b is [F(t)]_a^b."""
        opener, items = self.stack[-1]
        if opener not in self.unopened:
            items.append(bar)
            return
        start = self.unopened.pop(opener)
        items[start:] = [self._group(replace(bar, text="["), items[start:], "]", False)]

    def _check_pair(self, opener: Token, closer: Token, items: list[Token]) -> None:
        if not opener.text:
            raise self.source.error(f"this '{closer.text}' closes nothing", closer.position)
        half_open = opener.text + closer.text in ("(]", "[)") and has(tuple(items), ",")
        if closer.text != _CLOSERS.get(opener.text, opener.text) and not half_open:
            message = f"this '{opener.text}' is closed by '{closer.text}'"
            raise self.source.error(message, opener.position)

    def _is_layout(self, opener: Token, items: Tokens) -> bool:
        """Whether this is a box round a statement, or an array that only breaks a long line."""
        if opener.text == "box":
            return has(items, "relation") or (len(self.stack) == 1 and not self.stack[0][1])
        if opener.text != "array":
            return False
        if len(self.stack) == 1:
            return True
        rows = [row for row in split(items, _BREAK) if row]
        is_broken = any(row[1:] and row[0].kind in _SIGNS for row in rows[1:])
        is_alone = not self.stack[-1][1] and self.stack[-1][0].text in ("(", "[")
        return is_alone and is_broken and not has(items, ",", "&")

    def _group(self, opener: Token, items: list[Token], closer: str, is_script: bool) -> Token:
        text = {"box": "(", "label": "("}.get(opener.text, opener.text)
        if has(tuple(items), "atop"):
            items = [replace(each, kind=_BREAK) if each.kind == "atop" else each for each in items]
            if text != "{":
                items = [replace(opener, kind="group", text="array", items=tuple(items))]
            elif not is_script:
                text = "array"
        inside = _without_layout(self.source, items, text)
        if text in _BRACKETS:
            inside = unbraced(inside) or inside
        if text != opener.text:
            closer = ")" if opener.text == "box" else opener.text
        return replace(opener, kind="group", text=text, items=inside, closer=closer)

    def _close_cases(self) -> None:
        r"""A \right. ends cases that began with \left\{. Elsewhere it only ends a line."""
        opener, items = self.stack[-1]
        rows = unbraced(without_commas(tuple(each for each in items if each.kind != "quad")))
        rows = rows[0].items if len(rows) == 1 and rows[0].text == "array" else tuple(items)
        cells = tuple(token for cell in rows for token in unbraced((cell,)))
        if opener.text == r"\{" and has(rows, _BREAK) and has(cells, "relation", "parity"):
            self.stack.pop()
            self.stack[-1][1].append(self._group(replace(opener, text="cases"), [*rows], "", False))


def _is_label(items: list[Token], token: Token) -> bool:
    r"""Whether `token` ends the script of an \underbrace, which is a remark and no index."""
    is_marked = len(items) > 1 and items[-1].kind in ("_", "^") and items[-2].closer == "label"
    return is_marked and token.kind != "command"


def _without_layout(source: Source, items: list[Token], opener: str) -> Tokens:
    """Drop alignment marks and line breaks, and a sign that is repeated across a break."""
    if opener in ("cases", "array"):
        return tuple(_run_on(items) if opener == "cases" else items)
    kept: list[Token] = []
    gap: dict[str, Token] = {}
    for k, token in enumerate(items):
        if token.kind in ("&", "quad", _BREAK):
            gap[token.kind] = token
            continue
        joined = not kept or not {kept[-1].kind, token.kind}.isdisjoint([*_OPERATORS, ","])
        if kept and _BREAK in gap:
            if not joined and (opener == "{" or (not opener and _ends_in_condition(kept))):
                kept.append(Token(",", ",", token.position))  # rows of a \substack, or of cases
            elif not joined:
                advice = r"begin the next line with \times, + or =, or give each formula a claim"
                raise source.error(f"nothing joins these lines: {advice}", gap[_BREAK].position)
            elif kept[-1].text == token.text == "-":
                raise source.error("a minus on both sides of a break: keep one", token.position)
            elif kept[-1].text == token.text:
                kept.pop()
            token = replace(token, starts_line=True)
        elif gap and kept and not opener and _sets_apart(gap, joined, kept, items[k:]):
            kept.append(Token(",", ",", min(each.position for each in gap.values())))
        kept.append(token)
        gap = {}
    return tuple(kept)


def _sets_apart(
    gap: dict[str, Token], joined: bool, before: list[Token], after: list[Token]
) -> bool:
    """Whether a wide space or a new column stands between a formula and its condition."""
    if before[-1].kind in (*_OPERATORS, ",") or after[0].kind in ("relation", ","):
        return False
    if "quad" in gap and not joined:
        return True
    row = split(split(tuple(after), _BREAK)[0], ",")[0]
    if after[0].kind == "-":  # as in -1 < x < 1
        return any(each.kind == "relation" and each.text not in "=~" for each in row)
    return not joined and has(row, "relation") and has(tuple(before), "relation")


def _ends_in_condition(tokens: list[Token]) -> bool:
    *others, last = split(tuple(tokens), ",")
    return bool(others) and not any(each.starts_line for each in last[1:]) and bool(last)


def _run_on(items: list[Token]) -> Iterator[Token]:
    """Join a row of cases that has no condition to the next, if that is an indented operator."""
    has_condition = False
    for k, token in enumerate(items):
        if token.kind == _BREAK:
            following = next((each for each in items[k + 1 :] if each.kind != "quad"), token)
            runs_on = following.kind in _SIGNS and items[k + 1].kind == "quad"
            if runs_on and not has_condition:
                continue
        has_condition = token.kind in ("&", "relation") or (has_condition and token.kind != _BREAK)
        yield token
