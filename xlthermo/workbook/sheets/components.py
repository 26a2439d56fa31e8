"""The sheets of pure substances."""

from dataclasses import replace
from functools import partial

from xlthermo.domain import Antoine, Component, VaporPressure
from xlthermo.domain.columns import CHECKED, ROW_T, P, name_from, number, positive, sheet, text
from xlthermo.domain.declaration import LLE, SOLID, InputColumn
from xlthermo.domain.units import FUSION_ENTHALPY, MOLAR_MASS, MOLAR_VOLUME, PRESSURE, TEMPERATURE

_KAPPA = "PRSV's κ1. Blank: fitted to liquid vapour pressures, where there are any."
_SMILES = "The structure of a substance that the databases lack, from which its properties are estimated."
_size = partial(positive, high=1e5, usual=200, shown=LLE)
_rare = partial(replace, shown=())
_newer = partial(replace, shown=(), maybe_own=True)
_for_cubics = partial(replace, shown=SOLID, used_by=("PRSV", "SRK", "PR"))
_of_antoine = partial(_for_cubics, field="antoine")


def _descriptor(names: str, what: str, low: float, high: float, field: str = "") -> InputColumn:
    return number(names, f"{what} of a solvent, for the LSER regressions.", low, high, field=field, shown=())


COMPONENTS = sheet(
    "Components|Component",
    "One row for each substance. A property is needed only by the model that uses it.",
    text("Name|Component|Compound", "Any name.", required=True, unique=True),
    text("CAS|CAS number|CAS no|CAS RN", "CAS number, for look-ups."),
    positive("M|Molar mass|MW", "Molar mass. A mass basis needs it.", 1e7, MOLAR_MASS, usual=2000),
    _size("r", "Relative volume."),
    _size("q", "Relative area."),
    _size("q'|q prime", "Area in the residual term. Blank: q.", field="q_prime", used_by=("UNIQUAC",)),
    _rare(
        positive("Vl", "Molar volume of the liquid. Blank: r stands in.", 1e7, MOLAR_VOLUME),
        used_by=("TK-Wilson",),
    ),
    _for_cubics(positive("Tc", "Critical temperature.", 10_000, TEMPERATURE)),
    _for_cubics(positive("Pc", "Critical pressure.", 2000, PRESSURE)),
    _for_cubics(number("omega|ω|Acentric factor", "Acentric factor.", -1, 5)),
    _for_cubics(positive("Vs", "Molar volume of the solid.", 1e5, MOLAR_VOLUME)),
    _newer(positive("Tm|Melting point|Tfus", "Melting point.", 5000, TEMPERATURE)),
    _newer(positive("Hfus|Enthalpy of fusion|ΔHfus", "Enthalpy of fusion.", 1000, FUSION_ENTHALPY)),
    number("kappa1|κ1", _KAPPA, -10, 10, used_by=("PRSV",), shown=SOLID),
    _of_antoine(number("Antoine A", "Constant A of the Antoine form.", usual=100)),
    _of_antoine(number("Antoine B", "Constant B of the Antoine form.")),
    _of_antoine(number("Antoine C", "Constant C of the Antoine form.", usual=1000)),
    _of_antoine(text("Antoine form", f"The equation, spelled out with its units. Blank: {Antoine.form}")),
    _descriptor("pi*|π*|pi star", "Dipolarity π*", -2, 3, "pi_star"),
    _descriptor("delta|δ", "Polarisability correction δ", -100, 100),
    _descriptor("alpha|α", "Hydrogen-bond acidity α", -2, 5),
    _descriptor("beta|β", "Hydrogen-bond basicity β", -2, 5),
    _descriptor("ETN", "Normalised polarity", -1, 2),
    _descriptor("epsilon|ε", "Relative permittivity", 1, 500),
    _descriptor("nD", "Refractive index", 1, 3),
    _rare(text("UNIFAC groups", "Subgroups with their counts, such as: CH3:1, CH2:2, COOH:1.")),
    text(
        "Modified UNIFAC groups|modUNIFAC groups|Dortmund groups|UNIFAC Dortmund groups",
        "Subgroups of modified UNIFAC (Dortmund), such as: CH3:1, CH2:1, OH(P):1. Blank: looked up.",
        shown=(),
    ),
    _newer(text("SMILES", _SMILES)),
    text(
        "Mixture of",
        "Makes this row a mixed solvent of other rows, treated as one component: "
        "60 % hexane + 40 % toluene by mass (or by mole, or by volume).",
        shown=(),
    ),
    _newer(text("Supplier", "Text for the paper.")),
    _newer(text("Purity", "Text for the paper.")),
    CHECKED,
    record=Component,
)

VAPOR_PRESSURE = sheet(
    "Vapor pressure|Vapour pressure|Vapor pressures|Vapour pressures",
    "Vapour or sublimation pressures of pure components, if you have any.",
    name_from("Components", "Component|Name"),
    ROW_T,
    P,
    text("Phase", "What the vapour stands over.", choices=("liquid", "solid")),
    carried=("Component",),
    record=VaporPressure,
)
