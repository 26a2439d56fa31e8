"""Fits of a cubic equation of state: kij, and what else it takes to describe the data."""

import re
from collections.abc import Callable, Collection, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from xlthermo.datasets.solubilities import Solubilities, States
from xlthermo.domain import Finding, Job, Objection, Option, Parameter, Refusal, XlthermoError, suggest
from xlthermo.domain.composition import Array
from xlthermo.domain.names import counted
from xlthermo.equilibrium.solid import DILUTE_LIMIT, NO_DILUTE_SOLUTION, Saturation
from xlthermo.fitting.solid.bounds import bound_objections, limits_of, split_name
from xlthermo.fitting.solid.kappa1 import kappas
from xlthermo.fitting.solid.method import SolidMethod, wrong_medium
from xlthermo.fitting.solid.model import SolubilityModel, enthalpy, estimates, not_physical, note, unusual
from xlthermo.models.antoine import AntoineCurve
from xlthermo.models.eos import EQUATIONS, Mixture
from xlthermo.models.sublimation import Curve, given_sublimation, sort_by_phase
from xlthermo.regression.limits import Limits
from xlthermo.regression.linear_map import LinearMap
from xlthermo.regression.optimizers.search import Settings
from xlthermo.regression.parameters import NamedParameter, Parameters

Names = Collection[str]
_INTERACTIONS, _WITH_COSOLVENT = ("kij", "lij"), ("k13", "k23")
# Each parameter's start, default range, and the size of a plain change.
_DEFAULTS = dict.fromkeys(("lij", *_WITH_COSOLVENT), (0.0, (-1.0, 1.0), 0.1)) | {
    "kij": (0.1, (-1.0, 1.0), 0.1),
    "B": (12_000.0, (1_000.0, 50_000.0), 3_000.0),  # K; the start is 100 kJ/mol
    "A": (25.0, (-60.0, 160.0), 10.0),
    "ln Psub": (-14.0, (-60.0, 0.0), 3.0),
}
_DILUTE = 0.01  # below this y, φ hardly changes with y, and ln y is nearly linear in the parameters
_FORMS = ("auto", "isotherm", "constant", "linear")
_FITTABLE = (*_INTERACTIONS, "psub", *_WITH_COSOLVENT)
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


