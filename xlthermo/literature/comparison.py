"""Other papers' measurements, and the user's own, beside what a fit gives for them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from more_itertools import map_reduce

from xlthermo.datasets.literature import PublishedPoint, lacks_vapor_pressure, pair_data_set
from xlthermo.datasets.measured_tie_lines import MeasuredTieLines
from xlthermo.datasets.solubilities import ATMOSPHERE
from xlthermo.datasets.tie_lines import TieLines
from xlthermo.domain import Fit, Pair, System, TieLine
from xlthermo.domain.composition import Array, basis_masses, to_mass
from xlthermo.domain.literature import Measured, Published, Row
from xlthermo.equilibrium.incipient import coexisting_liquids
from xlthermo.equilibrium.lattice import pair_points
from xlthermo.fitting.liquid.results import LiquidFit
from xlthermo.literature.rows import OF_SOLIDS, by_topic
from xlthermo.models.activity import ParameterSet

_FEEDS = (0.04, 0.2, 0.5, 0.8, 0.96)  # mole fractions, of which a miscibility gap holds at least one


@dataclass(frozen=True, eq=False)
class Compared:
    """Values [row] in the system's basis, or a tie line's fractions [row, phase, i]. NaN: the fit has none.

    The user's own rows have no citation. `fitted` says whether any fit of the system took the paper in.
    """

    published: Published
    measured: Array
    calculated: Array
    fitted: bool

    @property
    def deviation(self) -> float | None:
        """The RMSD of tie lines. Otherwise the mean, relative to each value or to the largest hE."""
        kind, misses = self.published.kind, np.abs(self.calculated - self.measured)
        if kind != "tie lines":
            misses /= np.abs(self.measured).max() or 1 if kind == "heats of mixing" else self.measured
        if not (misses := misses[np.isfinite(misses)]).size:
            return None
        return float(np.sqrt(np.mean(misses**2)) if kind == "tie lines" else misses.mean())


def compare(system: System, papers: Sequence[Published], fits: Sequence[Fit]) -> Iterator[Compared]:
    """With the first of the fits. Each kind and mixture in turn, and the user's own rows last."""
    taken = {(p.paper, p.kind, p.pair) for fit in fits for p in fit.job.system.rows(PublishedPoint)}
    own, fit = by_topic(system), fits[0] if fits else None
    for (kind, components), series in map_reduce(papers, lambda one: (one.kind, one.components)).items():
        if typed := own.get((kind, components)):
            series.append(Published(system.name, "", "", kind, components, tuple(one.row for one in typed)))
        with np.errstate(all="ignore"):
            measured, calculated = _values(fit.job.system if fit else system, series, fit)
        ends = np.cumsum([len(one.rows) for one in series])[:-1]
        for one, *values in zip(series, np.split(measured, ends), np.split(calculated, ends), strict=True):
            yield Compared(one, values[0], values[1], (one.paper, kind, components) in taken)


def _values(system: System, series: Sequence[Published], fit: Fit | None) -> tuple[Array, Array]:
    kind, components, rows = series[0].kind, series[0].components, [row for one in series for row in one.rows]
    parameters = fit.parameter_set if isinstance(fit, LiquidFit) else None
    if kind == "tie lines":
        return _tie_lines(system, components, np.array(rows), parameters)
    (T, condition, measured), pair = np.array(rows).T, (components[0], components[1])
    calculated = np.full(len(rows), np.nan)
    if kind in OF_SOLIDS and (model := getattr(fit, "model", None)):
        calculated = model.solubility(T, np.where(condition > 0, condition, ATMOSPHERE))
    elif kind == "mutual solubilities":
        x = np.array([measured, _solubility(parameters, pair, T) if parameters else calculated])
        measured, calculated = to_mass([x, 1 - x], basis_masses(system)[list(pair)])[0]
    elif parameters and (known := _calculable(system, kind, pair, series)):
        table = pair_data_set(system, kind, ((pair, rows[k]) for k in known)).table(parameters)
        assert table
        calculated[known] = table.quantities[0].calculated
    return measured, calculated


def _calculable(system: System, kind: Measured, pair: Pair, series: Sequence[Published]) -> list[int]:
    """The positions of the rows of those papers that vapour pressures are not lacking for."""
    rows: list[Row] = [row for one in series for row in one.rows]
    if kind != "bubble points" or not lacks_vapor_pressure(system, ((pair, row) for row in rows)):
        return list(range(len(rows)))
    known: list[int] = []
    for one, end in zip(series, np.cumsum([len(one.rows) for one in series]), strict=True):
        more = [*known, *range(end - len(one.rows), end)]
        known = known if lacks_vapor_pressure(system, ((pair, rows[k]) for k in more)) else more
    return known


def _solubility(parameters: ParameterSet, pair: Pair, T: Array) -> Array:
    """The mole fraction of the first in the second; NaN where they mix in all proportions."""
    liquid = parameters.at(np.repeat(T, len(_FEEDS)))
    feeds = pair_points(liquid.n, pair, np.tile(_FEEDS, len(T)))
    poor, rich = np.sort(coexisting_liquids(liquid, feeds)[pair[0]], 0)
    return np.fmin.reduce(np.where(poor < rich, poor, np.nan).reshape(len(T), -1), 1)


def _tie_lines(
    system: System, components: Sequence[int], rows: Array, parameters: ParameterSet | None
) -> tuple[Array, Array]:
    x = np.zeros((len(system.components), len(rows), 2))
    x[list(components)] = rows[:, 1:].reshape(len(rows), 2, -1).transpose(2, 0, 1)
    measured = to_mass(x, basis_masses(system)).transpose(1, 2, 0)
    calculated = np.full(measured.shape, np.nan)
    if parameters:
        ends = zip(rows[:, 0], measured, strict=True)
        lines = tuple(TieLine(T, (tuple(one), tuple(other))) for T, (one, other) in ends)
        table = TieLines(MeasuredTieLines(replace(system, tie_lines=lines), lines)).table(parameters)
        calculated = table.calculated.T
    return measured[..., list(components)], calculated[..., list(components)]
