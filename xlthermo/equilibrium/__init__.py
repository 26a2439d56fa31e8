"""Phase equilibrium, in mole fractions, with components along the first axis."""

from xlthermo.equilibrium.flash import NotConverged as NotConverged
from xlthermo.equilibrium.flash import flash as flash
from xlthermo.equilibrium.flash import flash_many as flash_many
from xlthermo.equilibrium.pairs import binary_gaps as binary_gaps
from xlthermo.equilibrium.pairs import split_pairs as split_pairs
from xlthermo.equilibrium.phase_map import Diagram as Diagram
from xlthermo.equilibrium.phase_map import phase_diagram as phase_diagram
from xlthermo.equilibrium.stability import lowest_curvature as lowest_curvature
from xlthermo.equilibrium.stability import tangent_plane_minimum as tangent_plane_minimum
