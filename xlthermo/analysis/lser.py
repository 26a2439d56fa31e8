"""Linear solvation energy relationships: log10 of the maximum S, regressed on the solvents' descriptors."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import filterfalse
from statistics import mode

import numpy as np
from more_itertools import map_reduce

from xlthermo.analysis.candidates import TEMPERATURE, Candidate
from xlthermo.analysis.lines import Missing
from xlthermo.analysis.regression import Regression, once_each, regress, varies
from xlthermo.domain import Component
from xlthermo.domain.composition import Array
from xlthermo.domain.temperature import SAME_TEMPERATURE

REFERENCE_T = 298.2
# Variance inflation factors: past the first a coefficient means little, past the second nothing.
_ENTANGLED, _COLLINEAR = 10.0, 1e4
_NOTHING = {"", "0", "0.0", "0 %", "-", "no", "none", "no salt", "off"}
_POWERS = {"epsilon": 1, "nD": 2}  # these enter by Kirkwood's function of that power


@dataclass(frozen=True)
class Relation:
    """`coefficients` go by the header of their descriptor, or by T."""

    name: str
    equation: str
    coefficients: Mapping[str, str]

    def terms(self, solvent: Component) -> dict[str, float]:
        """Of the descriptors that the solvent has."""
        values = {own: getattr(solvent, own.replace("*", "_star"), None) for own in self.coefficients}
        return {
            own: (x ** _POWERS[own] - 1) / (2 * x ** _POWERS[own] + 1) if own in _POWERS else x
            for own, x in values.items()
            if x is not None
        }

    def lacking(self, solvent: Component) -> str:
        return ", ".join(own for own in self.coefficients if own not in (*self.terms(solvent), "T"))


_KAMLET = "log S = log S0 + s (π* + d δ) + a α + b β"
_KATRITZKY = "log S = log S0 + a ETN + b (ε − 1)/(2ε + 1) + c (n² − 1)/(2n² + 1) + d T/298.2"
RELATIONS = (
    Relation("Kamlet", _KAMLET, {"pi*": "s", "delta": "s·d", "alpha": "a", "beta": "b"}),
    Relation("Katritzky", _KATRITZKY, {"ETN": "a", "epsilon": "b", "nD": "c", "T": "d"}),
)


@dataclass(frozen=True)
class Prediction:
    """log S of an unmeasured solvent, with the standard error of a new measurement of it."""

    solvent: str
    T: float | None
    log_S: float
    error: float
    extrapolated: bool


@dataclass(frozen=True)
class LserFit:
    """`coefficients` are (value, standard error) by name. Errors are in log S; `baseline` is the
    leave-one-out error of no regression at all, the other solvents' mean. `observations` are the solvent, T,
    and log S as measured, as fitted, and as predicted from the other solvents (NaN if they cannot)."""

    coefficients: Mapping[str, tuple[float, float]]
    R2: float
    deviation: float
    leave_one_out: float | None
    baseline: float
    observations: tuple[tuple[str, float, float, float, float], ...]
    predictions: tuple[Prediction, ...]

    @property
    def predictive(self) -> bool:
        return self.leave_one_out is not None and self.leave_one_out < self.baseline


@dataclass(frozen=True)
class Lser:
    relation: Relation
    fit: LserFit | Missing
    notes: tuple[str, ...] = ()


def lsers(field: Sequence[Candidate], components: Sequence[Component]) -> tuple[Lser, ...]:
    """Each relation for which a solvent has a descriptor. `components` may hold solvents to predict."""
    pure = [candidate for candidate in field if len(candidate.system.components) == 3]
    solvents = {candidate.solvent: candidate.system.components[2] for candidate in pure}
    unmeasured = [component for component in components if component.name not in solvents]
    relations = (relation for relation in RELATIONS if any(map(relation.terms, solvents.values())))
    return tuple(_lser(relation, [c for c in pure if c.max_S], unmeasured) for relation in relations)


def _lser(relation: Relation, field: list[Candidate], unmeasured: list[Component]) -> Lser:
    by_lack = map_reduce(field, lambda candidate: relation.lacking(candidate.system.components[2]))
    field, notes = by_lack.pop("", []), []
    for wanted, own in by_lack.items():
        notes.append(f"Left out for want of {wanted}: {'; '.join(dict.fromkeys(c.solvent for c in own))}.")
    if treated := _treated(field):
        notes.append(f"Left out, as measured under added conditions: {'; '.join(treated)}.")
    fit = _fit(relation, [c for c in field if c.system.name not in treated], unmeasured, notes)
    return Lser(relation, fit, tuple(notes))


def _treated(field: Sequence[Candidate]) -> list[str]:
    """The systems with an added salt or field, which no descriptor tells of.

    Besides a salt, a condition is such a treatment if some solvent was measured with and without it.
    """

    def added(candidate: Candidate) -> set[str]:
        return {name for name, value in candidate.conditions.items() if str(value).casefold() not in _NOTHING}

    treatments = {name for candidate in field for name in added(candidate) if name.casefold() == "salt"}
    for sets in map_reduce(field, lambda candidate: candidate.solvent, added).values():
        treatments |= set.union(*sets) - set.intersection(*sets) - {TEMPERATURE}
    return list(dict.fromkeys(candidate.system.name for candidate in field if added(candidate) & treatments))


def _fit(
    relation: Relation, field: list[Candidate], unmeasured: list[Component], notes: list[str]
) -> LserFit | Missing:
    """It adds to the `notes`."""
    solvents, T = np.array([c.solvent for c in field]), np.array([c.T for c in field], float)
    count, terms = len(set(solvents)), [relation.terms(c.system.components[2]) for c in field]
    values = {own: np.array([row[own] for row in terms]) for own in relation.coefficients if own != "T"}
    columns = {own: column for own, column in values.items() if count < 3 or varies(column)}
    if constant := [own for own in values if own not in columns]:
        notes.append(f"The same in every solvent, so not in the fit: {', '.join(constant)}.")
    if count and np.ptp(T) > SAME_TEMPERATURE:
        if "T" in relation.coefficients:
            columns["T"] = T / REFERENCE_T
        else:
            notes.append("The temperatures differ, and this equation has no term for them.")
    if count < len(field):
        notes.append("A solvent that was measured several times counts once: its rows share one weight.")
    # One solvent more than coefficients leaves something to estimate the errors from. The term in T
    # takes no solvent if one was measured at several temperatures.
    repeated = "T" in columns and any(np.ptp(T[solvents == own]) > SAME_TEMPERATURE for own in solvents)
    names = ["log S0", *(relation.coefficients[own] for own in columns)]
    if count < (needed := len(names) + 1 - repeated):
        return Missing(f"Too few solvents: {len(names)} coefficients need {needed}, and there are {count}.")
    design, y = np.column_stack([np.ones(len(T)), *columns.values()]), np.log10([c.max_S or 1 for c in field])
    # The variance inflation factor is 1/(1 − R²) of a term's regression on the others.
    others = (regress(np.delete(design, k, 1), design[:, k], solvents) for k in range(1, len(names)))
    R2 = {own: fit.R2 or 0 for own, fit in zip(columns, others, strict=True)}
    if collinear := ", ".join(own for own in R2 if R2[own] > 1 - 1 / _COLLINEAR):
        cause = f"These solvents are collinear in {collinear}: the effects cannot be told apart."
        return Missing(f"{cause} Add solvents of other families.")
    if entangled := ", ".join(own for own in R2 if R2[own] > 1 - 1 / _ENTANGLED):
        notes.append(f"Nearly collinear, so their coefficients mean little one by one: {entangled}.")
    if (fit := regress(design, y, solvents)).R2 is None or len(constant) == len(values):
        return Missing("The solvents do not differ in S, or in any descriptor.")

    usual_T = mode(T.tolist()) if "T" in columns else None
    predictions, farthest = [], np.einsum("pi,ij,pj->p", design, fit.shape, design).max()
    for solvent in filterfalse(relation.lacking, unmeasured):
        known = relation.terms(solvent) | {"T": (usual_T or 0) / REFERENCE_T}
        row = np.array([1, *map(known.get, columns)])
        outside = bool(row @ fit.shape @ row > farthest) or any(known[k] != values[k][0] for k in constant)
        error = float(np.sqrt(fit.deviation**2 + row @ fit.covariance @ row))
        predictions.append(Prediction(solvent.name, usual_T, float(row @ fit.coefficients), error, outside))

    unseen, means = _leave_one_out(design, y, solvents), _leave_one_out(design[:, :1], y, solvents)
    if alone := dict.fromkeys(solvents[np.isnan(unseen)].tolist()):
        notes.append(f"The others cannot predict {'; '.join(alone)}, on which a coefficient rests.")
    weights = once_each(solvents) * (np.isfinite(unseen) | (len(alone) == count))
    error, baseline = np.sqrt(np.nan_to_num(y - [unseen, means]) ** 2 @ weights / weights.sum()).tolist()
    return LserFit(
        _coefficients(names, fit),
        fit.R2,
        fit.deviation,
        error if len(alone) < count else None,
        baseline,
        tuple(zip(*(own.tolist() for own in (solvents, T, y, y - fit.residuals, unseen)), strict=True)),
        tuple(sorted(predictions, key=lambda prediction: -prediction.log_S)),
    )


def _leave_one_out(design: Array, y: Array, solvents: np.ndarray) -> Array:
    """Each solvent, at all its temperatures, as predicted from the others; NaN where they cannot."""
    unseen, root = np.full(len(y), np.nan), np.sqrt(once_each(solvents))
    for own in solvents == np.unique(solvents)[:, None]:
        coefficients, _, rank, _ = np.linalg.lstsq((design * root[:, None])[~own], (y * root)[~own], 1e-10)
        if rank == design.shape[1]:
            unseen[own] = design[own] @ coefficients
    return unseen


def _coefficients(names: Sequence[str], fit: Regression) -> dict[str, tuple[float, float]]:
    named = dict(zip(names, zip(fit.coefficients.tolist(), fit.errors.tolist(), strict=True), strict=True))
    if "s" in named and "s·d" in named and abs(s := named["s"][0]) > 1e-9:
        # Kamlet's d is a ratio of two fitted coefficients; its error follows from their covariance.
        d, slopes = named["s·d"][0] / s, np.zeros(len(names))
        slopes[[names.index("s"), names.index("s·d")]] = -d / s, 1 / s
        named["d"] = d, float(np.sqrt(slopes @ fit.covariance @ slopes))
    return named
