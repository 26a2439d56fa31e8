"""A workbook's results as plain data for scripts."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from pathlib import Path

from xlthermo.datasets.base import DataTable
from xlthermo.datasets.tie_lines import FittedLine
from xlthermo.domain import Fit, Kind, Pair, System
from xlthermo.fitting.liquid.results import Alternative, LiquidFit, Phase, TieLineFit
from xlthermo.models.activity import ParameterSet
from xlthermo.report import findings
from xlthermo.report.analysis.json_report import analyses_json, rankings_json
from xlthermo.report.choice import advice, recommended
from xlthermo.report.extraction.json_report import extractions_json
from xlthermo.report.literature import literature_json
from xlthermo.report.outcome import Outcome
from xlthermo.report.pairs import consistency_tests
from xlthermo.report.plain import Json, fields_of, identity, plain, view
from xlthermo.report.problems import noting_faults
from xlthermo.report.solubility.json_report import solids_json
from xlthermo.report.wording import labelled

# Keys that every fit of a kind has, though a failed one has no such fields.
_ABSENT: dict[Kind, Json] = {
    "lle": dict.fromkeys(("rmsd", "next_feed"))
    | dict.fromkeys(("tie_lines", "bubble_points", "azeotropes", "critical_points"), ()),
    "solubility": {"aapd": None, "points": (), "non_melting": None},
}
_FIT_KEYS: dict[str, str | None] = {"parameters": "parameter_table", "parameter_set": "parameters"}
_FIT_KEYS |= {"lines": "tie_lines", "left_out": "left_out_tie_lines"}
# Machinery, and what is given in other places.
_FIT_KEYS |= dict.fromkeys(("job", "predictor", "model", "tables", "pairs", "flashes", "extractions"))

view.register(ParameterSet, ParameterSet.matrices)
view.register(Alternative, partial(fields_of, parameter_set="parameters"))
view.register(Phase, partial(fields_of, extrapolated=None))


def workbook_json(outcome: Outcome, output: Path | str | None = None) -> Json:
    """One entry of "workbooks". `output` is the file that was written, if any."""
    problems, lists = list(outcome.problems), {key: list[Json]() for key in _LISTS}
    for key, build in _LISTS.items():
        with noting_faults(f'The JSON of "{key}"', problems):
            lists[key] = plain(list(build(outcome)))
    return {
        "path": str(outcome.study.path),
        "output": None if output is None else str(output),
        "problems": plain(problems),
        "lookups": plain(outcome.study.lookups),
        "advice": "\n".join(_advice(outcome)) or None,
        **lists,
    }


def _advice(outcome: Outcome) -> Iterator[str]:
    systems = outcome.by_system()
    for system, fits in systems:
        named = labelled(fits)
        words = " ".join([advice(named), *(fit.use for fit in recommended(named).values() if fit.use)])
        yield f"{' '.join(system.name.split())}: {words}" if len(systems) > 1 else words


def _fits(outcome: Outcome) -> list[Json]:
    entries: dict[int, Json] = {}
    for system, fits in outcome.by_system():
        taken, outliers = recommended(named := labelled(fits)), findings.outliers(system, fits)
        for label, fit in named.items():
            entry = entries[id(fit)] = view(fit) | {"label": label, "recommended": label in taken}
            if isinstance(fit, TieLineFit):
                entry["tie_lines"] = [view(one) | {"outlier": one.number in outliers} for one in fit.lines]
    return [entries[id(fit)] for fit in outcome.fits]


@view.register
def _fit(fit: Fit) -> Json:
    job, system = fit.job, fit.job.system
    entry: Json = identity(fit) | {"parameters": {}} | _ABSENT[fit.kind] | fields_of(fit, **_FIT_KEYS)
    entry |= {key: getattr(job, key) for key in ("optimizer", "seed", "literature_rmsd")}
    entry |= {key: getattr(system, key) for key in ("basis", "miscible_pairs")}
    entry |= {key: getattr(fit, key) for key in ("usable", "reasons", "warnings")}
    return entry | {
        "components": [component.name for component in system.components],
        "M": [component.M for component in system.components],
        "verdict": findings.verdict(fit),
        "empirical": findings.is_empirical(fit),
        "notes": [*system.notes, *fit.notes],
        "errors": {parameter.name: parameter.error for parameter in fit.parameters if not parameter.fixed},
    }


@view.register
def _liquid_fit(fit: LiquidFit) -> Json:
    entry = _fit(fit) | fields_of(fit.pairs, diagrams=None)
    entry["azeotropes"] = [
        {"components": _names(fit.job.system, one.pair), "heterogeneous": bool(one.liquids)}
        | fields_of(one, pair=None)
        for one in fit.pairs.azeotropes
    ]
    for table in fit.tables:  # tables may share a key
        entry[table.key] = [*entry.get(table.key, ()), *view(table)]
    return entry


@view.register
def _line(line: FittedLine) -> Json:
    return {"T": line.line.T, "weight": line.line.weight} | fields_of(line, line=None)


@view.register
def _table(table: DataTable) -> list[Json]:
    """A row holds its conditions, and each quantity as [measured, calculated]."""
    columns = {one.key: one.values for one in table.conditions}
    columns |= {one.key: tuple(zip(one.measured, one.calculated, strict=True)) for one in table.quantities}
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def _flashes(outcome: Outcome) -> Iterator[Json]:
    for fit in outcome.fits:
        for flashed in getattr(fit, "flashes", ()):
            yield identity(fit) | fields_of(flashed.feed, z="feed") | fields_of(flashed, feed=None)


def _consistency_tests(outcome: Outcome) -> Iterator[Json]:
    """A test that could not be made has only its reason."""
    keys = {"passed": "passed", "y_deviation": "in_y", "P_deviation": "in_P", "reason": "reason"}
    for system, fits in outcome.by_system():
        for series, test in consistency_tests(fits):
            level = {"T": None, "P": None} | {"T" if series.isothermal else "P": series.level}
            found = {key: getattr(test, name, None) for key, name in keys.items()}
            yield {"system": system.name, "components": _names(system, series.pair), **level, **found}


def _names(system: System, pair: Pair) -> list[str]:
    return [system.components[i].name for i in pair]


_LISTS: dict[str, Callable[[Outcome], Iterable[Json]]] = {
    "fits": _fits,
    "flashes": _flashes,
    "analyses": analyses_json,
    "rankings": rankings_json,
    "extractions": extractions_json,
    "consistency_tests": _consistency_tests,
    "solids": solids_json,
    "screenings": lambda outcome: map(fields_of, outcome.screenings),
    "literature": literature_json,
}
