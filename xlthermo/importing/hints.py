"""What the user adds to a file."""

from collections.abc import Sequence
from typing import NamedTuple


class Hints(NamedTuple):
    """One field for each flag of `xlthermo import`.

    T is in K and P in bar. `basis` is mass, mole or volume. `columns` holds the columns of each phase, with
    None for a fraction that is taken by difference. Rows and columns count from 1. `scale` multiplies a
    solubility as typed. `M` [g/mol] and `density` [g/mL] are (name, value).
    """

    T: float | None = None
    P: float | None = None
    basis: str = ""
    components: tuple[str, ...] = ()
    M: Sequence[tuple[str, float]] = ()
    density: Sequence[tuple[str, float]] = ()
    sheet: Sequence[str] = ()
    columns: tuple[tuple[int | None, ...], ...] = ()
    rows: str = ""
    skip_rows: tuple[range, ...] = ()
    skip_columns: tuple[int, ...] = ()
    T_column: tuple[int, ...] = ()
    system_column: tuple[int, ...] = ()
    y_columns: tuple[int, ...] = ()
    scale: float | None = None
    T_unit: str = ""
    P_unit: str = ""
    energy_unit: str = ""
    decimal: str = ""
    encoding: str = ""
    trust_flags: bool = False
