"""The strict check of a set of parameters against the measurements. It trusts nothing from the search."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import islice, pairwise

import numpy as np
from more_itertools import peekable

from xlthermo.constraints import tolerances as tol
from xlthermo.constraints.survey import MappedDiagram, SampledDiagram, sampled_feeds
from xlthermo.datasets.base import DataSet
from xlthermo.datasets.cloud_points import CloudPoints
from xlthermo.datasets.measured_tie_lines import MeasuredTieLines
from xlthermo.datasets.tie_lines import CalculatedTieLines, TieLines
from xlthermo.domain import Pair, System
from xlthermo.domain.composition import Array, to_mass, to_mole
from xlthermo.domain.temperature import SAME_TEMPERATURE
from xlthermo.equilibrium import NotConverged, binary_gaps, split_pairs, tangent_plane_minimum
from xlthermo.equilibrium.lattice import MOST_MAPPED
from xlthermo.equilibrium.pairs import unstable_mixtures
from xlthermo.models.activity import ActivityModel, ParameterSet
from xlthermo.models.activity.segments import in_segments, segment_masses

_IF_UNSEEN = "If it does split, type a tie line or cloud point of it; if not, declare it miscible."


def line_numbers(system: System, left_out: bool = False) -> np.ndarray:
    """Those by which the user knows the tie lines in use, or the others."""
    return np.flatnonzero([line.left_out == left_out for line in system.tie_lines]) + 1


class Verdict:
    """Its `reasons` are worked out only as far as they are read, since one is enough to refuse a candidate.

    The checks hold at the `temperatures` [K] and between them. Of the `data_sets` that were fitted,
    cloud points and the bubble points of two liquids count as having seen their region. Unless `fine`, every
    diagram is mapped on the coarser lattice, which serves for a fit that is shown only as a rival.
    """

    def __init__(
        self,
        system: System,
        parameters: ParameterSet,
        temperatures: Sequence[float],
        data_sets: Sequence[DataSet] = (),
        fine: bool = True,
    ) -> None:
        self.system, self.parameters, self.temperatures = system, parameters, temperatures
        self.masses, self.fine = segment_masses(system), fine
        self.measured = any(own.count for own in data_sets)
        self.clouds = next((own for own in data_sets if isinstance(own, CloudPoints)), None)
        self.shown_by_boiling = [p for own in data_sets for p in getattr(own, "plateaus", ())]
        used = system.used_tie_lines
        self.lines = TieLines(MeasuredTieLines(system, used)).table(parameters) if used else None
        self.with_three_liquids: list[Array] = []  # the feeds that the reasons read so far have met
        self.reasons = peekable(self._faults())

    @property
    def consistent(self) -> bool:
        return not self.reasons

    @property
    def how_checked(self) -> str:
        """For the user."""
        if not self.parameters.model.can_split:
            return "The model cannot give two liquids, so it has no phase diagram to check."
        if (n := len(self.masses)) <= MOST_MAPPED:
            return "The whole phase diagram was checked, on a lattice of compositions."
        return (
            f"With {n} components the phase diagram is too large to map, so it was sampled: over "
            f"{sampled_feeds(n).shape[1]} mixtures were flashed, each tested by tangent-plane minimisation "
            "from many starts, and every three components were mapped alone. A small region could be missed."
        )

    @cached_property
    def split_pairs(self) -> tuple[Pair, ...]:
        """At the temperatures of the tie lines; without any, at all."""
        levels = self.system.temperatures or [T for T, _ in self._levels]
        return tuple(sorted({pair for T in levels for pair in split_pairs(self._liquid(T))}))

    def _liquid(self, T: float) -> ActivityModel:
        return in_segments(self.parameters.at(T))

    def _place(self, x: Array) -> str:
        return f"({', '.join(f'{w:.3f}' for w in to_mass(x, self.masses))}; {self.system.basis} fractions)"

    def _faults(self) -> Iterator[str]:
        model = self.parameters.model
        if fault := self.parameters.at(np.array(self.temperatures)).fault():
            yield fault
        elif model.can_split:
            if self.lines:
                yield from self._line_faults(self.lines)
            elif self.clouds and not self._seen[0].size:
                yield "The model gives no second liquid near any cloud point."
            first: dict[object, str] = {}  # of each kind
            try:
                for T, fine in self._levels:
                    faults = self._diagram_faults(T, fine and self.fine)
                    yield from (first.setdefault(kind, words) for kind, words in faults if kind not in first)
            except NotConverged as error:
                yield f"The phase diagram could not be checked. {error}"
        elif self.lines or self.system.cloud_points:
            yield f"{model.name}'s equation cannot give two liquids, whatever its parameters. TK-Wilson can."

    def _line_faults(self, lines: CalculatedTieLines) -> Iterator[str]:
        measured = lines.lines

        def listed(chosen: np.ndarray | list[int]) -> str:
            *others, last = map(str, np.unique(line_numbers(self.system)[measured.row][chosen]))
            return f"tie lines {', '.join(others)} and {last}" if others else f"tie line {last}"

        if not lines.split.all():
            yield f"The model gives one liquid at the midpoint of {listed(~lines.split)}."
        for sides, liquids in zip(measured.triangles, lines.triangles, strict=True):
            if liquids.shape[1] != 3:
                yield f"The model gives no three liquids inside the triangle of {listed(list(sides))}."
        distance, rival = np.zeros(len(measured.T)), np.zeros_like(lines.x[:, 0])
        for T in np.unique(measured.T[lines.split]):
            here = lines.split & (measured.T == T)
            distance[here], rival[:, here] = tangent_plane_minimum(self._liquid(T), lines.x[:, 0, here])
        if (unstable := ~(distance >= tol.UNSTABLE)).any():
            worst = distance.argmin()
            yield (
                f"The calculated {listed(unstable)} would not form: a liquid at "
                f"{self._place(rival[:, worst])} lies {-distance[worst]:.2g} RT below the tangent plane."
            )

    @cached_property
    def _levels(self) -> list[tuple[float, bool]]:
        """Each T to check, and whether finely: those of the tie lines, the span's ends, and between."""
        span = [min(self.temperatures), max(self.temperatures)]
        fine = self.system.temperatures or (() if self.measured else self.temperatures)
        ends = [T for T in span if all(abs(T - other) > SAME_TEMPERATURE for other in fine)]
        coarse = list(dict.fromkeys(ends))
        for low, high in pairwise(sorted({*fine, *ends}) if self.lines or self.measured else ()):
            if high - low > 2 * SAME_TEMPERATURE:
                count = min(int(np.ceil((high - low) / tol.WIDEST_UNCHECKED)), tol.MOST_BETWEEN)
                coarse += np.linspace(low, high, 2 + count)[1:-1].tolist()
        return [(T, True) for T in fine] + [(T, not fine and len(coarse) == 1) for T in coarse]

    @cached_property
    def _seen(self) -> tuple[Array, Array]:
        """T[k] and mole fractions [i, k] at which two liquids were seen."""
        T, z = [np.zeros(0)], [np.zeros((len(self.masses), 0))]
        if self.lines:
            T, z = [self.lines.lines.T], [self.lines.lines.feeds.z]
        if self.clouds:
            beside = self.clouds.incipient(self.parameters, self.clouds.w)
            near = (beside.ratio < tol.NEAR_BINODAL) & ~np.isin(self.clouds.T, T[0])
            T.append(self.clouds.T[near])
            z.append(((to_mole(self.clouds.w, self.masses) + beside.y) / 2)[:, near])
        return np.concatenate(T), np.hstack(z)

    def _feeds(self, liquid: ActivityModel, T: float) -> Array:
        """Mixtures that mark the regions that were seen: on this isotherm, or else on its neighbours."""
        (seen, z), pairs = self._seen, list(self.shown_by_boiling)
        if seen.size and T not in self.system.temperatures:
            # A region may shrink away from those feeds, but still holds the least stable mixture of its pair.
            nearest = self._liquid(float(seen[np.abs(seen - T).argmin()]))
            pairs += split_pairs(nearest) if liquid.n > 2 else [(0, 1)]
        below, above = seen[seen <= T].max(initial=-np.inf), seen[seen >= T].min(initial=np.inf)
        in_gaps = (unstable_mixtures(liquid, pair)[:, :1] for pair in pairs)
        return np.hstack([z[:, (seen == below) | (seen == above)], *in_gaps])

    def _diagram_faults(self, T: float, fine: bool) -> Iterator[tuple[object, str]]:
        """(the kind of fault, its words)."""
        system, liquid, at = self.system, self._liquid(T), f", at {T:.5g} K" if len(self._levels) > 1 else ""
        for pair in system.miscible_pairs:
            if unstable_mixtures(liquid, pair).size:
                yield (
                    pair,
                    f"The model splits the pair {system.pair_name(pair)}, which is declared miscible{at}.",
                )
        if self.measured and not self.lines and not self.clouds:  # no gap is too narrow to count here
            for pair in sorted(set(split_pairs(liquid)) - {*self.shown_by_boiling, *system.miscible_pairs}):
                words = f"The model splits the pair {system.pair_name(pair)}, which no measurement shows{at}."
                yield pair, f"{words} {_IF_UNSEEN}"
                return
        # Beyond four components there are too many ternaries to map them finely.
        seen, mapped = self._feeds(liquid, T), liquid.n <= MOST_MAPPED
        diagram = MappedDiagram(liquid, fine) if mapped else SampledDiagram(liquid, False, seen)
        if self.clouds and not self.lines and liquid.n == 2 and len(binary_gaps(liquid, (0, 1))) > 1:
            yield "gaps", f"The model has two separate gaps, with one clear liquid between them{at}."
        found = list(islice(diagram.three_liquids(), 0 if system.allows_three_liquids else liquid.n - 2))
        self.with_three_liquids += [feed for feed, _ in found]
        for feed, sure in found[:1]:
            verb = "coexist" if sure else "all but coexist"
            yield "three", f"Three liquids {verb} around {self._place(feed)}{at}."
        if (self.lines or self.measured) and (strays := diagram.unvisited_regions(seen)):
            unseen = "where no tie line or cloud point shows it"
            apart = "apart from all measured tie lines" if self.lines else unseen
            yield "stray", f"The model splits around {self._place(strays[0])}, {apart}{at}."