class CubicModel(SolubilityModel):
    """`named` are each interaction at each of its `knots` [K], and then A and B unless Psub is `given`.

    The option `temperature` gives the knots of those that are `varying`. An interaction is straight in T
    between its knots. Beyond them it is level, unless `linear`.
    """

    no_solution, unstable = NO_DILUTE_SOLUTION, "the solid would melt"

    def __init__(
        self, job: Job, data: Solubilities, settings: Settings, fitted: Names, varying: Names
    ) -> None:
        self.data, self.eos, self.fitted, self.variables = data, EQUATIONS[job.model], fitted, Parameters()
        self.given, self.source = given_sublimation(data.components[1], data.T)
        self.kappa1 = kappas(job, data.T, settings) if self.eos.has_kappa1 else ()
        self.several_minima, self.linear = bool(data.y.max() > _DILUTE), settings["temperature"] == "linear"
        isotherms, bounds = data.temperatures.tolist(), job.bounds
        forms = {"linear": sorted({isotherms[0], isotherms[-1]}), "constant": isotherms[:1]}
        self.named, self.knots = [], dict[str, list[float]]()
        for name in _INTERACTIONS + (_WITH_COSOLVENT if len(data.components) > 2 else ()):
            held = None if name in fitted else 0.0
            typed = np.array([T for own, T in map(split_name, bounds) if own == name and T])
            varies = len(typed) or (name in varying and held is None and limits_of(name, bounds).held is None)
            knots = self.knots[name] = forms.get(settings["temperature"] if varies else "constant", isotherms)
            for knot in knots:
                limits = limits_of(name, bounds, typed[data.nominal(typed) == knot])
                self.named.append(self._named(name, limits, held, f"@{knot:g}" if len(knots) > 1 else ""))
        of_A, of_B = limits_of("A", bounds), limits_of("B", bounds)
        if self.given is None or "psub" in fitted or of_A.source or of_B.source:
            lone = len(isotherms) == 1 and of_A.held is None
            A = self._named("A" if of_A.source else "ln Psub", of_A)
            B = self._named("B", of_B, _DEFAULTS["B"][0] if lone else None)
            # At the hottest point, ln Psub is nearly independent of B, and its bound keeps Psub below 1 bar.
            A = A if of_A.source else NamedParameter("A", A.value + B.value * (1 / data.T.max()))
            self.named, self.given = [*self.named, A, B], None

    def _named(self, name: str, limits: Limits, held: float | None = None, at: str = "") -> NamedParameter:
        start, default, scale = _DEFAULTS[name]
        start = next(value for value in (limits.start, held, start) if value is not None)
        low, high = limits.range((min(default[0], start), max(default[1], start)))
        ends = (low, high) if held is None else (min(max(start, low), high),) * 2
        value = self.variables.vary(ends, (start - 2 * scale, start + 2 * scale), start, scale)
        return NamedParameter(name + at, value, "K" if name == "B" else "", ends)

    def sublimation(self, data: Solubilities) -> Curve:
        values = self.variables.linear_map([one.value for one in self.named[-2:]])
        return self.given or AntoineCurve(*values(self.theta).tolist())

    def on_isotherms(self) -> dict[str, Array]:
        """The interactions, and Psub in bar."""
        T = self.data.temperatures
        *interactions, ln_Psub = self.local(States(T, T, T))(self.theta)
        return dict(zip(self.knots, interactions, strict=True)) | {"Psub": np.exp(np.minimum(ln_Psub, 700))}

    def local(self, states: States, unseen: bool = False) -> LinearMap:
        """To the interactions and ln(Psub/bar)."""
        T, nominal, first = states.T, self.data.nominal(states.T), 0
        shares = np.zeros((len(self.knots) + 1, len(T), len(self.named)))
        for row, knots in zip(shares, self.knots.values(), strict=False):
            own = slice(first, first := first + len(knots))
            if self.linear and len(knots) == 2:
                row[:, own] = (T[:, None] - knots[::-1]) / np.subtract(knots, knots[::-1])
                continue
            units = np.eye(len(knots))
            row[:, own] = np.transpose([np.interp(nominal, knots, unit) for unit in units])
            for k, knot in enumerate(knots if unseen and len(knots) > 1 else ()):
                if self.named[own][k].value.gains:
                    others = np.delete(knots, k)
                    row[nominal == knot, own] = [np.interp(knot, others, u) for u in np.delete(units, k, 1)]
        if not self.given:
            shares[-1, :, -2], shares[-1, :, -1] = 1, -1 / T
        named = self.variables.linear_map([one.value for one in self.named])
        offset = shares @ named.offset
        offset[-1] += self.given.ln_pressure(T) if self.given else 0
        return LinearMap(offset, shares @ named.gains)

    def solution(self, states: States) -> Callable[[Array], Saturation]:
        components = self.data.components
        tuned = tuple(replace(c, kappa1=k.value) for c, k in zip(components, self.kappa1, strict=False))
        pure = Mixture.of(self.eos, tuned or components, states.T, states.P)

        def saturation(values: Array) -> Saturation:
            mixture = pure.interacting(values[0], values[1])
            for cosolvent in components[2:]:
                mixture = mixture.with_cosolvent(cosolvent, states.cosolvent, values[2], values[3])
            return Saturation.of(mixture, values[-1], components[1].Vs or 0.0)

        return saturation

    def details(self, job: Job, parameters: tuple[Parameter, ...]) -> dict[str, Any]:
        local, T = self.on_isotherms(), self.data.temperatures
        implied = [
            Parameter(f"d{name}/dT", float((local[name][-1] - local[name][0]) / np.ptp(T)), "1/K")
            for name, knots in self.knots.items()
            if self.linear and len(knots) == 2
        ]
        found = [*_doubts(self), *estimates(self.data.components, _PROPERTIES)]
        if self.given is None and len(T) > 1:
            implied.append(enthalpy("Enthalpy of sublimation", -self.sublimation(self.data).B))
            found += unusual(implied[-1], *_ENTHALPY)
        return {
            "findings": [*found, *map(note, _assumptions(job, self))],
            "equation": f"{self.eos.equation}; van der Waals mixing with {', '.join(self.knots)}",
            "implied": tuple(implied),
            "kappa1": self.kappa1,
            "on_isotherms": local,
        }


