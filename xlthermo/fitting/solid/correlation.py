"""Fits of a correlation, built in or typed by the user, to one solid or to several pooled."""

from collections.abc import Callable, Hashable, Iterator
from copy import copy
from dataclasses import replace
from functools import lru_cache
from typing import Any, Self

import numpy as np

from xlthermo.datasets.liquid_solubilities import molten
from xlthermo.datasets.solubilities import Solubilities, States
from xlthermo.domain import Bound, Job, Objection, Option, Parameter, Refusal, System, XlthermoError
from xlthermo.domain.composition import Array, Mask
from xlthermo.equilibrium.solid import Solution
from xlthermo.fitting.solid.bounds import bound_objections, limits_of, split_name
from xlthermo.fitting.solid.constants import COMPLEX_STEP, UNLIMITED, Constants, Known, solution_of
from xlthermo.fitting.solid.method import SolidMethod, wrong_medium
from xlthermo.fitting.solid.model import SolubilityModel, enthalpy, note, unusual
from xlthermo.models.correlations import CORRELATIONS, Correlation
from xlthermo.models.correlations.expression import Equation, parse
from xlthermo.models.reference_fluid import reference_fluid
from xlthermo.regression.limits import Limits
from xlthermo.regression.linear_map import LinearMap
from xlthermo.regression.parameters import NamedParameter, Parameters

_POLYNOMIAL_OPTIONS = (
    Option("pooled", False, "Fit one polynomial to every solid that has this option."),
    Option("log", False, "Fit the polynomial to ln y, not to y."),
)
_TYPED = Correlation("")
_UNITS = {"T": "T in K", "P": "P in bar", "rho": "rho in kg/m³"}
_MOST_CONSTANTS = 100  # over all solvents; more would take minutes, and mean nothing
_LOOSE = 10.0  # a constant is undetermined if its error exceeds both this and its own size


