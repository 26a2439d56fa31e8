"""Write the example workbooks that come from the papers' tables: python examples/papers.py [FOLDER]"""

import sys
from pathlib import Path

from xlthermo.workbook.templates import samples
from xlthermo.workbook.templates.samples import Rows, fits, fixed, rows_of, system_row
from xlthermo.workbook.templates.writer import Guide, write_tables

Example = tuple[Guide, dict[str, Rows]]

REVIEW = "Bahrpaima, Purification of Phosphoric Acid by Liquid-Liquid Equilibrium, doi:10.5772/67926"
QUATERNARY = (
    "Hebboul, Korichi and Hebboul 2022, Interaction parameters for ternary and quaternary liquid systems "
    "using particle swarm optimization"
)
SWARM = (
    "Ebrahimkhani and Ghanadzadeh Gilani, on the interaction parameters of activity models in liquid-liquid "
    "extraction by particle swarm optimization (in Persian)"
)
CO2 = (
    "Bagheri and Mohebbi, on the PRSV equation for the extraction of solids by supercritical CO2 (in Persian)"
)

WATER = {"Name": "water", "M": 18.015, "r": 0.92, "q": 1.4}
PHOSPHORIC_ACID = {"Name": "phosphoric acid", "M": 97.994, "r": 3.0, "q": 4.0}
FEED = "z 1, z 2, z 3"

CLOUD_POINTS = (
    (0.999, 0.000, 0.001), (0.946, 0.048, 0.006), (0.895, 0.098, 0.007), (0.850, 0.143, 0.007),
    (0.788, 0.206, 0.006), (0.746, 0.249, 0.005), (0.698, 0.297, 0.005), (0.652, 0.343, 0.005),
    (0.602, 0.394, 0.004), (0.449, 0.545, 0.006), (0.373, 0.621, 0.006), (0.270, 0.719, 0.011),
    (0.199, 0.765, 0.036), (0.099, 0.800, 0.101), (0.041, 0.789, 0.170), (0.019, 0.722, 0.259),
    (0.015, 0.661, 0.324), (0.013, 0.579, 0.408), (0.011, 0.533, 0.456), (0.010, 0.460, 0.529),
    (0.007, 0.377, 0.616), (0.007, 0.305, 0.688), (0.006, 0.241, 0.753), (0.006, 0.151, 0.843),
    (0.009, 0.060, 0.930), (0.004, 0.000, 0.996),
)  # fmt: skip
DICHLOROMETHANE_TIE_LINES = (
    (70.48, 15.00, 14.52, 6.14, 1.40, 92.46),
    (66.82, 16.39, 16.79, 6.49, 1.67, 91.84),
    (58.19, 19.78, 22.03, 6.60, 2.01, 91.39),
    (50.89, 23.28, 25.83, 6.78, 2.92, 90.30),
    (45.74, 24.33, 29.93, 6.80, 3.31, 89.89),
)
# Tc [K], Pc [bar], omega, Vs [cm³/mol], kappa1, then A, B, C and the unit of log10 P = A − B/(T − C).
SOLIDS = {
    "anthracene": (869.3, 34.86, 0.532, 142.6, 0.1399, 9.7, 5310, 0, "bar"),
    "artemisinin": (767.7, 24.45, 0.603, 211.5, 0.1195, 12.85, 2148.2, 38.8, "Pa"),
    "acetanilide": (735.85, 40.1, 0.5774, 118.94, 0.3248, 10.04, 4785.1, 0, "bar"),
    "D-pinitol": (856.78, 38.1, 0.772, 136.58, -0.5184, 14.84, 5483.5, 0, "bar"),
    "propanamide": (707.31, 51.2, 0.5986, 69.21, 0.1462, 12.11, 2278.3, 31.4, "Pa"),
    "butanamide": (706.28, 47, 0.6061, 84.56, 0.1245, 10.76, 5389.8, 0, "bar"),
    "p-hydroxybenzoic acid": (739, 51.8, 0.832, 95.7, -0.2004, 11.03, 4354, 0, "Pa"),
    "phenanthrene": (822.65, 31.72, 0.437, 153, -0.1394, 9.6, 4870, 0, "bar"),
    "naphthalene": (748.4, 40.51, 0.269, 125, 0.03351, 11.7, 2620, 52.5, "Pa"),
    "benzoic acid": (751, 44.7, 0.606, 96.5, -0.1925, 12.53, 6511.2, 0, "bar"),
}
# Of the liquids, in Pa by T [K].
LIQUID_PRESSURES = {
    "carbon dioxide": {220: 599_100, 240: 1_282_500, 260: 2_418_800, 280: 4_160_700, 300: 6_713_100},
    "naphthalene": {360: 1372, 390: 4990, 420: 14_600, 450: 36_110, 480: 78_190, 510: 152_400},
}

