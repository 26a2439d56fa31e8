"""Made-up inputs of any size. The liquids follow modified UNIFAC, with seeded errors."""

from collections.abc import Iterable
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
from openpyxl import Workbook

from tests.importing.test_thermoml import as_xml, block, compound
from xlthermo import properties
from xlthermo.checks.slips import predicted_liquid
from xlthermo.domain import Component
from xlthermo.domain.composition import Array, normalise
from xlthermo.equilibrium import flash_many

Row = dict[str, Any]
Tables = dict[str, list[Row]]

T = 298.15
SOLUTES = ("acetone", "acetic acid", "ethanol", "2-propanol", "propanoic acid")
SOLVENTS = ("toluene", "butyl acetate", "4-methyl-2-pentanone", "chlorobenzene", "1-octanol", "benzene")
MIXTURES = [("water", solute, solvent) for solvent, solute in product(SOLVENTS, SOLUTES)]
_ERROR, _TRACE = 0.001, 0.02  # of a fraction; below a trace it shrinks in proportion
_DILUTE, _RICH = 0.02, 0.25  # the solute's share of the feeds whose tie lines are measured


def numbered(prefix: str, values: Iterable[Any]) -> Row:
    return {f"{prefix} {i}": value for i, value in enumerate(values, 1)}


def _with_errors(x: Array, rng: np.random.Generator) -> Array:
    return normalise(x * np.exp(rng.normal(size=x.shape) * _ERROR / (x + _TRACE))).round(5)


def measured_lines(names: tuple[str, ...], count: int, rng: np.random.Generator) -> Array:
    """Mole fractions [line, phase, component]. Water comes first and a solvent last."""
    liquid = predicted_liquid([Component(name) for name in names], T)
    assert liquid
    solutes = np.linspace(_DILUTE, _RICH, count) * rng.dirichlet(np.ones(len(names) - 2), count).T
    rest = (1 - solutes.sum(0)) / 2
    return _with_errors(flash_many(liquid, np.vstack([rest, solutes, rest])).x[:, :2], rng).T


def liquids(rng: np.random.Generator, lines: int = 10, systems: int = 1, components: int = 3) -> Tables:
    tables: Tables = {"Systems": [], "Tie lines": []}
    for k in range(systems):
        water, solute, solvent = MIXTURES[k % len(MIXTURES)]
        names = (water, solute, *SOLUTES[1 : components - 2], solvent)
        own = {"System": f"S{k + 1}"}
        tables["Systems"].append(own | numbered("Component", names) | {"T": T, "Basis": "mole"})
        tables["Tie lines"] += [
            own | numbered("I", first) | numbered("II", second)
            for first, second in measured_lines(names, lines, rng).tolist()
        ]
    return tables


def feeds(rng: np.random.Generator, count: int, **columns: float) -> Tables:
    mixtures = rng.dirichlet(np.ones(3), count).tolist()
    return {"Feeds": [{"System": "S1"} | columns | numbered("z", z) for z in mixtures]}


def designs(rng: np.random.Generator, count: int) -> Tables:
    streams = {"Feed": 100} | numbered("F", (0.97, 0.03, 0)) | numbered("S", (0, 0, 1))
    duties = zip(rng.integers(3, 9, count).tolist(), rng.uniform(0.8, 0.98, count).tolist(), strict=True)
    return {"Extraction": [streams | {"Stages": stages, "Recovery": share} for stages, share in duties]}


def screenings(rng: np.random.Generator, count: int) -> Tables:
    rows = zip(rng.choice(SOLUTES, count).tolist(), rng.uniform(290, 320, count).tolist(), strict=True)
    return {"Screening": [{"Carrier": "water", "Solute": solute, "T": own} for solute, own in rows]}


