import io
import re
import shutil
import subprocess
from types import SimpleNamespace

import openpyxl
import pytest
import xlsxwriter
from pyopenvba import ExcelFile

from tests import books, office
from tests.workbook.graft.test_graft import furnished, made_strict, parts
from xlthermo.cli import main
from xlthermo.excel import settings
from xlthermo.excel.buttons import add_buttons
from xlthermo.excel.project import stale_modules
from xlthermo.workbook.loader import load_study
from xlthermo.workbook.templates import TEMPLATES, write_template

LISTS = {"[Content_Types].xml", "xl/workbook.xml", "xl/_rels/workbook.xml.rels", "xl/vbaProject.bin"}


def macros_of_buttons(path):
    drawings = b"".join(content for name, content in parts(path).items() if name.endswith(".vml"))
    return re.findall(r"\[0\]!(\w+)", drawings.decode())


def modules(path):
    with ExcelFile(path) as book:
        return book.vba_modules()


def upgrade(*arguments):
    return main(["excel", "upgrade", *map(str, arguments)])


def test_the_template_has_both_buttons_on_its_guide_and_is_valid(template):
    assert macros_of_buttons(template) == ["XlthermoFit", "XlthermoCheck"]
    assert re.findall(rb"<b>(\w+)</b>", parts(template)["xl/drawings/vmlDrawing1.vml"]) == [b"Fit", b"Check"]
    assert b"<legacyDrawing" in parts(template)["xl/worksheets/sheet1.xml"]
    assert b"macroEnabled.main+xml" in parts(template)["[Content_Types].xml"]
    office.assert_valid(template)


@pytest.mark.parametrize("name", TEMPLATES)
def test_every_template_takes_the_buttons_and_the_same_input_gives_the_same_file(tmp_path, name):
    write_template(tmp_path / "plain.xlsx", name)
    for target in ("a.xlsm", "b.xlsm"):
        assert add_buttons(tmp_path / "plain.xlsx", tmp_path / target) == "Guide"
    assert parts(tmp_path / "a.xlsm") == parts(tmp_path / "b.xlsm")


@pytest.mark.parametrize("saver", ["xlsx", "xlsm", "openpyxl", "libreoffice"])
def test_upgrade_loses_nothing_and_a_second_one_changes_nothing(tmp_path, saver):
    source = furnished(tmp_path / ("own.xlsm" if saver == "xlsm" else "own.xlsx"))
    if saver == "openpyxl":
        books.save(source)
    if saver == "libreoffice":
        source = office.recalculate(source, tmp_path)
    before, macros = parts(source), modules(source) if saver == "xlsm" else {}
    faults = len(office.validation_errors(source))

    assert upgrade(source) == 0
    target = source.with_suffix(".xlsm")
    after = parts(target)
    for name in before.keys() - LISTS:
        # A sheet gains the name by which macros know it, as it does when Excel adds the first macro.
        named = re.sub(rb'<sheetPr codeName="\w+"/>| codeName="\w+"', b"", after[name])
        assert before[name] in (after[name], named), name
    assert macros.items() <= modules(target).items()
    assert openpyxl.load_workbook(target).sheetnames[-1] == "xlthermo"
    assert macros_of_buttons(target)[-2:] == ["XlthermoFit", "XlthermoCheck"]
    shapes = re.findall(rb'id="(_x0000_s\d+)"', b"".join(after.values()))
    assert len(shapes) == len(set(shapes))
    assert len(office.validation_errors(target)) <= faults

    once = modules(target)
    assert upgrade(target) == 0
    assert parts(target).keys() == after.keys()
    assert modules(target) == once
    assert {name for name, content in parts(target).items() if content != after[name]} <= {
        "xl/vbaProject.bin"
    }


def test_upgrade_refreshes_old_macros_and_leaves_only_the_users_auto_open(released, tmp_path):
    path = shutil.copy(released, tmp_path / "old.xlsm")
    with ExcelFile(path) as book:
        book.vba_project().add_module("Mine", "Sub Auto_Open()\r\nEnd Sub\r\n")
        book.save()
    assert {"XlthermoBackend", "XlthermoFunctions"} < set(stale_modules(path))
    assert upgrade(path) == 0
    assert stale_modules(path) == []
    assert [name for name, source in modules(path).items() if "Sub Auto_Open" in source] == ["Mine"]
    assert macros_of_buttons(path) == ["XlthermoFit", "XlthermoCheck"]


def test_signed_macros_are_left_alone(template, tmp_path, capsys):
    with xlsxwriter.Workbook(path := tmp_path / "signed.xlsm") as book:
        project = io.BytesIO(parts(template)["xl/vbaProject.bin"])
        book.add_signed_vba_project(project, io.BytesIO(b"signature"), True, True)
    before = path.read_bytes()
    assert upgrade(path) == 1
    assert "digitally signed" in capsys.readouterr().err and path.read_bytes() == before


def test_a_headless_fit_keeps_the_buttons_and_macros(template, tmp_path):
    status, [report] = books.fit(template, "--out", tmp_path)
    before, after = parts(template), parts(report["output"])
    assert status == 0 and report["output"].endswith(".fit.xlsm") and len(report["fits"]) == 1
    for name in ("xl/vbaProject.bin", "xl/drawings/vmlDrawing1.vml", "xl/worksheets/sheet1.xml"):
        # The results open on the Summary.
        assert after[name] == before[name].replace(b' tabSelected="1"', b"")
    assert b"macroEnabled.main+xml" in after["[Content_Types].xml"]
    assert upgrade(report["output"]) == 0
    assert not load_study(report["output"]).problems


def test_a_file_that_cannot_be_upgraded_is_named_and_costs_no_other(tmp_path, capsys):
    (tmp_path / "text.xlsx").write_text("a;b\n1;2\n")
    strict, taken, good = (books.save(tmp_path / f"{name}.xlsx") for name in ("strict", "taken", "good"))
    made_strict(strict)
    taken.with_suffix(".xlsm").write_bytes(b"precious")
    assert upgrade(tmp_path / "text.xlsx", strict, taken, tmp_path / "none.xlsx", good) == 1
    errors = capsys.readouterr().err.splitlines()
    causes = ["plain text", "Strict Open XML", "already exists", "no such file"]
    assert all(cause in error for cause, error in zip(causes, errors, strict=True))
    assert taken.with_suffix(".xlsm").read_bytes() == b"precious"
    assert sorted(path.name for path in tmp_path.glob("*.xlsm")) == ["good.xlsm", "taken.xlsm"]
    assert upgrade(good, "--out", tmp_path / "x.xlsx") == 2


def test_a_python_whose_short_name_windows_refuses_keeps_its_long_one(home, monkeypatch):
    python = "C:\\Zoë\\python.exe"
    kernel = SimpleNamespace(GetShortPathNameW=lambda *_: 0)
    monkeypatch.setattr(settings, "sys", SimpleNamespace(platform="win32", executable=python))
    monkeypatch.setattr(settings.ctypes, "windll", SimpleNamespace(kernel32=kernel), raising=False)
    settings.install()
    assert str(settings.configured_interpreter()) == python


def test_a_workbook_that_declares_its_prefixes_sheet_by_sheet_takes_the_buttons(tmp_path):
    """In a process of its own, because importing openpyxl, which writes such files, hides the fault."""
    openpyxl.Workbook().save(book := tmp_path / "book.xlsx")
    subprocess.run([*books.COMMAND, "excel", "upgrade", book], check=True)
    assert parts(tmp_path / "book.xlsm")["xl/workbook.xml"].count(b" r:id=") == 2
