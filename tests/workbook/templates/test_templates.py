"""The templates, the examples and the manual, which are all written from the declared columns."""

import re
import runpy
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from openpyxl import load_workbook

import xlthermo
from tests import books, office
from tests.known import DODECANE
from tests.workbook.sheets import places, said
from xlthermo import fit, write
from xlthermo.domain import BubblePoint
from xlthermo.workbook.loader import load_study
from xlthermo.workbook.sheets import FORMAT_PROPERTY, FORMAT_VERSION, SHEETS
from xlthermo.workbook.templates import TEMPLATES, write_template, write_with_guide
from xlthermo.workbook.templates.reference import renewed
from xlthermo.workbook.templates.writer import write_tables

pytestmark = pytest.mark.usefixtures("databases")
ROOT = Path(__file__).parents[3]
PAPERS = runpy.run_path(str(ROOT / "examples" / "papers.py"))
MADE_UP = runpy.run_path(str(ROOT / "examples" / "made_up.py"))


def contents(path):
    """All that the user sees, whichever version of the writing library made the file.

    The lists of models are left aside, so that a new model needs no other change.
    """
    return [
        (
            sheet.title,
            sheet.freeze_panes,
            [(c.coordinate, c.value, c.number_format, c.fill.fgColor.rgb) for row in sheet for c in row],
            [
                (str(v.sqref), v.formula1, v.formula2, v.prompt, v.error)
                for v in sheet.data_validations.dataValidation
                if v.errorTitle != "Model"
            ],
        )
        for sheet in load_workbook(path)
    ]


@pytest.mark.parametrize("name", TEMPLATES)
def test_committed_templates_are_current(tmp_path, name):
    for copy in ("a.xlsx", "b.xlsx"):
        write_template(tmp_path / copy, name)
    assert (tmp_path / "a.xlsx").read_bytes() == (tmp_path / "b.xlsx").read_bytes()
    remedy = "run: python -m xlthermo.workbook.templates templates"
    assert contents(tmp_path / "a.xlsx") == contents(ROOT / "templates" / f"{name}.xlsx"), remedy


@pytest.mark.parametrize("script", ["papers.py", "made_up.py"])
def test_committed_examples_are_current(tmp_path, script):
    runpy.run_path(str(ROOT / "examples" / script))["main"](tmp_path)
    written, listed = list(tmp_path.iterdir()), (ROOT / "examples" / "README.md").read_text(encoding="utf-8")
    assert written and all(f"| {path.name} |" in listed for path in written)
    for path in written:
        assert contents(path) == contents(ROOT / "examples" / path.name), f"run: python examples/{script}"


def test_the_manual_is_current():
    page = (ROOT / "docs" / "sheets.md").read_text(encoding="utf-8")
    assert renewed(page) == page, "run: python -m xlthermo.workbook.templates.reference docs/sheets.md"
    assert all(f"### {sheet.name}\n" in page for sheet in SHEETS)


@pytest.mark.parametrize(
    "path",
    [f"templates/{name}.xlsx" for name in TEMPLATES]
    + [f"examples/{name}.xlsx" for name in (*PAPERS["EXAMPLES"], "bubble-points", "cosolvents")],
)
def test_each_loads_without_an_error(path):
    study = load_study(ROOT / path)
    assert (study.jobs or study.screenings) and not places(study), said(study)
    assert path.startswith("examples") or not study.problems


@pytest.mark.parametrize(
    "path", ["templates/tie-lines", "templates/complete", "examples/dodecane", "examples/phosphoric-acid"]
)
def test_each_model_is_asked_for_once_with_the_default_objective(path):
    asked = [(job.model, job.objective) for job in load_study(ROOT / f"{path}.xlsx").jobs]
    assert [pair for pair in asked if pair[0] != "GMDH"] == [("NRTL", ""), ("UNIQUAC", "")]


def test_another_solvent_typed_over_the_example_leaves_nothing_stale(tmp_path):
    book = load_workbook(ROOT / "templates" / "tie-lines.xlsx")
    book["Components"]["A4"] = book["Systems"]["D2"] = "toluene"
    book.save(tmp_path / "book.xlsx")
    (system,) = load_study(tmp_path / "book.xlsx").systems
    solvent = system.components[2]
    assert (solvent.M, solvent.r, solvent.q) == pytest.approx((92.14, 3.9228, 2.968), rel=1e-3)
    assert (system.source, system.miscible_pairs) == ("", ((0, 1),))


