"""The groups of UNIFAC's liquid-liquid set and of modified UNIFAC, and how users spell them."""

import re
import unicodedata
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from xlthermo.domain import Component, XlthermoError, suggest
from xlthermo.properties.identity import MASS_TOLERANCE

_RING_ETHERS = 43  # a main group of modified UNIFAC; the LLE set has none of that number
_TWO_HYDROGENS = 2.016  # g/mol
_COUNT = r"(?P<count>\d{1,4}(?:\.\d+)?)"
_NAME = r"(?P<name>(?:[A-Z(]|-S)[A-Z0-9()=-]*(?:\+(?=\s*[:=]))?)"
_ENTRIES = tuple(
    re.compile(pattern + r"(?:\s*[,;+،]\s*|\s+|$)")
    for pattern in (
        rf"(?P<name>\d{{1,4}})\s*[:=]\s*{_COUNT}",
        rf"{_NAME}\s*[:=*×X]\s*{_COUNT}",
        rf"{_NAME}\s*\({_COUNT}\)",
        rf"{_COUNT}\s*[*×X]?\s*{_NAME}",
        rf"{_NAME}\s+{_COUNT}(?=\s*(?:[,;+،]|$))",
        _NAME,
    )
)


@dataclass(frozen=True)
class Group:
    """A subgroup: its volume R, area Q and mass in g/mol. Interactions are between `main` groups."""

    number: int
    name: str
    main: int
    R: float
    Q: float
    mass: float


@dataclass(frozen=True, eq=False)
class GroupSet:
    """One method's groups: a `table` of `thermo`, `mended`. `field` is where a component lists them."""

    field: str
    label: str
    title: str
    table: str
    mended: Mapping[int, Mapping[str, Any]]
    remedy: Callable[[str], str]

    def groups(self) -> dict[int, Group]:
        from chemicals.elements import molecular_weight
        from thermo import unifac

        groups = (
            Group(number, own.group, own.main_group_id, own.R, own.Q, molecular_weight(own.atoms))
            for number, own in getattr(unifac, self.table).items()
        )
        return {group.number: replace(group, **self.mended.get(group.number, {})) for group in groups}

    @cached_property
    def named(self) -> dict[str, Group]:
        """Each group by its name in capitals, and by its number."""
        return {key: group for k, group in self.groups().items() for key in (group.name.upper(), str(k))}

    def read(self, component: Component) -> dict[Group, float]:
        """The counts in text such as "CH3:1, CH2:2, COOH:1", "2 CH3 + 10 CH2" or, by number, "1:2, 2:10"."""
        text = unicodedata.normalize("NFKC", getattr(component, self.field) or "").upper()
        text = re.sub(r"""[{}"']""", "", text).strip()
        subject = f'The {self.label} of "{component.name}"'
        counts: dict[Group, float] = {}
        while text:
            entry = next(filter(None, (pattern.match(text) for pattern in _ENTRIES)), None)
            if entry is None:
                raise XlthermoError(
                    f'{subject} cannot be read at "{text[:30]}". Type them like "CH3:1, COOH:1".'
                )
            name = entry["name"]
            if (group := self.named.get(name)) is None:
                remedy = self.remedy(name) or suggest(name, (own.name for own in self.groups().values()))
                raise XlthermoError(f"{subject} include {name}, which {self.title} lacks. {remedy}")
            counts[group] = counts.get(group, 0) + float(entry.groupdict().get("count", 1))
            text = text[entry.end() :]
        counts = {group: count for group, count in counts.items() if count}
        if not any(group.Q for group in counts):
            raise XlthermoError(f'{subject} make no molecule. Type them like "CH3:1, COOH:1".')
        if component.M is not None and not weigh(counts, component.M):
            read, mass = spelled(counts), _mass(counts)
            raise XlthermoError(
                f"{subject}, read as {read}, weigh {mass:.5g} g/mol, but its M is {component.M:.5g}. Check "
                f"the counts, and type groups by name: {self.title} has numbers of its own."
            )
        return counts


def spelled(counts: Mapping[Group, float]) -> str:
    return ", ".join(f"{group.name}:{count:g}" for group, count in counts.items())


def weigh(counts: Mapping[Group, float], M: float) -> bool:
    """Whether the groups add up to M. A ring ether's group also stands for one with side chains for H."""
    excess = _mass(counts) - M
    replaced = _TWO_HYDROGENS * sum(count for group, count in counts.items() if group.main == _RING_ETHERS)
    return -MASS_TOLERANCE * M <= excess <= MASS_TOLERANCE * M + replaced


def _mass(counts: Mapping[Group, float]) -> float:
    return sum(group.mass * count for group, count in counts.items())


def _lle_remedy(name: str) -> str:
    """A real group that the set lacks has no stand-in, however alike another's name looks."""
    from thermo.unifac import UFSG

    if name == "THF":
        return "Its name for that group is FCH2O."
    if any(entry.group.upper() == name for entry in UFSG.values()):
        return "UNIFAC cannot predict this system: choose modUNIFAC or NRTL."
    return ""


def _dortmund_remedy(name: str) -> str:
    return "Type OH(P), OH(S) or OH(T), for a primary, secondary or tertiary alcohol." if name == "OH" else ""


# `thermo` calls an ether's CH-O by the aldehyde's name, and has 9183 for the R of a ring ether's CH2O.
_LLE_MENDED: dict = {29: {"name": "CH-O"}, 30: {"R": 0.9183, "mass": 30.03}}
# Its formulas of modified UNIFAC's ring ethers, CH2OCH2 and CH2O(CH2)½, and of CONHCH3 lack atoms.
_MENDED: dict = {26: {"name": "CH-O"}, 27: {"mass": 44.05}, 83: {"mass": 37.04}, 92: {"mass": 58.06}}
LLE_SET = GroupSet("unifac_groups", "UNIFAC groups", "UNIFAC's LLE set", "LLEUFSG", _LLE_MENDED, _lle_remedy)
DORTMUND_SET = GroupSet(
    "modified_unifac_groups", "modified UNIFAC groups", "modified UNIFAC", "DOUFSG", _MENDED, _dortmund_remedy
)
