"""What a user has typed outlives every fit, and no workbook's files are mixed up with another's."""

import os
import random
import shutil
from dataclasses import replace
from functools import cache
from pathlib import Path

import pytest
from openpyxl import load_workbook

import xlthermo
from tests import books
from tests.run.in_process import InProcess
from tests.workbook.graft.uses import signed
from xlthermo.cli import watch
from xlthermo.report.document import Paragraph, Sheet
from xlthermo.run import batch, pipeline
from xlthermo.run.batch import Settings
from xlthermo.run.folders import OVERVIEW_NAME
from xlthermo.workbook.graft import MARK, result_sheet_names

RELEASED = Path(__file__).parents[1] / "released" / "stored" / "format-2" / "pairs.xlsx"
BOOK, OUTPUT, KEPT = Path("in/a.xlsx"), Path("in/a.fit.xlsx"), Path("in/a.fit (kept 1).xlsx")


@pytest.fixture(autouse=True)
def quick_fits(tmp_path, monkeypatch):
    """Files are what is tested here, so each fit is made once, and has one small sheet."""
    monkeypatch.chdir(tmp_path)
    fits = {}

    def run_jobs(group, run=pipeline.run_jobs):
        key = repr(group)
        fits[key] = fits.get(key) or run(group)
        return fits[key]

    def body_sheets(outcome, *_):
        return [Sheet(one.name, one.name, [Paragraph("A result")]) for one in outcome.study.systems], outcome

    monkeypatch.setattr(pipeline, "run_jobs", run_jobs)
    monkeypatch.setattr("xlthermo.report.write.body_sheets", body_sheets)
    books.save(BOOK)


@pytest.fixture(params=["command", "folder", "watch"])
def fit(request, monkeypatch, capsys):
    """Fits the workbooks of a folder in one of three ways, and returns what was printed."""
    monkeypatch.setattr(watch, "_SECONDS_AT_REST", 0)
    monkeypatch.setattr(batch, "Pool", InProcess)

    def run(folder="in", **options):
        capsys.readouterr()
        if request.param == "watch":
            settings = Settings(**{key: value is True or Path(value) for key, value in options.items()})
            watch.Watcher([Path(folder)], settings._replace(watch=True, jobs=1), None).step()
        else:
            paths = [folder] if request.param == "folder" else sorted(Path(folder).glob("*.xlsx"))
            words = [f"--{key}={value}" for key, value in options.items()]
            books.fit(*paths, *(word.replace("in_place=True", "in-place") for word in words))
        return capsys.readouterr().out

    return run


def type_into(path, sheet, text, cell="Z90"):
    workbook = load_workbook(path)
    (workbook[sheet] if sheet in workbook else workbook.create_sheet(sheet))[cell] = text
    workbook.save(path)


def texts(path):
    return {value for values in books.cells(path).values() for value in values}


def listing(folder="in"):
    return sorted(path.name for path in Path(folder).glob("[!.]*") if path.name != OVERVIEW_NAME)


def contents(*folders):
    return {path: path.read_bytes() for folder in folders for path in Path(folder).glob("[!.x]*")}


def test_an_untouched_output_is_replaced(fit):
    fit()
    books.save(BOOK, books.dodecane("changed"))
    assert "kept" not in fit()
    assert (listing(), "changed" in texts(OUTPUT)) == ([OUTPUT.name, BOOK.name], True)


@pytest.mark.parametrize("sheet", ["Notes", "Tie lines", "Summary"])
def test_an_edited_output_is_kept_and_both_files_are_named(fit, sheet):
    fit()
    type_into(OUTPUT, sheet, "mine")
    edited = OUTPUT.read_bytes()
    printed = fit()
    assert KEPT.name in printed and f"Wrote {OUTPUT}" in printed
    assert KEPT.read_bytes() == edited
    assert any(KEPT.name in str(text) for text in books.cells(OUTPUT)["Problems"])
    assert "kept" not in fit()
    assert listing() == [KEPT.name, OUTPUT.name, BOOK.name]


@pytest.mark.parametrize("whose", ["a stranger's", "no workbook", "released", "renamed"])
def test_a_file_that_only_bears_the_outputs_name_is_kept(fit, whose):
    if whose == "renamed":
        books.fit(books.save("b.xlsx"))
    files = {"a stranger's": BOOK, "no workbook": Path(__file__), "released": RELEASED}
    OUTPUT.write_bytes(content := files.get(whose, Path("b.fit.xlsx")).read_bytes())
    assert KEPT.name in fit()
    assert KEPT.read_bytes() == content
    assert "kept" not in fit()


def test_an_edited_summary_is_kept(capsys):
    books.fit("in")
    type_into(Path("in", OVERVIEW_NAME), "Summary", "mine")
    assert [len(books.fit("in")[1]) for _ in range(2)] == [1, 1]
    assert capsys.readouterr().out.count("xlthermo-summary.fit (kept 1).xlsx") == 1
    assert "mine" in texts("in/xlthermo-summary.fit (kept 1).xlsx")


