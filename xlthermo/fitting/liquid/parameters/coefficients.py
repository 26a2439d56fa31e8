"""Each coefficient of a fit's systems, as a linear function of the fit's variables."""

import math
from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import replace
from functools import partial, reduce
from itertools import compress
from statistics import fmean
from typing import NamedTuple

import numpy as np

from xlthermo.datasets.registry import kinds_of
from xlthermo.domain import Job, Objection, System, XlthermoError
from xlthermo.domain.composition import Array
from xlthermo.domain.temperature import SAME_TEMPERATURE, isotherms
from xlthermo.fitting.liquid.parameters.bounds import VALUE, SlotLimits, read_bounds
from xlthermo.models.activity import ActivityModel, ParameterSet, Slot
from xlthermo.models.activity.parameter_set import PARTS, ZERO_CELSIUS
from xlthermo.regression.limits import Limits, Range
from xlthermo.regression.linear_map import Linear
from xlthermo.regression.parameters import NamedParameter, Parameters

# Over less than this many kelvin, a usual b changes its coefficient by no more than the scatter hides.
LEAST_SPREAD = 4.5
ROOM_TEMPERATURE = 298.15  # K; for fixed parameters that come with no temperature at all
_DEFAULT_RANGES = {"a": (-50, 50), "b": (-5000, 5000), "e": (-500, 500), "f": (-2, 2), "d": (-0.003, 0.003)}
_UNITS = {"b": "K", "f": "1/K", "d": "1/K"}
_SCALING_SPREAD, _PRIOR_SPREAD = 20.0, 50.0  # K; the least span over which a variable's step of 1 is measured
_SAME_VALUE = 1e-3  # a published τ and its a and b agree to about this


def reference_temperature(job: Job) -> float:
    """The T [K] at which a bound on τ applies."""
    system = job.system
    if system.T is not None and len(system.temperatures) != 1:
        return system.T
    rows = [row for kind in kinds_of(system) for row in kind.rows(system)] or [*job.feeds, *job.duties]
    return fmean(system.temperatures or [row.T for row in rows] or [ROOM_TEMPERATURE])


def _key(system: System, slot: Slot) -> Hashable:
    names = tuple(system.components[i].name for i in slot.index)
    return slot.term.symbol, names if slot.term.over == "ordered pairs" else frozenset(names)


class Coefficients:
    """`measured` holds, for each job, the T [K] of each fitted row; a job with none borrows its parameters.

    With a `prior`, the dependence on T is free whatever the temperatures are. `held_slopes` says that
    they were too few for that.
    """

    def __init__(
        self, model: type[ActivityModel], jobs: Sequence[Job], measured: list[list[float]], prior: bool
    ) -> None:
        self.model, self.jobs, self.prior, self.parameters = model, jobs, prior, Parameters()
        self.fitted = [k for k, own in enumerate(measured) if len(own)]
        self.slots = [model.slots(len(job.system.components)) for job in jobs]
        self.objections: list[Objection] = []
        uses: dict[Hashable, list[_Use]] = defaultdict(list)
        for job, own in zip(jobs, measured, strict=True):
            limits, objections = read_bounds(job, model, T := reference_temperature(job))
            self.objections += objections
            for slot, said in limits.items():
                uses[_key(job.system, slot)].append(_Use(job.system, slot, said, T, own))
        shared = {key: _Coefficient(sharing, self.parameters, prior) for key, sharing in uses.items()}
        self.objections += [one.objection for one in shared.values() if one.objection]
        self.held_slopes = any(one.held_slope for one in shared.values())
        self.rules, self.parts = [], []
        for job, slots in zip(jobs, self.slots, strict=True):
            self.rules.append(rules := [shared[_key(job.system, slot)] for slot in slots])
            values = [rule.values[part] for part in PARTS for rule in rules]
            self.parts.append(self.parameters.linear_map(values, (len(PARTS), len(slots))))

    def variables(self, position: int) -> set[int]:
        return set(np.flatnonzero(self.parts[position].gains.any((0, 1))).tolist())

    def unfitted(self, position: int) -> str:
        """The coefficients of the job at this position that no fitted job has, and no bound fixes."""
        unknown = list(self.variables(position).difference(*map(self.variables, self.fitted)))
        lacking = compress(self.slots[position], np.abs(self.parts[position].gains[..., unknown]).sum((0, 2)))
        return ", ".join(slot.term.symbol + slot.digits for slot in lacking)

    def named(self, position: int) -> list[NamedParameter]:
        """A job's parameters as they are reported: b or α always, and the other parts where in use."""
        return [
            NamedParameter(name + slot.digits, rule.values[part], _UNITS.get(part, ""), rule.ranges.get(part))
            for slot, rule in zip(self.slots[position], self.rules[position], strict=True)
            for part, name in slot.term.part_names.items()
            if rule.values[part] != Linear() or part == ("b" if slot.term.thermal else "a")
        ]

    def parameter_set(self, position: int, theta: Array) -> ParameterSet:
        values = self.parts[position](theta)
        for k, rule in enumerate(self.rules[position]):  # rounding must not carry a value past its bound
            for part, (low, high) in rule.ranges.items():
                values[PARTS.index(part), k] = min(max(values[PARTS.index(part), k], low), high)
        return ParameterSet.from_parts(self.model, self.jobs[position].system.components, values)


