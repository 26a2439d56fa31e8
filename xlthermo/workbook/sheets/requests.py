"""The sheets that say what to work out: fits, their bounds, flashes, extractions and screenings."""

from dataclasses import replace
from functools import partial

from xlthermo.domain import TIE_LINE_MODEL, Bound, Duty, Feed, Job, Screening, columns
from xlthermo.domain.columns import SYSTEM, T, fractions, number, positive, sheet, switch, text
from xlthermo.domain.declaration import LLE
from xlthermo.domain.units import ENERGY, FLOW, FRACTION
from xlthermo.fitting import MODEL_KINDS
from xlthermo.models.activity import MODELS
from xlthermo.regression.optimizers import OPTIMIZER_NAMES
from xlthermo.workbook.limits import STAGES

PER_KELVIN = "1/K"
_SPELLINGS = {alias: model.name for model in MODELS for alias in model.aliases}
MODEL = text("Model", "The model.", required=True, choices=tuple(MODEL_KINDS), spellings=_SPELLINGS)
_RMSD = "A published RMSD, as a fraction, to show beside this fit's."
_any_system = partial(replace, SYSTEM, required=False)
_any_model = partial(replace, MODEL, required=False)

FITS = sheet(
    "Fits",
    "One row for each model to fit. With no rows, the usual models are fitted.",
    _any_system(help="Blank: every system that the model suits."),
    MODEL,
    text(
        "Objective",
        "Blank: likelihood, which uses all the data and is the fit to design with; aapd for "
        "solubilities. composition follows the tie lines alone, as papers do.",
        choices=("likelihood", "composition", "activity", "k-value", "sorensen", "aapd"),
    ),
    text("Optimizer|Optimiser", "How the minimum is sought. Blank: auto.", choices=OPTIMIZER_NAMES),
    number("Seed", "The same seed gives the same numbers. Blank: 0.", 0, 2**32 - 1, type="integer"),
    text(
        "Options|Option", "name=value; name=value. Such as effort=thorough, or fit=kij,lij,psub for a solid."
    ),
    number("Literature RMSD", _RMSD, 0, 1, quantity=FRACTION, shown=LLE),
    record=Job,
)

BOUNDS = sheet(
    "Bounds",
    "Limits, starting values or fixed values of parameters. Fix them all to judge published ones.",
    _any_system(help="Blank: every system."),
    MODEL,
    text(
        "Parameter",
        "b12, a12, alpha12, tau12, Aspen's c12, d12, e12 and f12, or kij, lij and kappa1; without digits "
        "(b, alpha), every pair. Published energies: dg12 for NRTL, du12 for UNIQUAC, with a Unit.",
        required=True,
    ),
    number("Min|Minimum", "Lowest value allowed.", quantity=ENERGY),
    number("Max|Maximum", "Highest value allowed.", quantity=ENERGY),
    number("Value", "Starts the search, or is held if Fixed is yes.", quantity=ENERGY),
    switch("Fixed", "yes holds the parameter at Value."),
    text(
        "Unit|Units",
        "Of b, dg or du. Blank: b in K, and d and f in 1/K. "
        "NRTL: τij = dgij/RT. UNIQUAC: τij = exp(−duij/RT).",
        choices=(*ENERGY.names, PER_KELVIN),
        shown=LLE,
    ),
    record=Bound,
    rising=("Min", "Value", "Max"),
)

FEEDS = sheet(
    "Feeds|Feed",
    "Mixtures to split into their liquids, with the fitted or fixed parameters.",
    SYSTEM,
    _any_model(help="Blank: every activity model of the system."),
    T,
    *fractions("z", "in the feed", "z"),
    replace(columns.BOILING_P, help="A pressure, if the feed may boil. Blank: liquids only."),
    carried=("System",),
    record=Feed,
    kind="lle",
)

EXTRACTION = sheet(
    "Extraction|Extractions",
    "Extractions to design, if you want any. Type two of Solvent, Stages and Recovery, and get the third. "
    "Recovery or Raffinate alone gives the minimum solvent.",
    _any_system(help="Blank: every system that the row suits, which compares their solvents."),
    _any_model(
        help="Blank: the measured tie lines themselves, and then every activity model of the system.",
        choices=(TIE_LINE_MODEL, *(model.name for model in MODELS)),
    ),
    T,
    text(
        "Scheme",
        "Blank: countercurrent. In crosscurrent, each stage gets an equal share of fresh solvent.",
        choices=("countercurrent", "crosscurrent"),
        spellings={"counterflow": "countercurrent", "crossflow": "crosscurrent"},
    ),
    positive(
        "Feed|Feed flow",
        "Flow of the feed, in the system's basis. With a unit, such as kg/h or kmol/h, the whole row "
        "is on that unit's basis, and is converted.",
        quantity=FLOW,
        required=True,
    ),
    *fractions("F", "in the feed", "feed_composition"),
    positive("Solvent|Solvent flow", "Flow of the solvent, in the unit of Feed.", quantity=FLOW),
    *fractions("S", "in the solvent", "solvent_composition"),
    number("Stages|Number of stages", "Number of equilibrium stages.", 1, STAGES.most, type="integer"),
    positive(
        "Recovery",
        "Share of the feed's component 2 that does not leave in the raffinate: 0.95, 95 % or 95.",
        high=1,
        quantity=FRACTION,
    ),
    positive(
        "Raffinate",
        "In place of Recovery: the fraction of component 2 in the raffinate, typed as in the feed.",
        high=50,  # per cent. A column of larger numbers holds flows, and is the user's own
        quantity=FRACTION,
        maybe_own=True,
    ),
    positive(
        "Times minimum",
        "In place of Solvent: its flow as a multiple of the minimum, such as 1.5.",
        maybe_own=True,
    ),
    positive(
        "Efficiency|Stage efficiency",
        "Theoretical stages over real ones, if you want the real ones: 0.7, 70 % or 70.",
        high=100,
        quantity=FRACTION,
        maybe_own=True,
    ),
    record=Duty,
    kind="lle",
    marks={"f": "F", "s": "S"},
    maybe_own=True,
)

_NAME = "It needs a row on Components only to give its CAS number or groups."
SCREENING = sheet(
    "Screening",
    "One row for each solute whose solvents you want compared. Nothing need be measured.",
    text("Carrier", f"The liquid that holds the solute, such as water. {_NAME}", required=True),
    text("Solute", f"What is to be extracted. {_NAME}", required=True),
    replace(T, help="Temperature of the extraction. Blank: 298.15 K.", high=600),
    positive(
        "Fraction", "The solute's mass fraction in the carrier-rich liquid. Blank: 0.05.", 0.9, FRACTION
    ),
    text(
        "Solvents|Solvent",
        "Names or CAS numbers, parted by semicolons. Blank: about a hundred common solvents.",
    ),
    record=Screening,
    maybe_own=True,
)
