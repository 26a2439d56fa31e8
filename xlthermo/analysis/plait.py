from xlthermo.analysis.binodal import PlaitPoint

__all__ = ["PlaitPoint"]
