"""The sheet that names each mixture, and that of its tie lines."""

from dataclasses import replace
from functools import partial

from xlthermo.domain import System, TieLine, columns
from xlthermo.domain.columns import COMPONENT_NUMBERS, FIRST_NUMBERS, P, T, number, share, sheet, switch, text
from xlthermo.domain.declaration import LLE, SOLID, InputColumn

PHASES = ("I", "II")
_PHASE_MARKS = (
    dict.fromkeys(("phaseiii", "iii", "'''"), "III")
    | dict.fromkeys(("phaseii", "ii", "''", "org", "organic", "organicphase", "extract"), "II")
    | dict.fromkeys(("phasei", "i", "'", "aq", "aqueous", "aqueousphase", "raffinate"), "I")
)
_component = partial(text, names="Components")
_FURTHER = "A further solvent, solute or impurity."


def _uncertainty(of: InputColumn) -> InputColumn:
    assert of.quantity
    help = f"Standard uncertainty of every {of.name}, for the tables of a paper."
    column = columns.uncertainty(of, f"{of.name}_uncertainty")
    quantity = replace(of.quantity.differences, default=of.unit)
    return replace(column, help=help, quantity=quantity, shown=of.shown, maybe_own=True)


SYSTEMS = sheet(
    "Systems|System",
    "One row for each mixture. Columns of your own, such as an applied field, become its conditions.",
    text(
        "System|System name",
        "Any name. The other sheets refer to it.",
        required=True,
        unique=True,
        field="name",
    ),
    _component("Component 1", "The carrier (water), or the supercritical fluid.", required=True),
    _component("Component 2", "The solute, or the solid.", required=True),
    _component("Component 3", "The solvent. Blank for two components.", shown=LLE),
    *(
        _component(f"Component {k}", _FURTHER, shown=(), maybe_own=k not in FIRST_NUMBERS)
        for k in COMPONENT_NUMBERS[3:]
    ),
    replace(T, help="Temperature. For °C, change the header: T [°C].", shown=LLE),
    text(
        "Basis",
        "What the compositions are: fractions, or per cent. Blank: mole.",
        choices=("mass", "mole", "mass %", "mole %"),
        shown=LLE,
    ),
    text(
        "Miscible pairs|Miscible pair",
        "Pairs that mix in all proportions, such as: 1-2, 2-3. No consistent fit splits them. "
        "Blank: unknown.",
        shown=LLE,
    ),
    switch("Three liquids", "yes if three liquids can coexist. Blank: no.", shown=LLE),
    replace(
        columns.BOILING_P,
        name="Boiling at",
        help="A pressure at which to find the azeotropes, and the heat of getting the solvent back.",
        aliases=(),
        field="boiling_at",
    ),
    _uncertainty(T),
    _uncertainty(replace(P, shown=SOLID)),
    text("Salt", "A salt that was added. The fit is then on a salt-free basis.", shown=()),
    text("Source", "Where the data comes from."),
    switch(
        "All sheets",
        "yes for all of this system's result sheets: analysis, details and the live calculator.",
        maybe_own=True,
    ),
    switch(
        "Word file",
        "yes to get the Paper sheet and its figures as a Word file, when you drop the saved workbook "
        "on the xlthermo shortcut.",
        maybe_own=True,
    ),
    columns.CHECKED,
    record=System,
)

_THIRD = "Fraction of component {} in a third liquid. Blank for an ordinary tie line."
TIE_LINES = sheet(
    "Tie lines|Tie line",
    "One row for each pair of liquids in equilibrium. Phase I is rich in the carrier.",
    columns.SYSTEM,
    T,
    *(column for phase in PHASES for column in columns.fractions(phase, f"in phase {phase}", "phases")),
    *(
        share(f"III {k}", _THIRD.format(k), field="third", shares=("III", k), maybe_own=True)
        for k in COMPONENT_NUMBERS
    ),
    *(share(f"{phase} salt", f"Fraction of the salt in phase {phase}. Blank: 0.") for phase in PHASES),
    share("III salt", "Fraction of the salt in a third liquid. Blank: 0.", maybe_own=True),
    number(
        "Weight", "Multiplies the squared deviations of this row. Blank: 1.", 0, 1e9, usual=100, shown=LLE
    ),
    share(
        "Uncertainty",
        "Standard uncertainty of every fraction in this row. The objective likelihood uses it; "
        "the others do with uncertainties=yes.",
        "u(x)",
        "u(w)",
    ),
    *(column for phase in PHASES for column in columns.fraction_uncertainties(phase)),
    switch("Leave out", "yes keeps this row out of the fits.", field="left_out", shown=LLE),
    text(
        "Sample",
        "Give replicates one label: at one T, they are averaged. Blank: a tie line of its own.",
        shown=LLE,
        maybe_own=True,
    ),
    carried=("System",),
    record=TieLine,
    attribute="tie_lines",
    kind="lle",
    marks=_PHASE_MARKS,
)
