"""Where the documented JSON of solids is not just the results' own fields."""

from xlthermo.datasets.solubilities import Solubilities
from xlthermo.domain import Fit
from xlthermo.fitting.solid.diagnosis import crossovers, dissolutions
from xlthermo.fitting.solid.results import Isotherm, SolubilityFit
from xlthermo.report.outcome import Outcome
from xlthermo.report.plain import Json, fields_of, view
from xlthermo.report.solubility.solid import Solid

view.register(Isotherm, lambda isotherm: fields_of(isotherm, values=None) | isotherm.values)


@view.register
def _fit(fit: SolubilityFit) -> Json:
    """A kij or lij that varies is a list, with one value for each of `isotherms`."""
    entry: Json = view.dispatch(Fit)(fit)
    named: Json = entry.pop("matrices") or {}
    for parameter in () if named else fit.parameters:
        name, at, _ = parameter.name.partition("@")
        each = [own.values[name] for own in fit.isotherms if at and name in own.values]
        named |= {name: each} if each else {parameter.name: parameter.value}
    named |= {"kappa1": fit.kappa1[1].value} if fit.kappa1 else {}
    data = Solubilities(fit.job.system)
    found = {"measured": crossovers(data), "calculated": crossovers(data, fit.model.solubility)}
    crossings = [
        {"T": T} | {key: None if isinstance(P[T], str) else P[T] for key, P in found.items()}
        for T in found["measured"]
    ]
    return entry | {"parameters": named, "flags": fit.warnings, "crossovers": crossings}


def solids_json(outcome: Outcome) -> list[Json]:
    solids = (Solid(system, fits) for system, fits in outcome.by_system("solubility"))
    return [
        {"system": s.system.name, "solvation": s.solvation(), "dissolution": dissolutions(s.data)}
        for s in solids
    ]
