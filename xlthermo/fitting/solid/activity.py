"""Fits of an activity model to a solid's solubilities in a liquid."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from xlthermo.datasets import liquid_solubilities
from xlthermo.datasets.solubilities import Solubilities, States
from xlthermo.domain import Bound, Job, Objection, Parameter
from xlthermo.domain.composition import Array
from xlthermo.equilibrium.solid import LiquidSaturation, ln_ideal_solubility
from xlthermo.fitting.liquid.parameters.coefficients import Coefficients
from xlthermo.fitting.solid.method import SolidMethod
from xlthermo.fitting.solid.model import SolubilityModel
from xlthermo.fitting.solid.remarks import estimates, note
from xlthermo.models.activity import MODELS, ParameterSet
from xlthermo.models.activity.parameter_set import temperature_functions
from xlthermo.regression.linear_map import LinearMap

_LEAST_GAMMA = 1e-3  # no γ of neutral molecules is lower, unless the solid's own measured γ comes near it
_USUAL_ALPHA = Bound("alpha", value=0.3, fixed=True)  # Renon and Prausnitz's, for most miscible liquids
_MODELS = {model.name: model for model in MODELS}


@dataclass(frozen=True, kw_only=True)
class ActivitySolubility(SolubilityModel):
    coefficients: Coefficients
    no_solution, unstable = "no saturated solution", "the solution would split into two liquids"

    @property
    def parameter_set(self) -> ParameterSet:
        return self.coefficients.parameter_set(0, self.theta)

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


class ActivityMethod(SolidMethod[ActivitySolubility]):
    good_enough = 1.0  # half the usual uncertainty

    def vet_data(self, job: Job, data: Solubilities) -> list[Objection]:
        if lacking := _MODELS[self.model].objections(data.components) + liquid_solubilities.objections(
            job.system
        ):
            return lacking
        start = self.starts(job, data)[0]
        if len(start.variables) >= data.count:
            message = (
                f"{self.model} cannot fit {len(start.variables)} parameters to the {data.count} points. "
                "Measure more, or fix parameters on the Bounds sheet."
            )
            return [Objection(job, "model", message, lacking=True)]
        return start.coefficients.objections

    def starts(self, job: Job, data: Solubilities) -> list[ActivitySolubility]:
        """Without Bounds: b alone, then a too, and then α. Each has more variables than the one before."""
        model, starts = _MODELS[self.model], {}
        usual = replace(job, bounds=(_USUAL_ALPHA,)) if any(t.symbol == "alpha" for t in model.terms) else job
        choices = [(usual, [data.T.mean()]), (usual, data.T.tolist()), (job, data.T.tolist())]
        for own, measured in choices[-1:] if job.bounds else choices:
            coefficients = Coefficients(model, [own], [measured], False)
            variables, named = coefficients.parameters, tuple(coefficients.named(0))
            starts[len(variables)] = ActivitySolubility(
                data=data, variables=variables, named=named, several_minima=True, coefficients=coefficients
            )
        return list(starts.values())

    def details(self, job: Job, model: ActivitySolubility, _: tuple[Parameter, ...]) -> dict[str, Any]:
        solid, fitted = job.system.components[1], model.parameter_set
        basis = note(
            f"The solid's activity is from Tm = {solid.Tm:g} K and Hfus = {solid.Hfus:g} kJ/mol. The "
            "parameters hold for its saturated solutions; solubilities say little of other mixtures."
        )
        return {
            "findings": [*estimates([solid], ("Tm", "Hfus")), basis],
            "equation": f"ln(x γ) = −(Hfus/R)(1/T − 1/Tm);  {fitted.equation}",
            "matrices": fitted.matrices(),
        }
