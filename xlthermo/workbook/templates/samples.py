"""The examples with which the templates come filled, as tables for `write_tables`."""

from collections.abc import Iterable, Mapping
from typing import Any

Rows = list[dict[str, Any]]

DODECANE_SOURCE = "Parvaneh and Shekarsaraee 2024, doi:10.22075/chem.2024.32979.2249"
DODECANE_NRTL = {"b12": 481.95, "b21": 515.96, "b13": 2143.46, "b31": 686.93, "b23": -359.42, "b32": 484.49}
DODECANE_NRTL |= {"alpha12": 0.3, "alpha13": 0.2, "alpha23": 0.3}
PHASES = "I 1, I 2, I 3, II 1, II 2, II 3"
DODECANE_TIE_LINES = (  # water + butyric acid + n-dodecane at 298.2 K, by mass
    (0.916, 0.081, 0.003, 0.005, 0.152, 0.843),
    (0.882, 0.115, 0.003, 0.007, 0.226, 0.767),
    (0.850, 0.146, 0.004, 0.007, 0.297, 0.696),
    (0.809, 0.188, 0.003, 0.011, 0.390, 0.599),
    (0.774, 0.221, 0.005, 0.013, 0.459, 0.528),
    (0.745, 0.249, 0.006, 0.013, 0.532, 0.455),
)

NAPHTHALENE_SOURCE = "Sako et al., Sekiyu Gakkaishi 37, 321, 1994"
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
NAPHTHALENE_POINTS = [(T, P, y / 1e6) for T, own in _ISOTHERMS.items() for P, y in zip(*own, strict=True)]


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


def _example(names: tuple, sheet: str, columns: str, values: Iterable, **system: Any) -> dict[str, Rows]:
    """It types no property that can be looked up, since that would go stale under another's name."""
    components, systems = [{"Name": name} for name in names], [system_row("Example", names, **system)]
    return {"Components": components, "Systems": systems, sheet: rows_of("Example", columns, values)}


def _dodecane(lines: list[tuple], **system: Any) -> dict[str, Rows]:
    """Only the carrier and the solute are said to mix, so that another solvent can be typed over."""
    system |= {"T": 298.2, "Basis": "mass", "Miscible pairs": "1-2"}
    return _example(("water", "butyric acid", "n-dodecane"), "Tie lines", PHASES, lines, **system)


# With the captions, five lines take rows 2 to 7, so six rows of data replace them all.
_PRINTED = [*DODECANE_TIE_LINES[:3], *DODECANE_TIE_LINES[4:]]
_ADAPTED = [(round(1 - acid, 3), acid, 0, *organic) for _, acid, _, *organic in _PRINTED]
_DUTY = {"Feed": 100, "F 1": 0.8, "F 2": 0.2, "F 3": 0, "S 1": 0, "S 2": 0, "S 3": 1, "Recovery": 0.95}
_MADE_UP = (0.1357, 0.1507, 0.1648, 0.1827, 0.1994, 0.2191, 0.2378, 0.2609, 0.2814)  # of about the true size
_BENZOIC_ACID = zip(range(283, 324, 5), _MADE_UP, strict=True)

TIE_LINES = _dodecane(_ADAPTED)
EXTRACTION = _dodecane(_ADAPTED, **{"Boiling at": 1.013}) | {"Extraction": [_DUTY | {"Times minimum": 1.5}]}
PUBLISHED = _dodecane(_PRINTED) | {
    "Fits": fits("NRTL"),
    "Bounds": fixed("Example", "NRTL", DODECANE_NRTL),
    "Feeds": rows_of("Example", "z 1, z 2, z 3", [(0.4, 0.2, 0.4)]),
}
SCREENING = {"Screening": [{"Carrier": "water", "Solute": "acetic acid", "T": 298.15, "Fraction": 0.05}]}
IN_FLUID = _example(("carbon dioxide", "naphthalene"), "Solubility", "T, P, y", NAPHTHALENE_POINTS)
IN_LIQUID = _example(("ethanol", "benzoic acid"), "Liquid solubility", "T, x", _BENZOIC_ACID)
