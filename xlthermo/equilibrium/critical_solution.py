"""Now in pairs.py."""

from xlthermo.equilibrium.pairs import critical_solutions

__all__ = ["critical_solutions"]
