"""A candidate is one solvent under one set of conditions: a system's isotherm, or an S that was typed."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from xlthermo.analysis.distribution import ratios
from xlthermo.analysis.lines import as_ternary, isotherm_numbers, progress
from xlthermo.domain import System
from xlthermo.domain.composition import to_mass

TEMPERATURE = "T [K]"
SOLVENT_RATIO = "Share of the first solvent"
NEEDS_M = "Solvents are compared by mass, and these mole fractions lack an M. Type every M on Components."
_TYPED_S = {"s", "smax", "maxs", "maximums", "separationfactor", "maximumseparationfactor"}


@dataclass(frozen=True)
class Extraction:
    """A tie line as an extraction: fractions of solute and of lost solvent in the raffinate, D2 and S."""

    solute: float
    loss: float
    D2: float | None
    S: float | None


@dataclass(frozen=True)
class Candidate:
    """`extractions` run along the binodal, by mass; without every M there are none. S needs no basis.

    `conditions` are by column, T among them. `level` is the extraction at its ranking's solute content. The
    ranks count from 1: by maximum S, and by the S and the D2 of that level.
    """

    system: System
    T: float | None
    conditions: Mapping[str, str | float]
    max_S: float | None
    min_S: float | None = None
    extractions: tuple[Extraction, ...] = ()
    level: Extraction | None = None
    rank: int | None = None
    rank_by_S: int | None = None
    rank_by_D2: int | None = None

    @property
    def solvent(self) -> str:
        return " + ".join(component.name for component in self.system.components[2:])

    @property
    def rising(self) -> list[Extraction]:
        """Those with a D2, by solute content, and only up to its peak: past it, contents would repeat."""
        known = [extraction for extraction in self.extractions if extraction.D2 is not None]
        peak = max(range(len(known)), key=lambda k: (known[k].solute, k), default=0)
        return sorted(known[: peak + 1], key=lambda extraction: extraction.solute)

    @property
    def reason(self) -> str:
        """Why it lacks a rank."""
        if not self.system.used_tie_lines:
            return "S was typed, without tie lines."
        if self.max_S is None:
            return "Zeros leave S undefined in every tie line."
        if not self.extractions:
            return NEEDS_M
        if self.level is None:
            return f"Measured only from {self.rising[0].solute:.3g} to {self.rising[-1].solute:.3g} solute."
        return "Zeros leave S undefined at this content." if self.level.S is None else ""


def _is_S(header: str) -> bool:
    return re.sub(r"[^a-z0-9]", "", header.casefold()) in _TYPED_S


def typed_S(system: System) -> float | None:
    """The separation factor in the Systems sheet, for a system whose tie lines are not at hand."""
    values = (value for header, value in system.labels if _is_S(header))
    return next((float(value) for value in values if not isinstance(value, str) and value > 0), None)


def candidates(system: System) -> Iterator[Candidate]:
    labels = {header: value for header, value in system.labels if not _is_S(header)}
    isotherms = isotherm_numbers(system)
    if not isotherms and (typed := typed_S(system)):
        at = {} if system.T is None else {TEMPERATURE: system.T}
        yield Candidate(system, system.T, at | labels, typed)
    M = np.array([one.M if system.basis == "mole" else 1 for one in system.components], float)
    for T, numbers in isotherms.items():
        measured = [system.tie_lines[number - 1].phases for number in numbers]
        S = [value for line in measured if (value := ratios(line)[2]) is not None]
        phases = np.array(measured) if system.basis == "mass" else to_mass(np.transpose(measured), M).T
        conditions, phases = {TEMPERATURE: T} | labels, phases[:0] if np.isnan(M).any() else phases
        if len(M) == 4 and (solvents := phases[..., 2:].sum()):
            conditions[SOLVENT_RATIO] = round(float(phases[..., 2].sum() / solvents), 2)
        lines = sorted(as_ternary(phases).tolist(), key=lambda line: progress(line[0]))
        extractions = tuple(Extraction(line[0][1], line[0][2], *ratios(line)[1:]) for line in lines)
        yield Candidate(system, T, conditions, max(S, default=None), min(S, default=None), extractions)