def bubble_points(rng: np.random.Generator, count: int) -> Tables:
    """Of one isotherm of acetone + toluene."""
    names, warm, share = MIXTURES[0][1:], 330.0, np.linspace(0.03, 0.97, count)
    components, x = [Component(name) for name in names], np.array([share, 1 - share])
    liquid, at = predicted_liquid(components, warm), np.array([warm])
    assert liquid
    ln_pure = np.array([properties.liquid_vapor_pressure(one, at).ln_pressure(at) for one in components])
    partial = np.exp(liquid.ln_activity(x) + ln_pure)
    P, y = partial.sum(0) * rng.normal(1, 0.002, count), _with_errors(normalise(partial), rng)[0]
    pair = {"Component A": names[0], "Component B": names[1], "T": warm}
    return {
        "Systems": [{"System": "S1"} | numbered("Component", names)],
        "VLE": [pair | dict(zip("Pxy", row, strict=True)) for row in np.array([P, share, y]).T.tolist()],
    }


def solid_in_fluid(rng: np.random.Generator, count: int) -> Tables:
    """Naphthalene in carbon dioxide, by Chrastil's equation with rounded constants."""
    from CoolProp.CoolProp import PropsSI

    levels, P = np.resize([308.0, 318.0, 328.0], count), np.linspace(110, 300, count)
    density = PropsSI("D", "T", levels, "P", 1e5 * P, "CO2")
    y = 0.0125 * (density / 800) ** 3.3 * np.exp(5000 * (1 / 308 - 1 / levels)) * rng.normal(1, 0.03, count)
    rows = np.array([levels, P, y]).T.tolist()
    return {
        "Systems": [{"System": "S1"} | numbered("Component", ("carbon dioxide", "naphthalene"))],
        "Solubility": [{"System": "S1"} | dict(zip("TPy", row, strict=True)) for row in rows],
    }


def solid_in_liquid(rng: np.random.Generator, count: int) -> Tables:
    """Benzoic acid in ethanol, by van't Hoff's equation with rounded constants."""
    levels = np.linspace(278, 333, count)
    x = 0.18 * np.exp(1600 * (1 / T - 1 / levels)) * rng.normal(1, 0.01, count)
    rows = np.array([levels, x]).T.tolist()
    return {
        "Systems": [{"System": "S1"} | numbered("Component", ("ethanol", "benzoic acid"))],
        "Liquid solubility": [{"System": "S1", "T": level, "x": own} for level, own in rows],
    }


def write_workbook(path: Path, tables: Tables) -> None:
    cells = (cell for row in tables.get("Systems", ()) for cell in row.items())
    names = dict.fromkeys(name for header, name in cells if header.startswith("Component"))
    book = Workbook(write_only=True)
    for title, rows in ({"Components": [{"Name": name} for name in names]} | tables).items():
        if rows:
            sheet, headers = book.create_sheet(title), list(dict.fromkeys(key for row in rows for key in row))
            for values in (headers, *([row.get(header) for header in headers] for row in rows)):
                sheet.append(values)
    book.save(path)


def write_table(path: Path, rng: np.random.Generator, count: int) -> None:
    """Tie lines as a laboratory types them."""
    headers = [f"x {name} ({phase} phase)" for phase in ("aqueous", "organic") for name in MIXTURES[0]]
    lines = measured_lines(MIXTURES[0], count, rng).reshape(count, -1)
    np.savetxt(path, lines, "%.4f", ",", header=",".join(headers), comments="")


def write_papers(folder: Path, rng: np.random.Generator, count: int) -> None:
    """ThermoML files, each with one isotherm of tie lines."""
    phases = "Liquid mixture 1", "Liquid mixture 2"
    first, *others = (("Mole fraction", phase, i) for phase in phases for i in (2, 3))
    for k in range(count):
        names = MIXTURES[k % len(MIXTURES)]
        formulas = (properties.identify(Component(name)).formula for name in names)
        rows = measured_lines(names, 10, rng)[..., 1:].reshape(-1, 4).tolist()
        paper = {
            "Citation": {"sTitle": f"Made-up paper {k}", "sDOI": f"10.0000/{k}"},
            "Compound": [
                compound(i) | {"sCommonName": name, "sFormulaMolec": formula}
                for i, (name, formula) in enumerate(zip(names, formulas, strict=True), 1)
            ],
            "PureOrMixtureData": block([1, 2, 3], dict.fromkeys(phases, 0), [first], others, rows),
        }
        (folder / f"{k}.xml").write_text(as_xml("DataReport", paper), "utf-8")
