"""What is timed: each feature, its usual size, and the interfaces that offer it."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from benchmarks.speed import inputs
from benchmarks.speed.inputs import Tables, liquids

Writer = Callable[[Path, np.random.Generator, int], object]
FIT = ("fit", "Book.xlsx", "--jobs", "1")
NRTL: Tables = {"Fits": [{"Model": "NRTL"}]}


@dataclass(frozen=True)
class Case:
    """`write` puts the input of a size into a folder, in which the `command` runs.

    `calls` are functions of calls.py.
    """

    feature: str
    size: int
    unit: str
    write: Writer
    command: tuple[str, ...] = FIT
    calls: tuple[str, ...] = ("api", "button")


def book(tables: Callable[[np.random.Generator, int], Tables]) -> Writer:
    return lambda folder, rng, size: inputs.write_workbook(folder / "Book.xlsx", tables(rng, size))


def fitted(**row: str) -> Writer:
    return book(lambda rng, size: liquids(rng, size) | {"Fits": [{"Model": "NRTL"} | row]})


def with_ternary(rows: Callable[..., Tables], **columns: float) -> Writer:
    return book(lambda rng, size: liquids(rng) | NRTL | rows(rng, size, **columns))


def systems(**columns: object) -> Writer:
    def tables(rng: np.random.Generator, size: int) -> Tables:
        made = liquids(rng, systems=size)
        return made | NRTL | {"Systems": [row | columns for row in made["Systems"]]}

    return book(tables)


def _folder(folder: Path, rng: np.random.Generator, size: int) -> None:
    for k in range(size):
        inputs.write_workbook(folder / f"{k}.xlsx", liquids(rng) | NRTL)


def _table(folder: Path, rng: np.random.Generator, size: int) -> None:
    inputs.write_table(folder / "table.csv", rng, size)


_TERNARY = book(lambda rng, _: liquids(rng) | NRTL)
_PREDICTED = book(lambda rng, _: liquids(rng) | {"Fits": [{"Model": "modUNIFAC"}]})
_IMPORT = ("import", "table.csv", "--out", "Book.xlsx", "--force", "--T", "298.15", "--basis", "mole")
CASES = (
    Case("Default fits", 10, "tie lines", book(liquids), calls=("api", "button", "function_fit")),
    Case("Many tie lines", 100, "tie lines", fitted(), calls=()),
    Case("`composition`", 10, "tie lines", fitted(Objective="composition")),
    Case("`pso`", 10, "tie lines", fitted(Objective="k-value", Optimizer="pso"), calls=("api",)),
    Case(
        "Five components", 10, "tie lines", book(lambda rng, n: liquids(rng, n, 1, 5) | NRTL), calls=("api",)
    ),
    Case("Bubble points", 20, "points", book(inputs.bubble_points)),
    Case("Solid in a fluid", 20, "points", book(inputs.solid_in_fluid)),
    Case("Solid in a liquid", 10, "points", book(inputs.solid_in_liquid)),
    Case("Systems", 1, "system", systems()),
    Case("Folder", 2, "workbooks", _folder, ("fit", ".", "--force", "--jobs", "1"), ()),
    Case("Feeds sheet", 100, "feeds", with_ternary(inputs.feeds)),
    Case("Feeds that boil", 100, "feeds", with_ternary(inputs.feeds, T=345, P=1.013)),
    Case("Single flashes", 10, "feeds", _TERNARY, (), ("api_flash", "function_flash", "peer_yaeos")),
    Case("Single flashes, with intervals", 10, "feeds", _TERNARY, (), ("api_flash_interval", "peer_yaeos")),
    Case("Single flashes that boil", 10, "feeds", _TERNARY, (), ("api_flash_boiling", "peer_thermo")),
    Case("`flash_many`", 1000, "feeds", _TERNARY, (), ("api_flash_many", "peer_yaeos")),
    Case("`flash_many`, with intervals", 1000, "feeds", _TERNARY, (), ("api_intervals", "peer_yaeos")),
    Case("`flash_many` with P", 30, "feeds", _TERNARY, (), ("api_flash_many_boiling", "peer_thermo")),
    Case("Designs", 1, "row", with_ternary(inputs.designs), calls=("api", "button", "function_extract")),
    Case("Cascades", 3, "cascades", _PREDICTED, (), ("api_extract", "peer_biosteam")),
    Case("Screening", 1, "row", book(inputs.screenings)),
    Case("Boiling at", 1, "system", systems(**{"Boiling at": 1.013}), calls=("api",)),
    Case("Check", 10, "systems", systems(), ("check", "Book.xlsx"), ("api_load", "button_check")),
    Case("Export", 1, "system", systems(), (*FIT, "--export", "exports"), ()),
    Case("Figures", 1, "system", systems(), (*FIT, "--figures", "figures"), ()),
    Case("Import", 10, "tie lines", _table, _IMPORT, ()),
    Case("Literature", 20, "papers", inputs.write_papers, ("literature", "add", "."), ()),
)
