"""Ogive: derive, verify and evaluate lifetime distributions from their CDF.

The names in `__all__` are the public interface, together with the modules of `ogive.generated`.
They load on first use, so that a generated module can be imported without SymPy.
"""

from importlib import import_module
from typing import Any

__version__ = "0.1.0"

_HOMES = {
    "OgiveError": "ogive.derivations.errors",
    "OgiveWarning": "ogive.derivations.errors",
    "compare": "ogive.fitting_api",
    "compose": "ogive.api",
    "derive": "ogive.api",
    "distribution": "ogive.api",
    "expand": "ogive.api",
    "fit": "ogive.fitting_api",
    "generate": "ogive.api",
    "init": "ogive.api",
    "latex": "ogive.api",
    "names": "ogive.api",
    "plot": "ogive.fitting_api",
    "read_data": "ogive.fitting_api",
    "report": "ogive.reports.writing",
    "simulate": "ogive.fitting_api",
    "to_scipy": "ogive.scipy_adapter",
    "verify": "ogive.verifying",
}

__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'ogive' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
