"""The analyses as plain values. What does not exist is None, and `reasons` say why."""

from collections.abc import Collection, Sequence

from xlthermo.analysis import Isotherm, SystemAnalysis
from xlthermo.analysis.binodal import PlaitPoint
from xlthermo.analysis.candidates import Candidate
from xlthermo.analysis.distribution import ratios, uncertainties, zeros
from xlthermo.analysis.lines import Missing
from xlthermo.analysis.lser import Lser
from xlthermo.analysis.ranking import Ranking
from xlthermo.analysis.reliability import StraightLine
from xlthermo.domain import Fit
from xlthermo.report import findings
from xlthermo.report.analysis.constructions import model_plait_points
from xlthermo.report.outcome import Outcome
from xlthermo.report.plain import Json, fields_of, plain, view
from xlthermo.report.wording import labelled


def analyses_json(outcome: Outcome) -> list[Json]:
    return plain([_system(analysis, outcome.fits_of(analysis.system)) for analysis in outcome.analyses])


def rankings_json(outcome: Outcome) -> list[Json]:
    return plain(outcome.analysis.rankings if outcome.analysis else ())


def _system(analysis: SystemAnalysis, fits: Sequence[Fit]) -> Json:
    lines, outliers = analysis.system.tie_lines, findings.outliers(analysis.system, fits)
    figures, errors = [ratios(line.phases) for line in lines], [*map(uncertainties, lines)]
    isotherms = [
        {"T": one.T, "tie_lines": one.numbers, **_constructions(one, outliers & {*one.numbers})}
        | {"model_plait_points": model_plait_points(labelled(fits), one.T)}
        | {"cloud_distances": list(one.cloud_distances.values()) or None}
        for one in analysis.isotherms
    ]
    return (
        {"system": analysis.system.name, "basis": analysis.system.basis, "isotherms": isotherms}
        | {"D": [own[:2] for own in figures], "D_uncertainty": [own[:2] for own in errors]}
        | {"S": [own[2] for own in figures], "S_uncertainty": [own[2] for own in errors]}
        | {"remarks": [zeros(line) or None for line in lines], **_constructions(analysis, outliers)}
    )


def _constructions(source: SystemAnalysis | Isotherm, outliers: Collection[int]) -> Json:
    results = {"plait_point": source.plait_point, **source.tests}
    entry: Json = dict.fromkeys(("plait_point_rough", *results))
    for key, result in results.items():
        if isinstance(result, PlaitPoint):
            entry |= {key: result.x, "plait_point_rough": result.rough}
        elif isinstance(result, StraightLine):
            entry[key] = fields_of(result, numbers=None, x=None, y=None) | {"outliers": sorted(outliers)}
    return entry | {"reasons": {key: one.reason for key, one in results.items() if isinstance(one, Missing)}}


@view.register
def _ranking(ranking: Ranking) -> Json:
    names = {"carrier": ranking.carrier.name, "solute": ranking.solute.name, "basis": "mass"}
    return fields_of(ranking, groupings=None) | names


@view.register
def _candidate(one: Candidate) -> Json:
    names = {"system": one.system.name, "solvent": one.solvent, "reason": one.reason}
    level = {name: one.level and getattr(one.level, name) for name in ("S", "D2", "loss")}
    return fields_of(one, min_S=None, extractions=None, level=None) | names | level


@view.register
def _lser(lser: Lser) -> Json:
    entry = {"name": lser.relation.name, "equation": lser.relation.equation, "notes": lser.notes}
    if isinstance(lser.fit, Missing):
        return entry | {"coefficients": None, "reason": lser.fit.reason}
    named = {name: {"value": value, "error": error} for name, (value, error) in lser.fit.coefficients.items()}
    derived = {"coefficients": named, "predictive": lser.fit.predictive}
    return entry | fields_of(lser.fit, observations=None) | derived
