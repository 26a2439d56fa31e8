"""Scan each candidate's whole diagram, and choose where the next steps must be constrained.

The family of tie lines is continued past the measured ones. Its ends are kept, and so are the lines that a
third liquid comes closest to upsetting: if those are stable, three liquids coexist nowhere. Dips in the
curvature of G^M outside the family get chords: if those are convex, there is no other region.
"""

from dataclasses import dataclass

import numpy as np

from xlthermo.constraints import tolerances as tol
from xlthermo.constraints.requirements import Requirements, WarmStart
from xlthermo.constraints.stability import TrialPhases, relative_length
from xlthermo.constraints.survey import around
from xlthermo.constraints.unflashed import edge_dips
from xlthermo.datasets.liquid_models import LiquidModels
from xlthermo.domain.composition import Array, Mask, normalise
from xlthermo.equilibrium.continuation import follow_tie_lines, inside, log_ratios, normal, sideways
from xlthermo.equilibrium.lattice import MOST_MAPPED, covering
from xlthermo.equilibrium.stability import lowest_curvature, softest_direction
from xlthermo.equilibrium.two_liquids import solve_two_liquids
from xlthermo.models.activity import ActivityModel


def _pick(values: np.ndarray, index: np.ndarray) -> np.ndarray:
    """values[..., candidate, k] at index[candidate, j]."""
    return values[..., np.arange(len(index))[:, None], index]


def _flat(values: Array) -> Array:
    return values.reshape(*values.shape[:-2], -1)


def _among(x: Array, y: Array) -> Mask:
    """Whether y[i, candidate, j] lies on or right beside one of the tie lines x[i, phase, candidate, k]."""
    line, offset = (x[:, 1] - x[:, 0])[:, :, None], y[..., None] - x[:, 0, :, None]
    square = (line * line).sum(0) + 1e-30
    share = (offset * line).sum(0) / square
    aside = (offset * offset).sum(0) / square - share**2
    return ((aside < tol.BESIDE_LINE**2) & (share > 0) & (share < 1)).any(2)


