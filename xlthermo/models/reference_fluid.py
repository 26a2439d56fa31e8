"""A pure fluid's density by its reference equation of state, from CoolProp, which is loaded on first use."""

import os
import re
import sys
import unicodedata
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from xlthermo.domain import Component, XlthermoError, suggest
from xlthermo.domain.composition import Array

SOURCE = "I. H. Bell, J. Wronski, S. Quoilin and V. Lemort, Ind. Eng. Chem. Res. 53, 2498 (2014)."
_LEAN = "COOLPROP_DISABLE_SUPERANCILLARIES_ENTIRELY"


@dataclass(frozen=True)
class ReferenceFluid:
    """`name` is CoolProp's. M in g/mol, Tc in K, Pc in bar, densities in kg/m³."""

    name: str
    M: float
    Tc: float
    Pc: float
    critical_density: float

    def density(self, T: ArrayLike, P: ArrayLike) -> Array:
        """kg/m³ at T [K] and P [bar]; NaN where the equation has no fluid, or is beyond its range."""
        points = np.broadcast(T, P)
        return np.reshape(_densities(self.name, tuple(points)), points.shape)


@lru_cache(16)  # a fit asks for the same densities many times
def _densities(name: str, points: tuple[tuple[float, float], ...]) -> list[float]:
    state, densities = _coolprop().AbstractState("HEOS", name), [np.nan] * len(points)
    for k, (T, P) in enumerate(points):
        if state.Tmin() <= T <= state.Tmax() and 0 < P <= state.pmax() / 1e5:
            with suppress(ValueError, RuntimeError):
                state.update(_coolprop().PT_INPUTS, float(P * 1e5), float(T))
                densities[k] = state.rhomass()
    return densities


@lru_cache(64)
def reference_fluid(component: Component) -> ReferenceFluid:
    """The fluid of this CAS number or, without one that CoolProp knows, of this name."""
    bracketed = re.split(r"[()]", component.name)  # "carbon dioxide (CO2)"
    for key in map(_key, (component.cas or "", component.name, *bracketed)):
        if name := _fluid_names().get(key) or _fluid_names().get(re.sub("^(supercritical|sc)", "", key)):
            state = _coolprop().AbstractState("HEOS", name)
            critical_point = state.T_critical(), state.p_critical() / 1e5, state.rhomass_critical()
            return ReferenceFluid(name, 1e3 * state.molar_mass(), *critical_point)
    raise XlthermoError(
        f'There is no reference density for a fluid called "{component.name}". Type its CAS number, or its '
        f"English name. {suggest(component.name, ('carbon dioxide', 'ethane', 'ethylene', 'propane', 'R23'))}"
    )


def _key(name: str) -> str:
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", name).casefold())


@cache
def _fluid_names() -> dict[str, str]:
    library = _coolprop()
    names = {"fluoroform": "R23", "trifluoromethane": "R23", "ethene": "Ethylene"}
    for fluid in library.get_global_param_string("fluids_list").split(","):
        aliases = re.split(r"(?<!\d),|,(?!\d)", library.get_fluid_param_string(fluid, "aliases"))
        for alias in (*aliases, fluid, library.get_fluid_param_string(fluid, "CAS")):
            if len(_key(alias)) > 1:
                names[_key(alias)] = fluid
    return names


@cache
def _coolprop() -> Any:
    """CoolProp without its saturation tables, which take most of its loading time and are not needed here."""
    with ExitStack() as undo:
        if "CoolProp" not in sys.modules and _LEAN not in os.environ:
            os.environ[_LEAN] = "1"
            undo.callback(os.environ.pop, _LEAN)
            # It announces that choice from C++, on the standard output. Started from Excel, there is none.
            with suppress(OSError):
                undo.callback(os.close, kept := os.dup(1))
                undo.callback(os.dup2, kept, 1)
                os.dup2(undo.enter_context(open(os.devnull, "wb")).fileno(), 1)
        from CoolProp import CoolProp
    return CoolProp
