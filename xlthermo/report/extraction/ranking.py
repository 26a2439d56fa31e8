"""Solvents compared on one duty, by mass: a row of the Extraction sheet that went to several systems."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import inf

import numpy as np

from xlthermo.analysis.candidates import NEEDS_M
from xlthermo.analysis.ranking import family
from xlthermo.domain import Component, System
from xlthermo.domain.temperature import isotherms
from xlthermo.domain.units import FLOW, flow_on_basis
from xlthermo.extraction.duties import carrier_of, flow_in, solvents_of
from xlthermo.extraction.results import ExtractionDesign, LazyMinimum, Minimum, Stream
from xlthermo.report.chart import FEWEST_BARS, Axis, BarChart, Bars
from xlthermo.report.document import Cell, Charts, Column, Paragraph, Parts, link_to, section
from xlthermo.report.extraction import words
from xlthermo.report.extraction.answers import Question
from xlthermo.report.extraction.sheet import Row, designs_table, figures
from xlthermo.report.formats import figure
from xlthermo.report.text import shorten

_MOST_BARS = 20
_TIE = 1e-9  # costs that differ by a smaller share have the same rank


@dataclass(frozen=True)
class Place:
    """`design` is the question's main one, by mass. Without a cost or a usable fit it has no `rank`."""

    question: Question
    solvent: str
    design: ExtractionDesign
    rank: int | None


def carrier_and_solute(question: Question) -> tuple[Component, Component]:
    return question.system.components[carrier_of(question.duty)], question.system.components[1]


def duty_rankings(questions: Sequence[Question]) -> list[list[Place]]:
    """Each has the best first. A row with no unit is read in each system's basis, so bases are kept apart."""
    groups: dict[object, list[Question]] = {}
    for one in questions:
        basis = None if one.duty.unit else one.system.basis
        groups.setdefault((one.duty.number, basis, family(*carrier_and_solute(one))), []).append(one)
    return [_places(own) for own in groups.values() if len(own) > 1]


def _places(questions: Sequence[Question]) -> list[Place]:
    designs = [_by_mass(question.system, question.main.design) for question in questions]
    keys = [_key(design) if q.main.usable else None for q, design in zip(questions, designs, strict=True)]
    ranked, solvents, places = sorted(filter(None, keys)), list(map(_solvent, questions)), []
    for question, solvent, design, key in zip(questions, solvents, designs, keys, strict=True):
        name = solvent if solvent and solvents.count(solvent) == 1 else question.system.name
        rank = 1 + bisect_left(ranked, (key[0], key[1] * (1 - _TIE))) if key else None
        places.append(Place(question, name, design, rank))
    return sorted(places, key=lambda place: place.rank or inf)


def _measure(design: ExtractionDesign) -> tuple[str, float | None]:
    """What it is ranked by, in words and as a figure."""
    measures = {"recovery": ("recovery", design.recovery), "solvent": ("solvent flow", design.solvent)}
    return measures.get(design.duty.asks, ("minimum solvent flow", design.minimum_solvent))


def _key(design: ExtractionDesign) -> tuple[int, float] | None:
    """Solvents that distillation gets back come first, then those of which that is not known."""
    if (value := _measure(design)[1]) is None:
        return None
    hindrance = [True, None, False].index(design.regeneration.recoverable if design.regeneration else None)
    return hindrance, value if design.duty.has_target else 1 - value


def _solvent(question: Question) -> str:
    return " + ".join(question.system.components[i].name for i in np.flatnonzero(solvents_of(question.duty)))