@dataclass(frozen=True)
class _Isotherm:
    """The candidates at T [K]. Tie lines are x[i, phase, candidate, k], and feeds z[i, candidate, k]."""

    models: LiquidModels
    T: float
    resolution: tol.Resolution

    def _liquid(self, each: int) -> ActivityModel:
        return self.models.flat(np.full(each, self.T))

    def flash(self, z: Array, u: Array) -> tuple[Array, Mask]:
        """The lines through these feeds, and which were found."""
        liquid = self._liquid(z.shape[2])
        solved = solve_two_liquids(liquid, _flat(z), _flat(u), tol.SCAN_TOLERANCE, tol.FLASH_STEPS)
        return solved.x.reshape(len(z), 2, *z.shape[1:]), solved.found.reshape(z.shape[1:])

    def relatives(self, known: Array, z: Array) -> tuple[Array, Mask]:
        """The lines through z, each flashed from the nearest known one, and which are of its family.

        They are if the lines between the two split too. Where one is not, the known line stands in for it.
        """
        liquid = self.models.at(np.array([self.T]))
        heights = z.transpose(1, 2, 0) @ liquid.ln_activity(known[:, 0]).swapaxes(0, 1)
        nearest = _pick(known, heights.argmax(2))  # its tangent plane is the highest
        line = nearest[:, 1] - nearest[:, 0]
        by_lever_rule = ((z - nearest[:, 0]) * line).sum(0) / (line * line).sum(0)
        share = by_lever_rule.clip(tol.LEAST_SHARE, 1 - tol.LEAST_SHARE)
        x, related = self.flash(z, log_ratios(nearest) + np.log(share / (1 - share)))
        between = nearest[:, :, None] + tol.BRIDGE[:, None, None] * (x - nearest)[:, :, None]
        related &= (liquid.mixing_gibbs(between.mean(1)) > liquid.mixing_gibbs(between).mean(0)).all(0)
        return np.where(related, x, nearest), related

    def continued(self, x: Array, measured: Array) -> tuple[list[Array], Mask]:
        """A ternary's family is a curve: follow it both ways, and say which candidates' came to its ends."""
        mean_line = np.linalg.svd(measured[:, 1] - measured[:, 0])[0][:, :1, None] * np.array([[0.0], [1.0]])
        headings = normal(mean_line) * np.array([1, -1])
        start = _flat(x[..., (headings.T @ measured.mean(1)).argmax(1)])
        pace, paces, steps = self.resolution.pace, self.resolution.paces, self.resolution.pace_steps
        liquid, headings = self._liquid(2), np.tile(headings, x.shape[2])
        path = follow_tie_lines(liquid, start, headings, pace, paces, pace, tol.SCAN_TOLERANCE, steps)
        return [path.x[..., way::2].swapaxes(2, 3) for way in (0, 1)], path.ended[::2] & path.ended[1::2]

    def spread(self, x: Array, measured: Array) -> list[Array]:
        """The family of more components fills a space: flash a lattice of feeds, and group them by corner."""
        points = covering(len(x), self.resolution.feed_divisions, tol.FEED_CROWDING).x
        if len(x) > MOST_MAPPED:
            points = np.hstack([points, around(measured.mean(1), tol.NEAR_FEEDS)])
        feeds, lines = points[:, None].repeat(x.shape[2], 1), x[..., :0]
        for _ in range(self.resolution.feed_rounds):
            lines, _ = self.relatives(np.concatenate([x, lines], 3), feeds)
        # Of many components, too much can go wrong near one corner, so the two main ones count.
        groups = (2 ** points.argsort(0, kind="stable")[-2 if len(x) > MOST_MAPPED else -1 :]).sum(0)
        return [lines[..., groups == group] for group in np.unique(groups)]

    def weakest(self, groups: list[Array]) -> tuple[Array, Array]:
        """The line of each group that is least stable for its length, and its closest trial phase."""
        x, sizes = np.concatenate(groups, 3), [group.shape[3] for group in groups]
        T = np.full(x.shape[3], self.T)
        closest = TrialPhases(self.models, self.models.flat(T), T, _flat(x), self.resolution)
        stability = closest.stability.reshape(x.shape[2:]) / relative_length(x)
        places = np.split(np.arange(len(T)), np.cumsum(sizes)[:-1])
        weakest = np.column_stack([own[stability[:, own].argmin(1)] for own in places])
        return _pick(x, weakest), _pick(closest.y.reshape(x[:, 0].shape), weakest)

    def weakest_lines(self, groups: list[Array]) -> Array:
        """At a fine resolution, each moves to where it is weaker still, and keeps its neighbours."""
        for distance in self.resolution.zooms:
            x, trial = self.weakest(groups)
            # Along a family, a trial phase comes closest to the plane of the line that passes through it.
            towards = sideways(x, trial - x.mean(1))
            reach = distance / (np.linalg.norm(towards, axis=0) + 1e-12)
            shares = reach, -reach, np.minimum(reach, 0.5)
            feeds = inside(np.dstack([x.mean(1) + share * towards for share in shares]))
            lines = np.concatenate([x, self.relatives(x, feeds)[0]], 3)
            groups = [lines[..., k :: len(groups)] for k in range(len(groups))]
        return lines if self.resolution.zooms else self.weakest(groups)[0]

    def chords(self, family: Array) -> tuple[Array, Mask]:
        """Chords [i, end, candidate, k] across the deepest dips in curvature outside the family."""
        n, T = len(family), np.array([self.T])
        liquid, grid = self.models.at(T), covering(n, tol.DIP_DIVISIONS, tol.CROWDING)
        curvature = lowest_curvature(liquid, grid.x[:, None])
        dips = np.where(grid.local_minima(curvature), curvature, np.inf)
        # The lattice stops short of the corners, where extreme parameters open tiny gaps.
        on_edges, ends = edge_dips(self.models, T)
        depth = np.hstack([dips, on_edges[:, 0]])
        deepest = depth.argsort(1)[:, : tol.CANDIDATE_DIPS * tol.WATCHED_DIPS[n]]
        y = _pick(np.dstack([grid.x[:, None].repeat(len(dips), 1), inside(ends[:, 0, :, 0])]), deepest)
        moves = np.column_stack([np.zeros(n), np.eye(n), -np.eye(n)])[:, None, None]
        for size in tol.DIP_SEARCH:
            moved = normalise(np.maximum(np.sqrt(y)[..., None] + size * moves, 1e-6) ** 2)
            lowest = lowest_curvature(liquid, _flat(moved)).reshape(moved.shape[1:]).argmin(2)
            y = np.take_along_axis(moved, lowest[None, ..., None], 3)[..., 0]
        deep = _pick(depth, deepest) < tol.SHALLOW
        deep &= ~_among(family, y)  # a third liquid may draw its flash away, but that is the lines' fault
        # A feed that does not split would take the most steps, so the others wait on a known line.
        stray = deep & ~self.relatives(family, np.where(deep, y, family[..., :1].mean(1)))[1]
        order = np.argsort(~stray, 1, kind="stable")[:, : tol.WATCHED_DIPS[n]]
        y, watched = _pick(y, order), _pick(stray, order)
        change = softest_direction(liquid, y).clip(-50, 50)[:, None] * tol.HALF_CHORD[:, None, None]
        return normalise(y[:, None] * np.exp(change)), watched


