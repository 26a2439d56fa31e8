"""Fits of a cubic equation of state: kij, and what else it takes to describe the data."""

import re
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from xlthermo.datasets.solubilities import Solubilities
from xlthermo.domain import Finding, Job, Objection, Option, Parameter, XlthermoError, suggest
from xlthermo.domain.findings import Refusal
from xlthermo.equilibrium.solid import DILUTE_LIMIT
from xlthermo.fitting.solid.bounds import bound_objections, limits_of, split_name
from xlthermo.fitting.solid.cubic_model import INTERACTIONS, WITH_COSOLVENT, CubicModel, cubic_model
from xlthermo.fitting.solid.kappa1 import kappas
from xlthermo.fitting.solid.method import SolidMethod, wrong_medium
from xlthermo.fitting.solid.remarks import enthalpy, estimates, not_physical, note, unusual
from xlthermo.models.eos import EQUATIONS
from xlthermo.models.sublimation import given_sublimation, sort_by_phase

_FORMS = ("auto", "isotherm", "constant", "linear")
_FITTABLE = (*INTERACTIONS, "psub", *WITH_COSOLVENT)
_OPTIONS = (
    Option("fit", "auto", f"What to fit: any of {', '.join(_FITTABLE)}, with commas between."),
    Option("temperature", "auto", "How kij and lij vary with T.", choices=_FORMS),
    Option("antoine_from", 0.0, "Lowest T [K] at which Antoine's constants set κ1; 0: automatic.", 0, 2000),
    Option("antoine_to", 0.0, "Highest such T [K]; 0: automatic.", 0, 2000),
)
_PROPERTIES = {"Tc": "in K", "Pc": "in bar", "omega": "the acentric factor", "Vs": "in cm3/mol"}
_MOST_PARAMETERS = 100  # more would take minutes, and mean nothing
_INTERACTION = 0.3  # published kij and lij of solids in CO2 lie within this of 0
_COSOLVENT = 0.8  # hydrogen bonds to a co-solvent take k23 this far below 0
_DRIFT, _JUMP = 0.005, 0.03  # they change by less than this per kelvin, or else in all
_ENTHALPY = (30, 250)  # kJ/mol; of sublimation, from camphor to dyes
_PSUB_FACTOR = 10.0  # published sublimation pressures disagree by less
_KAPPA1_AAPD = 20.0  # per cent; PRSV follows sound vapour pressures to a few


class CubicMethod(SolidMethod[CubicModel]):
    good_enough = 10.0  # twice the usual uncertainty, and what published fits of cubics mostly reach

    def __init__(self, model: str) -> None:
        super().__init__(model)
        self.eos = EQUATIONS[model]
        self.own_options = _OPTIONS if self.eos.has_kappa1 else _OPTIONS[:2]

    def vet_data(self, job: Job, data: Solubilities) -> list[Objection]:
        if data.liquid:
            raise wrong_medium(job, data)
        if (solid := data.components[1]).Tc is not None and solid.Tc <= data.T.max():
            message = (
                f'"{solid.name}" cannot be a solid at {data.T.max():g} K, above its Tc of {solid.Tc:g} K. '
                "Check Tc, and that Component 1 is the fluid and Component 2 the solid."
            )
            raise Refusal(solid, "Tc", message)
        needs = '{} needs {} of "{}". Type it, {}, or the SMILES to estimate it from.'
        if objections := [
            Objection(one, field, needs.format(self.model, field, one.name, hint), lacking=True)
            for one in data.components
            for field, hint in _PROPERTIES.items()
            if getattr(one, field) is None and (field != "Vs" or one is solid)
        ]:
            return objections
        if data.y.max() >= DILUTE_LIMIT:
            message = (
                f"y is {data.y.max():g}, and {self.model} seeks dilute solutions, below {DILUTE_LIMIT:g}. "
                "If y is scaled, say so in its header, as in y × 10^6; if not, use a correlation."
            )
            raise Refusal(data.points[data.y.argmax()], "y", message)
        model = self.starts(job, data)[0]
        if (count := len(model.variables)) > min(data.count, _MOST_PARAMETERS):
            message = (
                f"{self.model} cannot fit {count} parameters to the {data.count} points. "
                "Type the option temperature=constant, fit fewer, or give the sublimation pressure."
            )
            objections.append(Objection(job, "options", message))
        names = [*model.knots, "A", "B"] + (["kappa1"] if self.eos.has_kappa1 else [])
        offered = names + [one.name for one in model.named if "@" in one.name]
        for bound in job.bounds:
            name, T = split_name(bound)
            known = name in map(str.casefold, names)
            if T is not None:
                known = (
                    data.nominal(np.array([T]))[0] in model.knots.get(name, ()) and model.form != "constant"
                )
            objections += bound_objections(bound, known, self.model, offered)
            if name in model.knots and not bound.fixed and name not in model.fitted:
                message = (
                    f"{name} is held, as the option fit does not name it. To fit it, type fit=kij,{name}."
                )
                objections.append(Objection(bound, "parameter", message, "warning"))
        return objections

    def starts(self, job: Job, data: Solubilities) -> list[CubicModel]:
        settings, (given, _) = self.settings(job), given_sublimation(data.components[1], data.T)
        form, kappa1 = settings["temperature"], kappas(job, data.T, settings) if self.eos.has_kappa1 else ()
        choices = _choices(job, settings["fit"], form, bool(given))
        return [cubic_model(job, data, given, kappa1, form, *choice) for choice in choices]

    def details(self, job: Job, model: CubicModel, _: tuple[Parameter, ...]) -> dict[str, Any]:
        local, T = model.on_isotherms(), model.data.temperatures
        implied = [
            Parameter(f"d{name}/dT", float((local[name][-1] - local[name][0]) / np.ptp(T)), "1/K")
            for name, knots in model.knots.items()
            if model.form == "linear" and len(knots) == 2
        ]
        if model.given is None and len(T) > 1:
            implied.append(enthalpy("Enthalpy of sublimation", -model.sublimation(model.data).B))
        found = [*_doubts(model, implied), *estimates(model.data.components, _PROPERTIES)]
        return {
            "findings": [*found, *map(note, _assumptions(job, model))],
            "equation": f"{self.eos.equation}; van der Waals mixing with {', '.join(model.knots)}",
            "implied": tuple(implied),
            "kappa1": model.kappa1,
            "on_isotherms": local,
        }


