"""Fits of a correlation, built in or typed by the user, to one solid or to several pooled."""

from collections.abc import Hashable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from xlthermo.datasets.liquid_solubilities import molten
from xlthermo.datasets.solubilities import Solubilities
from xlthermo.domain import Job, Objection, Option, Parameter, XlthermoError
from xlthermo.domain.findings import Refusal
from xlthermo.fitting.solid.bounds import bound_objections, split_name
from xlthermo.fitting.solid.correlation_model import CorrelationModel, correlation_model, properties
from xlthermo.fitting.solid.method import SolidMethod, wrong_medium
from xlthermo.fitting.solid.remarks import enthalpy, note, unusual
from xlthermo.models.correlations import CORRELATIONS, Correlation
from xlthermo.models.correlations.expression import parse
from xlthermo.models.reference_fluid import reference_fluid

_POLYNOMIAL_OPTIONS = (
    Option("pooled", False, "Fit one polynomial to every solid that has this option."),
    Option("log", False, "Fit the polynomial to ln y, not to y."),
)
_UNITS = {"T": "T in K", "P": "P in bar", "rho": "rho in kg/m³"}
_LOOSE = 10.0  # a constant is undetermined if its error exceeds both this and its own size


class CorrelationMethod(SolidMethod[CorrelationModel]):
    def __init__(self, model: str) -> None:
        super().__init__(model)
        self.own_options = _POLYNOMIAL_OPTIONS if model == "Polynomial" else ()
        self.form = CORRELATIONS.get(model, Correlation(""))

    def group(self, job: Job) -> Hashable | None:
        settings, fluid = self.settings(job), job.system.components[0].name
        return (fluid, job.optimizer, job.seed, *settings.items()) if settings.get("pooled") else None

    def _text(self, job: Job, data: Solubilities) -> str:
        text = self.form.text + (self.form.cosolvent_term if data.cosolvent.any() else "")
        text = text.replace("y =", "ln(y) =") if self.settings(job).get("log") else text
        # Without the solid's M, a concentration is in mol/L. That changes only the constant term.
        return job.equation or (text if data.components[1].M else text.replace("*M(2)", ""))

    def vet_data(self, job: Job, data: Solubilities) -> list[Objection]:
        try:
            equation, components = parse(self._text(job, data)), data.components
        except XlthermoError as error:
            raise Refusal(job, "equation", str(error)) from None
        of_fluids = "P" in equation.known or "rho" in equation.known
        if of_fluids == data.liquid and (of_fluids or not job.equation):
            raise wrong_medium(job, data)
        if "cosolvent" in equation.known and not data.cosolvent.any():
            message = f"{self.model} is for a mixed solvent. Type each row's Cosolvent, or another model."
            raise Refusal(job, "model", message, lacking=True)
        if "rho" in equation.known:
            self._check_densities(data)
        for name in (name for name, value in properties(equation, data).items() if value is None):
            field, number = name[:-3], int(name[-2])
            message = f"{self.model} needs {field} of component {number}. Type it on Components."
            raise Refusal(components[number - 1] if number <= len(components) else job, field, message, True)
        objections = molten(job.system) if data.liquid and "Tm(2)" in equation.known else []
        known = [(name.casefold(), at) for name in equation.constants for at in (None, *data.cosolvents)]
        for bound in job.bounds:
            objections += bound_objections(bound, split_name(bound) in known, self.model, equation.constants)
        if not objections and self.group(job) is None:
            self.starts(job, data)
        return objections

    def _check_densities(self, data: Solubilities) -> None:
        try:
            densities = reference_fluid(fluid := data.components[0]).density(data.T, data.P)
        except XlthermoError as error:
            raise Refusal(fluid, "name", f"{self.model} needs densities. {error}", lacking=True) from None
        for point in (data.points[k] for k in np.flatnonzero(np.isnan(densities))):
            message = f'"{fluid.name}" is no fluid at {point.T:g} K and {point.P:g} bar. Check the units.'
            raise Refusal(point, "T", message)

    def starts(self, job: Job, data: Solubilities) -> list[CorrelationModel]:
        try:
            return [correlation_model(self.model, self._text(job, data), data.systems, job.bounds)]
        except XlthermoError as error:
            raise Refusal(job, "model", f"{self.model} cannot be fitted: {error}", lacking=True) from None

    def details(self, job: Job, model: CorrelationModel, parameters: tuple[Parameter, ...]) -> dict[str, Any]:
        title, slope = self.form.enthalpy or ("", "")
        fitted = [p for p in parameters if p.name not in model.held]
        slopes = (p for p in fitted if p.name.partition("@")[0] == slope)
        implied = tuple(enthalpy(title + p.name.removeprefix(slope), p.value, p.error) for p in slopes)
        ranges = ((p, self.form.usual.get(p.name.partition("@")[0])) for p in (*fitted, *implied))
        doubts = [doubt for p, usual in ranges if usual for doubt in unusual(p, *usual)]
        units = ", ".join(words for name, words in _UNITS.items() if name in model.equation.known)
        loose = (replace(p, undetermined=(p.error or 0) > max(abs(p.value), _LOOSE)) for p in parameters)
        return {
            "findings": [*doubts, *map(note, _assumptions(job, model))],
            "equation": f"{self._text(job, model.data)}; {units}".removesuffix("; "),
            "parameters": tuple(loose),
            "implied": implied,
        }


def _assumptions(job: Job, model: CorrelationModel) -> Iterator[str]:
    data, known = model.data, model.equation.known
    if "rho" in known:
        yield f"Densities are those of pure {data.components[0].name}, by CoolProp's reference equation."
    if not job.equation and "M(1)" in known and "M(2)" not in known:
        yield "Without the solid's M, the concentration on the left is in mol/L, not g/L."
    if model.held:
        yield f"Held, as the data cannot tell them from other constants: {', '.join(model.held)}."
    if "cosolvent" not in known and len(data.cosolvents) > 1:
        yield "Each mole fraction of co-solvent has constants of its own, named as in A@0.2."
    if len(data.systems) > 1:
        yield f"One polynomial is fitted to all {data.count} points of {len(data.systems)} solids."
