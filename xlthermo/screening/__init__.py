"""Which solvent to take for a solute, before most of them are measured."""

from xlthermo.screening.ranking import ScreeningResult, screen

__all__ = ["ScreeningResult", "screen"]