def _choices(job: Job, fit: str, form: str, given: bool) -> list[tuple[list[str], Sequence[str]]]:
    """What to fit, and which of that varies with T: as typed, or else the simplest first."""
    typed = set(re.findall(r"[^\s,+&]+", fit)) - {"and", "none"}
    if typed != {"auto"}:
        for name in sorted(typed - {*_FITTABLE}):
            raise XlthermoError(f'Option fit cannot hold "{name}". {suggest(name, _FITTABLE)}')
        # A co-solvent does nearly nothing without k23, so it is fitted wherever kij is.
        return [([*typed, "k23"] if "kij" in typed else [*typed], INTERACTIONS)]
    limited = (bound for bound in job.bounds if bound.min is not None or bound.max is not None)
    least = ["kij", "k23", *(split_name(bound)[0] for bound in limited)]
    if any(bound.fixed and split_name(bound)[0] == "kij" for bound in job.bounds):
        return [(least, INTERACTIONS)]  # published parameters are to be judged, not mended
    # A kij that varies trades off against a fitted sublimation curve, and then predicts far worse.
    asked = () if form == "auto" else INTERACTIONS
    varying, most = asked or ["kij"], [*least, "psub", "lij"]
    with_given = [(least, varying), ([*least, "lij"], varying)] if given else []
    return [*with_given, ([*least, "psub"], asked), (most, asked), *([] if asked else [(most, varying)])]


def _doubts(model: CubicModel, implied: Sequence[Parameter]) -> Iterator[Finding]:
    T, local = model.data.temperatures, model.on_isotherms()
    Psub, (given, _) = local.pop("Psub"), given_sublimation(model.data.components[1], model.data.T)
    for name, values in local.items():
        limit = _INTERACTION if name in INTERACTIONS else _COSOLVENT
        yield from unusual(Parameter(name, values[np.abs(values).argmax()]), -limit, limit)
        for k in np.flatnonzero(np.abs(np.diff(values)) > np.maximum(_DRIFT * np.diff(T), _JUMP))[:1]:
            jump = f"from {values[k]:.3f} at {T[k]:g} K to {values[k + 1]:.3f} at {T[k + 1]:g} K"
            yield not_physical(f"{name} jumps {jump}.")
    for heat in (value for value in implied if value.unit == "kJ/mol"):
        yield from unusual(heat, *_ENTHALPY)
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


def _assumptions(job: Job, model: CubicModel) -> Iterator[str]:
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
