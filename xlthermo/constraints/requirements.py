"""Where a system's parameters must be consistent, and what each candidate remembers of that between steps."""

from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from xlthermo.constraints import tolerances as tol
from xlthermo.datasets.base import DataSet
from xlthermo.datasets.measured_tie_lines import MeasuredTieLines
from xlthermo.domain import System
from xlthermo.domain.composition import Array, Mask
from xlthermo.domain.temperature import spread_isotherms
from xlthermo.equilibrium.lattice import MOST_MAPPED
from xlthermo.models.activity.segments import segment_numbers
from xlthermo.regression.least_squares import Batch


@dataclass(frozen=True)
class WarmStart(Batch):
    """For one system. The lines are those that the data sets need, then the ones that the scan found weakest.

    Each line has its T, its feed z and u [line, i], ∂u/∂variable, and its last value of `stability`.
    `chords`[level, k, i, end] lie where a region that nobody saw could open; `watched` says which count.
    `miscible`[pair] are the pairs that must not split. `caution` multiplies the margins.
    """

    T: Array
    z: Array
    u: Array
    u_jacobian: Array
    stability: Array
    chords: Array
    watched: Mask
    miscible: Mask
    caution: Array

    def stepped(self, step: Array) -> "WarmStart":
        """With u carried along, to first order."""
        change = np.einsum("skid,sd->ski", self.u_jacobian, step)
        return replace(self, u=self.u + change.clip(-tol.LARGEST_WARM_STEP, tol.LARGEST_WARM_STEP))


class Requirements:
    """`feeds` are flashed at every step, the tie lines' first. `span` holds the lowest and highest T [K].

    The constraints hold at the temperatures `levels`. The first `isotherms` of them have tie lines. The next
    are the ends of the span that have none. Each of both kinds is scanned from the `nearest_lines`.
    """

    def __init__(
        self, system: System, lines: MeasuredTieLines | None, data_sets: list[DataSet], span: list[float]
    ) -> None:
        self.system, self.lines, self.n, self.span = system, lines, len(system.components), span
        needed = filter(None, (own.feeds for own in data_sets))
        self.feeds = list(dict.fromkeys([lines.feeds, *needed])) if lines else []
        self.T = np.concatenate([np.zeros(0), *(own.T for own in self.feeds)])
        self.z = np.vstack([np.zeros((0, self.n)), *(own.z.T for own in self.feeds)])
        self.u = np.vstack([np.zeros((0, self.n)), *(own.u.T for own in self.feeds)])
        self.suspects: list[Array] = []  # feeds at which a verdict found three liquids; scans watch them
        self.pairs = list(combinations(range(self.n), 2))
        self.declared = np.array([pair in system.miscible_pairs for pair in self.pairs])
        self.levels, self.isotherms = np.unique(np.linspace(span[0], span[-1], 2 + tol.MOST_BETWEEN)), 0
        if lines:
            chosen = spread_isotherms(lines.T, tol.SCANNED_ISOTHERMS)
            groups, covered = list(chosen.values()), (lines.T.min(), lines.T.max())
            sides = [side for side in (0, -1) if span[side] != covered[side]]
            half_way = [(span[side] + covered[side]) / 2 for side in sides]
            self.levels, self.isotherms = np.r_[list(chosen), np.take(span, sides), half_way], len(chosen)
            self.nearest_lines = [np.isin(lines.T, own) for own in groups + [groups[side] for side in sides]]

    def cold_start(self, theta: Array) -> WarmStart:
        """For each of these candidates: the data sets' own lines, as measured."""
        # Per segment, even a stable polymer solution has only a share of an ideal mixture's curvature.
        share = 1 / segment_numbers(self.system.components).max(keepdims=True)
        one = WarmStart(
            T=self.T[None],
            z=self.z[None],
            u=self.u[None],
            u_jacobian=np.zeros((1, *self.u.shape, theta.shape[1])),
            stability=np.zeros((1, len(self.T))),
            chords=np.zeros((1, len(self.levels), 0, self.n, 2)),
            watched=np.zeros((1, len(self.levels), 0), bool),
            miscible=self.declared[None],
            caution=share * (tol.SPARSE_CAUTION if self.n > MOST_MAPPED else 1),
        )
        return one.take(np.zeros(len(theta), int))