class CorrelationModel(SolubilityModel):
    """`named` are the equation's constants, for each measured solvent in turn if it names no co-solvent.

    Those that are `held` could not be determined. It then knows no other T or co-solvent than a lone one.
    """

    step = COMPLEX_STEP
    no_solution = "no value (y is not between 0 and 1, or the fit knows nothing of this T or solvent)"

    def __init__(self, name: str, text: str, systems: tuple[System, ...], bounds: tuple[Bound, ...]) -> None:
        data = self.data = Solubilities(*systems)
        self.form, self.text, self.bounds = CORRELATIONS.get(name, _TYPED), text, bounds
        self.equation = parse(text).given(_properties(parse(text), data))
        self.sets = 1 if "cosolvent" in self.equation.known else len(data.cosolvents)
        names = self.equation.constants
        self.curved = self.form is _TYPED and len(self.equation.linear(names)) < len(names)
        count = self.sets * len(names)
        too_few = XlthermoError(
            f"the data cannot determine its {count} constants (points: {data.count}, "
            f"isotherms: {len(data.temperatures)}, solvents: {len(data.cosolvents)}). "
            "Measure at more conditions, choose a shorter equation, or fix a constant on the Bounds sheet."
        )
        if count > _MOST_CONSTANTS:
            raise too_few
        self._start(np.ones(data.count, bool))
        if len(self.variables) >= data.count or len(self.held) > len(self.variables) + len(bounds):
            raise too_few

    def _start(self, points: Mask) -> None:
        """Sets the variables about the constants of least squares at these points."""
        data, names = self.data, self.equation.constants
        self.variables, self.named, self.held = Parameters(), [], list[str]()
        for share in data.cosolvents[: self.sets]:
            at = f"@{share:g}" if self.sets > 1 else ""
            ours = points & ((data.cosolvent == share) | (self.sets == 1))
            known = {key: values[ours] for key, values in self._known(data.states).items()}
            limits = [self._limits(own, share) for own in names]
            found = Constants(self.equation, known, data.nominal_states.T[ours], np.log(data.y[ours]), limits)
            self.held += [names[k] + at for k in found.held]
            for own, value, said in zip(names, found.values(self.variables), limits, strict=True):
                unit = self.form.units.get(own, "")
                self.named.append(NamedParameter(own + at, value, unit, said.range(UNLIMITED)))

    def _limits(self, name: str, share: float) -> Limits:
        """Names match in any case, unless the equation has both a and A."""
        others = set(self.equation.constants) - {name}
        rows = [bound for bound in self.bounds if bound.parameter.partition("@")[0] not in others]
        return limits_of(name, rows, [share])

    def restarted(self, points: Mask) -> Self:
        other = copy(self)
        other._start(points)
        return other

    def _known(self, states: States) -> Known:
        return states._asdict() | ({"rho": self.data.density(states)} if "rho" in self.equation.known else {})

    def local(self, states: States, unseen: bool = False) -> LinearMap:
        data, sets, mixes = self.data, self.sets, "cosolvent" in self.equation.known
        same = np.abs(states.cosolvent[:, None] - data.cosolvents) < 1e-9
        known = same.any(1) | (mixes and not (self.held and len(data.cosolvents) == 1))
        if self.held and len(data.temperatures) == 1:
            known &= data.nominal(states.T) == data.temperatures[0]
        values = self.variables.linear_map([one.value for one in self.named], (sets, len(self.named) // sets))
        own = same.argmax(1) % sets
        return LinearMap(np.where(known, values.offset[own].T, np.nan), values.gains[own].swapaxes(0, 1))

    def solution(self, states: States) -> Callable[[Array], Solution]:
        return solution_of(self.equation, self._known(states))

    def details(self, job: Job, parameters: tuple[Parameter, ...]) -> dict[str, Any]:
        title, slope = self.form.enthalpy or ("", "")
        fitted = [p for p in parameters if p.name not in self.held]
        slopes = (p for p in fitted if p.name.partition("@")[0] == slope)
        implied = tuple(enthalpy(title + p.name.removeprefix(slope), p.value, p.error) for p in slopes)
        ranges = ((p, self.form.usual.get(p.name.partition("@")[0])) for p in (*fitted, *implied))
        doubts = [doubt for p, usual in ranges if usual for doubt in unusual(p, *usual)]
        units = ", ".join(words for name, words in _UNITS.items() if name in self.equation.known)
        loose = (replace(p, undetermined=(p.error or 0) > max(abs(p.value), _LOOSE)) for p in parameters)
        return {
            "findings": [*doubts, *map(note, _assumptions(job, self))],
            "equation": f"{self.text}; {units}".removesuffix("; "),
            "parameters": tuple(loose),
            "implied": implied,
        }


_model = lru_cache(32)(CorrelationModel)  # a job is vetted more than once, and then fitted


class CorrelationMethod(SolidMethod):
    def options(self, job: Job) -> tuple[Option, ...]:
        return (_POLYNOMIAL_OPTIONS if self.model == "Polynomial" else ()) + super().options(job)

    def group(self, job: Job) -> Hashable | None:
        settings, fluid = self.settings(job), job.system.components[0].name
        return (fluid, job.optimizer, job.seed, *settings.items()) if settings.get("pooled") else None

    def _text(self, job: Job, data: Solubilities) -> str:
        form = CORRELATIONS.get(self.model, _TYPED)
        text = form.text + (form.cosolvent_term if data.cosolvent.any() else "")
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
        if lacking := [name for name, value in _properties(equation, data).items() if value is None]:
            field, number = lacking[0][:-3], int(lacking[0][-2])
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
        fluid = data.components[0]
        try:
            densities = reference_fluid(fluid).density(data.T, data.P)
        except XlthermoError as error:
            raise Refusal(fluid, "name", f"{self.model} needs densities. {error}", lacking=True) from None
        if np.isnan(densities).any():
            point = data.points[np.isnan(densities).argmax()]
            message = f'"{fluid.name}" is no fluid at {point.T:g} K and {point.P:g} bar. Check the units.'
            raise Refusal(point, "T", message)

    def starts(self, job: Job, data: Solubilities) -> list[CorrelationModel]:
        try:
            return [_model(self.model, self._text(job, data), data.systems, job.bounds)]
        except XlthermoError as error:
            raise Refusal(job, "model", f"{self.model} cannot be fitted: {error}", lacking=True) from None


def _properties(equation: Equation, data: Solubilities) -> dict[str, float | None]:
    """Those that it names, as in M(2). The fluid's are from the equation that gives its density."""
    owners = [data.fluid if "rho" in equation.known else data.components[0], *data.components[1:], None]
    return {own: getattr(owners[int(own[-2]) - 1], own[:-3], None) for own in equation.known if "(" in own}


def _assumptions(job: Job, model: CorrelationModel) -> Iterator[str]:
    data, known = model.data, model.equation.known
    if "rho" in known:
        yield f"Densities are those of pure {data.components[0].name}, by CoolProp's reference equation."
    if not job.equation and "M(1)" in known and "M(2)" not in known:
        yield "Without the solid's M, the concentration on the left is in mol/L, not g/L."
    if model.held:
        yield f"Held, as the data cannot tell them from other constants: {', '.join(model.held)}."
    if model.sets > 1:
        yield "Each mole fraction of co-solvent has constants of its own, named as in A@0.2."
    if len(data.systems) > 1:
        yield f"One polynomial is fitted to all {data.count} points of {len(data.systems)} solids."
