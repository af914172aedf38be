"""The kernels that a generated module hands to the runtime."""

from dataclasses import dataclass
from typing import Any

from ..arithmetic.protocol import Arithmetic, Kernel


@dataclass(frozen=True)
class Forms:
    """Kernels that hold throughout the support.

    `observed`, `censored` and `left_censored` give the log-likelihood with its derivatives. They,
    and the quantiles, are missing where the compiler has no closed form. A law that is only sampled
    from has just the first four, and one given by its masses has no tails.
    """

    logpdf: Kernel
    cdf: Kernel | None = None
    logcdf: Kernel | None = None
    logsf: Kernel | None = None
    pdf: Kernel | None = None
    sf: Kernel | None = None
    hazard: Kernel | None = None
    observed: Kernel | None = None
    censored: Kernel | None = None
    left_censored: Kernel | None = None
    ppf: Kernel | None = None
    isf: Kernel | None = None


@dataclass(frozen=True)
class Tail:
    """Kernels for one end, which hold where the logarithms given by `neglected` are very low.

    `logmass` is logcdf at the lower end and logsf at the upper.
    """

    neglected: Kernel
    logpdf: Kernel
    logmass: Kernel
    loghazard: Kernel | None = None
    observed: Kernel | None = None
    censored: Kernel | None = None
    left_censored: Kernel | None = None

    def form(self, name: str, side: int) -> Kernel:
        near, far = ("cdf", "sf") if side < 0 else ("sf", "cdf")
        return {
            "logpdf": self.logpdf,
            "pdf": lambda xp, *at: xp.fading(self.logpdf(xp, *at)),
            f"log{near}": self.logmass,
            near: lambda xp, *at: xp.fading(self.logmass(xp, *at)),
            f"log{far}": lambda xp, *at: xp.log_complement(self.logmass(xp, *at)),
            far: lambda xp, *at: xp.complement(self.logmass(xp, *at)),
            "hazard": lambda xp, *at: xp.fading(self._loghazard(xp, *at)),
        }[name]

    def _loghazard(self, xp: Arithmetic, *at: Any) -> Any:
        if self.loghazard:
            return self.loghazard(xp, *at)
        return self.logpdf(xp, *at) - xp.log(xp.complement(self.logmass(xp, *at)))