def test_a_summary_that_is_fitted_by_mistake_stays_as_it_is():
    books.fit("in")
    before = (summary := Path("in", OVERVIEW_NAME)).read_bytes()
    assert books.fit(summary)[0] == 1
    assert summary.read_bytes() == before


def test_fitting_an_output_refreshes_it_and_its_edits_outlive_the_next_fit_of_the_original():
    books.fit(BOOK)
    books.fit(OUTPUT)
    books.fit(BOOK)
    type_into(OUTPUT, "Notes", "mine")
    assert books.fit(OUTPUT)[1][0]["output"] == str(OUTPUT)
    assert (listing(), "mine" in texts(OUTPUT)) == ([OUTPUT.name, BOOK.name], True)
    assert books.fit(OUTPUT, "--out", "out")[1][0]["output"] == str(Path("out", OUTPUT.name))
    books.fit(BOOK)
    assert "mine" in texts(KEPT)


def test_what_was_typed_on_a_result_sheet_is_kept_in_place(fit):
    fit(in_place=True)
    type_into(BOOK, "Notes", "on my own sheet")
    assert "kept" not in fit(in_place=True)
    type_into(BOOK, "Summary", "mine")
    printed = fit(in_place=True)
    assert '("Summary")' in printed and KEPT.name in printed
    assert ("mine" in texts(KEPT), "mine" in texts(BOOK)) == (True, False)
    assert listing() == [KEPT.name, BOOK.name]


def test_a_copy_says_that_it_lacks_what_was_typed_on_the_originals_result_sheet():
    books.fit(BOOK, "--in-place")
    type_into(BOOK, "Summary", "mine")
    assert 'as you left them in "a.xlsx"' in books.fit(BOOK)[1][0]["problems"][-1]["message"]


def test_result_sheets_of_the_released_version_prove_nothing_so_their_file_is_kept_once(fit):
    books.fit(BOOK, "--in-place")
    workbook = load_workbook(BOOK)
    for name in result_sheet_names(BOOK):  # its marks end before the digests
        mark = workbook[name].defined_names[MARK]
        mark.value = mark.value.rsplit(".", 2)[0] + '"'
    workbook.save(BOOK)
    released = BOOK.read_bytes()
    assert KEPT.name in fit(in_place=True)
    assert KEPT.read_bytes() == released
    assert "kept" not in fit(in_place=True)


@pytest.mark.parametrize("in_place", [False, True])
def test_a_save_during_the_fit_is_neither_mixed_in_nor_overwritten(fit, monkeypatch, in_place):
    def run_jobs(group, run=pipeline.run_jobs):
        if group[0].system.name == "dodecane":
            books.save(BOOK, books.dodecane("newer"))
        return run(group)

    monkeypatch.setattr(pipeline, "run_jobs", run_jobs)
    options = {"in_place": True} if in_place else {}
    assert "was saved again" in fit(**options)
    assert "newer" in texts(BOOK) and not result_sheet_names(BOOK)
    assert not OUTPUT.exists() if in_place else "newer" not in texts(OUTPUT)
    fit(**options)
    assert "newer" in result_sheet_names(BOOK if in_place else OUTPUT)


def test_the_api_keeps_the_same_rules():
    outcome = xlthermo.fit(BOOK)
    for target in (None, None, "results.xlsx", "results.xlsx"):
        assert xlthermo.write(outcome, target).problems == outcome.problems
    type_into("results.xlsx", "Notes", "mine")
    assert "results.fit (kept 1).xlsx" in xlthermo.write(outcome, "results.xlsx").problems[-1].message
    assert "mine" in texts("results.fit (kept 1).xlsx")
    xlthermo.write(outcome, BOOK)
    xlthermo.write(outcome, BOOK)
    type_into(BOOK, "Notes", "newer")
    with pytest.raises(xlthermo.XlthermoError, match="saved again"):
        xlthermo.write(outcome, BOOK)
    assert "newer" in texts(BOOK)


def test_a_signed_workbook_is_never_written_over_and_its_copy_says_why():
    before = signed(BOOK).read_bytes()
    assert "void the signature" in books.fit(BOOK, "--in-place")[1][0]["problems"][-1]["message"]
    assert "Sign it anew" in books.fit(BOOK)[1][0]["problems"][-1]["message"]
    assert BOOK.read_bytes() == before


def test_copies_of_an_output_are_no_workbooks_of_their_own(fit):
    fit()
    copies = ["a.fit - Copy.xlsx", "a.fit (1).xlsx", "a.fit-PC2.xlsx"]
    for name in copies:
        shutil.copy(OUTPUT, Path("in", name))
    books.save("in/best.fit data.xlsx")
    before = listing()
    fit()
    assert set(listing()) - set(before) == {"best.fit data.fit.xlsx"}


