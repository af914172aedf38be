"""The functions of the formula language: one record each, for every reader and writer of text."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

MAX_ARGUMENTS = 99


@dataclass(frozen=True)
class Notation:
    r"""A function in print, with its arguments as #1, #2, ...

    `head` stands before the brackets and `inside` within them, as in I_{#3}(#1, #2). With no
    head, `inside` is the whole, as in \sqrt{#1}. A letter with other common uses is in \mathrm,
    and is read only so. One that `means` a formula in the function is read, but never written.
    """

    head: str
    inside: str = "#1"
    means: str = ""
    whole: bool = False  # whether it is read only with an integer subscript
    beside: str = ""  # a command without which in the same formula it is not read

    @property
    def letter(self) -> str:
        """The head as a name, without its scripts."""
        stem = re.split(r"[_^']", re.sub(r"\\operatorname|\\mathrm", "", self.head))[0]
        return stem.strip("\\{}")

    @property
    def below(self) -> str:
        return "".join(re.findall(r"_\{(.*?)\}", self.head))

    @property
    def above(self) -> str:
        return "".join(re.findall(r"\^\{(.*?)\}", self.head))

    @property
    def in_brackets(self) -> list[int]:
        return self.slots(self.inside)

    @staticmethod
    def slots(text: str) -> list[int]:
        """The positions, from 0, of the arguments that stand in a part of the notation."""
        return [int(digit) - 1 for digit in re.findall(r"#(\d)", text)]


@dataclass(frozen=True)
class Function:
    """What the language knows of a function.

    `signature` names its arguments: one that ends in ? may be left out, and ... allows any more.
    An argument in [brackets] is a list. `sympy` and `mpmath` are needed where those libraries
    differ from it in name or arguments. Where SymPy lacks it, or gives it another meaning, `sympy`
    is None, and `slope` tells SymPy its derivative by the last argument.
    Of the `notations`, all are read, and the first that fits is written.
    """

    signature: str
    sympy: str | Callable[..., Any] | None = ""  # a name, or a function of SymPy and the arguments
    slope: str = ""
    mpmath: str = ""  # a name there, or a call with the arguments in {braces}
    notations: tuple[Notation, ...] = ()
    operator: str = ""  # a LaTeX command whose argument needs no brackets, such as \log
    branches: tuple[int, ...] = ()  # the values of its last argument, the default first
    worked_out: int = 0  # SymPy expands it for numbers, however large, in so many first arguments

    @property
    def name(self) -> str:
        return self.signature.partition("(")[0]

    @property
    def arguments(self) -> list[str]:
        return re.findall(r"\w+", self.signature)[1:]

    @property
    def arity(self) -> range:
        most = MAX_ARGUMENTS if "..." in self.signature else len(self.arguments)
        return range(len(self.arguments) - self.signature.count("?"), most + 1)

    @property
    def depths(self) -> list[int]:
        """For each argument, 0 if it is a number, 1 if a list, and 2 if a pair of lists."""
        return [len(opening) for opening in re.findall(r"(\[*)\w+", self.signature)[1:]]

    def notation(self, count: int) -> Notation | None:
        """How a call with so many arguments is printed, if it has a customary way."""
        written = (each for each in self.notations if not each.means)
        fitting = (each for each in written if len(each.slots(each.head + each.inside)) == count)
        return next(fitting, None)

    def in_mpmath(self, *arguments: str) -> str:
        """A call as Python text, for after `from mpmath import *`."""
        if "{" in self.mpmath:
            return self.mpmath.format_map(dict(zip(self.arguments, arguments, strict=True)))
        return f"{self.mpmath or self.name}({', '.join(arguments)})"

    def in_context(self, context: Any, count: int) -> Callable[..., Any]:
        """The same call as a function, in a context of mpmath's. No user's text is in it."""
        arguments = [f"z{k}" for k in range(count)]
        text = f"lambda {', '.join(arguments)}: {self.in_mpmath(*arguments)}"
        words = [word for word in re.findall(r"\w+", text) if hasattr(context, word)]
        namespace = {word: getattr(context, word) for word in words} | {"mp": context}
        function: Callable[..., Any] = eval(text, namespace)
        return function


def _printed(head: str, inside: str = "#1") -> tuple[Notation]:
    return (Notation(head, inside),)


def _polygammas(letter: str) -> list[Notation]:
    primed = (Notation(letter + "'" * m, means=f"polygamma({m}, #1)") for m in range(1, 10))
    return [
        Notation(letter + "^{(#1)}", "#2"),
        Notation(letter + "_{#1}", "#2", whole=True),
        *primed,
    ]


_ELEMENTARY = (
    Function("exp(z)", operator=r"\exp"),
    Function("log(z)", operator=r"\log"),
    Function("sqrt(z)", notations=_printed("", r"\sqrt{#1}")),
    Function("abs(z)", sympy="Abs", notations=_printed("", r"\left| #1 \right|")),
    Function("min(a, b, ...)", sympy="Min"),
    Function("max(a, b, ...)", sympy="Max"),
    Function("sin(z)", operator=r"\sin"),
    Function("cos(z)", operator=r"\cos"),
    Function("tan(z)", operator=r"\tan"),
    Function("asin(z)", operator=r"\arcsin"),
    Function("acos(z)", operator=r"\arccos"),
    Function("atan(z)", operator=r"\arctan"),
    Function("sinh(z)", operator=r"\sinh"),
    Function("cosh(z)", operator=r"\cosh"),
    Function("tanh(z)", operator=r"\tanh"),
    Function("sec(z)", operator=r"\sec"),
    Function("csc(z)", operator=r"\csc"),
    Function("cot(z)", operator=r"\cot"),
    Function("coth(z)", operator=r"\coth"),
    *(Function(f"{name}(z)", operator=rf"\operatorname{{{name}}}") for name in ("sech", "csch")),
    *(
        Function(f"a{name}(z)", operator=rf"\operatorname{{ar{name}}}")
        for name in ("sinh", "cosh", "tanh")
    ),
)

_GAMMA = (
    Function(
        "Gamma(z)",
        worked_out=1,
        sympy="gamma",
        mpmath="gamma",
        notations=(Notation(r"\Gamma"), Notation(r"\Gamma'", means="Gamma(#1)*digamma(#1)")),
    ),
    Function("factorial(n)", worked_out=1),
    Function("binomial(n, k)", worked_out=1, notations=_printed("", r"\binom{#1}{#2}")),
    Function(
        "Beta(a, b)",
        sympy="beta",
        mpmath="beta",
        notations=(Notation("B", "#1, #2"), Notation(r"\beta", "#1, #2")),
    ),
    Function("digamma(z)", worked_out=1, notations=(Notation(r"\psi"), Notation(r"\Psi"))),
    Function(
        "polygamma(m, z)", worked_out=2, notations=(*_polygammas(r"\psi"), *_polygammas(r"\Psi"))
    ),
    Function(
        "lowergamma(a, z)",
        worked_out=1,
        mpmath="gammainc({a}, 0, {z})",
        notations=_printed(r"\gamma", "#1, #2"),
    ),
    Function(
        "uppergamma(a, z)", worked_out=1, mpmath="gammainc", notations=_printed(r"\Gamma", "#1, #2")
    ),
    Function(
        "betainc(a, b, z)",
        sympy=lambda sympy, a, b, z: sympy.betainc_regularized(a, b, 0, z),
        mpmath="betainc({a}, {b}, 0, {z}, regularized=True)",
        notations=(
            Notation("I_{#3}", "#1, #2"),
            Notation("I", "#3; #1, #2"),
            Notation("B_{#3}", "#1, #2", means="betainc(#1, #2, #3)*Beta(#1, #2)"),
            Notation("B", "#3; #1, #2", means="betainc(#1, #2, #3)*Beta(#1, #2)"),
        ),
    ),
    Function("erf(z)"),
    Function("erfc(z)"),
    Function(
        "Phi(z)",
        sympy=lambda sympy, z: sympy.erfc(-z / sympy.sqrt(2)) / 2,
        mpmath="ncdf",
        notations=(
            Notation(r"\Phi"),
            *(
                Notation(letter, means="exp(-#1^2/2)/sqrt(2*pi)", beside=r"\Phi")
                for letter in (r"\phi", r"\varphi")
            ),
        ),
    ),
    Function("Ei(z)", mpmath="ei"),
    Function(
        "expint(n, z)",
        worked_out=1,
        notations=(
            Notation(r"\mathrm{E}_{#1}", "#2"),
            Notation("E_{#1}", "#2", whole=True),
            Notation(r"\mathrm{Ei}", "#1, #2", means="expint(#1, #2)"),
        ),
    ),
    Function(
        "erfinv(z)",
        notations=(
            Notation(r"\operatorname{erf}^{-1}"),
            Notation(r"\operatorname{erfc}^{-1}", means="erfinv(1 - #1)"),
        ),
    ),
    Function(
        "Phi_inv(p)",
        notations=_printed(r"\Phi^{-1}"),
        sympy=None,
        slope="sqrt(2*pi)*exp(Phi_inv(p)^2/2)",
        mpmath="(sqrt(2)*erfinv(2*({p}) - 1))",
    ),
    Function(
        "gamma_inv(a, p)",
        notations=(
            Notation("P^{-1}", "#1, #2"),
            Notation(r"\mathrm{Q}^{-1}", "#1, #2", means="gamma_inv(#1, 1 - #2)"),
            Notation(r"\gamma^{-1}", "#1, #2", means="gamma_inv(#1, #2/Gamma(#1))"),
            Notation(r"\Gamma^{-1}", "#1, #2", means="gamma_inv(#1, 1 - #2/Gamma(#1))"),
        ),
        sympy=None,
        slope="Gamma(a)*gamma_inv(a, p)^(1 - a)*exp(gamma_inv(a, p))",
        mpmath="exp(findroot(lambda _w: gammainc({a}, 0, exp(_w), regularized=True) - ({p}),"
        " (-2000, 20), solver='bisect', maxsteps=2*mp.prec))",
    ),
    Function(
        "beta_inv(a, b, p)",
        notations=(Notation("I^{-1}_{#3}", "#1, #2"), Notation("I^{-1}", "#3; #1, #2")),
        sympy=None,
        slope="Beta(a, b)*beta_inv(a, b, p)^(1 - a)*(1 - beta_inv(a, b, p))^(1 - b)",
        mpmath="findroot(lambda _w: betainc({a}, {b}, 0, _w, regularized=True) - ({p}),"
        " (0, 1), solver='bisect', maxsteps=2*mp.prec)",
    ),
)

_COUNTING = (
    Function("floor(z)", notations=_printed("", r"\left\lfloor #1 \right\rfloor")),
    Function("ceil(z)", notations=_printed("", r"\left\lceil #1 \right\rceil"), sympy="ceiling"),
    Function("sign(z)", operator=r"\operatorname{sgn}", sympy=None, slope="0"),
    Function(
        "rf(z, n)",
        notations=(
            Notation("", "(#1)_{#2}"),
            Notation("", r"#1^{\overline{#2}}"),
            Notation("", r"#1^{\underline{#2}}", means="rf(#1 - #2 + 1, #2)"),
        ),
        worked_out=2,
    ),
    Function("fac2(n)", notations=_printed("", "#1!!"), sympy=None),
    Function(
        "stirling1(n, k)",
        notations=(
            Notation(r"\mathrm{s}", "#1, #2"),
            Notation("", r"{#1 \brack #2}", means="abs(stirling1(#1, #2))"),
        ),
        sympy=None,
    ),
    Function(
        "stirling2(n, k)",
        notations=(Notation(r"\mathrm{S}", "#1, #2"), Notation("", r"{#1 \brace #2}")),
        sympy=None,
    ),
    Function("bernoulli(n)", notations=_printed(r"\mathrm{B}_{#1}", ""), sympy=None),
)

_BESSEL = tuple(
    Function(f"bessel{letter.lower()}(nu, z)", notations=_printed(letter + "_{#1}", "#2"))
    for letter in "JYIK"
)

_HIGHER = (
    Function(
        "zeta(s, a?)", worked_out=2, notations=(Notation(r"\zeta"), Notation(r"\zeta", "#1, #2"))
    ),
    Function("polylog(s, z)", worked_out=1, notations=_printed(r"\operatorname{Li}_{#1}", "#2")),
    Function(
        "lambertw(z, k?)",
        sympy="LambertW",
        notations=(Notation("W"), Notation("W_{#2}")),
        branches=(0, -1),
    ),
    Function(
        "hyp1f1(a, b, z)",
        sympy=lambda sympy, a, b, z: sympy.hyper([a], [b], z),
        notations=_printed("{}_1F_1", "#1; #2; #3"),
    ),
    Function(
        "hyp2f1(a, b, c, z)",
        sympy=lambda sympy, a, b, c, z: sympy.hyper([a, b], [c], z),
        notations=_printed("{}_2F_1", "#1, #2; #3; #4"),
    ),
    Function("hyper([a], [b], z)", sympy=lambda sympy, *all_: sympy.hyper(*all_)),
    Function("meijerg([[a]], [[b]], z)", sympy=lambda sympy, *all_: sympy.meijerg(*all_)),
    Function(
        "hyperu(a, b, z)",
        notations=tuple(Notation("U", each) for each in ("#1, #2, #3", "#1, #2; #3", "#1; #2; #3")),
        sympy=None,
        slope="-a*hyperu(a + 1, b + 1, z)",
    ),
    Function("lerchphi(z, s, a)", notations=_printed(r"\Phi", "#1, #2, #3")),
    Function(
        "laguerre(n, a, z)",
        notations=(
            Notation("L_{#1}^{(#2)}", "#3"),
            Notation(r"\mathrm{L}_{#1}", "#2", means="laguerre(#1, 0, #2)"),
        ),
        sympy=None,
        slope="if(n = 0, 0, -laguerre(n - 1, a + 1, z))",
    ),
    Function(
        "hermite(n, z)",
        notations=_printed(r"\mathrm{H}_{#1}", "#2"),
        sympy=None,
        slope="2*n*hermite(n - 1, z)",
    ),
)

FUNCTIONS = {each.name: each for each in (*_ELEMENTARY, *_GAMMA, *_COUNTING, *_BESSEL, *_HIGHER)}


# The two whose arguments are lists, printed as {}_pF_q and G^{m,n}_{p,q}.
SERIES, MEIJER = "hyper", "meijerg"


def meaning_of(printed: str) -> str:
    """A notation without a head, such as (#1)_{#2}, in plain text with the same #1, #2, ..."""
    for function in FUNCTIONS.values():
        for each in (
            each for each in function.notations if (each.head, each.inside) == ("", printed)
        ):
            slots = ", ".join(f"#{k + 1}" for k in sorted(each.in_brackets))
            return each.means or f"{function.name}({slots})"
    raise KeyError(printed)


def hypergeometric_name(above: int, below: int) -> str:
    """The name that pFq has in the language, if it has one of its own."""
    name = f"hyp{above}f{below}"
    return name if name in FUNCTIONS else ""