class _Use(NamedTuple):
    """One coefficient in one job, whose bound on the value applies at T [K]."""

    system: System
    slot: Slot
    said: SlotLimits
    T: float
    measured: Sequence[float]


class _Coefficient:
    """Adds its variables to the `parameters`. Several systems may share it, and then all their bounds hold.

    `values` are its parts, and `ranges` the limits of those that have their own.
    """

    def __init__(self, sharing: list[_Use], parameters: Parameters, prior: bool) -> None:
        lead = next((use for use in sharing if use.said[VALUE].source), sharing[0])
        self.term, self.T, self.n, self.prior = lead.slot.term, lead.T, len(lead.system.components), prior
        names = [lead.system.components[i].name for i in lead.slot.index]
        self.vary = partial(parameters.vary, group=frozenset(names))
        self.measured = [T for use in sharing for T in use.measured]
        self.spread = max(self.measured, default=0) - min(self.measured, default=0)
        self.span = max(self.spread, _PRIOR_SPREAD if prior else _SCALING_SPREAD)
        self.values, self.ranges = dict.fromkeys(PARTS, Linear()), dict[str, Range]()
        self.said, self.held_slope, self.objection = lead.said, False, None
        try:
            self._share(sharing, " + ".join(names))
            (self._thermal if self.term.thermal else self._constant)()
        except XlthermoError as error:
            source = next(self.said[part].source for part in (VALUE, *PARTS[::-1]) if self.said[part].source)
            self.objection = Objection(source, "parameter", f"{self.term.symbol}{lead.slot.digits}: {error}")

    def _share(self, sharing: list[_Use], pair: str) -> None:
        conflict = f"the systems of this joint fit share the pair {pair}, and their bounds conflict:"
        held_at = [use.T for use in sharing if use.said[VALUE].held is not None]
        if self.term.thermal and len(isotherms(held_at)) > 1:
            raise XlthermoError(f"{conflict} {self.term.symbol} is fixed at different T. Fix b instead.")
        merged = partial(Limits.merged, conflict=conflict)
        self.said = {part: reduce(merged, (use.said[part] for use in sharing)) for part in self.said}

    def _own(self, part: str, usual: Range, scale: float, locates: bool = True) -> Linear:
        """A part with a variable of its own, unless it is held."""
        default = self.term.bounds if part == "b" and self.term.bounds_in_kelvin else _DEFAULT_RANGES[part]
        self.ranges[part] = limits = self.said[part].range(default)
        self.values[part] = self.vary(limits, usual, self.said[part].start, scale, locates=locates)
        return self.values[part]

    def _further(self, part: str, scale: float) -> Linear:
        """e, f or d: 0 unless a row names it."""
        if self.said[part].source is None:
            return Linear()
        levels = len(isotherms(self.measured)) if self.spread >= LEAST_SPREAD else 1
        needed = 0 if self.prior or not self.measured else 2 if part == "d" else 3
        if self.said[part].held is None and levels < needed:
            raise XlthermoError(f"too few temperatures were measured to fit its {part}. Fix or delete it.")
        return self._own(part, (-scale / 2, scale / 2), scale, locates=False)

    def _constant(self) -> None:
        usual, said = self.term.usual, self.said[VALUE]
        unit, limits = (usual[1] - usual[0]) / 3, said.range(self.term.bounds)
        # One that ranges no further than usual, like α, shapes a minimum without choosing it.
        locates = limits[0] < usual[0] or limits[1] > usual[1]
        self.values["a"] = self.vary(limits, usual, said.start, unit, locates=locates)
        d = self._further("d", unit / self.span)
        if d.gains and said.source is None:  # the default bounds then hold at T, and not at 0 °C
            self.values["a"] -= d * (self.T - ZERO_CELSIUS)
        else:
            self.ranges["a"] = limits

    def _thermal(self) -> None:
        """The value at T is a + b/T + `rest`. It has a variable in place of the first of a and b that is
        free, as it is far less correlated with the other. That part's limits then become the value's."""
        term, said, T, values = self.term, self.said, self.T, self.values
        unit, value = (term.usual[1] - term.usual[0]) / 8, said[VALUE].held
        curved = 4 * unit * (T / self.span) ** 2
        rest = self._further("e", 2 * curved) * math.log(T) + self._further("f", curved / T) * T
        if said["a"].held is None and not self._frees_a(bool(rest.gains)):
            said["a"] = replace(said["a"], start=said["a"].start or 0.0, fixed=True)
        free = [part for part in "ab" if said[part].held is None]
        if not free or (said[free[0]].limited and (len(free) == 2 or rest.gains)):  # they cannot be moved
            whole = self._own("a", (-1, 1), unit) + rest
            whole += self._own("b", (term.usual[0] * T, term.usual[1] * T), unit * T) * (1 / T)
            if not free and value is not None and not math.isclose(value, whole.offset, abs_tol=_SAME_VALUE):
                raise XlthermoError("it is fixed, and its fixed a and b give another value. Fix two of them.")
            if len(free) == 2 and (said[VALUE].limited or value is not None):
                raise XlthermoError("its limits cannot stand beside limits on a while b is free. Keep one.")
            return
        (derived, other), factors = ("ab" if free[0] == "a" else "ba"), {"a": 1.0, "b": 1 / T}
        shift = (said[other].held or 0) * factors[other] + rest.offset
        implied = said[derived].scaled(factors[derived], shift)
        if len(free) == 2:
            start = None if said["b"].start is None else (said["a"].start or 0) + said["b"].start / T + shift
            implied = Limits(start=start, source=said["b"].source)
        conflict = "its Min lies above its Max, taking its rows together:"
        both = said[VALUE] if value is not None else said[VALUE].merged(implied, conflict)
        per = T if term.bounds_in_kelvin else 1
        limits = both.range((term.bounds[0] / per, term.bounds[1] / per))
        at_T = self.vary(limits, term.usual, both.start, unit)
        self._own(other, (-T, T) if self.prior else (-2 * T, 2 * T), unit * T * T / self.span, not self.prior)
        if len(free) == 2 and said["b"].source is None and (said["e"].source or said["f"].source):
            # e and f then only bend the curve, and leave its slope at T alone.
            values["b"] += values["e"] * T + values["f"] * (T * T)
            del self.ranges["b"]
        values[derived] = (at_T - values[other] * factors[other] - rest) * (1 / factors[derived])
        if len(free) == 1 and not rest.gains:
            low, high = (round((end - shift) / factors[derived], 9) for end in limits)
            self.ranges[derived] = low, high

    def _frees_a(self, curved: bool) -> bool:
        """a is 0 beside a published b or τ, and where nothing can determine it, unless the user frees it."""
        said = self.said
        if held := [part for part in ("b", VALUE) if said[part].held is not None]:
            return len(held) == 2 or said["a"].source is not None
        if self.prior or curved or (self.spread > SAME_TEMPERATURE and said["a"].limited):
            return True
        # Each row away from the main isotherm gives n equations, for n (n − 1) slopes.
        fullest = max(isotherms(self.measured), key=len, default=[0.0])
        away = np.count_nonzero(np.abs(np.subtract(self.measured, fmean(fullest))) >= LEAST_SPREAD / 2)
        determined = self.spread >= LEAST_SPREAD and int(away) >= self.n - 1
        self.held_slope = self.spread > 0 and not determined
        return determined
