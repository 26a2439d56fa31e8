"""Which models are asked for on which systems, by Fits or by default, with their bounds and questions."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from difflib import get_close_matches

from xlthermo.datasets.registry import KINDS
from xlthermo.domain import Job, Objection, System
from xlthermo.domain.declaration import InputColumn, InputSheet
from xlthermo.domain.names import name_key, plain, quoted, word_key
from xlthermo.fitting.catalog import DEFAULT_MODELS, MODEL_KINDS
from xlthermo.models.activity import MODELS
from xlthermo.models.correlations.expression import parse
from xlthermo.workbook.limits import JOBS
from xlthermo.workbook.reading.tables import InputTable, Row
from xlthermo.workbook.sheets import BOUNDS, COMPONENTS, EQUATIONS, EXTRACTION, FEEDS, FITS, TIE_LINES
from xlthermo.workbook.sheets.requests import MODEL
from xlthermo.workbook.study.records import record
from xlthermo.workbook.validating.bounds import check_bounds
from xlthermo.workbook.validating.schemas import validate
from xlthermo.workbook.validating.systems import InputSystem, InputSystems

_FLASHING = {model.name: model for model in MODELS}
_NEXT_OPTION = re.compile(r";|,? (?=[^\W\d][\w-]*=)|,(?=[^\W\d][\w-]*=)")


@dataclass(eq=False)
class Request:
    """A model for a system. `row` is the row of Fits that asks for it; None for a default.

    It is `implied` where fixed parameters or a question name the model, though Fits has no rows.
    `equation` is the row of Equations that defines the model, if one does. Vetting gives the rest.
    """

    source: InputSystem
    model: str
    row: Row | None
    bounds: list[Row]
    equation: Row | None
    implied: bool = False
    job: Job = field(init=False)
    objections: list[Objection] = field(init=False)

    @property
    def questions(self) -> list[Row]:
        """The rows of Feeds and Extraction that it answers."""
        meant = (self.model, None) if self.model in _FLASHING else (self.model,)
        return [row for row in questions_of(self.source) if row["Model"] in meant]

    def job_for(self, system: System) -> Job:
        return replace(
            record(self.row, system=system) if self.row else Job(system, self.model),
            bounds=tuple(record(row) for row in self.bounds if not row.faults),
            feeds=tuple(record(row) for row in self.questions if row.sheet is FEEDS),
            duties=tuple(record(row) for row in self.questions if row.sheet is EXTRACTION),
            equation=self.equation.typed("Equation") if self.equation else "",
        )

    @property
    def properties(self) -> list[InputColumn]:
        """Those that the model needs, or uses where they are given."""
        needs = _FLASHING[self.model].needs if self.model in _FLASHING else ()
        return [c for c in COMPONENTS.columns if self.model in c.used_by or c.field in needs]

    @property
    def has_prior(self) -> bool:
        """Whether it is a likelihood fit, whose prior comes from the components' groups."""
        likelihood = not self.row or self.row["Objective"] in (None, "likelihood")
        return likelihood and self.model in _FLASHING and "lle" in self.source.measured

    @property
    def incomplete(self) -> bool:
        """Whether an error hides some of its measurements or bounds."""
        return self.source.refused or any(row.faults for row in self.bounds)

    @property
    def touched(self) -> bool:
        """Whether an error that was already reported touches it."""
        unfit = any(c.field in s.faults for s in self.source.substances if s.faults for c in self.properties)
        return self.incomplete or unfit or any(row and row.faults for row in (self.row, self.equation))


def _serves(model: str, source: InputSystem, measured: bool = False) -> bool:
    """Whether the model is of the system's kind. Activity models also serve every registered kind."""
    sheets = [sheet for sheet in source.rows if sheet.measures or not measured]
    registered = model in _FLASHING and any(kind.sheet in sheets for kind in KINDS)
    boils = model in _FLASHING and not measured and "lle" in source.kinds  # Boiling at is a question too
    return registered or boils or any(sheet.kind == MODEL_KINDS.get(model, "solubility") for sheet in sheets)


def questions_of(source: InputSystem) -> list[Row]:
    return source.sound(FEEDS) + source.sound(EXTRACTION)


