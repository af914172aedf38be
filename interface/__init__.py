"""Ogive: derive, verify and evaluate lifetime distributions from their CDF.

The names in `__all__` are the public interface, together with the modules of `ogive.generated`.
They load on first use, so that a generated module can be imported without SymPy.
"""

from importlib import import_module
from typing import Any

from ogive.derivations.exclusive import exclusively

__version__ = "0.1.0"

_HOMES = {
    "OgiveError": "ogive.derivations.errors",
    "OgiveWarning": "ogive.derivations.errors",
    "compare": "ogive.api.fitting",
    "compose": "ogive.api.deriving",
    "derive": "ogive.api.deriving",
    "distribution": "ogive.api.deriving",
    "expand": "ogive.api.deriving",
    "fit": "ogive.api.fitting",
    "generate": "ogive.api.deriving",
    "import_document": "ogive.api.importing",
    "init": "ogive.api.deriving",
    "latex": "ogive.api.deriving",
    "names": "ogive.api.deriving",
    "plot": "ogive.api.fitting",
    "read_data": "ogive.api.fitting",
    "report": "ogive.reports.writing",
    "simulate": "ogive.api.fitting",
    "to_scipy": "ogive.api.scipy_adapter",
    "verify": "ogive.api.verifying",
}

__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'ogive' has no attribute {name!r}")
    # Threads that import one circle of modules at once can each be given a half-made one.
    return getattr(exclusively(import_module)(_HOMES[name]), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
