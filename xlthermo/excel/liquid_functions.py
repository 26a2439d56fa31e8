"""Worksheet functions for liquids, and the readers of their arguments. In cells, a composition is a row."""

import re
from collections.abc import Callable
from itertools import permutations

import numpy as np

from xlthermo import equilibrium
from xlthermo.domain import Bound, Component, Job, Pair, System, TieLine, XlthermoError
from xlthermo.domain.columns import COMPONENT_NUMBERS, ROW_T
from xlthermo.domain.composition import Array, normalise, to_mass, to_mole
from xlthermo.domain.temperature import SURELY_CELSIUS
from xlthermo.domain.units import miss_of_sum
from xlthermo.excel.parameters import find_model, parameter_rows, read_parameters
from xlthermo.excel.worksheet import BLANK, Cells, Returned, labelled_text, worksheet_function
from xlthermo.fitting import run_jobs, vet
from xlthermo.fitting.liquid.results import LiquidFit
from xlthermo.models.activity import ActivityModel
from xlthermo.report.findings import errors_and_warnings, verdict
from xlthermo.report.ternary import ternary_xy
from xlthermo.workbook import limits

_SUM_TOLERANCE = 0.02
LIQUID = {
    "model": "The activity model, such as NRTL or UNIQUAC",
    "parameters": "Two columns, as XT_FIT gives: names such as b12 [K], alpha12 or r1, and their values",
    "T": "Temperature in K",
}
BASIS = "Optional. Molar masses in g/mol. With them, compositions are mass fractions"
_MASSES = "Molar masses in g/mol, one for each component"


def read_liquid(model: Cells, parameters: Cells, T: Cells, n: int) -> ActivityModel:
    if not 2 <= n <= COMPONENT_NUMBERS[-1]:
        raise XlthermoError(f"A mixture has 2 to {COMPONENT_NUMBERS[-1]} components, not {n}.")
    liquid = read_parameters(find_model(model), parameters, n).at(read_kelvin(T))
    if fault := liquid.fault():
        raise XlthermoError(fault)
    return liquid


def read_kelvin(T: Cells) -> float:
    return plausible_kelvin(T.number())


def plausible_kelvin(T: float) -> float:
    if T <= SURELY_CELSIUS:
        raise XlthermoError(f"T is {T:g}, which looks like °C. Give it in K: add 273.15.")
    if ROW_T.high < T:
        raise XlthermoError(f"T is {T:g}, but it can be at most {ROW_T.high:g} K.")
    return T


def read_positive(cells: Cells, n: int) -> Array:
    if (values := cells.numbers(n)).min() <= 0:
        raise XlthermoError(f"Each value of {cells.name} must be above zero.")
    return values


def read_masses(M: Cells, n: int) -> Array:
    return np.ones(n) if M.blank else read_positive(M, n)


def read_fractions(name: str, x: Array) -> Array:
    """Fractions or per cent x[component, k], normalised. Any other sum is the sign of a wrong range."""
    if x.min() < 0:
        raise XlthermoError(f"{name} holds a negative fraction.")
    for total in x.sum(0):
        if miss_of_sum(total) > _SUM_TOLERANCE:
            raise XlthermoError(f"{name} sums to {total:.4g}, not to 1 or 100. Give every component.")
    return normalise(x)


@worksheet_function(**LIQUID, x="Mole fractions, a row for each mixture")
def gamma(model: Cells, parameters: Cells, T: Cells, x: Cells) -> Returned:
    """Activity coefficients, one for each mole fraction."""
    return _each(x, lambda x: np.exp(read_liquid(model, parameters, T, len(x)).ln_gamma(x)))


@worksheet_function(**LIQUID, z="The feed's mole fractions", M=BASIS)
def flash(model: Cells, parameters: Cells, T: Cells, z: Cells, M: Cells = BLANK) -> Returned:
    """The stable liquids that a feed forms, a row each: its share of the feed, then its composition."""
    feed = read_fractions(z.name, z.numbers()[:, None])[:, 0]
    masses = read_masses(M, len(feed))
    split = equilibrium.flash(read_liquid(model, parameters, T, len(feed)), to_mole(feed, masses))
    return np.column_stack([normalise(split.fractions * (masses @ split.x)), to_mass(split.x, masses).T])


@worksheet_function(**LIQUID, M=BASIS)
def binodal(model: Cells, parameters: Cells, T: Cells, M: Cells = BLANK) -> Returned:
    """The binodal of a ternary as tie lines, a row each: one liquid's fractions, then the other's."""
    masses = read_masses(M, 3)
    regions = equilibrium.phase_diagram(read_liquid(model, parameters, T, 3)).regions
    if not regions:
        raise XlthermoError("These parameters give one liquid at every composition, so there is no binodal.")
    rows: list[list[float]] = []
    for region in regions:
        lines = to_mass(region.tie_lines, masses)
        rows += [[], *np.vstack([lines[:, 0], lines[:, 1]]).T.tolist()]  # an empty row parts two regions
    return rows[1:]


