"""What a declaration says of a sheet and of its columns."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Literal

from xlthermo.domain.jobs import Kind
from xlthermo.domain.names import word_key
from xlthermo.domain.units import Quantity

LLE: tuple[Kind, ...] = ("lle",)
SOLID: tuple[Kind, ...] = ("solubility",)


@dataclass(frozen=True, eq=False)
class InputColumn:
    """A column. Numbers lie in [low, high], in the project's unit, or above `low` if `positive`.

    `usual` is the largest value that one expects. `field` is the attribute that it fills, if its name does
    not spell that. `used_by` are the models that read it without listing it in their `needs`. `names` is the
    sheet that lists what it may hold. A `shares` column holds the fraction of one component, as (group,
    number). Bare numbers `in_basis` are per cent where the system's Basis is. Templates for the kinds in
    `shown` have the column. `spellings` are other names of its `choices`. `uncertainty_of` names the column
    whose unit it shares.

    An older workbook may hold a column of the user's own under the name of one that is `maybe_own`.
    """

    name: str
    help: str
    type: Literal["text", "number", "integer", "switch"] = "number"
    required: bool = False
    unique: bool = False
    quantity: Quantity | None = None
    low: float = -math.inf
    high: float = math.inf
    positive: bool = False
    usual: float = math.inf
    choices: tuple[str, ...] = ()
    aliases: tuple[str, ...] = ()
    field: str = ""
    used_by: tuple[str, ...] = ()
    names: str = ""
    shares: tuple[str, int] | None = None
    in_basis: bool = False
    shown: tuple[Kind, ...] = (*LLE, *SOLID)
    spellings: Mapping[str, str] | None = None
    uncertainty_of: str = ""
    maybe_own: bool = False

    @property
    def numeric(self) -> bool:
        return self.type in ("number", "integer")

    @property
    def unit(self) -> str:
        return self.quantity.default if self.quantity else ""

    @property
    def header(self) -> str:
        return f"{self.name} [{self.unit}]" if self.unit else self.name

    @property
    def allowed(self) -> str:
        """What may be typed, as the end of a sentence that starts with "Type"."""
        if self.choices or self.type == "switch":
            return "one of: " + ", ".join(self.choices) if self.choices else "yes or no"
        if not self.numeric:
            return f"a name from the {self.names} sheet" if self.names else "a name"
        words = "a whole number" if self.type == "integer" else "a number"
        if self.positive:
            words += " above 0" + (f", at most {self.high:,.10g}" if self.high < math.inf else "")
        elif self.high < math.inf:
            words += f" from {self.low:,.10g} to {self.high:,.10g}"
        elif self.low == 0:
            words += " of 0 or more"
        return f"{words} {self.unit}" if self.unit and self.high < math.inf else words


@dataclass(frozen=True, eq=False)
class InputSheet:
    """A sheet of one table. In the `carried` columns, a blank cell repeats the one above.

    Each row becomes a `record`, a dataclass whose fields the columns name. The records fill the `attribute`
    of the system that the row names, or of every system that holds the two components in its `pair`
    columns. That system is then of the sheet's `kind`.

    `marks` are the words by which a header says which of several compositions it belongs to. A sheet that
    is `maybe_own` is the user's own unless it has the needed headers. The `rising` columns never fall from
    one to the next. Compositions `by_mole` are so whatever the system's basis.
    """

    name: str
    help: str
    columns: tuple[InputColumn, ...]
    aliases: tuple[str, ...] = ()
    carried: tuple[str, ...] = ()
    record: type | None = None
    attribute: str = ""
    pair: tuple[str, ...] = ()
    kind: Kind | None = None
    marks: Mapping[str, str] = field(default_factory=dict)
    maybe_own: bool = False
    rising: tuple[str, ...] = ()
    by_mole: bool = False

    def __post_init__(self) -> None:
        spelled = {word_key(one.name): one.name for one in fields(self.record)} if self.record else {}
        vars(self)["columns"] = tuple(
            c if c.field or c.in_basis else replace(c, field=spelled.get(word_key(c.name), ""))
            for c in self.columns
        )

    def __getitem__(self, name: str) -> InputColumn:
        return self.by_name[name]

    @property
    def measures(self) -> bool:
        """Whether models are fitted to its rows."""
        return bool(self.kind and self.attribute)

    @cached_property
    def by_name(self) -> dict[str, InputColumn]:
        return {column.name: column for column in self.columns}

    @cached_property
    def by_key(self) -> dict[str, InputColumn]:
        """The columns but for compositions, by the word key of each name and alias."""
        own = [column for column in self.columns if not column.shares]
        return {word_key(a): c for c in own for a in c.aliases} | {word_key(c.name): c for c in own}

    @cached_property
    def groups(self) -> dict[str, tuple[InputColumn, ...]]:
        """The columns of each composition, in the components' order."""
        names = dict.fromkeys(column.shares[0] for column in self.columns if column.shares)
        return {name: tuple(c for c in self.columns if c.shares and c.shares[0] == name) for name in names}

    @cached_property
    def needed_groups(self) -> tuple[str, ...]:
        """The compositions that every row has."""
        return tuple(name for name, columns in self.groups.items() if not columns[0].maybe_own)

    def column_of(self, attribute: str) -> str | None:
        """The name of the first column that fills an attribute."""
        return next((c.name for c in self.columns if attribute and c.field == attribute), None)
