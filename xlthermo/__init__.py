"""Fit phase-equilibrium models and design extractions in your own Excel workbook."""

from typing import TYPE_CHECKING, Any

from xlthermo.version import __version__

if TYPE_CHECKING:
    from xlthermo.api import extract, fit, flash, flash_many, load, screen_solvents, write
    from xlthermo.domain import Study, XlthermoError
    from xlthermo.report.outcome import Outcome

__all__ = [
    "Outcome",
    "Study",
    "XlthermoError",
    "__version__",
    "extract",
    "fit",
    "flash",
    "flash_many",
    "load",
    "screen_solvents",
    "write",
]


def __getattr__(name: str) -> Any:
    # The API loads on first use, so that `xlthermo --help` need not wait for NumPy.
    if name in __all__:
        import xlthermo.api

        return getattr(xlthermo.api, name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
