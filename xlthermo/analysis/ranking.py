"""Which solvent? The systems that share a carrier and a solute, compared."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from more_itertools import map_reduce

from xlthermo.analysis.candidates import TEMPERATURE, Candidate, Extraction, candidates, typed_S
from xlthermo.analysis.lines import SOLVENT_SYSTEMS, nominal_temperatures
from xlthermo.analysis.lser import Lser, lsers
from xlthermo.domain import Component, Study, System

Groups = dict[str | float | None, list[Candidate]]  # by the value of a condition; None if they give none


@dataclass(frozen=True)
class Ranking:
    """`solvents` fall in maximum S. They are level at this mass fraction of solute, the `solute_content`."""

    carrier: Component
    solute: Component
    solute_content: float | None
    solvents: list[Candidate]
    groupings: dict[str, Groups]
    lser: tuple[Lser, ...]


def family(carrier: Component, solute: Component) -> tuple[str, ...]:
    """What the systems have in common whose solvents can be compared."""
    return tuple(component.cas or component.name.casefold() for component in (carrier, solute))


def rankings(study: Study) -> tuple[Ranking, ...]:
    measured = [system for system in study.systems if system.used_tie_lines or typed_S(system)]
    suited = [system for system in measured if len(system.components) in SOLVENT_SYSTEMS]
    families = map_reduce(suited, lambda system: family(*system.components[:2]))
    return tuple(_ranking(systems, study) for systems in families.values() if len(systems) > 1)


def _ranking(systems: Sequence[System], study: Study) -> Ranking:
    field = [candidate for system in systems for candidate in candidates(system)]
    field.sort(key=lambda candidate: np.inf if candidate.max_S is None else -candidate.max_S)
    content = _common_content(field)
    levels = [_level(candidate, content) if content else None for candidate in field]
    by_max = _ranks([candidate.max_S for candidate in field])
    by_S, by_D2 = (_ranks([getattr(level, figure, None) for level in levels]) for figure in ("S", "D2"))
    for k, level in enumerate(levels):
        field[k] = replace(field[k], level=level, rank=by_max[k], rank_by_S=by_S[k], rank_by_D2=by_D2[k])
    conditions = dict.fromkeys(name for candidate in field for name in candidate.conditions)
    groupings = {condition: groups for condition in conditions if (groups := _groups(field, condition))}
    carrier, solute = systems[0].components[:2]
    others = [one for one in study.components if one.name not in (carrier.name, solute.name)]
    return Ranking(carrier, solute, content, field, groupings, lsers(field, others))


def _ranks(values: Sequence[float | None]) -> list[int | None]:
    """Highest first; values that are equal but for rounding share a rank."""
    known = np.array([value for value in values if value is not None])
    return [None if value is None else 1 + int((known > value * (1 + 1e-9)).sum()) for value in values]


def _common_content(field: Sequence[Candidate]) -> float | None:
    """A round solute fraction in the middle of the range that the most candidates have measured."""
    spans = np.array([(own[0].solute, own[-1].solute) for one in field if (own := one.rising)]).reshape(-1, 2)
    covering = [(spans[:, 0] <= start) & (start <= spans[:, 1]) for start in spans[:, 0]]
    ranges = [(int(inside.sum()), spans[inside, 0].max(), spans[inside, 1].min()) for inside in covering]
    count, low, high = max(ranges, key=lambda r: (r[0], r[2] - r[1], -r[1]), default=(0, 0.0, 0.0))
    rounded = (float(f"{(low + high) / 2:.{digits}g}") for digits in range(2, 18))
    return next((content for content in rounded if low <= content <= high), float(low)) if count > 1 else None


def _level(candidate: Candidate, content: float) -> Extraction | None:
    """The extraction at a solute content, on straight lines between tie lines and never beyond them."""

    def at(figure: str) -> float | None:
        known = [one for one in candidate.rising if getattr(one, figure) is not None]
        means = map_reduce(known, lambda one: one.solute, lambda one: getattr(one, figure), np.mean)
        inside = known and known[0].solute <= content <= known[-1].solute
        return float(np.interp(content, [*means], [*means.values()])) if inside else None

    return None if (loss := at("loss")) is None else Extraction(content, loss, at("D2"), at("S"))


def _groups(field: Sequence[Candidate], condition: str) -> Groups:
    """There are none unless the candidates differ in it. Text that no two share is a remark."""
    values = [candidate.conditions.get(condition) for candidate in field]
    spellings = {value.casefold(): value for value in reversed(values) if isinstance(value, str)}
    nominal = nominal_temperatures(one.T for one in field if one.T) if condition == TEMPERATURE else {}
    groups: Groups = {}
    for value, candidate in zip(values, field, strict=True):
        key = spellings[value.casefold()] if isinstance(value, str) else value and nominal.get(value, value)
        groups.setdefault(key, []).append(candidate)
    if len(groups) == 1 or (spellings and len(groups) == len({one.solvent for one in field}) == len(field)):
        return {}
    return {key: groups[key] for key in sorted(groups, key=lambda k: (k is not None, isinstance(k, str), k))}