def test_the_first_template_shows_what_a_first_fit_needs_and_its_guide_lists_the_rest():
    book = load_workbook(ROOT / "templates" / "tie-lines.xlsx")
    shown = [page.title for page in book if page.sheet_state == "visible"]
    assert shown == ["Guide", "Components", "Systems", "Tie lines"]
    assert set(book.sheetnames) - set(shown) <= {cell.value for cell in book["Guide"]["A"]}
    assert {cell.hyperlink.location for cell in book["Guide"]["A"] if cell.hyperlink} == {
        f"'{title}'!A1" for title in shown[1:]
    }


@pytest.mark.parametrize(
    ("systems", "I_2", "II_3"),
    [
        ([["water", "1-butanol", "toluene"]], "1-butanol in the water", "toluene in the toluene"),
        ([["water", "phenol"]], "phenol in the water", None),
        (
            [["water", "phenol", "toluene"], ["water", "phenol", "xylene"]],
            "phenol in the water",
            "component 3 in the component 3",
        ),
    ],
)
def test_the_captions_follow_systems_and_are_not_read(tmp_path, systems, I_2, II_3):
    book = load_workbook(ROOT / "templates" / "tie-lines.xlsx")
    for title, first in (("Components", 2), ("Systems", 2), ("Tie lines", 3)):
        book[title].delete_rows(first, 10)
    for number, names in enumerate(systems):
        book["Systems"].append([f"S{number}", *names])
    book.save(tmp_path / "book.xlsx")
    saved = office.recalculate(tmp_path / "book.xlsx", tmp_path)
    header, captions = load_workbook(saved, data_only=True)["Tie lines"].iter_rows(
        max_row=2, values_only=True
    )
    shown = {
        name: caption.replace("\n", " ") for name, caption in zip(header, captions, strict=True) if caption
    }
    assert shown["I 2"] == f"{I_2}-rich liquid"
    assert shown["II 3"] == (f"{II_3}-rich liquid" if II_3 else "not in this system")
    assert {problem.sheet for problem in load_study(saved).problems} <= {"Systems"}


@pytest.mark.parametrize("columns", ["CDEGHI", "CDGH"])
def test_a_program_may_write_straight_below_the_header(tmp_path, columns):
    book = load_workbook(ROOT / "templates" / "tie-lines.xlsx")
    page = book["Tie lines"]
    for number, line in enumerate(DODECANE.tie_lines, 2):
        page[f"A{number}"] = "Example"
        for column, value in zip("CDEGHI", np.ravel(line.phases), strict=True):
            if column in columns or number > 2:
                page[f"{column}{number}"] = value
    book.save(tmp_path / "book.xlsx")
    study = load_study(tmp_path / "book.xlsx")
    assert not study.problems and study.systems[0].tie_lines == DODECANE.tie_lines


@pytest.mark.parametrize(
    ("tables", "next_job"),
    [(PAPERS["dodecane_tables"], "Extraction"), (PAPERS["naphthalene_tables"], "Predictions")],
)
def test_data_from_elsewhere_reads_the_same_with_the_hidden_sheets_of_its_template(
    tmp_path, tables, next_job
):
    write_tables(path := tmp_path / "book.xlsx", tables("S"))
    bare = load_study(path)
    write_with_guide(path, tables("S"))
    assert load_study(path) == bare
    assert load_workbook(path)[next_job].sheet_state == "hidden"


def test_captions_pasted_as_values_are_passed_over(tmp_path):
    path = ROOT / "templates" / "complete.xlsx"
    load_workbook(path, data_only=True).save(tmp_path / "book.xlsx")
    assert replace(load_study(tmp_path / "book.xlsx"), path=path) == load_study(path)


def test_the_made_up_example_gives_back_its_true_activity_coefficients():
    study = load_study(ROOT / "examples" / "bubble-points.xlsx")
    job = study.jobs[0]
    (found,) = fit(replace(study, jobs=(job,))).fits
    assert (found.status, len(job.system.tie_lines), len(job.system.rows(BubblePoint))) == (
        "consistent",
        6,
        16,
    )
    truth = MADE_UP["truth"](*(component.name for component in job.system.components))
    boiling = np.array([[0.8, 0.2, 0], [0.3, 0.7, 0], [0, 0.5, 0.5]]).T
    calculated, true = (p.at(340).ln_gamma(boiling)[boiling > 0] for p in (found.parameter_set, truth))
    assert calculated == pytest.approx(true, abs=0.02)
    assert found.wider_span == (298.15, max(point.T for point in job.system.rows(BubblePoint)))