def scan_diagram(
    required: Requirements, models: LiquidModels, start: WarmStart, resolution: tol.Resolution
) -> WarmStart:
    """The warm start with new weakest lines and chords. Where three liquids are allowed, it needs none."""
    lines, n, kept = required.lines, required.n, len(required.T)
    if lines is None or lines.three_liquids:
        return start
    T, z, u = start.T[:, :kept], start.z[:, :kept], start.u[:, :kept]
    watched = np.zeros((len(T), len(required.levels), tol.WATCHED_DIPS[n]), bool)
    chords = np.zeros((*watched.shape, n, 2))
    for k in range(len(required.nearest_lines) if resolution is tol.FINE else required.isotherms):
        isotherm = _Isotherm(models, required.levels[k], resolution)
        here = np.flatnonzero(required.nearest_lines[k])
        own = np.r_[here, kept + np.flatnonzero(start.T[0, kept:] == isotherm.T)]
        x, found = isotherm.flash(start.z[:, own].transpose(2, 0, 1), start.u[:, own].transpose(2, 0, 1))
        x = np.where(found, x, _pick(x, found.argmax(1)[:, None]))  # the first that splits stands in
        family, earlier = [x[..., : len(here)]], x[..., len(here) :] if len(own) > len(here) else x
        whole, measured = np.asarray(found.any(1)), lines.positive[..., here]
        if n == 3:  # beyond a family that was not followed to its end, a dip may still be its own
            ways, ended = isotherm.continued(family[0], measured)
            family, ends, whole = family + ways, [way[..., -1:] for way in ways], whole & ended
        elif n > 3:
            family, ends = family + isotherm.spread(family[0], measured), []
        if n > 2:
            if suspects := required.suspects[-tol.SUSPECTS :]:
                feeds = inside(np.array(suspects).T)[:, None].repeat(len(T), 1)
                family += np.split(isotherm.relatives(np.concatenate(family, 3), feeds)[0], len(suspects), 3)
            weakest = np.concatenate([isotherm.weakest_lines([*family, earlier]), *ends], 3)
            T = np.hstack([T, np.full(weakest.shape[2:], isotherm.T)])
            z = np.hstack([z, inside(weakest.mean(1)).transpose(1, 2, 0)])
            u = np.hstack([u, log_ratios(weakest).transpose(1, 2, 0)])
        across, on = isotherm.chords(np.concatenate(family, 3))
        chords[:, k], watched[:, k] = across.transpose(2, 3, 0, 1), on & whole[:, None]
    unknown = np.zeros((*u.shape, models.theta.shape[1]))
    return WarmStart(T, z, u, unknown, np.zeros(T.shape), chords, watched, start.miscible, start.caution)
