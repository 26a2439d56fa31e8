"""The rows of the Screening sheet. Their names need no row on Components, but one there wins."""

from collections.abc import Iterator, Sequence

from xlthermo import properties
from xlthermo.domain import Component, Screening, XlthermoError
from xlthermo.domain.names import name_key, plain, quoted
from xlthermo.screening.measured import identity
from xlthermo.screening.prediction import is_predictable, with_groups
from xlthermo.screening.solvents import named
from xlthermo.workbook.limits import SCREENINGS, SOLVENTS
from xlthermo.workbook.reading.tables import Row
from xlthermo.workbook.study.records import record
from xlthermo.workbook.validating.schemas import validate


def read_screenings(
    rows: list[Row], own: Sequence[Component], measured: set[Component]
) -> Iterator[Screening]:
    """`measured` are the components that have tie lines, and so can do without groups."""
    if len(rows) > SCREENINGS.most:
        rows[SCREENINGS.most].error("Carrier", SCREENINGS.refusal("This row"))
        return
    validate(rows)
    for row in (row for row in rows if not row.faults):
        lines = row.entries["Solvents"].cell.lines if "Solvents" in row.entries else ()
        listed = (name.strip() for name in plain(";".join(lines) or row.typed("Solvents")).split(";"))
        names = {name_key(name): name for name in listed if name}.values()
        if len(names) > SOLVENTS.most:
            row.error("Solvents", SOLVENTS.refusal("This list"))
            continue
        exempt = {identity(component) for component in measured}
        typed = [with_groups(named(name, own)) for name in (row["Carrier"], row["Solute"], *names)]
        carrier, solute, *solvents = typed
        for column, component in zip(("Carrier", "Solute", *["Solvents"] * len(names)), typed, strict=True):
            _report_unknown(row, column, component, identity(component) in exempt)
        if identity(carrier) == identity(solute):
            row.error("Solute", "The solute is the carrier itself. Type what is to be extracted from it.")
        for solvent in solvents:
            if identity(solvent) in (identity(carrier), identity(solute)):
                row.warn("Solvents", f"{quoted(solvent.name)} is the carrier or the solute, and is left out.")
        if not row.faults:
            yield record(row, carrier=carrier, solute=solute, solvents=tuple(solvents))


def _report_unknown(row: Row, column: str, component: Component, measured: bool) -> None:
    """A solvent costs only its own prediction. A feed that nobody knows, or has measured, is an error."""
    if is_predictable(component) or (measured and column == "Solvents"):
        return
    cause, known = f"M or the modified UNIFAC groups of {quoted(component.name)} are not known.", True
    try:
        properties.identify(component)
    except XlthermoError as error:
        cause, known = str(error), bool(component.place)
    remedy = "You can give its CAS, or its M and modified UNIFAC groups, on the Components sheet."
    if column == "Solvents":
        parted = " Part names by semicolons." if " " in component.name and not known else ""
        row.warn(column, f"{cause} It gets no prediction.{parted} {remedy}")
    elif known or measured:
        row.warn(column, f"{cause} So only solvents with tie lines get a result. {remedy}")
    else:
        row.error(column, f"{cause} {remedy}")
