"""Fits of an activity model to a solid's solubilities in a liquid."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from xlthermo.datasets.liquid_solubilities import solid_objections
from xlthermo.datasets.solubilities import Solubilities, States
from xlthermo.domain import Bound, Job, Objection, Parameter, Refusal
from xlthermo.domain.composition import Array
from xlthermo.domain.names import counted
from xlthermo.equilibrium.solid import LiquidSaturation, ln_ideal_solubility
from xlthermo.fitting.liquid.parameters.coefficients import Coefficients
from xlthermo.fitting.solid.method import SolidMethod
from xlthermo.fitting.solid.model import SolubilityModel, estimates, note
from xlthermo.models.activity import MODELS
from xlthermo.models.activity.parameter_set import temperature_functions
from xlthermo.regression.linear_map import LinearMap

_LEAST_GAMMA = 1e-3  # no γ of neutral molecules is lower, unless the solid's own measured γ comes near it
_USUAL_ALPHA = Bound("alpha", value=0.3, fixed=True)  # Renon and Prausnitz's, for most miscible liquids
_MODELS = {model.name: model for model in MODELS}


class ActivitySolubility(SolubilityModel):
    no_solution, unstable = "no saturated solution", "the solution would split into two liquids"
    several_minima = True

    def __init__(self, data: Solubilities, coefficients: Coefficients) -> None:
        self.data, self.coefficients = data, coefficients
        self.variables, self.named = coefficients.parameters, coefficients.named(0)

    def solved(self, states: States) -> LiquidSaturation:
        """The floor under γ guides the search, and is no part of the verdict."""
        return replace(self.solution(states)(self.local(states)(self.theta)), least_gamma=1e-300)

    def local(self, states: States, unseen: bool = False) -> LinearMap:
        """To the model's coefficients."""
        parts, functions = self.coefficients.parts[0], temperature_functions(states.T)
        return LinearMap(parts.offset.T @ functions, np.einsum("psv,pn->snv", parts.gains, functions))

    def solution(self, states: States) -> Callable[[Array], LiquidSaturation]:
        model, components, (T, _, cosolvent) = self.coefficients.model, self.data.components, states
        measured = np.exp(ln_ideal_solubility(components[1], self.data.T)) / self.data.y
        ln_ideal, least = ln_ideal_solubility(components[1], T), min(_LEAST_GAMMA, measured.min() / 100)
        return lambda own: LiquidSaturation(model(components, own, T), cosolvent, ln_ideal, least)

    def details(self, job: Job, parameters: tuple[Parameter, ...]) -> dict[str, Any]:
        solid, fitted = job.system.components[1], self.coefficients.parameter_set(0, self.theta)
        basis = note(
            f"The solid's activity is from Tm = {solid.Tm:g} K and Hfus = {solid.Hfus:g} kJ/mol. The "
            "parameters hold for its saturated solutions; solubilities say little of other mixtures."
        )
        found = [*estimates([solid], ("Tm", "Hfus")), basis]
        equation = f"ln(x γ) = −(Hfus/R)(1/T − 1/Tm);  {fitted.equation}"
        return {"findings": found, "equation": equation, "matrices": fitted.matrices()}


class ActivityMethod(SolidMethod):
    good_enough = 1.0  # half the usual uncertainty

    def vet_data(self, job: Job, data: Solubilities) -> list[Objection]:
        if lacking := _MODELS[self.model].objections(data.components) + solid_objections(job.system):
            return lacking
        start = self.starts(job, data)[0]
        if (count := len(start.variables)) >= data.count:
            message = f"{self.model} cannot fit {count} parameters to {counted(data.count, 'point')}."
            raise Refusal(job, "model", f"{message} Measure more, or fix some on Bounds.", lacking=True)
        return start.coefficients.objections

    def starts(self, job: Job, data: Solubilities) -> list[ActivitySolubility]:
        """Without Bounds: b alone, then a too, and then α. Each has more variables than the one before."""
        model, T = _MODELS[self.model], data.T.tolist()
        usual = replace(job, bounds=(_USUAL_ALPHA,)) if any(t.symbol == "alpha" for t in model.terms) else job
        choices = [(job, T)] if job.bounds else [(usual, [data.T.mean()]), (usual, T), (job, T)]
        forms = (Coefficients(model, [own], [measured], False) for own, measured in choices)
        return list({len(form.parameters): ActivitySolubility(data, form) for form in forms}.values())
