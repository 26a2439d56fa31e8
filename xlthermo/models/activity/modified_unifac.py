"""Now in unifac.py."""

from xlthermo.models.activity.unifac import ModifiedUnifac

__all__ = ["ModifiedUnifac"]
