"""Which kernel serves for each function of a law, in its body and in its tails."""

from collections.abc import Sequence
from functools import cached_property

from ..arithmetic import tiers
from ..arithmetic.jets import Differentiated
from ..arithmetic.protocol import Kernel
from ..arithmetic.tiers import Plan
from .forms import Forms, Tail
from .sifting import Terms
from .unrolled import Unrolled

DENSITIES = ("pdf", "logpdf", "hazard")
POINTWISE = (*DENSITIES, "cdf", "logcdf", "sf", "logsf")
_SUMMED = {"logpdf": "observed", "logsf": "censored", "logcdf": "left_censored"}


class Plans:
    """`tails` has an entry for each side, -1 or 1, at which the mass is known to run out."""

    def __init__(
        self, forms: Forms, tails: dict[int, Tail], kinds: Sequence[str], distrusted: Sequence[str]
    ) -> None:
        self.forms, self.tails, self.kinds, self.distrusted = forms, tails, kinds, distrusted
        self.pointwise = {name: self._plan(name) for name in POINTWISE if getattr(forms, name)}

    @cached_property
    def observed(self) -> Plan:
        return self._sample_plan("observed", "logpdf")

    @cached_property
    def censored(self) -> Plan:
        return self._sample_plan("censored", "logsf")

    @cached_property
    def left_censored(self) -> Plan:
        return self._sample_plan("left_censored", "logcdf")

    def summed(self, logarithm: str) -> Plan:
        """The plan that sums logpdf, logsf or logcdf over a sample, with its derivatives."""
        return getattr(self, _SUMMED[logarithm])

    def differentiated(self, kernel: Kernel) -> Differentiated:
        return Differentiated(kernel, tuple(kind != "integer" for kind in self.kinds))

    def _plan(self, name: str) -> Plan:
        if name in self.distrusted:
            return Plan(name, tiers.only_with_bounds(getattr(self.forms, name)))
        tails = tuple((tail.neglected, tail.form(name, side)) for side, tail in self.tails.items())
        return Plan(name, self._body(name), tails)

    def _body(self, name: str) -> Kernel:
        """Where the form of one tail's mass cancels, that of the other's may not."""
        cdf, sf = self.forms.cdf, self.forms.sf
        if cdf is None or sf is None or name in DENSITIES:
            return getattr(self.forms, name)
        own, other = (cdf, sf) if name.endswith("cdf") else (sf, cdf)
        mass = tiers.either(own, lambda xp, *at: 1 - other(xp, *at))
        rest = tiers.either(other, lambda xp, *at: 1 - own(xp, *at))
        if not name.startswith("log"):
            return mass
        return tiers.either(
            getattr(self.forms, name),
            lambda xp, *at: xp.log_near_one(mass(xp, *at), -rest(xp, *at)),
        )

    def _sample_plan(self, name: str, logarithm: str) -> Plan:
        def form(compiled: Kernel | None, plain: Kernel) -> Kernel:
            if compiled and name not in self.distrusted:
                is_flat = "vector" not in self.kinds
                return Terms(compiled if is_flat else Unrolled(compiled, self.kinds), plain)
            return self.differentiated(plain)

        body = form(getattr(self.forms, name), getattr(self.forms, logarithm))
        tails = tuple(
            (tail.neglected, form(getattr(tail, name), tail.form(logarithm, side)))
            for side, tail in self.tails.items()
        )
        return Plan(f"a derivative of {logarithm}", body, tails)
