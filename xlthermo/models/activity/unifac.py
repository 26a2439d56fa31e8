"""UNIFAC with the liquid-liquid parameter set, and modified UNIFAC 2.0. Their tables come from `thermo`."""

from collections.abc import Sequence
from functools import lru_cache
from itertools import combinations
from typing import Any, ClassVar

import numpy as np

from xlthermo.domain import Component, Objection, XlthermoError
from xlthermo.domain.composition import Array, column, normalise
from xlthermo.models.activity.base import ActivityModel, across, around, lift
from xlthermo.models.activity.uniquac import combinatorial, relative
from xlthermo.properties.group_sets import DORTMUND_SET, LLE_SET, Group, GroupSet


class Unifac(ActivityModel):
    """ln γi = combinatorial(r, q) + Σk νki (ln Γk − ln Γk in pure i), with Ψmn = exp(−amn/T) and amn in K."""

    name = "UNIFAC"
    source = (
        "T. Magnussen, P. Rasmussen and A. Fredenslund, Ind. Eng. Chem. Process Des. Dev. 20, 331 (1981). "
        "doi:10.1021/i200013a024"
    )
    equation = "UNIFAC with the LLE parameter set, Ψmn = exp(−amn/T): a prediction, with nothing fitted"
    group_set: ClassVar[GroupSet] = LLE_SET
    needs = (LLE_SET.field,)
    size_exponent = 1.0  # of r

    @staticmethod
    def interaction(m: Group, n: Group) -> tuple[float, ...] | None:
        """a [K], b and c [1/K] of ln Ψmn = −(a/T + b + c T), or None where they were never determined."""
        from thermo.unifac import LLEUFIP

        a = 0.0 if m.main == n.main else LLEUFIP[m.main].get(n.main)
        return None if a is None else (a, 0.0, 0.0)

    @classmethod
    def objections(cls, components: Sequence[Component]) -> list[Objection]:
        field, objections = cls.group_set.field, []
        owners: dict[Group, Component] = {}
        for component in components:
            if not getattr(component, field):
                message = (
                    f'{cls.name} needs the groups of "{component.name}". Type them, like '
                    '"CH3:1, CH2:2, COOH:1", or choose NRTL, which needs none.'
                )
                objections.append(Objection(component, field, message, lacking=True))
                continue
            try:
                owners = dict.fromkeys(cls.group_set.read(component), component) | owners
            except XlthermoError as error:
                objections.append(Objection(component, field, str(error)))
        for m, n in combinations({group.main: group for group in owners}.values(), 2):
            if cls.interaction(m, n) is None or cls.interaction(n, m) is None:
                message = (
                    f'{cls.group_set.title} has no interaction between {m.name} (in "{owners[m].name}") and '
                    f'{n.name} (in "{owners[n].name}"), so it cannot predict this system. Choose modUNIFAC '
                    "or NRTL."
                )
                objections.append(Objection(owners[m], field, message))
        return objections

    def prepare(self) -> None:
        self.r, self.q, self.areas, energies = _structure(type(self), tuple(self.components))
        a, b, c = energies.reshape(energies.shape + (1,) * np.ndim(self.T))
        self.psi = np.exp(-(a / self.T + b + c * self.T))
        pure = (column(x, self.psi[0]) for x in np.eye(self.n))
        self.pure = np.array([self._residual(x)[i] for i, x in enumerate(pure)])

    def constants(self) -> dict[str, Any]:
        return {"r": self.r.tolist(), "q": self.q.tolist()}

    def _residual(self, x: Array) -> Array:
        """Σk νki ln Γk. Subgroups of one main group share Ψ, so their areas are summed beforehand."""
        theta = normalise(around(x, self.areas))
        S = around(theta, self.psi)
        return across(self.areas, 1 - np.log(S) - across(self.psi, lift(theta, S, 1) / S))

    def ln_gamma(self, x: Array) -> Array:
        size, volume, area = relative(np.array([self.r**self.size_exponent, self.r, self.q]), x)
        own, residual = combinatorial(self.q, size, volume / area), self._residual(x)
        return lift(own, residual, 1) + residual - lift(self.pure, residual, 1)


class ModifiedUnifac(Unifac):
    """UNIFAC with r^(3/4) in the term of size, and a complete table of Ψmn = exp(−amn/T − bmn)."""

    name = "modUNIFAC"
    source = (
        "N. Hayer, H. Hasse and F. Jirasek, Ind. Eng. Chem. Res. 64, 10304 (2025). "
        "doi:10.1021/acs.iecr.5c00077"
    )
    aliases = ("modified UNIFAC", "modified UNIFAC 2.0", "UNIFAC Dortmund", "UNIFAC-DMD")
    equation = "Modified UNIFAC 2.0 (Dortmund groups): a prediction, with nothing fitted"
    group_set = DORTMUND_SET
    needs = (DORTMUND_SET.field,)
    size_exponent = 0.75

    @staticmethod
    def interaction(m: Group, n: Group) -> tuple[float, ...] | None:
        from thermo.unifac import DOUF2IP

        return DOUF2IP[m.main].get(n.main)


@lru_cache(maxsize=256)
def _structure(model: type[Unifac], components: tuple[Component, ...]) -> tuple[Array, Array, Array, Array]:
    """r, q, each component's area in each main group [component, m], and a, b and c [3, m, n]."""
    if objections := model.objections(components):
        raise XlthermoError(objections[0].message)
    molecules = [model.group_set.read(component) for component in components]
    groups = list(dict.fromkeys(group for molecule in molecules for group in molecule))
    mains = list({group.main: group for group in groups}.values())
    counts = np.array([[molecule.get(group, 0) for group in groups] for molecule in molecules], float)
    areas = counts @ [[group.Q * (group.main == m.main) for m in mains] for group in groups]
    energies = np.array([[model.interaction(m, n) for n in mains] for m in mains], float)
    return counts @ [group.R for group in groups], areas.sum(1), areas, np.moveaxis(energies, -1, 0)
