"""The densities of pure liquids, which turn volumes into masses."""

from functools import lru_cache

from xlthermo.properties.identity import Substance
from xlthermo.properties.structure import divide, elements
from xlthermo.properties.tables import rows_of

_WATER = "7732-18-5"
_ROOM = (283.0, 304.0)  # K: where a density listed for room temperature is right within about 1 %

# Eisenlohr's refractions for the D line in cm³/mol (Z. Phys. Chem. 75, 585, 1911), with one value for O.
# Those of N, S and F depend too much on their neighbours.
_REFRACTIONS = {"C": 2.418, "H": 1.1, "O": 1.6, "Cl": 5.967, "Br": 8.865}
_MULTIPLE_BONDS = ((1.733, "C=C"), (2.398, "C#C"), (0.6, "C=O"), (1.733 / 2, "c"), (0.0, "*"))
_LOWEST, _HIGHEST = 0.91, 1.05  # of the density that they give, which conjugated bonds make too high


@lru_cache(maxsize=256)
def liquid_density(substance: Substance, T: float) -> float | None:
    """g/mL at T [K], from IAPWS, Perry's Handbook, the VDI Heat Atlas or the CRC Handbook, in `chemicals`."""
    from chemicals import dippr, iapws, volume

    if substance.cas == _WATER:  # the handbooks' equations miss its maximum, by 0.5 % at 4 °C
        return iapws.iapws92_rhol_sat(T) / 1e3 if iapws.iapws95_Tc > T else None
    if substance.cas in volume.rho_data_Perry_8E_105_l.index:
        row = volume.rho_data_Perry_8E_105_l.loc[substance.cas]
        if row.Tmin <= T < row.Tmax:
            return float(dippr.EQ105(T, row.C1, row.C2, row.C3, row.C4) * substance.M / 1e6)
    if substance.cas in volume.rho_data_VDI_PPDS_2.index:
        row = volume.rho_data_VDI_PPDS_2.loc[substance.cas]
        if row.Tc > T:
            return float(volume.volume_VDI_PPDS(T, row.Tc, row.rhoc, row.A, row.B, row.C, row.D) / 1e3)
    return _room_density(substance, T) if _ROOM[0] <= T <= _ROOM[1] else None


def _room_density(substance: Substance, T: float) -> float | None:
    """The CRC Handbook's or else CAS Common Chemistry's, if it suits the refractive index: both misprint."""
    from chemicals.miscdata import CRC_organic_data

    if substance.cas not in CRC_organic_data.index:
        return None
    row = CRC_organic_data.loc[substance.cas]
    if row.Tm > T or not row.rho > 0:
        return None
    expected = _refractive_density(substance, float(row.RI))
    if expected is None:
        return float(row.rho / 1e3)
    others = rows_of("Misc/common_chemistry_data.tsv", substance.cas.replace("-", ""))
    listed = [float(row.rho / 1e3), *(substance.M / float(other[4]) / 1e6 for other in others if other[4])]
    return next((one for one in listed if _LOWEST < one / expected < _HIGHEST), None)


def _refractive_density(substance: Substance, n: float) -> float | None:
    """g/mL from the refractive index n, by Lorentz and Lorenz."""
    atoms = elements(substance.smiles)
    if not (atoms and n > 1 and atoms.keys() <= _REFRACTIONS.keys()):
        return None
    refraction = sum(_REFRACTIONS[element] * count for element, count in atoms.items())
    refraction += sum(divide(substance.smiles, _MULTIPLE_BONDS).elements())
    return (n**2 - 1) / (n**2 + 2) * substance.M / refraction
