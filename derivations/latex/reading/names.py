"""The declared names that settle how a LaTeX formula is read."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Names:
    scalars: Collection[str] = ()
    integers: Collection[str] = ()
    vectors: Collection[str] = ()  # with the variable, where x_i is an entry of the sample
    defines: Mapping[str, int] = field(default_factory=dict)  # with their numbers of arguments
    distributions: Collection[str] = ()
    open: bool = False  # whether any other name is a new parameter, as in a typed CDF
    bound: frozenset[str] = frozenset()  # by an enclosing sum, integral or limit
    # Whether the declared domains imply a comparison, given in plain text.
    implies: Callable[[str], bool] = lambda comparison: False

    def __contains__(self, name: str) -> bool:
        return name in self.scalars or name in self.vectors or name in self.defines

    @property
    def declared(self) -> set[str]:
        return {*self.scalars, *self.vectors, *self.defines}
