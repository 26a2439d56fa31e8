"""An equation of state's parameters for a solid, and how they give the interactions and Psub at any T."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, replace

import numpy as np

from xlthermo.datasets.solubilities import Solubilities, States
from xlthermo.domain import Job
from xlthermo.domain.composition import Array
from xlthermo.equilibrium.solid import NO_DILUTE_SOLUTION, Saturation
from xlthermo.fitting.solid.bounds import limits_of, split_name
from xlthermo.fitting.solid.model import SolubilityModel
from xlthermo.fitting.solid.results import Kappa1
from xlthermo.models.antoine import AntoineCurve
from xlthermo.models.eos import EQUATIONS, Cubic, Mixture
from xlthermo.models.sublimation import Curve
from xlthermo.regression.limits import Limits
from xlthermo.regression.linear_map import Linear, LinearMap
from xlthermo.regression.parameters import NamedParameter, Parameters

INTERACTIONS, WITH_COSOLVENT = ("kij", "lij"), ("k13", "k23")
# Each parameter's start, default range, and the size of a plain change.
_DEFAULTS = dict.fromkeys(("lij", *WITH_COSOLVENT), (0.0, (-1.0, 1.0), 0.1)) | {
    "kij": (0.1, (-1.0, 1.0), 0.1),
    "B": (12_000.0, (1_000.0, 50_000.0), 3_000.0),  # K; the start is 100 kJ/mol
    "A": (25.0, (-60.0, 160.0), 10.0),
    "ln Psub": (-14.0, (-60.0, 0.0), 3.0),
}
_DILUTE = 0.01  # below this y, φ hardly changes with y, and ln y is nearly linear in the parameters


@dataclass(frozen=True, kw_only=True)
class CubicModel(SolubilityModel):
    """`named` are each interaction at each of its `knots` [K], and then A and B unless Psub is `given`.

    An interaction is straight in T between knots. Beyond them it is level, unless the `form` is linear.
    """

    eos: Cubic
    kappa1: tuple[Kappa1, ...]
    fitted: Collection[str]
    knots: dict[str, tuple[float, ...]]
    form: str
    given: Curve | None
    no_solution, unstable = NO_DILUTE_SOLUTION, "the solid would melt"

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
            if self.form == "linear" and len(knots) == 2:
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


def cubic_model(
    job: Job,
    data: Solubilities,
    given: Curve | None,
    kappa1: tuple[Kappa1, ...],
    form: str,
    fitted: Collection[str],
    varying: Collection[str],
) -> CubicModel:
    """`form` says how the `varying` interactions vary with T."""
    variables, isotherms, bounds = Parameters(), data.temperatures.tolist(), job.bounds

    def parameter(name: str, limits: Limits, held: float | None = None, suffix: str = "") -> NamedParameter:
        start, default, scale = _DEFAULTS[name]
        start = next(value for value in (limits.start, held, start) if value is not None)
        low, high = limits.range((min(default[0], start), max(default[1], start)))
        ends = (low, high) if held is None else (min(max(start, low), high),) * 2
        value = variables.vary(ends, (start - 2 * scale, start + 2 * scale), start, scale)
        return NamedParameter(name + suffix, value, "K" if name == "B" else "", ends)

    forms = {"linear": sorted({isotherms[0], isotherms[-1]}), "constant": isotherms[:1]}
    named, knots = [], {}
    for name in INTERACTIONS + (WITH_COSOLVENT if len(data.components) > 2 else ()):
        held = None if name in fitted else 0.0
        typed = np.array([T for bound in bounds for own, T in [split_name(bound)] if own == name and T])
        varies = len(typed) or (name in varying and held is None and limits_of(name, bounds).held is None)
        knots[name] = tuple(forms.get(form if varies else "constant", isotherms))
        for knot in knots[name]:
            limits = limits_of(name, bounds, typed[data.nominal(typed) == knot])
            named.append(parameter(name, limits, held, f"@{knot:g}" if len(knots[name]) > 1 else ""))
    of_A, of_B = limits_of("A", bounds), limits_of("B", bounds)
    if given is None or "psub" in fitted or of_A.source or of_B.source:
        lone = len(isotherms) == 1 and of_A.held is None
        A = parameter("A" if of_A.source else "ln Psub", of_A)
        B = parameter("B", of_B, _DEFAULTS["B"][0] if lone else None)
        if not of_A.source:
            # At the hottest point, ln Psub is nearly independent of B, and its bound keeps Psub below 1 bar.
            A = NamedParameter("A", Linear.combined([1, 1 / data.T.max()], [A.value, B.value]))
        named, given = [*named, A, B], None
    return CubicModel(
        data=data,
        variables=variables,
        named=tuple(named),
        several_minima=bool(data.y.max() > _DILUTE),
        eos=EQUATIONS[job.model],
        kappa1=kappa1,
        fitted=fitted,
        knots=knots,
        form=form,
        given=given,
    )
