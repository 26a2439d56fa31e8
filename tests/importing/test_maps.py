"""Maps that are typed by hand, proposed, mended and dropped."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl import Workbook, load_workbook

from tests.importing.awkward import HEAD, LINES, MASS, NAMES, SIX, T, rows
from tests.importing.written import assert_same, book_of, flat, imported, save_map, sheets_of, written_rows
from xlthermo.cli import main
from xlthermo.importing.maps.entries import Entry, cells_named, range_of
from xlthermo.importing.sources import Source
from xlthermo.workbook.loader import load_study
from xlthermo.workbook.reading.cells import Grid, InputCell
from xlthermo.workbook.sheets import SHEETS

DODECANE = {"components": NAMES, "basis": "mass", "T": 298.15, "tie_lines": LINES}
TABLE = f"Run at 25 °C\n{HEAD},{HEAD}\n" + rows(SIX, 100)
SYSTEM = [
    *(("Systems", f"Component {k}", f"{letter}2") for k, letter in enumerate("ABC", 1)),
    ("Systems", "T", "A1"),
    ("Systems", "Basis", None, None, "mass %"),
]
PHASES = [f"{phase} {k}" for phase in ("I", "II") for k in "123"]
RANGES = [("Tie lines", name, f"{c}3:{c}8") for name, c in zip(PHASES, "ABCDEF", strict=True)]


def by_map(folder, text, *rows):
    """Rows are (sheet, column, range or [value]), and perhaps a table."""
    entries = [
        Entry(sheet, column, *(("", 1, InputCell(0, 0, own[0])) if isinstance(own, list) else (own,)), row=k)
        for k, (sheet, column, own) in enumerate(rows, 2)
    ]
    return imported(folder, text, entries=entries)


def test_a_map_says_where_each_number_comes_from(run_import, tmp_path):
    run = run_import(TABLE, "--map", save_map(tmp_path / "map.xlsx", *SYSTEM, *RANGES))
    assert_same(written_rows(run.out), list(flat(DODECANE)), run.said)
    assert [(job.model, job.system.name) for job in load_study(run.out).jobs] == [
        (model, "water + butyric acid + dodecane") for model in ("NRTL", "UNIQUAC")
    ]
    assert {row["Objective"] for row in sheets_of(run.out)["Fits"]} == {None}


def test_ranges_run_across_other_sheets_in_steps_and_blocks_follow_each_other(run_import, tmp_path):
    book = Workbook()
    across = book.create_sheet("Run 2, b")
    for k in (1, 2):
        across.append([x[k] for line in LINES for x in line])
    book.save(tmp_path / "lab.xlsx")
    typed = [("systems", f"component {k}", None, None, name) for k, name in enumerate(NAMES, 1)]
    typed += [("Systems", "System", None, None, "S"), ("Systems", "Basis", None, None, "mass")]
    for table, (t, starts, ends) in enumerate([(25, "AB", "EF"), (40, "GH", "KL")]):
        typed += [
            ("Tie lines", "T [°C]", None, None, t, table),
            ("Tie lines", "System", None, None, "s", table),
        ]
        for phase, start, end, title in zip(
            ("I", "II"), starts, ends, ("Run 2, b", "'Run 2, b'"), strict=True
        ):
            typed += [
                ("Tie lines", f"{phase} {r + 1}", f"{title}!{start}{r}:${end}${r}", 2, None, table)
                for r in (1, 2)
            ]
    run = run_import(tmp_path / "lab.xlsx", "--map", save_map(tmp_path / "map.xlsx", *typed))
    systems = DODECANE | {"tie_lines": LINES[:3]}, DODECANE | {"T": 313.15, "tie_lines": LINES[3:]}
    assert_same(written_rows(run.out), [row for system in systems for row in flat(system)], run.said)


def test_every_declared_column_can_be_named(tmp_path):
    for sheet in SHEETS:
        for header in {name for column in sheet.columns for name in (column.name, column.header)}:
            doubts = by_map(tmp_path, "1,1\n", (sheet.name, header, "A1")).doubts
            assert not [doubt for doubt in doubts if "no column" in doubt or "no unit" in doubt], doubts


def test_sheets_of_requests_reach_the_workbook(run_import, tmp_path):
    feeds = [("Feeds", f"z {k}", None, None, z) for k, z in enumerate((40, 20, 40), 1)]
    more = [("Fits", "Model", None, None, "NRTL"), ("Systems", "Field [T]", None, None, 0.5)]
    more += [("Components", "Name", "B2"), ("Components", "M [kg/mol]", None, None, 0.0881)]
    study = load_study(
        run_import(TABLE, "--map", save_map(tmp_path / "m.xlsx", *SYSTEM, *RANGES, *feeds, *more)).out
    )
    (job,) = study.jobs
    assert (job.system.components[1].M, job.system.labels) == (88.1, (("Field [T]", 0.5),))
    assert job.feeds[0].z == pytest.approx((0.4, 0.2, 0.4))


def test_one_map_serves_all_files_of_a_layout(tmp_path):
    (tmp_path / "a.csv").write_text(TABLE, "utf-8")
    (tmp_path / "b.csv").write_text(TABLE.replace("25 °C", "40 °C").replace("dodecane", "octane"), "utf-8")
    assert main(["import", str(tmp_path / "a.csv"), *MASS, "--propose", str(tmp_path / "map.xlsx")]) == 0
    files = [str(tmp_path / name) for name in ("a.csv", "b.csv")]
    assert (
        main(["import", *files, "--map", str(tmp_path / "map.xlsx"), "--out", str(tmp_path / "b.xlsx")]) == 0
    )
    other = DODECANE | {"T": 313.15, "components": (*NAMES[:2], "octane")}
    assert_same(written_rows(tmp_path / "b.xlsx"), [*flat(DODECANE), *flat(other)], "")


@pytest.mark.parametrize(
    ("change", "said"),
    [(lambda text: text.replace("dodecane", "octane"), "octane"), (lambda text: text + rows(SIX), "B3:B")],
)
def test_a_proposed_map_refuses_a_file_that_it_would_misread(tmp_path, change, said):
    text = ",".join(f"w {name} ({phase})" for phase in ("aq", "org") for name in NAMES) + "\n" + rows(SIX)
    entries = imported(tmp_path, text, *T).entries
    assert said in " ".join(imported(tmp_path, change(text), entries=entries).doubts)


def test_a_title_that_names_the_system_may_state_another_temperature(tmp_path):
    text = "water (1) + butyric acid (2) + dodecane (3) at 25 °C and 1 atm\nw1,w2,w3,w1,w2,w3\n" + rows(SIX)
    other = imported(tmp_path, text.replace("25 °C", "313.15 K"), entries=imported(tmp_path, text).entries)
    assert_same(written_rows(book_of(other)), list(flat(DODECANE | {"T": 313.15})), "")


def test_in_doubt_the_map_is_saved_marked_and_a_drop_finishes_the_job(run_import, tmp_path, monkeypatch):
    run = run_import(TABLE)
    assert run.status == 1 and "table.map.xlsx" in run.said
    book = load_workbook(path := tmp_path / "table.map.xlsx")
    (row,) = [row for row in book["Map"].iter_rows(min_row=2) if row[6].value]
    assert row[1].value == "Basis" and row[4].fill.fgColor.rgb != "00000000"
    assert "Basis has no From and no Value" in run_import(path).said
    row[4].value = "mass"
    book.save(path)
    assert "table (2).map.xlsx" in run_import(TABLE).said  # the mended one is not replaced
    run.source.unlink()
    fitted = []
    monkeypatch.setattr("xlthermo.cli.fit.fit_paths", lambda paths, settings: (fitted.extend(paths) or 0, []))
    assert main(["drop", str(path)]) == 0
    assert_same(written_rows(*fitted), list(flat(DODECANE)), "")


@pytest.mark.parametrize(
    ("row", "said"),
    [
        (("Tie line z", "I 1", "A3:A8"), 'Did you mean "Tie lines"'),
        (("Tie lines", "Wieght", "A3:A8"), 'Did you mean "Weight"'),
        (("Tie lines", "T [km]", "A3:A8"), "no unit of T"),
        (("Tie lines", "Weight", "A3:A7"), "5 cells"),
        (("Tie lines", "Weight", "A3:B8"), "one column"),
        (("Tie lines", "Weight", "A3-A8"), "no range"),
        (("Tie lines", "Weight", "A2:A7"), 'A2 holds "water"'),
        (("Tie lines", "Weight", "A3:A8", None, 2), "both a From and a Value"),
        (("Tie lines", "Weight", "A3:A8", 0.5), "Step cannot be"),
        (("Tie lines", "I 1", "A3:A8"), "filled twice"),
        (("Tie lines", "I 4", "A3:A8"), "only 3 components"),
        (("Tie lines", "System", None, None, "other"), 'no row for "other"'),
        (("VLE", "x", "C3:C8"), "needs Component A"),
    ],
)
def test_a_fault_of_the_map_is_named(run_import, tmp_path, row, said):
    run = run_import(TABLE, "--map", save_map(tmp_path / "map.xlsx", *SYSTEM, *RANGES, row))
    assert run.status == 1 and said in run.said


M, DENSITIES = (18.015, 88.105, 170.335), (0.997, 0.953, 0.745)


def volume(w):
    return sum(x / density for x, density in zip(w, DENSITIES, strict=True))


@pytest.mark.parametrize(
    ("unit", "first", "convert"),
    [
        ("g", 0, lambda w, k: 23.7 * w[k]),
        ("mmol", 0, lambda w, k: 1e4 * w[k] / M[k]),
        ("mL", 0, lambda w, k: 9 * w[k] / DENSITIES[k]),
        ("vol %", 1, lambda w, k: 100 * w[k] / DENSITIES[k] / volume(w)),
        ("mole %", 1, lambda w, k: 100 * w[k] / M[k] / sum(x / m for x, m in zip(w, M, strict=True))),
        ("g/L", 1, lambda w, k: 1e3 * w[k] / volume(w)),
        ("mol/L", 1, lambda w, k: 1e3 * w[k] / M[k] / volume(w)),
        ("g/100 g solvent", 1, lambda w, k: 100 * w[k] / w[0]),
        ("mol/kg", 1, lambda w, k: 1e3 * w[k] / M[k] / w[0]),
        ("ppm", 1, lambda w, k: 1e6 * w[k]),
    ],
)
def test_other_units_become_fractions(tmp_path, unit, first, convert):
    w = (0.6, 0.39, 0.01)
    typed = [("Systems", f"Component {k + 1}", f"{'ABC'[k]}1") for k in range(3)]
    typed += [("Systems", "Basis", ["mass"]), ("Binodal", "T", [298.15])]
    typed += [("Components", name, f"A{r}:C{r}") for name, r in (("Name", 1), ("M", 2), ("Density", 3))]
    typed += [("Binodal", f"{k + 1} [{unit}]", f"{'ABC'[k]}4") for k in range(first, 3)]
    text = "\n".join(
        ",".join(map(str, row)) for row in (NAMES, M, DENSITIES, [convert(w, k) for k in range(3)])
    )
    (row,) = by_map(tmp_path, text, *typed).tables["Binodal"]
    assert [row[k] for k in "123"] == pytest.approx(w, rel=1e-6)


@pytest.mark.parametrize(
    ("unit", "typed", "y"),
    [("1e-6", 9750, 0.00975), ("log10", -2, 0.01), ("g/kg solvent", 29.417, 0.01), ("g/L", 25.47, 0.01)],
)
def test_solubilities_become_mole_fractions(tmp_path, unit, typed, y):
    """CO2 has 866 kg/m³ at 308 K and 200 bar."""
    names = [("Systems", "Component 1", ["CO2"]), ("Systems", "Component 2", ["naphthalene"])]
    columns = [
        ("Solubility", name, f"{c}1") for name, c in (("T", "A"), ("P [MPa]", "B"), (f"y [{unit}]", "C"))
    ]
    (row,) = by_map(tmp_path, f"308,20,{typed}\n", *names, *columns).tables["Solubility"]
    assert (row["P"], row["y"]) == pytest.approx((200, y), rel=2e-3)


@pytest.mark.parametrize(
    ("column", "read"), [("300,,,320,,", [300] * 3 + [320] * 3), ("300,300,300,,320,320", None)]
)
def test_only_a_temperature_that_is_typed_once_to_a_block_is_carried_down(tmp_path, column, read):
    text = "".join(f"{t},2.5\n" for t in column.split(","))
    typed = [("Solute", ["a"]), ("Solvent", ["b"]), ("T", "A1:A"), ("gamma", "B1:B")]
    result = by_map(tmp_path, text, *(("Infinite dilution", *row) for row in typed))
    assert (
        [row["T"] for row in result.tables["Infinite dilution"]] == read if read else "A4" in result.doubts[0]
    )


@given(st.lists(st.integers(1, 9), min_size=1, max_size=8))
def test_any_cells_of_a_column_can_be_named_as_a_range(numbers):
    cells = [InputCell(row, 2, "") for row in numbers]
    assert cells_named(*range_of(cells), Source((Grid("", {}),)))[1] == cells


WORDS = [
    "Systems",
    "Tie lines",
    "VLE",
    "Source",
    "T",
    "T [°C]",
    "I 1 [g]",
    "x [ln]",
    "u(T)",
    "Basis",
    "System",
]
WORDS += ["A3:A8", "A3:A", "A3:3", "B2", "x!A1", "A1,A1", "ZZZ9999999", "mass %", "", 0, 2, -1, 1e308, 0.5]


@settings(max_examples=40, deadline=None, derandomize=True)
@given(st.lists(st.tuples(st.integers(0, 10), st.integers(0, 5), st.sampled_from(WORDS)), max_size=4))
def test_a_spoilt_map_gives_a_workbook_or_a_reason(tmp_path_factory, changes):
    typed = [[*row, None, None, None][:6] for row in (*SYSTEM, *RANGES)]
    for row, column, word in changes:
        typed[row][column] = word
    (source := (folder := tmp_path_factory.mktemp("map")) / "table.csv").write_text(TABLE, "utf-8")
    arguments = [source, "--map", save_map(folder / "map.xlsx", *typed), "--out", folder / "book.xlsx"]
    assert main(["import", *map(str, arguments)]) == int(not (folder / "book.xlsx").exists())
