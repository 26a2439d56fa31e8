"""The parameters of a system's fits, side by side where one has all the names of the other."""

from collections.abc import Collection, Iterable, Mapping

from xlthermo.domain import Fit, Parameter
from xlthermo.report.document import Cell, Column, Parts, Table, section
from xlthermo.report.formats import figure, parameter_format, symbol_of
from xlthermo.report.wording import listing, name_with_unit

AFTER_AT = "After @ stands the T in K, or the co-solvent's fraction, for which a parameter holds."
_FITS_IN_A_TABLE = 2
_PLACES = {"a": 0, "b": 1, "e": 2, "f": 3, "d": 5}
_OTHERS = 4  # the place of α, and of all that have no pair
# Five digits of their constants do not reproduce these models.
_CANCELLING = ("Polynomial", "Adachi-Lu", "del Valle-Aguilera", "Apelblat")
_FLAGS = {"at_bound": "At a bound", "undetermined": "Not determined, so use the set only as a whole"}


def in_order(names: Collection[str]) -> list[str]:
    """Parameters' names, with those of pairs sorted by their symbol."""
    places = {name: _PLACES.get(symbol_of(name), _OTHERS) for name in names if symbol_of(name) != name}
    return sorted(names, key=lambda name: places.get(name, _OTHERS))


def parameter_blocks(fits: Mapping[str, Fit]) -> Parts:
    """The tables, then the equations of the models that have no named parameters."""
    groups: list[dict[str, Fit]] = [{}]
    equations, known = [], set[str]()
    for label, fit in fits.items():
        if not (own := set(map(name_with_unit, fit.parameters))):
            equations.append(section(label, fit.equation.splitlines(), level=2))
        elif len(groups[-1]) < _FITS_IN_A_TABLE and (own <= known or known <= own):
            groups[-1][label], known = fit, known | own
        else:
            groups, known = [*groups, {label: fit}], own
    return section("Parameters", map(_side_by_side, groups), equations)


def _side_by_side(fits: Mapping[str, Fit]) -> Table:
    columns = [Column("Name", span=3)]
    cells: dict[str, dict[str, list[Cell]]] = {}
    for label, fit in fits.items():
        columns += [Column("Value", span=2, group=label), Column("Std. error", group=label)]
        named = {one.name: one for one in fit.parameters}
        for one in map(named.__getitem__, in_order(named)):
            doubtful = not one.fixed and (one.at_bound or one.undetermined)
            value = Cell(one.value, value_format(one, fit), "warning" if doubtful else "plain")
            error = Cell("fixed", tone="muted") if one.fixed else figure(one.error, "muted")
            cells.setdefault(name_with_unit(one), {})[label] = [value, error]
        for one in getattr(fit, "implied", ()):
            name = f"{name_with_unit(one)}, implied"
            cells.setdefault(name, {})[label] = [figure(one.value), figure(one.error, "muted")]
    rows = [
        [name, *(one for label in fits for one in own.get(label, (None, None)))]
        for name, own in cells.items()
    ]
    return Table(columns, rows, "\n".join(dict.fromkeys(_notes(fits))))


def _notes(fits: Mapping[str, Fit]) -> Iterable[str]:
    yield from (f"{fit.job.model}:  {fit.equation}" for fit in fits.values())
    for names in ({one.name for one in fit.parameters} for fit in fits.values()):
        if "b12" in names and "a12" not in names:
            yield "An a that is not shown is 0."
        if any("@" in name for name in names):
            yield AFTER_AT
    if cancelling := [label for label, fit in fits.items() if _cancels(fit)]:
        yield f"Copy the constants of {listing(cancelling)} unrounded, as the terms may nearly cancel."
    for flag, words in _FLAGS.items():
        flagged = [
            ", ".join(own) + (f" ({label})" if len(fits) > 1 else "")
            for label, fit in fits.items()
            if (own := [one.name for one in fit.parameters if getattr(one, flag) and not one.fixed])
        ]
        if flagged:
            yield f"{words}: {'; '.join(flagged)}."


def _cancels(fit: Fit) -> bool:
    return fit.job.model in _CANCELLING or bool(fit.job.equation)


def value_format(parameter: Parameter, fit: Fit) -> str:
    return "0.000000000000E+00" if _cancels(fit) else parameter_format(parameter.name, parameter.value)