CARBON_DIOXIDE = {
    "Name": "carbon dioxide",
    "M": 44.01,
    "Tc": 304.2,
    "Pc": 73.83,
    "omega": 0.224,
    "kappa1": 0.04485,
}
NAPHTHALENE = {
    "Name": "naphthalene",
    "M": 128.17,
    "Tc": 748.4,
    "Pc": 40.5,
    "omega": 0.302,
    "Vs": 109.08,
    "kappa1": 0.03297,
}
SUBLIMATION_PA = {298.15: 11.08, 308.15: 28.71, 318.15: 69.77, 328.15: 159.02}


def guide(title: str, shows: str, source: str, *more: tuple[str, str]) -> Guide:
    run = ("To run it", "Click Fit (in an .xlsm), or run: xlthermo fit BOOK.xlsx")
    return Guide(title, (("What it shows", shows), ("Source", source), *more, run))


def both_ways(symbol: str, *values: float) -> dict[str, float]:
    return dict(zip((symbol + pair for pair in ("12", "21", "13", "31", "23", "32")), values, strict=True))


def dodecane_tables(name: str) -> dict[str, Rows]:
    """Water + butyric acid + n-dodecane at 298.2 K: six tie lines."""
    components: Rows = [
        {"Name": "water", "M": 18.015, "r": 0.92, "q": 1.4},
        {"Name": "butyric acid", "M": 88.106, "r": 3.5512, "q": 3.152},
        {"Name": "n-dodecane", "M": 170.335, "r": 8.5462, "q": 7.096},
    ]
    system = system_row(name, (row["Name"] for row in components), T=298.2, Basis="mass")
    return {
        "Components": components,
        "Systems": [system | {"Miscible pairs": "1-2, 2-3", "Source": samples.DODECANE_SOURCE}],
        "Tie lines": rows_of(name, samples.PHASES, samples.DODECANE_TIE_LINES),
    }


def naphthalene_tables(name: str) -> dict[str, Rows]:
    """Naphthalene in carbon dioxide: 30 solubilities on three isotherms, and four sublimation pressures."""
    solid = {"Component": "naphthalene", "Phase": "solid"}
    return {
        "Components": [CARBON_DIOXIDE, NAPHTHALENE],
        "Systems": [system_row(name, ("carbon dioxide", "naphthalene"), Source=samples.NAPHTHALENE_SOURCE)],
        "Solubility": rows_of(name, "T, P, y", samples.NAPHTHALENE_POINTS),
        "Vapor pressure": [solid | {"T": T, "P [Pa]": P} for T, P in SUBLIMATION_PA.items()],
    }


def dodecane() -> Example:
    tables = dodecane_tables("dodecane") | {
        "Binodal": rows_of("dodecane", "1, 2, 3", CLOUD_POINTS),
        "Fits": fits("NRTL", "UNIQUAC"),
        "Bounds": [],
        "Feeds": rows_of("dodecane", FEED, [(0.4, 0.2, 0.4)]),
    }
    shows = "Six tie lines and 26 cloud points at 298.2 K, fitted together with NRTL and with UNIQUAC."
    return guide(
        "Water + butyric acid + n-dodecane", shows, f"Tables 2 and 3 of {samples.DODECANE_SOURCE}."
    ), tables


def dodecane_published() -> Example:
    tables = dodecane_tables("dodecane") | {
        "Binodal": rows_of("dodecane", "1, 2, 3", CLOUD_POINTS),
        "Fits": [{"Model": "NRTL", "Objective": "composition", "Literature RMSD": 0.0111}],
        "Bounds": fixed("dodecane", "NRTL", samples.DODECANE_NRTL),
    }
    shows = (
        "With every parameter fixed, nothing is fitted: the paper's NRTL parameters are judged. They follow "
        "the tie lines, but split water + butyric acid, which mix in all proportions."
    )
    return guide("The dodecane paper's own parameters", shows, f"{samples.DODECANE_SOURCE}."), tables


