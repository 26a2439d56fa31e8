"""Worksheet functions for solids in a compressed fluid. T and P may be ranges, which give a range."""

from collections.abc import Callable
from typing import Any

import numpy as np

from xlthermo.domain import Component, XlthermoError, suggest
from xlthermo.domain.composition import Array
from xlthermo.equilibrium.solid import NO_DILUTE_SOLUTION, Saturation
from xlthermo.excel.liquid_functions import plausible_kelvin
from xlthermo.excel.worksheet import BLANK, FAULT, Cells, Returned, worksheet_function
from xlthermo.models.eos import EQUATIONS, Mixture
from xlthermo.models.reference_fluid import reference_fluid

# As in Bagheri and Mohebbi's study of solids in CO2.
_CO2 = Component("carbon dioxide", Tc=304.2, Pc=73.83, omega=0.224, kappa1=0.04485)
_STATE = {"T": "Temperature in K", "P": "Pressure in bar"}
_MOST_STATES = 10_000


@worksheet_function(**_STATE, fluid="Optional. The fluid's name or CAS number; carbon dioxide if left out")
def density(T: Cells, P: Cells, fluid: Cells = BLANK) -> Returned:
    """The density of a pure fluid in kg/m3, by its reference equation of state."""
    reference = reference_fluid(_CO2 if fluid.blank else Component(fluid.text()))
    return _each_state(reference.density, f"{reference.name} has no fluid density here.", T, P)


@worksheet_function(
    model="The equation of state: PRSV, SRK or PR",
    **_STATE,
    solid="The solid's Tc in K, Pc in bar, omega, Vs in cm3/mol and, for PRSV, optionally kappa1",
    Psub="The solid's sublimation pressure at T, in bar",
    kij="The interaction parameter of the attraction",
    lij="Optional. The interaction parameter of the covolume",
    fluid="Optional. The fluid's Tc, Pc, omega and optionally kappa1; carbon dioxide if left out",
)
def solubility(
    model: Cells,
    T: Cells,
    P: Cells,
    solid: Cells,
    Psub: Cells,
    kij: Cells,
    lij: Cells = BLANK,
    fluid: Cells = BLANK,
) -> Returned:
    """The mole fraction of a solid that dissolves in a compressed fluid, by a cubic equation of state."""
    if (eos := EQUATIONS.get(model.text().upper())) is None:
        remedy = suggest(model.text(), EQUATIONS)
        raise XlthermoError(f'There is no equation of state "{model.text()}". {remedy}')
    solute = _component(solid, ("Tc", "Pc", "omega", "Vs"))
    components = _CO2 if fluid.blank else _component(fluid, ("Tc", "Pc", "omega")), solute

    def compute(T: Array, P: Array, Psub: Array, kij: Array, lij: Array | float = 0.0) -> Array:
        if ((Psub <= 0) | (Psub > 1)).any():
            raise XlthermoError("Psub must be above 0 and at most 1 bar. If it is in Pa, divide by 100000.")
        if max(np.abs(kij).max(), np.abs(lij).max()) > 2:
            raise XlthermoError("kij and lij must lie between -2 and 2. Check the order of the arguments.")
        mixture = Mixture.of(eos, components, T, P).interacting(kij, lij)
        return Saturation.of(mixture, np.log(Psub), solute.Vs or 0.0).solubility()

    optional = () if lij.blank else (lij,)
    return _each_state(compute, f"There is {NO_DILUTE_SOLUTION}.", T, P, Psub, kij, *optional)


def _component(cells: Cells, fields: tuple[str, ...]) -> Component:
    """From a row or a column of these fields, and then κ1, which may be empty or left out."""
    values, order = cells.matrix(blank=np.nan), ", ".join(fields)
    if 1 not in values.shape or values.size - len(fields) not in (0, 1):
        raise XlthermoError(f"{cells.name} must be one row or column: {order}, and optionally kappa1.")
    given = dict(zip((*fields, "kappa1"), values.ravel().tolist(), strict=False))
    for field in fields:
        if not given[field] > (-1 if field == "omega" else 0):
            raise XlthermoError(f"{field} of {cells.name} is empty or too low. The order is {order}.")
    known: dict[str, Any] = {field: value for field, value in given.items() if not np.isnan(value)}
    return Component(cells.name, **known)


def _each_state(compute: Callable[..., Array], failure: str, *arguments: Cells) -> Returned:
    """Ranges match cell by cell, and a column with a row makes a table. An empty cell gives an empty one."""
    matrices = [cells.matrix(blank=None if cells.blank else np.nan) for cells in arguments]
    try:
        grids = np.broadcast_arrays(*matrices)
    except ValueError:
        names = ", ".join(cells.name for cells in arguments)
        raise XlthermoError(f"{names} must be single cells, or ranges of one size.") from None
    filled = np.asarray(~np.isnan(grids).any(0))
    if not 0 < filled.sum() <= _MOST_STATES:
        raise XlthermoError(f"Give 1 to {_MOST_STATES} states, each with all its values.")
    T, P, *others = (grid[filled] for grid in grids)
    plausible_kelvin(T.min())
    if P.min() <= 0:
        raise XlthermoError("P must be above zero, in bar.")
    results = iter(FAULT + failure if np.isnan(value) else value for value in compute(T, P, *others).tolist())
    return [[next(results) if known else None for known in row] for row in filled]
