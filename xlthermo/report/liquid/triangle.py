"""A system's phase diagrams. Triangles show a ternary, or more components with several as one."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain
from typing import Any

import numpy as np
from more_itertools import chunked

from xlthermo.domain import Fractions, System, XlthermoError
from xlthermo.domain.composition import Array, basis_masses, to_mass
from xlthermo.domain.temperature import SAME_TEMPERATURE, isotherms
from xlthermo.fitting.liquid.results import LiquidFit
from xlthermo.models.activity import ParameterSet
from xlthermo.report import wording
from xlthermo.report.chart import Chart, Series
from xlthermo.report.document import Paragraph
from xlthermo.report.formats import fraction_symbol
from xlthermo.report.liquid.band import band_edges
from xlthermo.report.liquid.binary import binary_charts
from xlthermo.report.liquid.curves import NEXT_FEED, DrawnModel, split_temperatures
from xlthermo.report.phase_diagrams import diagram
from xlthermo.report.ternary import ternary_chart, ternary_curves, ternary_series

MODEL_MARKERS = ("plus", "cross", "diamond")  # each shows through the others
_MOST_TRIANGLES = 6  # further isotherms share them


def diagrams(system: System, models: Sequence[DrawnModel]) -> tuple[list[Chart], list[Paragraph]]:
    """The charts, and what could not be drawn. A triangle has room for the first few models."""
    if (count := len(system.components)) == 2:
        return binary_charts(system, models), []
    drawn = [T for model in models for fit in model.liquids for T in _temperatures(fit)]
    groups = isotherms([line.T for line in system.tie_lines] or drawn)
    merged = list(chunked(groups, -(-len(groups) // _MOST_TRIANGLES) or 1))
    spans = [(own[0][0], own[-1][-1]) for own in merged] if len(merged) > 1 else [None]
    charts, gaps = [], list[Paragraph]()
    # Carrier and solute against all the others; then, of more than three, the last two against the rest.
    for starts in dict.fromkeys([(1, 2), (count - 2, count - 1)]):
        for span in spans:
            triangle = Triangle(system, starts, span, gaps)
            series = list(chain(*map(triangle.model, models, MODEL_MARKERS)))
            where = f" at {wording.temperature_range(span)}" if span else ""
            charts.append(triangle.chart(f"Phase diagram{where}", series))
    return charts, gaps


def _temperatures(fit: LiquidFit) -> list[float]:
    shown = split_temperatures(fit) or [feed.T for feed in fit.job.feeds]
    return sorted(set(shown or [fit.job.system.T or fit.temperatures[0]]))


@dataclass(frozen=True)
class Triangle:
    """One chart, of the temperatures within a `span` [K] or of all. `gaps` say what could not be drawn.

    The components stand at its corners in their order: `starts` are the first at the second and the third.
    """

    system: System
    starts: tuple[int, int] = (1, 2)
    span: tuple[float, float] | None = None
    gaps: list[Paragraph] = field(default_factory=list)

    def chart(self, title: str, series: Sequence[Series]) -> Chart:
        """The given series with the measurements. Excel draws the last on top, LibreOffice the first."""
        system, w = self.system, fraction_symbol(self.system)
        lines = [line for line in system.tie_lines if self._holds(line.T)]
        used = [(*one.phases, one.third) if one.third else one.phases for one in lines if not one.left_out]
        left_out = [(*one.phases, one.third) if one.third else one.phases for one in lines if one.left_out]
        clouds = [(point.x,) for point in system.cloud_points if self._holds(point.T)]
        measured = [
            self._lines("Measured tie lines", used, colour="ink", size=7, hollow=True, width=0.75),
            self._lines("Cloud points", clouds, colour="ink", marker="triangle", size=5, line="none"),
            self._lines("Left out", left_out, colour="grey", marker="cross", line="dotted"),
        ]
        numbered, names, axes = wording.numbered_components(system), [], []
        for own in np.split(np.arange(1, len(numbered) + 1), self.starts):
            name, summed = " + ".join(numbered[i - 1] for i in own), " + ".join(f"{w}{i}" for i in own)
            if len(own) > 2:
                name, summed = f"components {own[0]} to {own[-1]}", f"{w}{own[0]} + … + {w}{own[-1]}"
            names.append(name)
            axes.append(f"{system.basis} fraction {summed}")
            title += f", {' + '.join(map(str, own))} as one" if len(own) > 1 else ""
        return ternary_chart(title, names, [*series, *measured], axes)

    def model(self, model: DrawnModel, marker: str) -> Iterator[Series]:
        lines = [line.calculated for line in model.lines if self._holds(line.line.T)]
        yield self._lines(f"{model.name} tie lines", lines, colour=model.colour, marker=marker, line="dashed")
        if not lines:  # with nothing measured, the feeds show how the tie lines run
            flashes = [own for fit in model.liquids for own in fit.flashes if self._holds(own.feed.T)]
            split = [[one.x for one in own.phases] for own in flashes if len(own.phases) > 1]
            yield self._lines(f"{model.name} flashed feeds", split, colour=model.colour, size=4)
        for fit in model.liquids if len(self.system.components) == 3 else ():  # a projection has no binodal
            if own := [*filter(self._holds, _temperatures(fit))]:
                T = own[len(own) // 2]
                name = model.name if len(isotherms(own)) == 1 else f"{model.name}, {T:g} K:"
                yield from (binodal := self.binodal(name, fit.parameter_set, T, model.colour))
                if binodal and model.banded:
                    yield ternary_curves(f"{name} 95 % band", self._band(fit, T), model.colour, "dotted", 1)
        if (feed := model.next_feed) and self._holds(feed.T):
            yield self._lines("Measure next", [[feed.z]], line="none", **NEXT_FEED)

    def binodal(self, name: str, parameters: ParameterSet, T: float, colour: int) -> list[Series]:
        """The curve, its plait points and any triangle of three liquids."""
        try:
            traced, masses = diagram(parameters, T), basis_masses(self.system)
        except XlthermoError as error:
            words = f"The {parameters.model.name} binodal at {T:g} K could not be traced: {error}"
            self.gaps.append(Paragraph(wording.sentence(words), "warning"))
            return []
        branches = [to_mass(branch, masses) for region in traced.regions for branch in region.branches]
        plaits = [to_mass(point, masses) for region in traced.regions for point in region.plait_points]
        triangles = [to_mass(triangle[:, [0, 1, 2, 0]], masses) for triangle in traced.three_liquids]
        return [
            ternary_curves(f"{name} binodal", branches, colour),
            ternary_series(f"{name} plait point", plaits, marker="diamond", colour=colour, size=8),
            ternary_curves(f"{name} three liquids", triangles, colour, "dashed", 2),
        ]

    def _band(self, fit: LiquidFit, T: float) -> Iterator[Array]:
        for region in diagram(fit.parameter_set, T).regions:
            ends = to_mass(region.tie_lines, basis_masses(self.system))
            if ends[0, 0].sum() < ends[0, 1].sum():
                ends = ends[:, ::-1]
            if fit.predictor and ends.shape[2] > 1 and (limits := fit.predictor.intervals(T, ends)):
                yield from band_edges(ends, *limits)

    def _holds(self, T: float) -> bool:
        return not self.span or self.span[0] - SAME_TEMPERATURE < T < self.span[1] + SAME_TEMPERATURE

    def _lines(self, name: str, lines: Sequence[Sequence[Fractions]], **style: Any) -> Series:
        """Tie lines, and tie triangles with all three sides."""
        closed = ([*ends, ends[0]] if len(ends) > 2 else ends for ends in lines)
        paths = [np.add.reduceat(np.transpose(ends), (0, *self.starts)) for ends in closed]
        return ternary_series(name, paths, **{"line": "solid", "width": 1} | style)
