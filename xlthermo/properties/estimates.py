"""Tc, Pc, ω and a solid's volume from the structure, for a substance whose own nobody has measured.

Tc and Pc are by Joback and Reid (Chem. Eng. Commun. 57, 233, 1987) as `thermo` has their method, and ω by
Lee and Kesler. The groups are counted here, because `thermo` finds none for sulfones, furans or carbonates.
"""

from functools import cache

from xlthermo.properties.constants import CONSTANTS, listed_values
from xlthermo.properties.identity import Substance
from xlthermo.properties.structure import divide, elements

ESTIMATED = ("Tc", "Pc", "omega", "Vs")

# The mean volume of an atom in organic crystals at 298 K, in Å³ (Hofmann, Acta Cryst. B58, 489, 2002).
_ATOMIC_VOLUMES = {
    "C": 13.87, "H": 5.08, "N": 11.8, "O": 11.34, "S": 25.17, "P": 29.59, "Si": 37.28,
    "F": 11.17, "Cl": 25.8, "Br": 32.67, "I": 46.2,
}  # fmt: skip
_CM3_PER_MOLE = 0.602214  # for 1 Å³ in each molecule
_BOILING_POINT_ERROR = 0.15  # of the estimate, at most; a listed one further off was taken under vacuum
# Joback's Tb/Tc is a parabola in the sum over groups, and turns down where real molecules level off.
_TOP_OF_PARABOLA, _HIGHEST_REDUCED_TB = 0.4825, 0.8168

# Joback's groups, by the numbers that `thermo` gives them. Where he has none, the nearest stands in.
_JOBACK_GROUPS = (
    (38, "[N+](=O)[O-]"), (37, "C#N"), (27, "C(=O)[OH]"), (28, "C(=O)[OX2]"),
    (26, "[CX3;!H0]=O"), (25, "[CX3;R]=O"), (24, "[C;!$(C(=O)=O)]=O"),
    (11, "[CX4H2;R]"), (12, "[CX4H1;R]"), (13, "[CX4H0;R]"), (14, "[#6X3H1;R]"), (15, "[#6X3H0;R]"),
    (1, "[CX4H3]"), (2, "[CX4H2]"), (3, "[CX4H1]"), (4, "[CX4H0]"),
    (5, "[CX3H2]"), (6, "[CX3H1]"), (7, "[CX3H0]"), (9, "[CX2H1]"), (10, "[CX2;$(C#*)]"), (8, "[CX2]"),
    (16, "F"), (17, "[ClX1]"), (18, "[BrX1]"), (19, "[IX1]"),
    (21, "[OH;$(Oc)]"), (20, "[OH]"), (23, "[OX2;R]"), (22, "[OX2H0]"), (29, "[OX1+0]"),
    (30, "[NX3H2]"), (32, "[NX3H1;R]"), (31, "[NH1+0]"), (33, "[NX3H0+0]"), (35, "[#7X2+0]"),
    (39, "[SH]"), (41, "[S;R]"), (40, "[SH0]"),
)  # fmt: skip


@cache
def estimate_constants(substance: Substance) -> dict[str, tuple[float, str]]:
    """Those of `ESTIMATED` that the structure gives, to four digits, each with its method."""
    values = {name: (value, "Joback's groups") for name, value in _critical_constants(substance).items()}
    if volume := solid_volume(substance):
        values["Vs"] = volume, "Hofmann's atomic volumes"
    return {name: (float(f"{value:.4g}"), f"estimated, by {way}") for name, (value, way) in values.items()}


@cache
def solid_volume(substance: Substance) -> float | None:
    """cm³/mol, for an organic molecule."""
    atoms = elements(substance.smiles)
    if "C" not in atoms or not atoms.keys() <= _ATOMIC_VOLUMES.keys():
        return None
    return _CM3_PER_MOLE * sum(_ATOMIC_VOLUMES[element] * count for element, count in atoms.items())


def _critical_constants(substance: Substance) -> dict[str, float]:
    from chemicals.acentric import LK_omega
    from thermo.group_contribution.joback import JOBACK_GROUPS, Joback

    atoms, counts = elements(substance.smiles), divide(substance.smiles, _JOBACK_GROUPS)
    if not (counts and atoms["C"]):
        return {}
    Tb = _boiling_point(Joback.Tb(counts))
    listed = listed_values(substance.cas, "Tb").values()
    Tb = next((value for value in listed if abs(value / Tb - 1) < _BOILING_POINT_ERROR), Tb)
    large = sum(JOBACK_GROUPS[group].Tc * count for group, count in counts.items()) > _TOP_OF_PARABOLA
    Tc = Tb / _HIGHEST_REDUCED_TB if large else Joback.Tc(counts, Tb)
    Pc = Joback.Pc(counts, atoms.total())
    values = {"Tc": Tc, "Pc": Pc / CONSTANTS["Pc"].in_SI, "omega": LK_omega(Tb, Tc, Pc)}
    possible = all(CONSTANTS[name].low < value < CONSTANTS[name].high for name, value in values.items())
    return values if possible else {}


def _boiling_point(summed: float) -> float:
    """A sum over groups overshoots for heavy molecules. This is Stein and Brown's correction of it, in K
    (J. Chem. Inf. Comput. Sci. 34, 581, 1994)."""
    if summed > 700:
        return summed + 282.7 - 0.5209 * summed
    return summed - 94.84 + 0.5577 * summed - 0.0007705 * summed**2
