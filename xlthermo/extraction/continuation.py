"""From one solved cascade to another, in steps that Newton's method can follow.

Each function goes as far as it can and returns the last cascade that it solved.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from math import exp, log

import numpy as np

from xlthermo.domain.composition import Array
from xlthermo.extraction.cascade import Cascade, balanced, resampled, solve
from xlthermo.extraction.equilibrium import EXTRACT, RAFFINATE

_SHORTEST_STEP = 2e-3  # in the logarithm that varies, which is then how well the end of a path is known
_MOST_STEPS = 40
_LEAST_GROWTH = 1 / 32  # of the stages: a long cascade that cannot take so few more has met a limit
_BRACKET = 0.05  # in ln(flow): from so near, the recovery itself is followed
_WIDEST_RATIO = log(1e9)  # of solvent to feed, or of feed to solvent
Solver = Callable[[Cascade, float], Cascade | None]  # from a cascade nearby, at a value of the quantity


def _follow(cascade: Cascade, here: float, end: float, solve_at: Solver) -> Cascade:
    """Move a quantity from here to its end."""
    limit = end
    for _ in range(_MOST_STEPS):
        if here == end:
            break
        if solved := solve_at(cascade, limit):
            ahead = 1.5 * (limit - here)
            cascade, here, limit = solved, limit, limit + ahead if abs(ahead) < abs(end - limit) else end
        elif abs(limit - here) < _SHORTEST_STEP:
            break
        else:
            limit = here + (limit - here) / 4
    return cascade


def with_ratio(cascade: Cascade, ratio: float) -> Cascade:
    """At another flow of solvent."""

    def solve_at(near: Cascade, ln_change: float) -> Cascade | None:
        flow = ratio * exp(ln_change)
        scaled = balanced(near.extractor, flow, near.ln_factors + log(flow / near.ratio))
        return solve(scaled) or solve(replace(near, ratio=flow))

    return _follow(cascade, log(cascade.ratio / ratio), 0.0, solve_at)


def with_target(cascade: Cascade) -> Cascade:
    """At the flow of solvent that just meets its target, or else the one that came nearest.

    The recovery need not rise steadily with the flow, and in a long cascade it can all but jump. So the
    flow is doubled or halved until just before the target is passed, and from there the recovery is stepped.
    """
    ln_left = cascade.extractor.ln_target
    if solved := solve(cascade, ln_left):
        return solved
    short = cascade.ln_left > ln_left
    factor, best = 2.0 if short else 0.5, cascade
    while abs(log(factor)) > _BRACKET and abs(log(cascade.ratio)) < _WIDEST_RATIO:
        ahead = with_ratio(cascade, flow := cascade.ratio * factor)
        if (ahead.ln_left > ln_left) != short:
            factor, best = (ahead.ratio / cascade.ratio) ** 0.5, cascade
            continue
        cascade, best = ahead, best if short and best.ln_left < ahead.ln_left else ahead
        if ahead.ratio != flow:
            break
    last = _follow(best, best.ln_left, ln_left, solve)
    return last if short or last.on_target or last.ratio < best.ratio else best


def with_offsets(cascade: Cascade, offsets: Array, ln_left: float | None = None) -> tuple[Cascade, bool]:
    """With the gaps shifted by these [i, stage], at this flow or else `ln_left`; and whether all the way."""

    def solve_at(near: Cascade, share: float) -> Cascade | None:
        return solve(replace(near, extractor=replace(near.extractor, offsets=share * offsets)), ln_left)

    shifted = _follow(cascade, 0.0, 1.0, solve_at)
    return shifted, bool(np.all(shifted.extractor.offsets == offsets))


def with_stages(cascade: Cascade, stages: int, ln_left: float | None = None) -> Cascade:
    """With more stages, at the same flow of solvent or else at this `ln_left`."""
    step = cascade.stages
    while step := min(step, stages - cascade.stages):
        guesses = _longer(cascade, cascade.stages + step, flow_held=ln_left is None)
        if solved := next(filter(None, (solve(guess, ln_left) for guess in guesses)), None):
            cascade, step = solved, min(2 * step, solved.stages)
        else:
            step = step // 2 if step > cascade.stages * _LEAST_GROWTH else 0
    return cascade


def flattest(profile: Array) -> int:
    """The stage from which profile[..., stage] changes least to the next."""
    return int(np.abs(np.diff(profile)).reshape(-1, profile.shape[-1] - 1).max(0).argmin())


def _longer(cascade: Cascade, stages: int, flow_held: bool) -> Iterator[Cascade]:
    """Guesses at the profile over more stages, the likeliest first."""
    extractor, old = cascade.extractor, cascade.stages
    even = np.linspace(0, old - 1, stages)
    if extractor.crosscurrent:
        yield balanced(extractor, cascade.ratio, resampled(cascade.ln_factors, even) + log(old / stages))
        return
    # Further stages crowd at a pinch. If the recovery is free, they may prolong the lean end instead.
    flat = [] if old < 3 else [cascade.ln_factors, cascade.ln_x] if flow_held else [cascade.ln_x]
    crowded = [
        np.r_[np.arange(stage), np.linspace(stage, stage + 1, stages - old + 2), np.arange(stage + 2, old)]
        for stage in dict.fromkeys(map(flattest, flat))
    ]
    for positions in [*crowded, even]:
        plain = _stretched(cascade, positions)
        closed = balanced(extractor, cascade.ratio, plain.ln_factors)
        yield from (closed, plain) if flow_held else (plain, closed)


def _stretched(cascade: Cascade, positions: Array) -> Cascade:
    """The countercurrent cascade whose stages lie at these positions along the old one.

    The liquids that pass each other between stages can be far larger than the products.
    """
    totals = np.logaddexp.reduce(cascade.ln_flows, 0)
    passing = np.array([totals[RAFFINATE, :-1], totals[EXTRACT, 1:]])
    if cascade.stages == 1:  # these would make the net flow if a second stage had the same liquids
        net = cascade.extractor.feed - np.exp(cascade.ln_flows[:, EXTRACT, 0])
        flows = np.linalg.lstsq(cascade.x[..., 0] * [1, -1], net)[0][:, None]
        passing = np.log(flows) if (flows > 0).all() else totals
    raffinates, extracts = resampled(passing, (positions[:-1] + positions[1:] - 1) / 2)
    totals = np.array([[*raffinates, totals[RAFFINATE, -1]], [totals[EXTRACT, 0], *extracts]])
    return replace(cascade, ln_flows=resampled(cascade.ln_x, positions) + totals)
