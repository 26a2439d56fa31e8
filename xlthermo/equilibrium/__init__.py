"""Phase equilibrium, in mole fractions, with components along the first axis."""

from xlthermo.equilibrium.flash import NotConverged, flash, flash_many
from xlthermo.equilibrium.pairs import binary_gaps, split_pairs
from xlthermo.equilibrium.phase_map import Diagram, phase_diagram
from xlthermo.equilibrium.stability import lowest_curvature, tangent_plane_minimum

__all__ = [
    "Diagram",
    "NotConverged",
    "binary_gaps",
    "flash",
    "flash_many",
    "lowest_curvature",
    "phase_diagram",
    "split_pairs",
    "tangent_plane_minimum",
]
