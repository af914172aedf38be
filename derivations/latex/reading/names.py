"""The declared names that settle how a LaTeX formula is read."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Law:
    """The distribution of a random variable. `prefix` precedes its quantities, as in "ete.".

    `keywords` follow their arguments, as in "shape = k + 1".
    """

    prefix: str = ""
    is_discrete: bool = False
    keywords: str = ""


@dataclass(frozen=True)
class Names:
    scalars: Collection[str] = ()
    integers: Collection[str] = ()
    vectors: Collection[str] = ()  # with the variable, where x_i is an entry of the sample
    defines: Mapping[str, Sequence[str]] = field(default_factory=dict)  # with their arguments
    distributions: Collection[str] = ()
    open: bool = False  # whether any other name is a new parameter, as in a typed CDF

    variable: str = "x"
    sample_size: str = "n"
    parameters: Collection[str] = ()  # the symbols that the user declared, unlike x, p and n
    random: Mapping[str, Law] = field(default_factory=dict)  # by their spelling: X, T_s
    # Functions whose letter is known to mean them, though it has other uses; "I" for the letter i.
    assumed: Collection[str] = ()

    statement: str = ""  # the text of the claim, while a defined name in it is read
    defining: str = ""  # that defined name
    counts: Collection[str] = ()  # its arguments that count from 0 or above, if it calls itself
    bound: frozenset[str] = frozenset()  # by an enclosing sum, integral or limit
    limits: Mapping[str, tuple[str, str]] = field(default_factory=dict)  # of enclosing indices

    # Whether the declared domains imply a comparison, given in plain text.
    implies: Callable[[str], bool] = lambda comparison: False
    # The parameters that a defined name or a quantity depends on, in their declared order.
    depends: Callable[[str], Sequence[str]] = lambda name: ()

    def __contains__(self, name: str) -> bool:
        return name in self.scalars or name in self.vectors or name in self.defines

    @property
    def declared(self) -> set[str]:
        return {*self.scalars, *self.vectors, *self.defines}
