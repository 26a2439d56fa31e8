"""What an equation of state's fit assumes, and what is not physical in it however good its AAPD is."""

from collections.abc import Iterator, Sequence

import numpy as np

from xlthermo.domain import Finding, Job, Parameter
from xlthermo.fitting.solid.bounds import limits_of
from xlthermo.fitting.solid.cubic_model import INTERACTIONS, CubicModel
from xlthermo.fitting.solid.remarks import not_physical, unusual
from xlthermo.models.sublimation import given_sublimation, sort_by_phase

_INTERACTION = 0.3  # published kij and lij of solids in CO2 lie within this of 0
_COSOLVENT = 0.8  # hydrogen bonds to a co-solvent take k23 this far below 0
_DRIFT, _JUMP = 0.005, 0.03  # they change by less than this per kelvin, or else in all
_ENTHALPY = (30, 250)  # kJ/mol; of sublimation, from camphor to dyes
_PSUB_FACTOR = 10.0  # published sublimation pressures disagree by less
_KAPPA1_AAPD = 20.0  # per cent; PRSV follows sound vapour pressures to a few


def doubts(model: CubicModel, implied: Sequence[Parameter]) -> Iterator[Finding]:
    T, local = model.data.temperatures, model.on_isotherms()
    Psub, (given, _) = local.pop("Psub"), given_sublimation(model.data.components[1], model.data.T)
    for name, values in local.items():
        limit = _INTERACTION if name in INTERACTIONS else _COSOLVENT
        yield from unusual(Parameter(name, values[np.abs(values).argmax()]), -limit, limit)
        for k in np.flatnonzero(np.abs(np.diff(values)) > np.maximum(_DRIFT * np.diff(T), _JUMP))[:1]:
            jump = f"from {values[k]:.3f} at {T[k]:g} K to {values[k + 1]:.3f} at {T[k + 1]:g} K"
            yield not_physical(f"{name} jumps {jump}.")
    for enthalpy in (value for value in implied if value.unit == "kJ/mol"):
        yield from unusual(enthalpy, *_ENTHALPY)
    if Psub.max() > 1:
        yield not_physical("the sublimation pressure is above 1 bar.")
    if given and (factor := np.exp(np.abs(np.log(Psub) - given.ln_pressure(T)).max())) > _PSUB_FACTOR:
        message = f"The fitted sublimation pressure is off the given one by a factor of {factor:.3g}."
        yield Finding("warning", message, code="sublimation")
    for kappa in model.kappa1:
        if kappa.aapd is not None and (kappa.at_bound or kappa.aapd > _KAPPA1_AAPD):
            message = (
                f'κ1 of "{kappa.component}" {"is at a bound and " if kappa.at_bound else ""}misses its '
                f"vapour pressures by {kappa.aapd:.3g} %. Check their units, and Tc, Pc and omega."
            )
            yield Finding("warning", message, code="kappa1")


def assumptions(job: Job, model: CubicModel) -> Iterator[str]:
    solid = job.system.components[1]
    _, source = given_sublimation(solid, model.data.T)
    if model.given:
        yield f"The sublimation pressure is from {source}."
    else:
        A, B = (one.value for one in model.named[-2:])
        how = "fitted to the solubilities" if A.gains or B.gains else "fixed"
        yield f"The sublimation curve ln(Psub/bar) = A − B/T is {how}{'' if source else '; none was given'}."
        if not B.gains and limits_of("B", job.bounds).held is None:
            yield f"One isotherm cannot determine B, so {B.offset:g} K is assumed."
    if unlabelled := [row for row in solid.vapor_pressures if row.phase is None]:
        as_solid = sum(row.phase is None for row in sort_by_phase(solid, model.data.T.max())[0])
        yield (
            f'Of the vapour pressures of "{solid.name}" with no Phase, {as_solid} were taken as the solid\'s '
            f"and {len(unlabelled) - as_solid} as the liquid's."
        )
    if model.kappa1 and "Antoine" in model.kappa1[1].source and "Antoine" in source:
        yield (
            f'κ1 of "{solid.name}" was fitted to its sublimation curve, which treats the solid as a liquid. '
            "A typed kappa1, or the liquid's vapour pressures, would be sounder."
        )
