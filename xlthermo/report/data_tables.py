"""Any kind of measurement beside each fit's values, as a table and as charts, from its DataTable alone."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from xlthermo.analysis.lines import nominal_temperatures
from xlthermo.datasets.base import DataTable
from xlthermo.domain import embedded
from xlthermo.domain.sampling import at_even_steps
from xlthermo.fitting.liquid.pair_results import MOST_DIAGRAMS
from xlthermo.fitting.liquid.results import LiquidFit
from xlthermo.report import formats
from xlthermo.report.chart import Axis, Chart, Series
from xlthermo.report.document import Column, Table
from xlthermo.report.text import shorten
from xlthermo.report.wording import kelvin

Tables = dict[str, DataTable]  # of the same rows, by the labels of their fits


def data_tables(fits: Mapping[str, LiquidFit], of_pairs: bool) -> list[tuple[DataTable, Tables]]:
    """The measurements on pairs, which name their components, or else those on the whole system.

    Each comes as its first table, and as the tables of all fits.
    """
    alike: dict[object, tuple[DataTable, Tables]] = {}
    for label, fit in fits.items():
        for table in fit.tables:
            if any(condition.key == "components" for condition in table.conditions) == of_pairs:
                alike.setdefault((table.key, table.conditions), (table, {}))[1][label] = table
    return list(alike.values())


def data_table(first: DataTable, tables: Tables, summaries: bool = False) -> Table:
    columns = dict(column for one in first.conditions for column in _columns(one.heading, "", one.values))
    for k, quantity in enumerate(first.quantities):
        columns.update(_columns("Measured", quantity.heading, quantity.measured))
        for label, table in tables.items():
            columns.update(_columns(label, quantity.heading, table.quantities[k].calculated))
    notes = (f"{label}: {table.summary}" for label, table in tables.items() if summaries and table.summary)
    return Table.down(columns, "\n".join(notes))


def _columns(header: str, group: str, values: Sequence[Any]) -> Iterator[tuple[Column, Sequence[Any]]]:
    """One column, or one for each name or fraction where the values are tuples."""
    if not (sample := next((value for value in values if isinstance(value, tuple)), ())):
        yield Column(header, group=group), [formats.reading(value) for value in values]
    for k, own in enumerate(zip(*(value or [None] * len(sample) for value in values if sample), strict=True)):
        if isinstance(sample[k], str):
            yield Column(header.split(", ")[k], span=2), own
        else:
            yield Column(str(k + 1), formats.FRACTION, group=f"{header}, {group}" if group else header), own


def pair_charts(first: DataTable, tables: Tables) -> Iterator[Chart]:
    """A lone quantity against the last condition: for each pair, and each isotherm unless that is T.

    A fit's values are known only at the measured points, so no line joins them.
    """
    if len(first.quantities) != 1:
        return
    (quantity,), across = first.quantities, first.conditions[-1]
    values = {one.key: one.values for one in first.conditions}
    nominal = nominal_temperatures(values["T"])
    groups: dict[tuple[str, ...], dict[str, list[int]]] = {}
    for row in np.argsort(across.values, kind="stable").tolist():
        where = "" if across.key == "T" else f", {kelvin(nominal[values['T'][row]])}"
        groups.setdefault(values["components"][row], {}).setdefault(where, []).append(row)
    for names, isotherms in groups.items():
        title = f"{quantity.heading.split()[0]}: {' + '.join(embedded(shorten(name, 24)) for name in names)}"
        for where, rows in at_even_steps(sorted(isotherms.items()), MOST_DIAGRAMS):
            x = np.take(across.values, rows)
            series = [Series("Measured", x, np.take(quantity.measured, rows), colour="ink")]
            for colour, (label, table) in enumerate(tables.items()):
                y = np.take(table.quantities[0].calculated, rows)
                series.append(Series(label, x, y, marker="cross", colour=colour, size=9))
            yield Chart(title + where, Axis(across.heading), Axis(quantity.heading, log=None), series)
