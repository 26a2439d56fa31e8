"""Now in datasets/equal_activities.py."""

from xlthermo.datasets.equal_activities import CoefficientPenalty as CoefficientPenalty
from xlthermo.datasets.equal_activities import DiluteDistribution as DiluteDistribution
