"""Modified UNIFAC 2.0: the Dortmund model with a complete table of parameters, from `thermo`."""

from xlthermo.domain.composition import Array
from xlthermo.models.activity.unifac import Unifac
from xlthermo.models.activity.uniquac import combinatorial
from xlthermo.properties.group_sets import DORTMUND_SET, Group

_VOLUME_EXPONENT = 0.75


class ModifiedUnifac(Unifac):
    """UNIFAC with r^(3/4) in the term of size, and Ψmn = exp(−amn/T − bmn) with amn in K."""

    name = "modUNIFAC"
    source = (
        "N. Hayer, H. Hasse and F. Jirasek, Ind. Eng. Chem. Res. 64, 10304 (2025). "
        "doi:10.1021/acs.iecr.5c00077"
    )
    aliases = ("modified UNIFAC", "modified UNIFAC 2.0", "UNIFAC Dortmund", "UNIFAC-DMD")
    equation = "Modified UNIFAC 2.0 (Dortmund groups): a prediction, with nothing fitted"
    group_set = DORTMUND_SET
    needs = (DORTMUND_SET.field,)

    @staticmethod
    def interaction(m: Group, n: Group) -> tuple[float, ...] | None:
        from thermo.unifac import DOUF2IP

        return DOUF2IP[m.main].get(n.main)

    def _combinatorial(self, x: Array) -> Array:
        return combinatorial(self.r, self.q, x, _VOLUME_EXPONENT)