@pytest.fixture
def one_figure(monkeypatch):
    pytest.importorskip("matplotlib")
    from xlthermo.report.chart import Axis, Chart, Series
    from xlthermo.report.document import Charts

    def body_sheets(outcome, *_):
        chart = Chart("Chart", Axis("x"), Axis("y"), [Series("points", [1, 2], [3, 4])])
        return [Sheet(one.name, one.name, [Charts([chart])]) for one in outcome.study.systems], outcome

    monkeypatch.setattr("xlthermo.report.figures.body_sheets", body_sheets)
    monkeypatch.setattr("xlthermo.report.figures.picture", lambda *_: b"<svg/>")


def test_long_names_that_differ_in_the_middle_keep_their_own_files(fit, one_figure):
    name = "Liquid-liquid equilibria of the teaching laboratory, group {}, spring term, second attempt.xlsx"
    os.rename(BOOK, Path("in", name.format("A")))
    fit(export="extra", figures="extra")
    first = contents("extra")
    books.save(Path("in", name.format("B")))
    fit(export="extra", figures="extra")
    assert {path.suffix for path in first} > {".svg", ".inp"}
    assert first.items() < contents("extra").items() and len(contents("extra")) == 2 * len(first)


def test_namesakes_of_separate_runs_keep_their_own_files(fit, one_figure):
    options = {"out": "o", "export": "o", "figures": "o"}
    fit(**options)
    first = contents("o")
    books.save("g2/a.xlsx")
    assert f"Wrote {Path('o/a (g2).fit.xlsx')}" in fit("g2", **options)
    both = contents("o")
    assert first.items() < both.items() and len(both) == 2 * len(first)
    for folder in ("in", "g2"):
        type_into(Path(folder, "a.xlsx"), "Notes", folder)
        fit(folder, **options)
    assert contents("o").keys() == both.keys()
    assert "g2" in texts("o/a (g2).fit.xlsx")


def test_exports_and_figures_that_are_not_made_again_go_unless_they_are_the_users(fit, one_figure):
    def run_jobs(group, run=pipeline.run_jobs):
        return [replace(one, status="consistent", findings=()) for one in run(group)]

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(pipeline, "run_jobs", run_jobs)
        fit(export="extra", figures="extra")
    (aspen,), (figure,) = (Path("extra").glob(pattern) for pattern in ("*.inp", "*.svg"))
    assert "inconsistent" not in aspen.name
    copy = shutil.copy(aspen, aspen.with_stem(f"{aspen.stem} - Copy"))
    figure.write_bytes(edited := figure.read_bytes().replace(b"<svg/>", b"<svg>mine</svg>"))
    type_into(BOOK, "Notes", "a change")
    assert "Chart (kept 1).svg" in fit(export="extra", figures="extra")
    kept = figure.with_stem(f"{figure.stem} (kept 1)")
    assert {path for path in contents("extra") if "inconsistent" not in path.name} == {copy, figure, kept}
    assert kept.read_bytes() == edited
    books.save(BOOK, books.dodecane("renamed"))
    fit(export="extra", figures="extra")
    assert {path for path in contents("extra") if "renamed" not in path.name} == {copy, kept}


@pytest.mark.parametrize("seed", range(4))
def test_no_typed_cell_is_lost_by_any_fits_edits_copies_and_renames(seed):
    draw, typed = random.Random(seed), set()
    names = ["a", "b", "a.fit", "b.fit", "a.fit - Copy", "a.fit (kept 1)", Path(OVERVIEW_NAME).stem]
    os.mkdir("out")

    @cache
    def held(content):
        Path("read.xlsx").write_bytes(content)
        return texts("read.xlsx")

    for step in range(40):
        files = sorted(Path().glob("*/*.xlsx"))
        path, folder = draw.choice(files), draw.choice(["in", "out"])
        free = [new for name in names if not (new := Path(folder, f"{name}.xlsx")).exists()]
        action = draw.choice(["fit", "fit", "fit", "type", "type", "type", "write", "copy", "rename"])
        if action == "fit":
            where = draw.choice([(), (), ("--in-place",), ("--out", folder)])
            books.fit(draw.choice([path, path, path.parent]), *where)
        elif action == "type":
            typed.add(text := f"typed at step {step}")
            sheet = draw.choice([*load_workbook(path).sheetnames, "Summary", "Notes"])
            type_into(path, sheet, text, f"Z{100 + step}")
        elif action == "write":
            xlthermo.write(xlthermo.fit(path), draw.choice([None, *files]))
        elif free:
            (shutil.copy if action == "copy" else os.rename)(path, draw.choice(free))
        assert typed <= set().union(*(held(file.read_bytes()) for file in Path().glob("*/*.xlsx"))), step
