"""What the checks share: what is expected of a liquid, how far off a figure may be, and slips of units."""

from collections.abc import Iterator, Sequence
from itertools import permutations
from typing import NamedTuple

from xlthermo.domain import Component, Severity
from xlthermo.domain.units import PRESSURE
from xlthermo.models.activity import ModifiedUnifac, ParameterSet
from xlthermo.models.activity.base import ActivityModel
from xlthermo.properties import fill_in

IN_CELSIUS = "T seems to be in °C. Change its header to T [°C]."
HEADER_UNITS = ("bar", "MPa", "kPa", "Pa")


class Tolerance(NamedTuple):
    """Beyond `likely` a figure suggests a slip, and beyond `sure` it proves one."""

    likely: float
    sure: float = float("inf")

    def judge(self, figure: float) -> Severity | None:
        return "error" if figure > self.sure else "warning" if figure > self.likely else None


def predicted_liquid(components: Sequence[Component], T: float) -> ActivityModel | None:
    """Modified UNIFAC at T [K], if every component has groups."""
    known = tuple(fill_in(component, ModifiedUnifac.needs) for component in components)
    return None if ModifiedUnifac.objections(known) else ParameterSet(ModifiedUnifac, known).at(T)


def pressure_mix_ups(units: tuple[str, ...] = (*HEADER_UNITS, "mmHg", "psi")) -> Iterator[tuple[float, str]]:
    """Each factor that would put the pressures right, and a sentence on its cause."""
    in_bar = {name: PRESSURE.units[name.casefold()].factor for name in units}
    causes: dict[float, list[str]] = {}
    for header, meant in permutations(units, 2):
        if header in HEADER_UNITS:
            factor = float(f"{in_bar[meant] / in_bar[header]:.6g}")
            causes.setdefault(factor, []).append(f"{meant} under P [{header}]")
    for factor, cases in causes.items():
        listed = ", or ".join(cases)
        yield factor, f"P seems to be in other units than its header says: {listed}. Correct the header."
