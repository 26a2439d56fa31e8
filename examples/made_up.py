"""Write the examples whose data are made up from known parameters: python examples/made_up.py [FOLDER]"""

import sys
from itertools import product
from pathlib import Path
from random import Random
from typing import Any

import numpy as np
from scipy.optimize import brentq

from xlthermo.domain import Component
from xlthermo.domain.composition import to_mass, to_mole
from xlthermo.equilibrium import flash
from xlthermo.equilibrium.solid import Saturation
from xlthermo.models.activity import ParameterSet
from xlthermo.models.activity.nrtl import Nrtl
from xlthermo.models.eos import PR, Mixture
from xlthermo.workbook.templates.samples import Rows, fits, rows_of, system_row
from xlthermo.workbook.templates.writer import Guide, write_tables

T, P = 298.15, 1.013  # K of the tie lines, and bar of the bubble points
SCATTER = {"w": 0.001, "T": 0.1, "y": 0.003}  # standard deviations
TRACE_SCATTER = 0.02  # the most that a fraction scatters, relative to itself
SOLVENTS = ("toluene", "butyl acetate")
# M, then Antoine's A, B and C for log10(P/bar) = A - B/(T/K + C).
COMPONENTS = {
    "water": (18.015, 5.11564, 1687.537, -42.98),
    "acetone": (58.08, 4.2184, 1197.01, -45.09),
    "toluene": (92.14, 4.05043, 1327.62, -55.525),
    "butyl acetate": (116.16, 4.5, 1596.7, -43.85),
}
# NRTL's bij and bji [K], and α. They are invented, though near those of the real liquids.
TRUE_PAIRS = {
    ("water", "acetone"): (480, 270, 0.47),
    ("water", "toluene"): (2180, 1310, 0.2),
    ("acetone", "toluene"): (40, 130, 0.3),
    ("water", "butyl acetate"): (1750, 380, 0.2),
    ("acetone", "butyl acetate"): (80, -40, 0.3),
}
BOILED = (("acetone", "water"), ("acetone", "toluene"), ("acetone", "butyl acetate"))

GUIDE = Guide(
    "Tie lines and bubble points in one fit: made-up data",
    (
        (
            "What it shows",
            "Acetone is extracted from water by toluene or by butyl acetate. Each fit follows the tie "
            "lines and the bubble points on VLE, so one set of "
            "parameters serves the extractor and the column that recovers the solvent. The row of Extraction "
            "names no system, so it compares the two solvents.",
        ),
        (
            "Mind",
            "Nothing here was measured. Do not cite these numbers, or design with them. They were calculated "
            f"from the invented parameters on the last sheet, with a standard deviation of {SCATTER['w']} in "
            f"mass fractions (less in traces), {SCATTER['T']} K in boiling points and {SCATTER['y']} in y.",
        ),
        (
            "Source",
            "The Antoine constants are those of Poling, Prausnitz and O'Connell, as the Python package "
            "chemicals lists them.",
        ),
        ("To run it", "Click Fit (in an .xlsm), or run: xlthermo fit BOOK.xlsx"),
    ),
)


SOLID = "made-up solid"
COSOLVENTS_GUIDE = Guide(
    "A solid in CO2 with ethanol, and in ethanol with water",
    (
        (
            "Shows",
            "A co-solvent in a fluid and in a liquid, each with its usual models, and a typed equation.",
        ),
        (
            "Source",
            "Made up: nothing was measured. In CO2 it is PR with kij 0.05, k23 −0.1 and 3 % of scatter.",
        ),
    ),
)


def truth(*names: str) -> ParameterSet:
    b, alpha = np.zeros((2, len(names), len(names)))
    for (first, second), values in TRUE_PAIRS.items():
        if first in names and second in names:
            i, j = names.index(first), names.index(second)
            b[i, j], b[j, i], alpha[i, j] = values
    return ParameterSet.from_matrices(Nrtl, tuple(map(Component, names)), b=b, alpha=alpha + alpha.T)


def tie_lines(solvent: str, random: Random) -> Rows:
    names = ("water", "acetone", solvent)
    liquid, M = truth(*names).at(T), [COMPONENTS[name][0] for name in names]

    def as_measured(w: np.ndarray) -> list[float]:
        drawn = [random.gauss(value, min(SCATTER["w"], TRACE_SCATTER * value)) for value in w]
        return [round(float(value / sum(drawn)), 5) for value in drawn]

    rows = []
    for acetone in (0.03, 0.08, 0.14, 0.2, 0.27, 0.34):
        w = to_mass(flash(liquid, to_mole([(1 - acetone) / 2, acetone, (1 - acetone) / 2], M)).x, M)
        aqueous, organic = sorted(w.T, key=lambda phase: -phase[0])
        rows.append((*as_measured(aqueous), *as_measured(organic)))
    return rows_of(solvent, "I 1, I 2, I 3, II 1, II 2, II 3", rows)


