"""Isothermal cascades of equilibrium stages, from an activity model or from measured tie lines."""

from xlthermo.extraction.design import design_extraction, design_from_tie_lines
from xlthermo.extraction.equilibrium import ModelEquilibrium
from xlthermo.extraction.results import ExtractionDesign