def extraction() -> Example:
    streams = {
        "System": "dodecane",
        "Feed": 100,
        "F 1": 0.8,
        "F 2": 0.2,
        "F 3": 0,
        "S 1": 0,
        "S 2": 0,
        "S 3": 1,
    }
    lean = {"F 1": 0.9, "F 2": 0.1, "Raffinate": 0.01}
    duties: Rows = [
        {"Solvent": 60, "Stages": 3},
        {"Solvent": 60, "Recovery": 0.95},
        {"Stages": 4, "Recovery": 0.95},
        {"Solvent": 60, "Stages": 3, "Scheme": "crosscurrent"},
        lean,
        lean | {"Times minimum": 1.5, "Efficiency": 0.7},
    ]
    tables = dodecane_tables("dodecane") | {
        "Binodal": rows_of("dodecane", "1, 2, 3", CLOUD_POINTS),
        "Fits": fits("NRTL"),
        "Extraction": [streams | duty for duty in duties],
    }
    return guide(
        "Extracting butyric acid from water with n-dodecane",
        "100 kg/h of water with 20 % acid meets pure n-dodecane. The first four rows of Extraction ask for "
        "the recovery of three stages, the stages that recover 95 %, the solvent that does so in four "
        "stages, and the recovery if each of three stages gets a third of the solvent. The last two take "
        "10 % acid down to 1 %, and ask for the minimum solvent, and for the real stages at 1.5 times that.",
        f"Tables 2 and 3 of {samples.DODECANE_SOURCE}. The flows are made up.",
    ), tables


def phosphoric_acid() -> Example:
    name = "dichloromethane"
    components = [WATER, PHOSPHORIC_ACID, {"Name": name, "M": 84.93, "r": 2.2564, "q": 1.988}]
    system = system_row(name, (row["Name"] for row in components), T=298.2, Basis="mass %", Source=REVIEW)
    tables = {
        "Components": components,
        "Systems": [system | {"Miscible pairs": "1-2"}],
        "Tie lines": rows_of(name, "I 1, I 2, I 3, II 1, II 2, II 3", DICHLOROMETHANE_TIE_LINES),
        "Fits": fits("NRTL", "UNIQUAC", "GMDH"),
    }
    return guide(
        "Water + phosphoric acid + dichloromethane",
        "Tie lines in mass per cent, with their distribution coefficients and selectivity, under three "
        "models.",
        f"Table 1 of {REVIEW}; T from its Table 2, and r and q of the acid from its Table 5.",
        ("Mind", "The review prints these tie lines as calculated by its GMDH model, not as measured."),
    ), tables


def energies() -> Example:
    name = "butyl acetate"
    components = [WATER, PHOSPHORIC_ACID, {"Name": name, "M": 116.16, "r": 4.827, "q": 4.196}]
    values = both_ways("du", 3589.99, -2835.91, 909.55, 4182.19, 3043.92, -4435.44)
    tables = {
        "Components": components,
        "Systems": [
            system_row(name, (row["Name"] for row in components), T=308.2, Basis="mass", Source=REVIEW)
        ],
        "Bounds": fixed(name, "UNIQUAC", values, Unit="J/mol"),
        "Feeds": rows_of(name, FEED, [(0.5, 0, 0.5), (0.45, 0.1, 0.45), (0.4, 0.2, 0.4)]),
    }
    return guide(
        "Water + phosphoric acid + butyl acetate",
        "Published UNIQUAC energies in J/mol, typed as they are printed, and used to flash feeds. "
        "No tie lines.",
        f"Table 5 of {REVIEW}, read by its equation 19: τij = exp(−Δuij/RT). The feeds are made up.",
    ), tables


def mixed_solvent() -> Example:
    taus = {
        "DEE": (0.0352, 3.5913, 6.1661, 4.7208, 3.1735, 15),
        "DCM": (8.5366, 1.9053, 4.2771, 4.4592, 1.9498, 7.6684),
        "DCM + DEE": (2.5218, 2.6097, 4.4875, 6.7426, 2.5931, 2.6208),
    }
    masses = {"water": 18.015, "ethanol": 46.068, "DEE": 74.12, "DCM": 84.93}
    tables = {
        "Components": [
            *({"Name": name, "M": M} for name, M in masses.items()),
            {"Name": "DCM + DEE", "Mixture of": "50 % DCM + 50 % DEE by mass"},
        ],
        "Systems": [system_row(name, ("water", "ethanol", name), T=293.15, Basis="mole") for name in taus],
        "Bounds": [
            row
            for name, tau in taus.items()
            for row in fixed(name, "NRTL", both_ways("tau", *tau) | {"alpha": 0.2})
        ],
        "Feeds": [
            row for name in taus for row in rows_of(name, FEED, [(0.5, 0.05, 0.45), (0.45, 0.15, 0.4)])
        ],
    }
    return guide(
        "Water + ethanol + a mixed solvent",
        "Published NRTL τ for diethyl ether (DEE), dichloromethane (DCM), and their mixture as one "
        "pseudo-component, used to flash feeds. The paper prints no tie lines. "
        "All three sets are judged inconsistent: they predict three liquids.",
        f"Tables 1 and 2 of {QUATERNARY}. The feeds are made up.",
        (
            "Mind",
            "The τ of the single solvents are the paper's fit to compositions; those of the mixture are its "
            "fit to activities. Its 50 % is taken to be by mass, which changes only the mixture's M.",
        ),
    ), tables


