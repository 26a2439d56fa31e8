"""The tuned numbers of a solid's search and intervals, each with its reason.

Deviations are shares of the measured y. A stage of a search is a descent, with the share of the mean
deviation below which it rounds the corner of |deviation|.
"""

import numpy as np

from xlthermo.regression.least_squares import Descent

Stage = tuple[float, Descent]

UNSOLVED = 1e9  # the deviation that a point with no root counts as: more than all others can make up for
ROOTLESS = 1.5  # in ln y, what a descent adds for it: enough to deter, and not to hide the other points
LARGEST_DEVIATION = 30.0  # in ln y; keeps the sums finite
LEAST_ROUNDING = 1e-9  # for data that a model meets exactly
BOLDNESS = 0.3  # 0 is reweighted least squares, and 2 is Newton's method

SCATTERED = 24  # random starts, for a model with several minima
LEAST_SQUARES = Descent(0, 15, 1e-2)
STARTS = (12, 64)  # fewest and most weightings; in between, as many as keep their Jacobians to JACOBIAN_SIZE
JACOBIAN_SIZE = 1e5
WEIGHT_SPREAD = (1, 5)  # standard deviation of a start's ln weights: from all points to only a few counting
FOLLOWED = 0.01  # points that the fit meets this closely keep it in place, where an isotherm is kept
EXPLORING = np.full(10, 0.05)  # the rounding in each reweighting of those starts
REWEIGHTINGS = 12  # for each stage that the linearised model stands in for
LINEAR = 1e-3  # it may always be wrong by this share of the mean deviation
SPRINGS = (1e-9, 1e6)  # on a free step, to keep it finite, and on one at a bound
KEPT = 4  # minima that go on to the true model; the linearised one ranks them nearly alike
SAME_MINIMUM = 2e-3  # AAPDs that agree to this share
FINISHED = 2  # of those that keep the margins get the last steps, which hardly change their order
FINISHING = (
    (0.03, Descent(0, 25, 1e-3, reach=0.05)),
    (3e-3, Descent(0, 15, 1e-4, reach=0.01)),
    (1e-4, Descent(0, 8, 5e-5, reach=0.002)),
)
# From an optimizer's points, or towards the margins.
FROM_AFAR = ((0.3, Descent(0, 20, 1e-2, reach=0.3)), (0.03, Descent(0, 12, 2e-3, reach=0.1)))
SAMPLE, SAMPLE_PER_VARIABLE = 60, 7  # points on which a large set's scattered starts descend
MANY_POINTS, WATCHED = 200, 20  # from so many points on, a descent keeps the margins of twice WATCHED
METASTABLE = 2.0  # an AAPD so many times higher by the stable roots shows that the search followed others
CONSTRAINED = Descent(10, 20, 3e-2, reach=1.0)  # to least squares, with a mild penalty
PENALTY = 100.0  # for each RT by which another liquid is more stable
LEAST_MARGIN = 6e-4  # RT; so that the parameters, rounded for print, still let no other liquid form
REFITTING = ((1.0, Descent(0, 4, 1e-2)), (0.05, Descent(0, 8, 3e-3)))  # without an isotherm, to two digits
MOST_REFITS = 20  # beyond this many isotherms, several are left out at a time
UNDETERMINED = 1e5  # the leverage of a left-out point that the others say nothing of

# Prediction intervals, in ln y. These were set by points held out of the ThermoML archive's solids.
UNCERTAINTY_DOF = 2  # the stated or usual uncertainty counts as so many points, which steadies a small set
LIKE_PRESSURES = 0.2  # in ln P
FEW_LARGE_DEVIATIONS = 0.8  # of the variance; they swell it more than they widen the central 95 %
ISOTHERM_SPACING = 10.0  # K; the usual one, and the unit of the next three
NEW_ISOTHERM = 0.08  # what a whole isotherm is off by, that far from the nearest measured one
BEYOND_ISOTHERMS = 0.17  # and further, for each such step beyond the last
BEYOND_ONE_ISOTHERM = 0.3  # where no slope in T was measured: 25 kJ/mol in the enthalpy of sublimation
BEYOND_PRESSURES = 0.42  # of the change in ln y, and half that in ln P, since the last measured pressure
IN_LIQUIDS = 0.15  # of those allowances in T: a liquid's solubility is a smooth curve, measured more closely
