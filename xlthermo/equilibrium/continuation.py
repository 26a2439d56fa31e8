"""Follow families of ternary tie lines sideways, many at once, until each meets an edge or a plait point."""

from dataclasses import dataclass

import numpy as np

from xlthermo.domain.composition import Array, Mask, normalise
from xlthermo.equilibrium.two_liquids import ABSENT, solve_two_liquids
from xlthermo.models.activity import ActivityModel

# A step's length, as factors of the last one: the most that a good step changes it, and after a failed one.
_STEP_CHANGE, _STEP_RETRY = (0.4, 2.5), 1 / 3
_JUMP = 2.2  # ends that move this many paces have left the family
_TOWARDS_PLAIT = 0.6  # the share of the estimated way to a plait point that one step may go
_BLOCKED = 0.05  # a step of which less than this share stays inside the diagram has met its edge
_STUCK = 0.01  # of the shortest line's squared length; a smaller step gets nowhere


@dataclass(frozen=True)
class Continuation:
    """Tie lines x[i, phase, step, family] from the start on. A step that failed repeats the last line."""

    x: Array
    moved: Mask
    ended: Mask


def sideways(x: Array, vector: Array) -> Array:
    """The part of vector[i, ...] that is at right angles to the tie lines x[i, phase, ...]."""
    line = x[:, 1] - x[:, 0]
    return vector - line * ((vector * line).sum(0) / np.maximum((line * line).sum(0), 1e-30))


def normal(x: Array) -> Array:
    """A direction across each ternary tie line."""
    line = x[:, 1] - x[:, 0]
    return np.roll(line, 1, 0) - np.roll(line, -1, 0)


def log_ratios(x: Array) -> Array:
    """The u of `solve_two_liquids` at the midpoints of the tie lines x."""
    return np.log(x[:, 1] / x[:, 0])


def inside(z: Array) -> Array:
    """Feeds that left the simplex, put on its border."""
    return normalise(np.maximum(z, ABSENT))


def follow_tie_lines(
    liquid: ActivityModel,
    start: Array,
    heading: Array,
    pace: float,
    steps: int,
    shortest: float,
    tolerance: float,
    patience: int,
) -> Continuation:
    """From the tie lines start[i, phase, N], towards heading[i, N].

    Each step moves the ends about `pace` in √x, and less as the lines shorten. A family ends at an edge,
    at a line shorter than `shortest`, or where the family breaks off. `tolerance` and `patience`
    (in Newton steps) are those of each flash.
    """
    x, heading, count = start.copy(), heading.copy(), start.shape[2]
    step_size, trend, ended = np.full(count, pace / 3), np.zeros_like(heading), np.zeros(count, bool)
    lines, moves = [start], [~ended]
    for _ in range(steps):
        if not len(active := np.flatnonzero(~ended)):
            break
        here, size = x[..., active], step_size[active]
        middle, squared_length = (here[:, 0] + here[:, 1]) / 2, ((here[:, 1] - here[:, 0]) ** 2).sum(0)
        ahead = sideways(here, heading[:, active])
        ahead /= np.sqrt((ahead * ahead).sum(0)) + 1e-300
        feed, u = inside(middle + size * ahead), log_ratios(here)
        advance = np.sqrt(((feed - middle) ** 2).sum(0))
        guess = u + (trend[:, active] * advance).clip(-1, 1)
        solved = solve_two_liquids(liquid.take(active), feed, guess, tolerance, patience)
        shift = np.sqrt(((np.sqrt(solved.x) - np.sqrt(here)) ** 2).sum(0).max(0))
        new_length = ((solved.x[:, 1] - solved.x[:, 0]) ** 2).sum(0)
        good = solved.found & (shift < _JUMP * pace)
        # A line's squared length falls in proportion to its distance from the plait point.
        to_plait = advance * new_length / np.maximum(squared_length - new_length, 1e-30)
        onward = np.minimum(size * (pace / (shift + 1e-12)).clip(*_STEP_CHANGE), _TOWARDS_PLAIT * to_plait)
        step_size[active] = np.where(good, np.minimum(onward, pace), np.minimum(size, advance) * _STEP_RETRY)
        stuck = (step_size[active] < _STUCK * shortest**2) | (advance < _BLOCKED * size)
        ended[active] = stuck | (good & ((feed < 2 * ABSENT).any(0) | (new_length < shortest**2)))
        went = active[good]
        x[..., went], heading[:, went] = solved.x[..., good], ahead[:, good]
        trend[:, went] = ((log_ratios(solved.x) - u) / (advance + 1e-12))[:, good]
        lines.append(x.copy())
        moves.append(np.bincount(went, minlength=count) > 0)
    return Continuation(np.stack(lines, 2), np.array(moves), ended)
