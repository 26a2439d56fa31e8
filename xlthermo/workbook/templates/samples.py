"""The published measurements with which the templates come filled, as tables for `write_tables`."""

from collections.abc import Iterable, Mapping
from typing import Any

Rows = list[dict[str, Any]]

DODECANE_SOURCE = "Parvaneh and Shekarsaraee 2024, doi:10.22075/chem.2024.32979.2249"
DODECANE_NRTL = {"b12": 481.95, "b21": 515.96, "b13": 2143.46, "b31": 686.93, "b23": -359.42, "b32": 484.49}
DODECANE_NRTL |= {"alpha12": 0.3, "alpha13": 0.2, "alpha23": 0.3}
_DODECANE_TIE_LINES = (
    (0.916, 0.081, 0.003, 0.005, 0.152, 0.843),
    (0.882, 0.115, 0.003, 0.007, 0.226, 0.767),
    (0.850, 0.146, 0.004, 0.007, 0.297, 0.696),
    (0.809, 0.188, 0.003, 0.011, 0.390, 0.599),
    (0.774, 0.221, 0.005, 0.013, 0.459, 0.528),
    (0.745, 0.249, 0.006, 0.013, 0.532, 0.455),
)

NAPHTHALENE_SOURCE = "Sako et al., Sekiyu Gakkaishi 37, 321, 1994"
CARBON_DIOXIDE = {
    "Name": "carbon dioxide",
    "M": 44.01,
    "Tc": 304.2,
    "Pc": 73.83,
    "omega": 0.224,
    "kappa1": 0.04485,
}
_NAPHTHALENE = {
    "Name": "naphthalene",
    "M": 128.17,
    "Tc": 748.4,
    "Pc": 40.5,
    "omega": 0.302,
    "Vs": 109.08,
    "kappa1": 0.03297,
}
_SUBLIMATION_PA = {298.15: 11.08, 308.15: 28.71, 318.15: 69.77, 328.15: 159.02}
# By T [K]: P [bar], then y × 10^6.
_ISOTHERMS = {
    308: (
        (88.3, 114.7, 134.4, 157.9, 186.3, 197.1, 228.5, 251.0, 288.3),
        (9750, 13080, 14570, 15850, 16230, 16320, 16620, 17890, 18290),
    ),
    318: (
        (83.4, 89.2, 92.2, 97.1, 100.0, 122.3, 151.0, 204.0, 227.5, 265.8, 300.1),
        (1110, 1960, 5710, 8090, 9950, 17020, 20690, 24160, 26640, 28680, 29350),
    ),
    328: (
        (77.5, 98.1, 109.8, 117.7, 133.4, 138.3, 154.9, 181.4, 218.7, 268.7),
        (930, 3140, 7610, 12530, 22360, 24340, 30120, 37420, 43980, 51390),
    ),
}


def system_row(name: str, components: Iterable[str], **more: Any) -> dict[str, Any]:
    return {"System": name} | {f"Component {k}": one for k, one in enumerate(components, 1)} | more


def rows_of(system: str, columns: str, values: Iterable[Iterable[Any]]) -> Rows:
    """A system's rows under comma-separated columns."""
    return [{"System": system} | dict(zip(columns.split(", "), row, strict=True)) for row in values]


def fixed(system: str, model: str, values: Mapping[str, float], **more: str) -> Rows:
    """The rows of Bounds that hold these parameters."""
    rows = rows_of(system, "Parameter, Value", values.items())
    return [row | {"Model": model, "Fixed": "yes"} | more for row in rows]


def fits(*models: str, **more: Any) -> Rows:
    return [{"Model": model, **more} for model in models]


def to_type_over(tables: dict[str, Rows]) -> dict[str, Rows]:
    """The tables without what would go stale if another solvent or solid were typed over the example's.

    What can be looked up is left to that. Only the carrier and the solute are said to mix.
    """
    components: Rows = [{"Name": row["Name"]} for row in tables["Components"]]
    kept, (system,) = {k: rows for k, rows in tables.items() if k != "Vapor pressure"}, tables["Systems"]
    system = system | {"Source": None} | ({"Miscible pairs": "1-2"} if "Miscible pairs" in system else {})
    return kept | {"Components": components, "Systems": [system]}


def dodecane(name: str) -> dict[str, Rows]:
    """Water + butyric acid + n-dodecane at 298.2 K: six tie lines."""
    components: Rows = [
        {"Name": "water", "M": 18.015, "r": 0.92, "q": 1.4},
        {"Name": "butyric acid", "M": 88.106, "r": 3.5512, "q": 3.152},
        {"Name": "n-dodecane", "M": 170.335, "r": 8.5462, "q": 7.096},
    ]
    system = system_row(name, (row["Name"] for row in components), T=298.2, Basis="mass")
    return {
        "Components": components,
        "Systems": [system | {"Miscible pairs": "1-2, 2-3", "Source": DODECANE_SOURCE}],
        "Tie lines": rows_of(name, "I 1, I 2, I 3, II 1, II 2, II 3", _DODECANE_TIE_LINES),
    }


def naphthalene(name: str) -> dict[str, Rows]:
    """Naphthalene in carbon dioxide: 30 solubilities on three isotherms, and four sublimation pressures."""
    points = ((T, P, y / 1e6) for T, own in _ISOTHERMS.items() for P, y in zip(*own, strict=True))
    solid = {"Component": "naphthalene", "Phase": "solid"}
    return {
        "Components": [CARBON_DIOXIDE, _NAPHTHALENE],
        "Systems": [system_row(name, ("carbon dioxide", "naphthalene"), Source=NAPHTHALENE_SOURCE)],
        "Solubility": rows_of(name, "T, P, y", points),
        "Vapor pressure": [solid | {"T": T, "P [Pa]": P} for T, P in _SUBLIMATION_PA.items()],
    }


def benzoic_acid(name: str) -> dict[str, Rows]:
    """Made-up solubilities in ethanol, of about the true size."""
    x = (0.1357, 0.1507, 0.1648, 0.1827, 0.1994, 0.2191, 0.2378, 0.2609, 0.2814)
    return {
        "Components": [{"Name": "ethanol"}, {"Name": "benzoic acid"}],
        "Systems": [system_row(name, ("ethanol", "benzoic acid"))],
        "Liquid solubility": rows_of(name, "T, x", zip(range(283, 324, 5), x, strict=True)),
    }