def test_the_first_template_takes_a_binary_with_bubble_points_alone(tmp_path, databases):
    book = load_workbook(ROOT / "templates" / "tie-lines.xlsx")
    for title in ("Components", "Systems", "Tie lines"):
        book[title].delete_rows(2, 10)
    typed = {
        "Components": [["water"], ["acetone"]],
        "Systems": [["boiling", "water", "acetone"]],
        "VLE": [
            [row[key] for key in ("Component A", "Component B", "T", "P", "x", "y")]
            for row in MADE_UP["tables"]()["VLE"][:8]
        ],
    }
    for title, rows in typed.items():
        for row in rows:
            book[title].append(row)
    book.save(tmp_path / "book.xlsx")
    status, (report,) = books.fit(tmp_path / "book.xlsx")
    assert status == 0
    assert [(fit["model"], fit["objective"], fit["status"], fit["rmsd"]) for fit in report["fits"]] == [
        (model, "likelihood", "consistent", None) for model in ("NRTL", "UNIQUAC")
    ]
    measured, calculated = np.array([point["P"] for point in report["fits"][0]["bubble_points"]]).T
    assert calculated == pytest.approx(measured, rel=0.015)


def test_the_dodecane_example():
    (system,) = load_study(ROOT / "examples" / "dodecane.xlsx").systems
    typed = tuple(replace(c, notes=(), modified_unifac_groups=None) for c in system.components)
    assert replace(system, components=typed, cloud_points=(), source="") == DODECANE
    assert len(system.cloud_points) == 26


@pytest.mark.parametrize("name", ["published", "solubility"])
def test_a_fitted_template_loads_again_the_same(tmp_path, name):
    write_template(tmp_path / "book.xlsx", name)
    outcome = write(fit(tmp_path / "book.xlsx"), tmp_path / "fitted.xlsx")
    assert outcome.fits and all(fit.status != "failed" for fit in outcome.fits)
    assert replace(xlthermo.load(tmp_path / "fitted.xlsx"), path=outcome.study.path) == outcome.study


def test_a_result_sheet_is_not_read_whatever_its_name(tmp_path):
    write_template(tmp_path / "book.xlsx", "published")
    outcome = write(fit(tmp_path / "book.xlsx"), tmp_path / "fitted.xlsx")
    book = load_workbook(tmp_path / "fitted.xlsx")
    book["Summary"].title = "Predictions"
    book.save(tmp_path / "renamed.xlsx")
    assert load_study(tmp_path / "renamed.xlsx").problems == outcome.study.problems


def test_every_column_has_its_unit_help_and_validation():
    book = load_workbook(ROOT / "templates" / "complete.xlsx")
    assert book.custom_doc_props[FORMAT_PROPERTY].value == FORMAT_VERSION
    for sheet in (sheet for sheet in SHEETS if sheet.name != "Published"):
        page = book[sheet.name]
        assert page.freeze_panes == ("B3" if sheet.groups else "B2")
        rules = page.data_validations.dataValidation
        columns = {column.header: column for column in sheet.columns}
        assert all(re.search("[5-9]", name) for name in columns.keys() - {cell.value for cell in page[1]})
        for header in page[1]:
            column = columns[header.value]
            assert [rule.prompt for rule in rules if header.coordinate in rule.sqref] == [column.help]
            checked = any(header.offset(row=1).coordinate in rule.sqref for rule in rules)
            assert checked == (column.type != "text" or bool(column.choices or column.names))


@pytest.mark.parametrize("name", ["complete", "solubility"])
def test_templates_are_valid_and_survive_libreoffice(tmp_path, name):
    path = ROOT / "templates" / f"{name}.xlsx"
    office.assert_valid(path)
    assert replace(load_study(office.recalculate(path, tmp_path)), path=path) == load_study(path)


def test_written_text_stays_text_and_other_columns_are_kept(tmp_path):
    write_tables(tmp_path / "book.xlsx", {"Systems": [{"System": "=1+1", "T [°C]": 25, "Field": 3}]})
    header, row = load_workbook(tmp_path / "book.xlsx")["Systems"].rows
    written = {name.value: cell for name, cell in zip(header, row, strict=True)}
    assert (written["System"].value, written["System"].data_type) == ("=1+1", "s")
    assert (written["T [°C]"].value, written["Field"].value, "T [K]" in written) == (25, 3, False)


def test_the_first_templates_example_fits_without_a_warning_and_takes_uncertainties(tmp_path):
    book = load_workbook(ROOT / "templates" / "tie-lines.xlsx")
    (header,) = (cell for cell in book["Tie lines"][1] if cell.value == "Uncertainty")
    outcome = fit(ROOT / "templates" / "tie-lines.xlsx")
    assert [one.usable for one in outcome.fits] == [True, True] and not outcome.study.problems
    assert not [found for one in outcome.fits for found in one.findings if found.severity != "note"]
    header.offset(row=2).value = 0.002
    book.save(tmp_path / "book.xlsx")
    assert load_study(tmp_path / "book.xlsx").systems[0].tie_lines[0].uncertainty == ((0.002,) * 3,) * 2