@worksheet_function(w="Mass fractions, a row for each mixture", M=_MASSES)
def mole(w: Cells, M: Cells) -> Returned:
    """Mole fractions from mass fractions."""
    return _each(w, lambda w: to_mole(w, read_positive(M, len(w))))


@worksheet_function(x="Mole fractions, a row for each mixture", M=_MASSES)
def mass(x: Cells, M: Cells) -> Returned:
    """Mass fractions from mole fractions."""
    return _each(x, lambda x: to_mass(x, read_positive(M, len(x))))


@worksheet_function(fractions="Three fractions, a row for each point")
def ternary(fractions: Cells) -> Returned:
    """X and Y to plot in a triangle with component 1 at the left, 2 at the top and 3 at the right."""

    def place(points: Array) -> Array:
        if len(points) != 3:
            raise XlthermoError(f"A point of a triangle has three fractions, not {len(points)}.")
        return ternary_xy(points)

    return _each(fractions, place)


@worksheet_function(
    model=LIQUID["model"],
    tie_lines="A row for each tie line: the mole fractions of one liquid, then of the other",
    T=LIQUID["T"],
    M=BASIS,
    miscible='Optional. The pairs that mix in all proportions, such as "1-2, 2-3"',
    r="For UNIQUAC: the volume of each component",
    q="For UNIQUAC: the area of each component",
    alpha="Optional, for NRTL. Holds every pair's alpha at this value",
    objective='Optional. "likelihood", which is the default, or another such as "composition"',
)
def fit(
    model: Cells,
    tie_lines: Cells,
    T: Cells,
    M: Cells = BLANK,
    miscible: Cells = BLANK,
    r: Cells = BLANK,
    q: Cells = BLANK,
    alpha: Cells = BLANK,
    objective: Cells = BLANK,
) -> Returned:
    """Fits tie lines. Gives the verdict, RMSD, parameters and warnings, as a range for other functions."""
    table, kelvin = tie_lines.filled().matrix(), read_kelvin(T)
    n = table.shape[1] // 2
    if table.shape[1] % 2 or not 2 <= n <= COMPONENT_NUMBERS[-1]:
        remedy = f"Give two whole liquids of 2 to {COMPONENT_NUMBERS[-1]} components."
        raise XlthermoError(f"tie_lines has {table.shape[1]} columns. {remedy}")
    limits.ROWS_PER_SYSTEM.check(len(table), "tie_lines")
    halves = (read_fractions("A liquid of tie_lines", half.T).T.tolist() for half in np.hsplit(table, 2))
    lines = tuple(TieLine(kelvin, (tuple(max(ends)), tuple(min(ends)))) for ends in zip(*halves, strict=True))
    known = {cells.name: read_positive(cells, n).tolist() for cells in (M, r, q) if not cells.blank}
    each = tuple(Component(f"component {i + 1}", **{k: v[i] for k, v in known.items()}) for i in range(n))
    pairs = () if miscible.blank else _pairs(miscible.text(), n)
    system = System("the range", each, kelvin, "mole" if M.blank else "mass", pairs, tie_lines=lines)
    held = () if alpha.blank else (Bound("alpha", value=alpha.number(), fixed=True),)
    aim = "" if objective.blank else objective.text().casefold()
    job = Job(system, find_model(model).name, aim, bounds=held)
    if errors := [objection.message for objection in vet(job) if objection.severity == "error"]:
        raise XlthermoError(errors[0])
    [result] = run_jobs([job])
    if not isinstance(result, LiquidFit):
        raise XlthermoError(" ".join(result.reasons))
    return [
        ("verdict", verdict(result)),
        ("RMSD", result.rmsd),
        *parameter_rows(result.parameter_set),
        *(row for each in errors_and_warnings(result) for row in labelled_text(each.severity, each.message)),
    ]


def _pairs(text: str, n: int) -> tuple[Pair, ...]:
    possible = {f"{i + 1}-{j + 1}": (min(i, j), max(i, j)) for i, j in permutations(range(n), 2)}
    typed = re.split("[,;]", text.replace(" ", "").replace("–", "-"))
    if not possible.keys() >= set(typed):
        raise XlthermoError(f'miscible must list pairs of the numbers 1 to {n}, such as "1-2, 2-3".')
    return tuple(sorted({possible[pair] for pair in typed}))


def _each(cells: Cells, compute: Callable[[Array], Array]) -> Returned:
    """A result for each row, blank where the row is. One column is one mixture, and gives a column."""
    table = cells.filled().matrix()
    if table.shape[1] == 1:
        return compute(read_fractions(cells.name, table))
    results = iter(compute(read_fractions(cells.name, table.T)).T.tolist())
    return [[] if Cells(cells.name, [row]).blank else next(results) for row in cells.rows]
