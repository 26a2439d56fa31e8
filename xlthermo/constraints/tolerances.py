"""The tuned numbers of the consistency checks, each with its reason.

Curvatures are those of G^M over an ideal mixture's, so 1 is ideal and 0 is the spinodal. The search first
works at the COARSE resolution, and turns to the FINE one only where the verdict refused what that gave.
"""

from dataclasses import dataclass
from math import comb

import numpy as np


@dataclass(frozen=True)
class Resolution:
    """How closely the search looks. Lattice divisions are by the number of components, for `covering`."""

    flash_tolerance: float  # the last Newton step in ln K; the error left is about its square
    trial_divisions: dict[int, int]  # of the lattice of trial phases
    pace: float  # of the continuation of tie lines, in √x
    paces: int
    pace_steps: int  # Newton steps for each
    feed_divisions: dict[int, int]  # of the lattice of feeds, for four components or more
    feed_rounds: int
    zooms: tuple[float, ...]  # the distances at which a weaker neighbour of a weak tie line is looked for


FLASH_STEPS = 8  # enough from the measured ends, and beside a critical point
COARSE = Resolution(2e-2, {2: 50, 3: 18, 4: 10}, 0.13, 10, 5, {4: 5}, 2, ())
FINE = Resolution(3e-3, {2: 120, 3: 34, 4: 16}, 0.06, 26, 8, {4: 9}, 3, (0.025, 0.011, 0.005))

FINAL_FLASH_ROUNDS = 6  # of such steps, for the statistics: a trace can lie many powers of ten from its guess
SCAN_TOLERANCE = 8e-2  # a scanned line is only a start for the next flash
LARGEST_WARM_STEP = 2.0  # in ln K; the first-order forecast of a flash is not trusted further
CROWDING = 2.0  # the power that crowds a lattice towards the edges, where solubilities are tiny

# A fit is kept this far inside each boundary, so that its rounded parameters stay there.
STABILITY_MARGIN = 3e-3
PAIR_MARGIN = 6e-4
CONVEXITY_MARGIN = 4e-3
SPARSE_CAUTION = 10.0  # widens these beyond four components, where the constrained lines lie far apart
# A shorter tie line, in squared Hellinger distance, lies where G^M is flat and has less margin.
FULL_LENGTH = 0.1
NO_SPLIT_VIOLATION = 0.05  # the least violation of a midpoint that does not split
CLEARLY_CONCAVE = -0.15  # the curvature at which such a midpoint is sure to split
CHORD_SHARE = 0.6  # that curvature is averaged over this part of the measured tie line

# Trial phases
ROUNDING = 1e-6  # RT; keeps the ends of a tie line themselves from looking like a third liquid
SINGLE_ROUNDING = 1e-5  # the same, for the lattice in single precision
TRIAL_STEPS = 2  # of Newton's method, from the best point of the lattice
WORTH_REFINING = 0.12  # a larger distance cannot reach 0 between lattice points
ENRICHMENT = 0.35  # the share of one component that is added to a line's midpoint, to start a trial there
VALLEY_OFFSETS = np.array([-0.35, -0.2, -0.08, 0.08, 0.2, 0.35])  # in ln x; too close for the lattice to see

# Convexity
DIPS = 2  # a pair held at the brink of splitting is often there at two compositions
EDGE_STEP = 0.3  # in ln(xi/xj); a dip in curvature is at least twice as wide
EDGE_LOG_RATIOS = EDGE_STEP * np.arange(-37.0, 38.0)  # down to fractions of 1.5e-5
HALF_CHORD = np.array([-0.01, 0.01])  # in ln x; short enough for the mean curvature to be the local one
NEARLY_IDEAL = 0.9  # a pair whose least curvature is above this is far from splitting
SHALLOW = 0.6  # a dip that stays above this cannot open a gap before the next scan
WATCHED_DIPS = {n: max(comb(n, 2) - 3, 3) for n in range(2, 10)}  # nearly one for each pair of many
CANDIDATE_DIPS = 3  # for each watched one; most are inside the measured region, and are dropped
DIP_DIVISIONS = {2: 60, 3: 20, 4: 10}
DIP_SEARCH = (0.03, 0.015, 0.007)  # the shrinking steps in √x of the search for a dip's floor
TANGENT_STEPS = 4  # each moves both ends to where the last chord's slope touches; it settles in three
FLAT_HEIGHT = 0.02  # RT, for a gap of width 1; two gaps arise only where G^M is this flat
GAP_MARGIN = 0.02  # of the highest point of G^M above the tangent, so that rounded parameters keep one gap

# The scan of the diagram
SCANNED_ISOTHERMS = 4  # parameters change smoothly with T, so the verdict's others rarely differ
FEED_CROWDING = 1.7
NEAR_FEEDS = 40  # beside a lattice of five components or more, which has no point near the measured ones
SUSPECTS = 12  # the latest feeds with three liquids that are watched, each as a group of its own
LEAST_SHARE = 0.02  # of either liquid, in the guess for a flash
BRIDGE = np.array([0.25, 0.5, 0.75])  # the shares of the way from one line to another at which G^M must bulge

# The verdict
UNSTABLE = -1e-6  # RT; a tenth of the tangent-plane distance that the definition of consistency allows
PERHAPS_THREE = 1e-6  # RT; a triangle of the hull this deep is put to the flash
# RT; one this deep counts even if the flash finds two liquids, as the lattice cannot tell.
NEARLY_THREE = 9e-5
TRIANGLES_FLASHED = 8
SOFT_END = 0.01  # a curvature; the lattice's tie lines beside an end that splits have less
SOFT_LINES, BETWEEN_SOFT_LINES = 6, 8  # the softest lines, and the feeds that are flashed between them
WIDEST_UNCHECKED = 10.0  # K between the temperatures at which the diagram is checked
MOST_BETWEEN = 5  # such temperatures in one gap
BETWEEN_DIVISIONS = {2: 800, 3: 50, 4: 14}  # coarser, since the isotherms on both sides are checked finely
NEAR_BINODAL = 0.1  # a cloud point with a lower stability ratio has seen the region beside it
RANDOM_FEEDS = 200  # beside the lattice's, for four components or more; a flash of nine takes a millisecond
NEAR_SPREAD = 1.0  # in ln z; as many feeds again lie this near the measured ones, where the fit will be used
SAMPLE_CROWDING = 3.0  # about so many components make up most of a random feed
PATH_POINTS, PATHS_TRIED = 5, 4  # on a straight path between two mixtures that split, and such paths
BESIDE_LINE = 0.03  # of its length: a mixture this near to a tie line belongs to its family
