"""Correlations of solubility. Each is one line of text, as users type theirs on the Equations sheet."""

from collections.abc import Mapping
from dataclasses import dataclass, field

TOTAL, VAPORISATION = "Enthalpy of vaporisation plus solvation", "Enthalpy of vaporisation"
_SUBLIMATION = "Apparent enthalpy of sublimation"
_GRAMS_PER_LITRE = "ln(rho*M(2)/M(1)*y/(1 - y))"


@dataclass(frozen=True)
class Correlation:
    """One in P or rho is for fluids, and the others for liquids. `cosolvent_term` is added for a mixture.

    `enthalpy` names what −R times a constant stands for, and that constant. `usual` holds the range in which
    a constant, or that enthalpy [kJ/mol], makes physical sense.
    """

    text: str
    source: str = ""
    units: Mapping[str, str] = field(default_factory=dict)
    enthalpy: tuple[str, str] | None = None
    usual: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    cosolvent_term: str = ""


CORRELATIONS = {
    "Chrastil": Correlation(
        f"{_GRAMS_PER_LITRE} = k*ln(rho) + a/T + b",
        "J. Chrastil, J. Phys. Chem. 86, 3016 (1982). doi:10.1021/j100212a041",
        {"a": "K"},
        (TOTAL, "a"),
        {"k": (1, 20), TOTAL: (0, 200)},
    ),
    "MST": Correlation(
        "T*ln(y*P) = A + B*rho + C*T",
        "J. Méndez-Santiago and A. S. Teja, Fluid Phase Equilib. 158–160, 501 (1999).",
        {"A": "K", "B": "K m³/kg", "D": "K"},
        (_SUBLIMATION, "A"),
        {"B": (0, 20), _SUBLIMATION: (10, 250)},
        " + D*cosolvent",
    ),
    "Bartle": Correlation(
        "ln(y*P) = A + B/T + C*(rho - 700)",
        "K. D. Bartle et al., J. Phys. Chem. Ref. Data 20, 713 (1991).",
        {"B": "K", "C": "m³/kg"},
        (VAPORISATION, "B"),
        {"C": (0, 0.06), VAPORISATION: (10, 250)},
    ),
    "Kumar-Johnston": Correlation(
        "ln(y) = a + b/T + c*rho",
        "S. K. Kumar and K. P. Johnston, J. Supercrit. Fluids 1, 15 (1988).",
        {"b": "K", "c": "m³/kg"},
        (TOTAL, "b"),
    ),
    "Sung-Shim": Correlation(
        "ln(y) = a + b/T + (c + d/T)*ln(rho)",
        "H.-D. Sung and J.-J. Shim, J. Chem. Eng. Data 44, 985 (1999).",
        {"b": "K", "d": "K"},
    ),
    "del Valle-Aguilera": Correlation(
        f"{_GRAMS_PER_LITRE} = k*ln(rho) + a/T + b + c/T^2",
        "J. M. del Valle and J. M. Aguilera, Ind. Eng. Chem. Res. 27, 1551 (1988).",
        {"a": "K", "c": "K²"},
    ),
    "Adachi-Lu": Correlation(
        f"{_GRAMS_PER_LITRE} = (k0 + k1*rho + k2*rho^2)*ln(rho) + a/T + b",
        "Y. Adachi and B. C.-Y. Lu, Fluid Phase Equilib. 14, 147 (1983).",
        {"k1": "m³/kg", "k2": "m⁶/kg²", "a": "K"},
    ),
    "Polynomial": Correlation(
        "y = A + B/T + C*ln(P/10) + D/T^2 + E*ln(P/10)^2 + F*ln(P/10)/T + G/T^3 + H*ln(P/10)^3 "
        "+ I*ln(P/10)^2/T + J*ln(P/10)/T^2",
        "Bagheri and Mohebbi, on the PRSV equation for solids in supercritical CO2 (2016, in Persian).",
        {"B": "K", "D": "K²", "F": "K", "G": "K³", "I": "K", "J": "K²"},
    ),
    "Apelblat": Correlation(
        "ln(x) = A + B/T + C*ln(T)",
        "A. Apelblat and E. Manzurola, J. Chem. Thermodyn. 31, 85 (1999).",
        {"B": "K"},
    ),
    "van't Hoff": Correlation(
        "ln(x) = A + B/T",
        "D. J. W. Grant et al., Int. J. Pharm. 18, 25 (1984).",
        {"B": "K"},
    ),
    "lambda-h": Correlation(
        "ln(1 + lambda*(1 - x)/x) = lambda*h*(1/T - 1/Tm(2))",
        "H. Buchowski, A. Ksiazczak and S. Pietrzyk, J. Phys. Chem. 84, 975 (1980).",
        {"h": "K"},
    ),
    "Jouyban-Acree": Correlation(
        "ln(x) = (1 - cosolvent)*(A1 + B1/T) + cosolvent*(A3 + B3/T) "
        "+ cosolvent*(1 - cosolvent)/T*(J0 + J1*(1 - 2*cosolvent) + J2*(1 - 2*cosolvent)^2)",
        "A. Jouyban, J. Pharm. Pharm. Sci. 11, 32 (2008).",
        dict.fromkeys(("B1", "B3", "J0", "J1", "J2"), "K"),
    ),
}
