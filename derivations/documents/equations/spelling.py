"""One spelling for each thing that authors type in several ways. None changes a meaning."""

import re

RELATION = (
    r"(?:[=<>≤≥]=?|:=|\\(?:approx|[lg]eq?(?:slant)?|neq?|in|sim(?:eq)?|propto|cong)(?![A-Za-z]))"
)

LINKING_WORDS = "and|or|if|for|where|with|when|otherwise|elsewhere"

_TEXT = r"\\(?:text(?:rm|it|normal|up|bf)?|[mh]box|mathrm)"
_LEFT, _RIGHT = r"(?:\\left\s*)?[(\[]", r"(?:\\right\s*)?[)\]]"
_END = r"(?:[^][{},()]|\{[^][{}]*\})+"  # of an interval

_REWRITINGS = [
    # Layout
    (r"%[^\n]*", " "),
    (
        r"\\(?:(?:display|text)style|(?:no)?limits|small|[Ll]arge|(?:footnote|script|normal)size"
        r"|(?:un)?boldmath)(?![A-Za-z])",
        " ",
    ),
    (r"\\(?:[hv]?phantom|color|vspace)\s*\{[^{}]*\}", " "),
    (r"\\qquad|\\hspace\*?\s*\{[^{}]*\}|(?:(?<!\\)\\[,;: ]\s*|~\s*){3,}", r" \\quad "),
    (r"\s+", " "),
    (r"\\quad \(\d+(?:\.\d+)?[a-z]?\)[ .,]*$", ""),  # a number that is typed in by hand
    (r"\\(?:left|right|[Bb]igg?[lr]?) ?(?=[()\[\]])", ""),
    (r"^([A-Za-z]\([a-z])\\; ", r"\1; "),
    # Signs
    (
        r"\\(?:stackrel|overset) ?\{(?:[^{}]|\{[^{}]*\})*?"
        r"(?:def|triangle|Delta)[ }]*\} ?(?:\{=\}|=)",
        "=",
    ),
    (r":=|=:|\\(?:equiv|coloneqq|triangleq)(?![A-Za-z])", "="),
    (r"\{=\}", "="),
    (r"(?<!\\)(?:\. ?){3,}|\\[lc]dots|\\dots[bc]?|…", r"\\dots "),
    (r"\\(?:mathfrak|mathbf|mathcal) ?\{R\}|\\Re(?![A-Za-z])", r"\\mathbb{R}"),
    (r"\\mathbb ([A-Z1])|\{\\mathbb ([A-Z])\}", r"\\mathbb{\1\2}"),
    # Intervals with their brackets turned out, and a condition that comes first.
    (
        rf"(?:(?<=_\{{)|(?<=\\in)|(?<=\\in ))([\[\]])({_END},{_END})([\[\]])",
        lambda m: f"{'(' if m[1] == ']' else '['}{m[2]}{')' if m[3] == '[' else ']'}",
    ),
    (r"^ ?\\forall ?[a-z] ?\\in ?[A-Z] ?,[ ~]*", ""),
    (r"^ ?\\forall([^=,]*(?:[(\[][^=]*?[)\]])?) ?,[ ~]*(.*=.*?)[ .,]*$", r"\2, \1"),
    # Words
    (r"\{\\(?:rm|it) ([A-Za-z]{2,}) ?\}", r"\\mathrm{\1}"),
    (r"\{\\rm ([A-Za-z])\}", r" \1"),
    (r"\{\\bf ([A-Za-z])\}", r"\\mathbf{\1}"),
    (rf"\{{?{_TEXT}\{{ ?\$ ?(\\[A-Za-z]+) ?\$ ?\}}\}}", r"\\bm{\1}"),
    (rf"{_TEXT}\{{({_TEXT}\{{\w+\}})\}}", r"\1"),
    (rf"\\[A-Za-z]+ ?\{{ ?({LINKING_WORDS}) ?\}}", r" \\text{\1} "),
    (
        r"(?<![\w\\{])(?<!\{ )"
        r"(where|otherwise|elsewhere|(?<= )(?:and|for|if)(?=[ \\]))(?![\w}])(?![^{}]*\})",
        r" \\text{\1} ",
    ),
    (r"(?<![A-Za-z\\{])(exp|log|ln)(?= ?(?:[(\[]|\\\{|\\left))", r"\\\1"),
    (r"(?<![A-Za-z\\{])(Var|Pr)(?= ?[(\[])", r"\\mathrm{\1}"),
    (r"(?<![A-Za-z\\])(?<!\w\w\{)(T?VaR)(?= ?[_(])", r"\\mathrm{\1}"),
    (r"(?<![A-Za-z\\])(?<!rm\{)(?:[nN]LL|nll)(?![A-Za-z])", r"\\mathrm{NLL}"),
    # Subscripts: a rank i:n, and the name of a model.
    (r"(?<=[\w)]) ?: ?(?=\w\)?\})", ";"),
    (
        r"_\{ ?(?=[\w -]*(?:[A-Z][A-Za-z]|[a-z][A-Z]))([A-Za-z][A-Za-z0-9 -]+)\}",
        lambda m: rf"_{{\mathrm{{{m[1].replace(' ', '')}}}}}",
    ),
    (r"\\beta ?(?=\([^()=]*;[^()=]*,[^()=]*\))", " B"),
    (r"\\(?:mathrm|operatorname|text)\{logit\} ?\((\\?\w+)\)", r"\\log(\\frac{\1}{1 - \1})"),
    # Calculus and probability
    (r"\^([A-Za-z])(?=[A-Za-z])", r"^{\1}"),
    (r"(\]_(?:\w|\{[^{}]*\})\^(?:\w|\{[^{}]*\})) ?d[tuxyz](?= ?(?:$|\\\\|[-+=]))", r"\1"),
    (r"\\partial ?\^ ?(?:2|\{2\}) ?(\\?[A-Za-z]+) ?\}(?! ?\{)", r"\\partial \1^2}"),
    (r"\\int_\{?\\mathbb\{R\}\}?(?! ?\^)", r"\\int_{-\\infty}^{\\infty}"),
    (
        r"(?:\\mathrm\{d\}|(?<![A-Za-z\\])d) ?([FG]) ?\(([a-z])\)(?!\} ?\{ ?(?:d|\\mathrm))",
        lambda m: f" {m[1].lower()}({m[2]}) d{m[2]}",
    ),
    (r"(\\mathbb\{[EP]\}|\\mathrm\{Var\}) ?\{((?:[^{}]|\{[^{}]*\})*)\}", r"\1[\2]"),
    (r"(?<![A-Za-z])(E\}?) ?(\([A-Z] ?-(?:[^()]|\([^()]*\))*\) ?\^ ?(?:\w|\{\w+\}))", r"\1[\2]"),
    (r"(?<![A-Za-z])P_(?:r|\{r\}) ?(?=\()", "P"),
]
_COMPILED = [(re.compile(pattern), replacement) for pattern, replacement in _REWRITINGS]


def tidied(text: str) -> str:
    for pattern, replacement in _COMPILED:
        text = pattern.sub(replacement, text)  # type: ignore[call-overload]
    return text.strip()
