from xlthermo.analysis.gibbs import miscibility_boundary

__all__ = ["miscibility_boundary"]