def margules() -> Example:
    acids = {
        "formic acid": (46.03, 0.2646, 8.0129, 1.8441),
        "acetic acid": (60.05, 1.1322, 7.1913, 2.2361),
        "propionic acid": (74.08, 1.7760, 6.2100, 0.1235),
        "butyric acid": (88.11, 3.6546, 6.3552, 1.5768),
    }
    masses = {"water": 18.02} | {name: row[0] for name, row in acids.items()} | {"ethylbenzene": 106.17}
    tables = {
        "Components": [{"Name": name, "M": M} for name, M in masses.items()],
        "Systems": [
            system_row(name, ("water", name, "ethylbenzene"), T=298.15, Basis="mass")
            | {"Miscible pairs": "1-2"}
            for name in acids
        ],
        "Bounds": [
            bound
            for name, (_, *A) in acids.items()
            for bound in fixed(name, "Margules2", dict(zip(("a12", "a13", "a23"), A, strict=True)) | {"b": 0})
        ],
        "Feeds": [row for name in acids for row in rows_of(name, FEED, [(0.45, 0.1, 0.45)])],
    }
    return guide(
        "Water + four acids + ethylbenzene",
        "Published two-suffix Margules constants of four systems, used to flash a feed. The paper prints no "
        "tie lines; add your own to have the constants judged against them.",
        f"Tables 2 to 4 of {SWARM}. The feeds are made up.",
    ), tables


def naphthalene() -> Example:
    name = "naphthalene"
    columns = ("Tc [K]", "Pc [bar]", "omega", "Vs [cm³/mol]", "kappa1", "Antoine A", "Antoine B", "Antoine C")
    tables = naphthalene_tables(name) | {
        "Fits": fits("PRSV", "SRK", Options="fit=kij,lij") + fits("Chrastil", "MST", "Bartle"),
        "Predictions": rows_of(name, "T, P", [(313, 120), (313, 200), (323, 350)]),
        "Ten solids": [
            {
                "Name": solid,
                **dict(zip(columns, values, strict=True)),
                "Antoine form": f"log10(P/{unit}) = A - B/(T/K - C)",
            }
            for solid, (*values, unit) in SOLIDS.items()
        ],
    }
    tables["Vapor pressure"] += [
        {"Component": component, "T": T, "P [Pa]": P, "Phase": "liquid"}
        for component, pressures in LIQUID_PRESSURES.items()
        for T, P in pressures.items()
    ]
    return guide(
        "Naphthalene in supercritical CO2",
        "30 solubilities on three isotherms, fitted with two equations of state and three density "
        "correlations.",
        f"{samples.NAPHTHALENE_SOURCE}. The liquids' vapour pressures are calculated: carbon dioxide's by "
        "CoolProp, and naphthalene's by the Wagner constants of Poling, Prausnitz and O'Connell.",
        (
            "Ten solids",
            f"Constants to copy into Components, from Tables 2 to 4 of {CO2}. Corrected: the swapped cells "
            "of propanamide and butanamide, and the Antoine form, which the paper prints with ln and T + C.",
        ),
        (
            "Mind",
            "The paper's Antoine constants are its weak input: with them, PRSV misses some measured "
            "solubilities many times over. Fit the sublimation pressure too, with fit=kij,lij,psub. "
            "Those of artemisinin give 2.7 bar at 328 K and are refused: clear its Antoine A, B and C.",
        ),
    ), tables


def screening() -> Example:
    tables = dodecane_tables("dodecane") | {
        "Fits": fits("NRTL"),
        "Screening": [{"Carrier": "water", "Solute": "butyric acid", "Fraction": 0.1}],
        "Extraction": rows_of(
            "dodecane",
            "Feed, F 1, F 2, F 3, S 1, S 2, S 3, Recovery, Times minimum",
            [(100, 0.8, 0.2, 0, 0, 0, 1, 0.95, 1.5)],
        ),
    }
    tables["Systems"] = [system | {"Boiling at": 1.013} for system in tables["Systems"]]
    return guide(
        "Which solvent for butyric acid?",
        "About a hundred solvents are predicted, corrected by the tie lines of n-dodecane, and ranked. For "
        "n-dodecane, an extractor is designed, and its extract is distilled.",
        samples.DODECANE_SOURCE,
    ), tables


EXAMPLES = {
    "dodecane": dodecane,
    "dodecane-published": dodecane_published,
    "extraction": extraction,
    "screening": screening,
    "phosphoric-acid": phosphoric_acid,
    "energies": energies,
    "mixed-solvent": mixed_solvent,
    "margules": margules,
    "naphthalene": naphthalene,
}


def main(folder: Path) -> None:
    for name, build in EXAMPLES.items():
        about, tables = build()
        write_tables(folder / f"{name}.xlsx", tables, about)


if __name__ == "__main__":
    main(Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).parent)