def _by_mass(system: System, design: ExtractionDesign) -> ExtractionDesign:
    """The design with the flows and fractions that a ranking shows, all by mass."""
    if system.basis == "mass":
        return design
    M, duty = np.array([component.M for component in system.components], float), design.duty
    if np.isnan(M).any():
        return ExtractionDesign(duty, failure=NEEDS_M)

    def weighed(stream: Stream) -> Stream:
        return Stream.of(stream.amounts * M)

    feed = weighed(Stream(duty.feed, duty.feed_composition))
    solvent = weighed(Stream(1, duty.solvent_composition))
    unit = flow_on_basis(own, "mass").name if duty.unit and (own := FLOW.unit(duty.unit)) else ""
    least, limits = design.minimum_solvent, design.solvent_interval
    return replace(
        design,
        duty=replace(duty, feed=feed.flow, feed_composition=feed.x, solvent_composition=solvent.x, unit=unit),
        solvent=design.solvent and design.solvent * solvent.flow,
        solvent_interval=limits and (limits[0] * solvent.flow, limits[1] * solvent.flow),
        lazy_minimum=LazyMinimum(lambda: Minimum(least and least * solvent.flow)),
        profile=tuple(
            replace(s, raffinate=weighed(s.raffinate), extract=weighed(s.extract)) for s in design.profile
        ),
    )


def verdict(places: Sequence[Place]) -> tuple[str, Cell]:
    best, design, duty = places[0], places[0].design, places[0].design.duty
    label = f"{'Least solvent' if duty.has_target else 'Highest recovery'} for duty {duty.number}"
    if design.regeneration and design.regeneration.recoverable:
        label += ", of those that distillation gets back"
    if not best.rank:
        return label, Cell("No solvent can be ranked: see the remarks below.", tone="bad")
    feed = flow_in(duty.unit or "by mass", duty.feed)
    return label, Cell(f"{best.solvent}, for a feed of {feed}. {words.in_brief(design)}", tone="strong")


def blocks(places: Sequence[Place]) -> Parts:
    system, duty = places[0].question.system, places[0].question.duty
    measure = _measure(places[0].design)[0]
    notes = [f"Ranked by {measure}, each by its system's first design."]
    if any(place.design.regeneration for place in places):
        notes.append("Solvents that distillation gets back come first.")
    notes.append(f"{words.feed(system, duty)} The table's flows and fractions are by mass.")
    if system.basis == "mole" and not duty.unit:
        notes.append("They are in kg where the feed's flow is in kmol.")
    if len(isotherms(temperatures := [place.design.duty.T for place in places])) > 1:
        notes.append(f"The systems differ in T, from {min(temperatures):g} to {max(temperatures):g} K.")
    values = {place.solvent: _measure(place.design)[1] for place in places if place.rank}
    axis = words.with_unit(measure.capitalize(), places[0].design.duty) if duty.has_target else "Recovery"
    chart = bars(f"{measure.capitalize()} for duty {duty.number}", axis, values)
    return section(
        f"Duty {duty.number}: {words.task(duty)}", designs_table([*map(_row, places)], notes), chart
    )


def _row(place: Place) -> Row:
    design, question = place.design, place.question
    stage = design.profile[0] if design.profile else None
    D, D1 = (stage.distribution(i) if stage else None for i in (1, carrier_of(question.duty)))
    cells = {
        Column("Rank", "0"): place.rank,
        Column("Solvent", span=3): link_to(question.system.name, words.SUFFIX, place.solvent),
        **figures(design),
        Column("D2", group="On stage 1"): figure(D),
        Column("S", group="On stage 1"): figure(D / D1 if D and D1 else None),
    }
    said = " ".join([design.failure, *words.cautions(design, brief=True)]).strip()
    return cells, design, Paragraph(said, "warning" if place.rank else "bad")


def bars(title: str, axis: str, values: dict[str, float | None]) -> Charts | None:
    """Of solvents in the order of their ranks."""
    names = list(values)[:_MOST_BARS]
    title += f": the best {_MOST_BARS}" if len(values) > _MOST_BARS else ""
    labels, series = [shorten(name, 34) for name in names], [Bars("", [values[name] for name in names])]
    chart = BarChart(title, labels, Axis(axis, log=None), series)
    return Charts([chart], 1) if len(names) >= FEWEST_BARS else None
