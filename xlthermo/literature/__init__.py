"""What the user's library of papers has on a study's systems: to compare, to check against and to fit."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain
from typing import Any, get_args
from urllib.parse import unquote

from xlthermo.datasets.liquid_solubilities import LiquidSolubility
from xlthermo.datasets.literature import SPREADS, PublishedPoint, lacks_vapor_pressure
from xlthermo.domain import Finding, Job, Pair, Screening, Study, System, XlthermoError
from xlthermo.domain.literature import Measured, Published, Row
from xlthermo.domain.sampling import at_even_steps
from xlthermo.fitting.liquid.options import wants_literature
from xlthermo.literature.consensus import disagreements
from xlthermo.literature.library import Library, database, key_of, opened
from xlthermo.literature.rows import OF_SOLIDS, has_masses

NO_LIBRARY = (
    "To compare your data with published measurements, and to cite and fit them, run "
    "`xlthermo literature download` once."
)
MOST_POINTS = 12  # of one paper: more add time, and tell no more of its systematic error
MOST_FITTED_PAPERS = 6  # of one kind on one pair
FARTHEST = {"bubble points": 150.0}  # K from the user's data; boiling points seldom lie nearer
USUAL_FARTHEST = 50.0  # K


def with_literature(study: Study) -> Study:
    """The study with what the library has on its systems, so that nothing later needs the database."""
    warning = f"literature=yes added nothing, as there is no library. {NO_LIBRARY}"
    if database().exists() and (study.systems or study.screenings):
        try:
            with opened() as library:
                return _gathered(study, library)
        except XlthermoError as error:
            warning = str(error)
    elif not any(map(wants_literature, study.jobs)):
        return study
    return replace(study, problems=(*study.problems, Finding("warning", warning)))


def _gathered(study: Study, library: Library) -> Study:
    found = {system.name: _of_system(system, library) for system in study.systems}
    warnings = dict.fromkeys(one for s in study.systems for one in disagreements(s, found[s.name]))
    sources = " ".join(system.source for system in study.systems)
    screenings = tuple(replace(s, published=tuple(_ternaries(s, sources, library))) for s in study.screenings)
    jobs = (_with_papers(job, found[job.system.name]) if wants_literature(job) else job for job in study.jobs)
    thinned = (replace(p, rows=tuple(at_even_steps(p.rows, MOST_POINTS))) for p in chain(*found.values()))
    study = replace(study, problems=(*study.problems, *warnings), literature=tuple(thinned))
    return replace(study, screenings=screenings, jobs=tuple(jobs))


def _of_system(system: System, library: Library) -> list[Published]:
    """Each kind and mixture in turn, with the papers nearest in temperature first."""
    keys, found = list(map(key_of, system.components)), []
    solid = bool(system.solubilities or system.rows(LiquidSolubility))
    for one in library.of_mixtures([key for key in keys if key and keys.count(key) == 1]):
        components = tuple(map(keys.index, one.components))
        suits = components == (0, 1) and solid if one.kind in OF_SOLIDS else not solid and has_masses(system)
        if suits and not _cites(system.source, one.doi):
            found.append(replace(one, system=system.name, components=components, rows=(*sorted(one.rows),)))
    span, kinds = _span(system), get_args(Measured)
    found.sort(key=lambda one: min(_beyond(row, span) for row in one.rows))
    return sorted(found, key=lambda one: (kinds.index(one.kind), one.components))


def _ternaries(screening: Screening, sources: str, library: Library) -> Iterator[System]:
    """Each uncited paper's tie lines of the carrier, the solute and any one solvent, named by its DOI."""
    first, second = key_of(screening.carrier), key_of(screening.solute)
    for entry in library.holding([first, second]) if first and second and first != second else ():
        if entry.kind == "tie lines" and len(entry.components) == 3 and not _cites(sources, entry.doi):
            yield replace(library.system(entry), name=f"doi:{entry.doi}" if entry.doi else entry.citation)


def _cites(source: str, doi: str) -> bool:
    """One DOI may be the start of another."""
    after = unquote(source).casefold().split(doi.casefold())[1:] if doi else []
    return any(not re.match(r"[./-]?[a-z\d]", rest) for rest in after)


def _span(system: System) -> tuple[float, float]:
    rows: tuple[Any, ...] = (*system.cloud_points, *system.solubilities, *system.measurements)
    T = system.temperatures or [row.T for row in rows] or [system.T or 298.15]
    return min(T), max(T)


def _beyond(row: Row, span: tuple[float, float]) -> float:
    return max(span[0] - row[0], row[0] - span[1], 0)


def _with_papers(job: Job, found: Sequence[Published]) -> Job:
    """The job with other papers' rows among its measurements, as if typed on the Published sheet."""
    system, span = job.system, _span(job.system)
    typed = {point.paper.casefold() for point in system.rows(PublishedPoint)}
    # One side of a gap alone may be a mislabelled point, which must not make a pair split.
    gaps = {one.components for one in found if one.kind == "mutual solubilities"} - {*system.miscible_pairs}
    gaps -= {pair[::-1] for pair in system.miscible_pairs}
    taken: dict[tuple[str, Pair], list[PublishedPoint]] = {}
    for one in found:
        pair = one.components[0], one.components[1]
        near = [row for row in one.rows if _beyond(row, span) <= FARTHEST.get(one.kind, USUAL_FARTHEST)]
        denied = one.kind == "mutual solubilities" and pair[::-1] not in gaps
        if one.kind not in SPREADS or denied or one.paper.casefold() in typed:
            continue
        points = taken.setdefault((one.kind, pair), [])
        if len({point.paper for point in points}) < MOST_FITTED_PAPERS:
            more = [PublishedPoint.of(one.kind, pair, one.paper, r) for r in at_even_steps(near, MOST_POINTS)]
            if not lacks_vapor_pressure(system, ((pair, p.row) for p in points + more if p.P is not None)):
                points += more
    return replace(job, system=replace(system, measurements=(*system.measurements, *chain(*taken.values()))))
