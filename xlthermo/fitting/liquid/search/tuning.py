"""The tuned numbers of the search, each with its reason.

Objectives are on the scale of ln(sum of squares), on which 0.02 is 1 % in RMSD. Sizes were chosen as the
smallest at which the benchmarks' systems still reach their best known fits.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from xlthermo.regression.least_squares import Descent


class Effort(NamedTuple):
    """`breadth` scales every population. The search ends after `patience` generations with no progress,
    less one for each sign that the system is easy, and at the latest after `most`."""

    breadth: float
    patience: int
    most: int


class Stage(NamedTuple):
    """`entrants` candidates for each variable go through this descent. Unless it `flashes`, it is on the
    cheap stand-in for the objective."""

    entrants: float
    descent: Descent
    flashes: bool = True


EFFORTS = {"quick": Effort(0.6, 0, 3), "normal": Effort(1, 2, 8), "thorough": Effort(2.5, 5, 20)}

# A candidate that lags behind the best need not converge as closely.
_descent = partial(Descent, slack=0.05)

# The penalty rises from stage to stage, so that early steps may cross an inconsistent stretch.
ROUGH = Stage(16, _descent(3, 6, 2e-2), False)  # a few steps tell which starts are hopeless or twins
FIRST_STARTS = 12  # for each variable; an easy system needs fewer than a later generation has
FIRST_GENERATION = (
    Stage(5.5, _descent(3, 3, 2e-2), False),
    Stage(3.3, _descent(6, 4, 1e-2, reach=0.7)),
    Stage(1.5, _descent(25, 5, 3e-3, reach=0.4)),
)
# Only a hard system gets more generations. Its minima are many, and its valleys long.
LATER_GENERATION = (
    Stage(10, _descent(3, 9, 2e-2), False),
    Stage(7, Descent(6, 6, 1e-2, reach=0.7)),
    Stage(2.4, Descent(20, 6, 3e-3, reach=0.4)),
)
POOLED = Stage(1.6, Descent(60, 9, 2e-3, reach=0.6))  # a later generation together with the earlier ones
POLISH = tuple(_descent(penalty, 12, 1.5e-3) for penalty in (100, 200, 300, 300, 300, 300))
UNCONSTRAINED = _descent(0, 8, 2e-2, reach=-0.15)  # only a minimum that is much lower is ever shown
DIRECT = Stage(10, Descent(100, 50, 2e-4))  # where no tie line is followed, one stage does it all
POOL_PENALTY = 30.0  # ranks the generations' survivors, which the polish will make consistent
FIRST_CHOICE_PENALTY = 1.0  # slight, since no step has yet tried to make the tie lines stable
FINALISTS = 0.45  # for each variable, as are the next two
PERTURBED = 3.0  # neighbours of good points, which join a later generation at the true flash
UNCHECKED_STARTS = 4.5  # that may split the declared pairs, to find the false minimum
TYPED_STARTS = 4  # take the user's starting values, with the other variables drawn anew for each
RANDOM_OFFSPRING = 0.5  # of a later generation's starts owe nothing to the earlier ones
SECOND_PATIENCE = 3  # generations, after the verdict refused what seemed much the best
CONFIRMATIONS = 2  # a minimum that this many starts reached is seldom beaten
SIZE_LIMITS = (4, 14)  # variables; beyond them a population no longer needs to shrink or grow
USUAL_LINES = 12  # more tie lines make each candidate dearer, and leave fewer minima to find
LEAST_BREADTH = 0.5  # however many tie lines there are
USUAL_PAIRS = 6  # a quaternary's; beyond it, each candidate's time and memory grow as the pairs squared
NEAR_IDEAL = 0.4  # with more pairs, a start's coefficients are at most this share of a random one's
PRIOR_BREADTH = 0.75  # a prior from groups leaves few minima
FEW_VARIABLES = 6  # as in UNIQUAC, whose best minimum the first generation nearly always finds

SLIGHT = 0.02  # a gain that is not worth another round
PROGRESS = 0.04  # a generation that gains less has found nothing new
CONFIRMING = 0.1  # a start that ends this close to the best has reached the same minimum, or one as good
FREE_OF_COST = 0.1  # consistency that costs less than this is no obstacle
IN_THE_RUNNING = 0.1  # a finalist this close to the best may still overtake it
FAR_WORSE = 0.25  # a finalist that loses this much on a close look owed its place to an unseen fault
FINALIST_REACH = 0.5  # polishing never gains more than this on the best
COMPETING = 2 * np.log(2.0)  # another diagram type is shown while its RMSD is at most twice the best
COULD_COMPETE = COMPETING + 1  # before its steps, a type may be this much worse
REJECTED = 4.0  # without tie lines, a consistent fit this much worse has about five times the χ²
DIAGRAM_TYPES = 4  # a ternary has no more that could fit the same tie lines
RIVAL_TYPES = 2  # of those beside the best are polished and shown
LOWEST_KEPT, LOWEST_REFINED = 5, 8  # candidates for the lowest unconstrained minimum

SUPPOSING_SHARE = 0.3  # of the starts keep undeclared pairs miscible, so that each diagram type is tried
DIRECT_SUPPOSING_SHARE = 0.5  # the same without tie lines, where no pair need split at all
SUPPOSED_SHARE = 0.8  # of those pairs, in each such start
HOPELESS_VIOLATION = 0.01  # not worth a verdict
MET_VIOLATION = 3e-4  # the constraints' own margins cover it
SAME_MINIMUM = 0.98  # the similarity above which a finalist would be refused like its twin
SECOND_TRIES = 2  # of a finalist that the verdict refuses
MORE_CAUTION = 3.0  # widens its margins after those

# A named optimizer
VISITED = 300  # the points on its way from which the search goes on
POPULATION_KEPT = 50  # and the best of its last population
LINEAR_RANGE = 2.0  # larger coefficients all act alike, so it searches their arcsinh
