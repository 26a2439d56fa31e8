"""Water + ethanol + cyclohexane, whose boiling is known, and mixtures by modified UNIFAC."""

from itertools import combinations, permutations

from tests.books import fixed, numbered
from xlthermo.domain import Antoine, Component
from xlthermo.models.activity import ModifiedUnifac, ParameterSet
from xlthermo.models.activity.nrtl import Nrtl
from xlthermo.properties import fill_in

ATMOSPHERE = 1.01325
COMPONENTS = (
    Component("water", M=18.015, antoine=Antoine(5.15558, 1709.553, -41.211)),
    Component("ethanol", M=46.068, antoine=Antoine(5.33824, 1658.397, -40.648)),
    Component("cyclohexane", M=84.159, antoine=Antoine(4.12502, 1294.058, -39.889)),
)
B = [[0, 625, 3000], [-29, 0, 383], [1650, 701, 0]]
ALPHA = [[0, 0.29, 0.2], [0.29, 0, 0.44], [0.2, 0.44, 0]]
KNOWN = ParameterSet.from_matrices(Nrtl, COMPONENTS, b=B, alpha=ALPHA)


def predicted(*names):
    wanted = ["M", *ModifiedUnifac.needs]
    return ParameterSet(ModifiedUnifac, tuple(fill_in(Component(name), wanted) for name in names))


def known_book(basis="mole", **more):
    """The system "s" with the known parameters fixed. Further sheets are named with _ for a space."""
    values = {f"b{i + 1}{j + 1}": B[i][j] for i, j in permutations(range(3), 2)}
    values |= {f"alpha{i + 1}{j + 1}": ALPHA[i][j] for i, j in combinations(range(3), 2)}
    names = numbered("Component", (one.name for one in COMPONENTS))
    return {
        "Components": [
            {"Name": one.name, "M": one.M, **{f"Antoine {c}": getattr(one.antoine, c) for c in "ABC"}}
            for one in COMPONENTS
        ],
        "Systems": [{"System": "s", **names, "T": 298.15, "Basis": basis, "Boiling at": ATMOSPHERE}],
        "Fits": [{"Model": "NRTL"}],
        "Bounds": fixed("NRTL", values),
    } | {name.replace("_", " "): rows for name, rows in more.items()}