class CubicMethod(SolidMethod):
    good_enough = 10.0  # twice the usual uncertainty, and what published fits of cubics mostly reach

    def options(self, job: Job) -> tuple[Option, ...]:
        return (_OPTIONS if EQUATIONS[self.model].has_kappa1 else _OPTIONS[:2]) + super().options(job)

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
                f"{self.model} cannot fit {count} parameters to {counted(data.count, 'point')}. "
                "Type the option temperature=constant, fit fewer, or give the sublimation pressure."
            )
            objections.append(Objection(job, "options", message))
        names = [*model.knots, "A", "B"] + (["kappa1"] if model.kappa1 else [])
        offered = names + [one.name for one in model.named if "@" in one.name]
        for bound in job.bounds:
            name, T = split_name(bound)
            known = T is None and name in map(str.casefold, names)
            if T is not None and self.settings(job)["temperature"] != "constant":
                known = data.nominal(np.array([T]))[0] in model.knots.get(name, ())
            objections += bound_objections(bound, known, self.model, offered)
            if name in model.knots and not bound.fixed and name not in model.fitted:
                message = f"{name} is held, as the option fit lacks it. To fit it, type fit=kij,{name}."
                objections.append(Objection(bound, "parameter", message, "warning"))
        return objections

    def starts(self, job: Job, data: Solubilities) -> list[CubicModel]:
        settings, (given, _) = self.settings(job), given_sublimation(data.components[1], data.T)
        choices = _choices(job, settings["fit"], settings["temperature"], bool(given))
        return [CubicModel(job, data, settings, *choice) for choice in choices]


def _choices(job: Job, fit: str, form: str, given: bool) -> list[tuple[Names, Names]]:
    """What to fit, and which of that varies with T: as typed, or else the simplest first."""
    typed = set(re.findall(r"[^\s,+&]+", fit)) - {"and", "none"}
    if typed != {"auto"}:
        if name := min(typed - {*_FITTABLE}, default=""):
            raise XlthermoError(f'Option fit cannot hold "{name}". {suggest(name, _FITTABLE)}')
        # A co-solvent does nearly nothing without k23, so it is fitted wherever kij is.
        return [([*typed, "k23"] if "kij" in typed else [*typed], _INTERACTIONS)]
    limited = (bound for bound in job.bounds if bound.min is not None or bound.max is not None)
    least = ["kij", "k23", *(split_name(bound)[0] for bound in limited)]
    if any(bound.fixed and split_name(bound)[0] == "kij" for bound in job.bounds):
        return [(least, _INTERACTIONS)]  # published parameters are to be judged, not mended
    # A kij that varies trades off against a fitted sublimation curve, and then predicts far worse.
    asked = () if form == "auto" else _INTERACTIONS
    varying, most = asked or ["kij"], [*least, "psub", "lij"]
    with_given = [(least, varying), ([*least, "lij"], varying)] if given else []
    return [*with_given, ([*least, "psub"], asked), (most, asked), *([] if asked else [(most, varying)])]


def _doubts(model: CubicModel) -> Iterator[Finding]:
    T, local = model.data.temperatures, model.on_isotherms()
    Psub, (given, _) = local.pop("Psub"), given_sublimation(model.data.components[1], model.data.T)
    for name, values in local.items():
        limit = _INTERACTION if name in _INTERACTIONS else _COSOLVENT
        yield from unusual(Parameter(name, values[np.abs(values).argmax()]), -limit, limit)
        if (jumps := np.abs(np.diff(values)) > np.maximum(_DRIFT * np.diff(T), _JUMP)).any():
            k = jumps.argmax()
            jump = f"from {values[k]:.3f} at {T[k]:g} K to {values[k + 1]:.3f} at {T[k + 1]:g} K"
            yield not_physical(f"{name} jumps {jump}.")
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
    solid, source = job.system.components[1], model.source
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
