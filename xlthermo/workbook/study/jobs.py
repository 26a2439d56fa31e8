"""Requests into jobs: each is vetted by its model, and each objection is put to its cell."""

from collections import defaultdict
from collections.abc import Hashable, Sequence

from xlthermo.domain import Bound, Component, Finding, Job, Objection, Placed, XlthermoError
from xlthermo.domain.names import quoted
from xlthermo.fitting.catalog import method_for, vet
from xlthermo.workbook.reading.tables import own_fault
from xlthermo.workbook.sheets import FITS, SYSTEMS
from xlthermo.workbook.study.components import ComponentRow
from xlthermo.workbook.study.requests import Request
from xlthermo.workbook.study.systems import system_of

_TYPED_IN_FITS = ("objective", "optimizer", "options")


def accept(requests: Sequence[Request]) -> dict[Request, bool]:
    """The requests whose models suit their systems, each with whether it runs: an error may stop it."""
    for substance in dict.fromkeys(s for r in requests if r.has_prior for s in r.source.substances):
        substance.look_up(["modified_unifac_groups"])
    lacking = defaultdict(list)
    for request in requests:
        for objection in _vet(request):
            if objection.lacking and (lacker := _substance(request, objection)):
                lacking[lacker].append(objection.field)
    for substance, attributes in lacking.items():
        substance.look_up(dict.fromkeys(attributes))
    for request in (request for request in requests if request.job.system is not system_of(request.source)):
        _vet(request)
    suited = set(filter(_suits, requests))
    served = {key for request in suited for key in (request.row, request.source, request.equation) if key}
    runs = {}
    for request in requests:
        row, source, equation = request.row, request.source, request.equation
        for_any = not row["System"] if row else not request.implied
        # An unsuited request is passed over only if its row, or its system, still gives some other fit.
        # Where an error hides a system's data, the defaults may do so once it is mended.
        spared = source in served or (row in served if row else source.refused)
        if request in suited or not for_any or not spared:
            for objection in request.objections:
                _report(request, objection)
            runs[request] = not (request.touched or _errors(request))
        # A typed equation that is faulty, or that serves some system, passes over the others in silence.
        elif not (source.refused or (equation and (equation in served or equation.faults))):
            _pass_over(request)
    return runs | dict.fromkeys(_companions(runs), False)


def _vet(request: Request) -> list[Objection]:
    job = request.job = request.job_for(system_of(request.source))
    try:
        request.objections = vet(job)
    except Exception as error:  # one bad system must not stop the others
        request.objections = [] if request.touched else [Objection(job, "model", own_fault(error))]
    return request.objections


def _errors(request: Request) -> list[Objection]:
    """What the model lacks comes first."""
    return sorted((o for o in request.objections if o.severity == "error"), key=lambda o: not o.lacking)


def _suits(request: Request) -> bool:
    """A model suits a system that has the properties it needs, and data or else parameters for it."""
    faults = {error.field for error in _errors(request)}
    if any(objection.lacking for objection in request.objections):
        return False
    if not request.source.measured:
        return bool(request.bounds or not faults)
    has_data = request.job.system.tie_lines or "solubility" in request.source.measured
    return faults != {"tie_lines"} if has_data else faults.isdisjoint(("tie_lines", "objective"))


def _substance(request: Request, objection: Objection) -> ComponentRow | None:
    name = objection.subject.name if isinstance(objection.subject, Component) else None
    return next((s for s in request.source.substances if s.component.name == name), None)


def _companions(runs: dict[Request, bool]) -> list[Request]:
    """Those that are fitted jointly with a job that was stopped: without it, theirs would be another fit."""
    groups = {} if all(runs.values()) else {request: _group(request.job) for request in runs}
    stopped = {group: request.source for request, group in groups.items() if group and not runs[request]}
    waiting = {r: r.row for r, group in groups.items() if runs[r] and group in stopped and r.row}
    for request, row in waiting.items():
        other = quoted(stopped[groups[request]].name)
        row.warn("Options", f"This joint fit waits until the errors of {other} are mended.")
    return list(waiting)


def _group(job: Job) -> Hashable:
    try:
        key = method_for(job).group(job)
    except (XlthermoError, LookupError):  # its settings cannot be read, which has been reported
        return None
    return None if key is None else (job.model, key)


def _pass_over(request: Request) -> None:
    """Say why a model is skipped. A default goes in silence, unless the user began to type its properties."""
    first = _errors(request)[0]
    message = f"{request.model} is skipped for {quoted(request.source.name)}. {first.message}"
    substance = _substance(request, first)
    if request.row:
        request.row.warn("Model", f"{message} {substance.not_found if substance else ''}".strip())
    elif request.equation:
        request.equation.warn("Equation", message, cause=f"{request.model} skipped")
    elif substance and any(substance.row[column.name] is not None for column in request.properties):
        substance.report("warning", first.field, message)


def _report(request: Request, objection: Objection) -> None:
    source, row, subject, field = request.source, request.row, objection.subject, objection.field
    severity, message = objection.severity, objection.message
    of_system = subject is request.job.system
    in_fits = not of_system and field in _TYPED_IN_FITS
    if substance := _substance(request, objection):
        substance.report(severity, field, f"{message} {substance.not_found if objection.lacking else ''}")
    elif request.equation and request.equation.faults:
        return  # its own cell has the error
    elif request.incomplete and not in_fits and not isinstance(subject, Bound):
        return  # where rows are missing because of an error, a complaint about too few would mislead
    elif isinstance(subject, Placed) and not of_system:
        source.row.log.add(Finding.at(subject, field, severity, message))
    elif not row or (of_system and SYSTEMS.column_of(field)):
        source.row.report(severity, (of_system and SYSTEMS.column_of(field)) or "System", message)
    elif (column := FITS.column_of(field) or "Model") not in row.faults:
        named = row["System"] or in_fits or quoted(source.name) in message
        row.report(severity, column, message if named else f"{quoted(source.name)}: {message}")