def requests(tables: Mapping[InputSheet, InputTable], systems: InputSystems) -> list[Request]:
    fits, equations, bounds = tables[FITS], _equations(tables[EQUATIONS].rows), defaultdict(list)
    check_bounds(tables[BOUNDS].rows)
    systems.owners(tables[BOUNDS].rows, hold_back=True)
    meant = ""
    for row in tables[BOUNDS].rows:
        meant = _model_meant(row) if row.typed("Model") else meant
        bounds[name_key(row.typed("System")), meant].append(row)
    largest = max((len(source.substances) for source in systems), default=0)

    def request(source: InputSystem, model: str, row: Row | None = None) -> Request:
        # A row for every system passes over those that are too small to have its pair.
        general = [one for one in bounds["", model] if not len(source.substances) < _highest(one) <= largest]
        own = bounds[name_key(source.name), model]
        return Request(source, model, row, general + own, equations.get(model))

    def defaults(source: InputSystem) -> Iterator[Request]:
        named = {row["Model"] for row in questions_of(source)}
        flashing = _FLASHING if "lle" in source.kinds and TIE_LINES not in source.rows else ()
        usual = [model for model in (*DEFAULT_MODELS, *equations) if _serves(model, source, measured=True)]
        for one in (request(source, model) for model in dict.fromkeys((*usual, *flashing))):
            fixed = any(row["Fixed"] for row in one.bounds)
            one.implied = one.model in flashing and (one.model in named or fixed)
            if one.implied or one.model in usual:
                yield one

    validate(fits.rows)
    found: list[Request] = []
    owners = systems.owners(fits.rows)
    for row in fits.rows:
        row.given["options"] = _options(row)
        found += (request(source, row["Model"], row) for source in _suited(row, owners.get(row), systems))
        JOBS.check(len(found), "This workbook")
    for source in systems if not fits.rows and not fits.broken else ():
        found += defaults(source)
        JOBS.check(len(found), "This workbook")
    return found


def _suited(row: Row, named: InputSystem | None, systems: InputSystems) -> list[InputSystem]:
    if not (model := row["Model"]) or "System" in row.faults:
        return []
    data = "tie lines" if MODEL_KINDS.get(model) == "lle" else "solubilities"
    suited = [named] if named else [s for s in systems if not row["System"] and _serves(model, s)]
    if named and named.kinds and not _serves(model, named):
        message = f"{model} is a model for {data}, and {quoted(named.name)} has none."
        row.error("Model", f"{message} Choose another model.")
    elif not (suited or row.faults) and systems.complete:
        message = f"{model} suits no system: none has {data}."
        row.error("Model", f"{message} Choose another model, or delete this row.")
    return suited if row["Model"] else []


def _model_meant(row: Row) -> str:
    """A misspelled model still holds back the fits that its bound was meant for."""
    names = {name.casefold(): name for name in row.sheet["Model"].choices}
    close = get_close_matches(row.typed("Model")[:40].casefold(), names) if not row["Model"] else ()
    return names[close[0]] if close else row["Model"] or ""


def _highest(row: Row) -> int:
    """The higher number of the pair that a bound names; 0 if it names none."""
    pair = re.search(r"(\d)\D?(\d)", row.typed("Parameter").partition("@")[0])
    return int(max(pair.groups())) if pair else 0


def _options(row: Row) -> dict[str, str]:
    options: dict[str, str] = {}
    for setting in _NEXT_OPTION.split(re.sub(" ?= ?", "=", plain(row["Options"] or ""))):
        name, _, value = (part.strip(" ,") for part in setting.partition("="))
        name = re.sub("[- ]", "_", name.casefold())
        if setting.strip() and not (name and value):
            remedy = "Type options like this: effort=quick; particles=200."
            row.error("Options", f"The option {quoted(setting.strip())} is not name=value. {remedy}")
        elif name and options.setdefault(name, value) != value:
            row.error("Options", f"The option {quoted(name)} is given twice. Keep one.")
    return options


def _equations(rows: list[Row]) -> dict[str, Row]:
    """The rows of Equations by name, sound or not. A name that is typed twice is at fault in both."""
    validate(rows)
    built_in = {word_key(name) for name in (*MODEL.choices, *(MODEL.spellings or ()))}
    found: dict[str, Row] = {}
    for row in rows:
        name = row.typed("Name")
        if row["Equation"]:
            with row.judging("Equation"):
                parse(row["Equation"])
        if word_key(name) in built_in:
            row.error("Name", f"{quoted(name)} is the name of a built-in model. Call yours something else.")
        elif name and found.setdefault(word_key(name), row) is not row:
            found[word_key(name)].faults.add("Name")
            if row["Name"]:
                row.error("Name", f"{quoted(name)} is a name above, but for its punctuation. Rename one.")
    return {row.typed("Name"): row for row in found.values()}