def bubble_points(pair: tuple[str, str], random: Random) -> Rows:
    parameters, (_, A, B, C) = truth(*pair), np.array([COMPONENTS[name] for name in pair]).T

    def pressures(T: float, x: float) -> np.ndarray:
        return np.exp(parameters.at(T).ln_activity(np.array([x, 1 - x]))) * 10 ** (A - B / (T + C))

    rows: Rows = []
    for x in (0.02, 0.05, 0.1, 0.2, 0.35, 0.5, 0.7, 0.9):
        boiling = brentq(lambda T, x=x: pressures(T, x).sum() - P, 300, 420)
        measured = {
            "T": round(random.gauss(boiling, SCATTER["T"]), 2),
            "y": round(float(random.gauss(pressures(boiling, x)[0] / P, SCATTER["y"])), 3),
        }
        rows.append({"Component A": pair[0], "Component B": pair[1], "P": P, "x": x} | measured)
    return rows


def tables() -> dict[str, Rows]:
    random = Random(0)
    about: dict[str, Any] = {"T": T, "Basis": "mass", "Miscible pairs": "1-2, 2-3", "Source": "Made up"}
    about["Boiling at"] = P
    return {
        "Components": [
            dict(zip(("Name", "M", "Antoine A", "Antoine B", "Antoine C"), (name, *values), strict=True))
            for name, values in COMPONENTS.items()
        ],
        "Systems": [system_row(solvent, ("water", "acetone", solvent), **about) for solvent in SOLVENTS],
        "Tie lines": [row for solvent in SOLVENTS for row in tie_lines(solvent, random)],
        "VLE": [row for pair in BOILED for row in bubble_points(pair, random)],
        "Fits": fits("NRTL"),
        "Extraction": [
            {"Feed": 100, "F 1": 0.8, "F 2": 0.2, "F 3": 0, "S 1": 0, "S 2": 0, "S 3": 1}
            | {"Stages": 5, "Recovery": 0.95}
        ],
        "True parameters": [
            dict(zip(("i", "j", "NRTL bij [K]", "bji [K]", "alpha"), (*pair, *values), strict=True))
            for pair, values in TRUE_PAIRS.items()
        ],
    }


def cosolvents() -> dict[str, Rows]:
    """PR gives the solubilities in the fluid, and Jouyban-Acree those in the liquid."""
    random = Random(0)
    constants = {
        "carbon dioxide": {"Tc": 304.2, "Pc": 73.83, "omega": 0.224},
        SOLID: {"M": 138.0, "Tc": 752.0, "Pc": 45.6, "omega": 0.62, "Vs": 92.5, "Tm": 432.0, "Hfus": 25.0},
        "ethanol": {"Tc": 513.9, "Pc": 61.4, "omega": 0.644},
    }
    fluid, solid, cosolvent = (Component(name, **own) for name, own in constants.items())
    states = list(product((308, 313, 318), (120, 150, 190, 240, 300), (0, 0.015, 0.03)))
    T, P, share = np.transpose(states)
    mixture = Mixture.of(PR, (fluid, solid), T, P).interacting(0.05, 0.0)
    mixture = mixture.with_cosolvent(cosolvent, share, 0 * T, 0 * T - 0.1)
    y = Saturation.of(mixture, np.log(10) * (9.4 - 4600 / T), 92.5).solubility()
    liquids = list(product(range(283, 319, 5), (0, 0.2, 0.4, 0.6, 0.8, 1)))
    T, water = np.transpose(liquids)
    x = np.exp((1 - water) * (3.5 - 1700 / T) + water * (2.5 - 3100 / T) + water * (1 - water) * 1100 / T)

    def measured(states: list[Any], values: Any, scatter: float) -> list[tuple[float, ...]]:
        values = (float(f"{value * random.gauss(1, scatter):.3g}") for value in values)
        return [(*state, value) for state, value in zip(states, values, strict=True)]

    return {
        "Components": [{"Name": name, **own} for name, own in constants.items()] + [{"Name": "water"}],
        "Systems": [system_row("in CO2", constants), system_row("in liquids", ("ethanol", SOLID, "water"))],
        "Solubility": rows_of("in CO2", "T, P, Cosolvent, y", measured(states, y, 0.03)),
        "Liquid solubility": rows_of("in liquids", "T, Cosolvent, x", measured(liquids, x, 0.01)),
        "Equations": [{"Name": "My own", "Equation": "ln(y) = a + b/T + c*ln(rho) + d*cosolvent"}],
        "Predictions": rows_of("in CO2", "T, P, Cosolvent", [(310, 200, 0.02)])
        + rows_of("in liquids", "T, Cosolvent", [(300, 0.5)]),
    }


def main(folder: Path) -> None:
    write_tables(folder / "bubble-points.xlsx", tables(), GUIDE)
    write_tables(folder / "cosolvents.xlsx", cosolvents(), COSOLVENTS_GUIDE)


if __name__ == "__main__":
    main(Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).parent)
