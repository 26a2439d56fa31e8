from xlthermo.regression.least_squares import Batch, Candidates

__all__ = ["Batch", "Candidates"]
