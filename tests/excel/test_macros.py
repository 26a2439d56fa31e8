"""The VBA, as far as it can be checked without Excel."""

import os
import re
import shutil
import subprocess
from importlib import metadata
from pathlib import PureWindowsPath

import pytest
import xlsxwriter
from pyopenvba import ExcelFile, check_file
from pyopenvba.apps.excel import ExcelApplication
from pyopenvba.exceptions import VBARuntimeError

from tests.excel.macro import wait_for
from xlthermo.excel import launch, settings
from xlthermo.excel.exchange import PROTOCOL, encode
from xlthermo.excel.project import SOURCE_FOLDER, vba_modules
from xlthermo.workbook.graft import MARK

PLATFORMS = {
    "Windows, 64-bit": {"Win64": True, "Win32": True, "Mac": False},
    "Windows, 32-bit": {"Win64": False, "Win32": True, "Mac": False},
    "macOS": {"Win64": False, "Win32": False, "Mac": True, "MAC_OFFICE_VERSION": 16},
}


def findings(path, constants):
    analysis = pytest.importorskip("pyvbaanalysis")
    platform = analysis.ConditionalCompilationEnvironment(compiler_constants=constants)
    found = analysis.analyze_office_file(path, conditional_compilation=platform)
    return {(module, each.severity.value, each.code) for module in found for each in found[module]}


@pytest.mark.parametrize("platform", PLATFORMS)
def test_static_analysis_finds_no_error_and_nothing_at_all_in_our_own_code(template, platform):
    found = findings(template, PLATFORMS[platform])
    assert not [finding for finding in found if finding[1] == "error"]
    assert {finding for finding in found if finding[0] != "XlthermoXlwings"} == {
        ("XlthermoOffice", "warning", "option-explicit-missing")
    }


def test_static_analysis_would_see_a_misspelt_call(template, tmp_path):
    with ExcelFile(shutil.copy(template, tmp_path)) as book:
        book.set_module(
            "XlthermoExcel", book.get_module("XlthermoExcel").replace("XlthermoIsStale", "XlthermoIsStal")
        )
        book.save()
    assert "error" in {severity for _, severity, _ in findings(tmp_path / template.name, {})}


def test_what_excel_for_macos_lacks_is_bound_late():
    """The static analysis has Windows' object model only, and VBA compiles a late call without one."""
    code = "".join(vba_modules().values())
    for member in ("MacroOptions", "VBASigned", "Signatures", "Formula2"):
        owners = set(re.findall(rf"(\w+|\))\.{member}\b", code))
        assert owners and all(f"{owner} As Object" in code for owner in owners), member


def test_the_modules_read_back_equal_their_source(template):
    assert check_file(template).ok
    with ExcelFile(template) as book:
        assert not book.validate()
        saved = {name: text for name, text in book.vba_modules().items() if name.startswith("Xlthermo")}
    assert saved == vba_modules()
    for path in SOURCE_FOLDER.glob("*.bas"):
        assert saved[path.stem].endswith(path.read_text().replace("\n", "\r\n"))


def test_no_name_can_clash_with_the_users_and_no_line_is_too_long_for_vba():
    code = "".join(vba_modules().values())
    public = re.findall(
        r"(?m)^ *(?:Public |(?=Sub |Function |Declare ))(?:Sub |Function |Const )?(\w+)", code
    )
    assert {name for name in public if not name.startswith(("Xlthermo", "XT_"))} == set()
    assert max(map(len, code.splitlines())) < 1000
    assert f'"{MARK}"' in code


def test_the_xlwings_module_keeps_its_notice_and_its_version_and_never_sees_the_workbooks_path():
    bridge = vba_modules()["XlthermoXlwings"]
    version = metadata.version("xlwings")
    assert "Copyright (C) 2014-present, Zoomer Analytics LLC." in bridge
    assert f'"xlwings64-{version}.dll"' in bridge and f'XLWINGS_VERSION As String = "{version}"' in bridge
    assert "Workbook.FullName" not in bridge
    assert "VBProject" not in bridge


@pytest.fixture
def simulated(tmp_path):
    """pyOpenVBA's model of Excel, with a user's sheet that points at a result sheet."""
    with xlsxwriter.Workbook(tmp_path / "user.xlsx") as book:
        # The model's formulas do not follow a renamed sheet, so these are typed as Excel would leave them.
        book.add_worksheet("Own").write_formula("A1", "=2*aside_0_!A1")
        book.define_name("answer", "=aside_0_!$A$1")
        book.add_worksheet("Old one").write_number("A1", 1)
        book.add_worksheet("Copy")
        book.define_name(f"Copy!{MARK}", '="x"')
    with xlsxwriter.Workbook(tmp_path / "results.xlsx") as book:
        book.add_worksheet("Old one").write_number("A1", 5)
        book.add_worksheet("New")
        book.define_name(f"New!{MARK}", '="y"')
    excel = ExcelApplication.open(tmp_path / "user.xlsx")
    for name, source in vba_modules().items():
        # The model lacks DLLs, files, and undeclared variables that are only read.
        if name not in ("XlthermoXlwings", "XlthermoBackend"):
            excel.add_module(source.replace("IsObject(StarDesktop)", "False"), name=name)
    excel.add_module(
        "Public answer\nFunction XlthermoAsk(action, argument, mayYield)\n"
        'XlthermoAsk = Split(answer, ",")\nEnd Function\n'
        'Function Replace1(fresh, Optional reply = ",,,,,,")\nanswer = reply\n'
        "Application.DisplayAlerts = False\nReplace1 = XlthermoReplaceSheets("
        f'"{tmp_path / "results.xlsx"}", "aside_", Array("Old one"), '
        'Split(fresh, "/"), Array("Copy"), True)\n'
        "End Function"
    )
    return excel


def test_excels_branch_replaces_the_sheets_and_repoints_the_users_formulas(simulated):
    assert simulated.run("Replace1", "Old one/New") == ""
    assert [sheet.name for sheet in simulated.sheets()] == ["Own", "Copy", "Old one", "New"]
    assert simulated.sheet("Own").value("A1") == 10
    names = {name.name: name.refers_to for name in simulated.named_ranges()}
    assert names == {"answer": "='Old one'!$A$1", f"New!{MARK}": '="y"'}
    assert len(simulated.workbooks()) == 1


@pytest.mark.parametrize("reply", [",,,,,,aside_0_", "Python failed.,,,,,,", "no reply"])
def test_a_sheet_that_may_still_be_in_use_is_kept_and_named(simulated, reply):
    assert simulated.run("Replace1", "Old one/New", reply).endswith("kept as:\n\nOld one old")
    assert [sheet.name for sheet in simulated.sheets()] == ["Own", "Old one old", "Copy", "Old one", "New"]


def with_doubles(wanted, doubles):
    """The model with these of our procedures, and a function for each head and value of `doubles`."""
    procedures = rf"(?ms)^\w+ (?:Sub|Function) (?:{wanted})\(.*?^End (?:Sub|Function)"
    code = "\n".join(re.findall(procedures, "".join(vba_modules().values())))
    for head, value in doubles.items():
        code += f"\nFunction {head}\n{head.partition('(')[0]} = {value}\nEnd Function"
    for real, double in {"WScript.Run": "Record", 'Environ("Temp")': '""', "#If Mac": "#If True"}.items():
        code = code.replace(real, double)
    excel = ExcelApplication()
    excel.add_module(f"Dim ran, folder\n{code}")
    return excel


@pytest.mark.skipif(os.name == "nt", reason="it runs a shell")
@pytest.mark.parametrize("allowed", [True, False])
def test_the_command_for_macos_starts_python_from_any_path_or_fails_at_once(tmp_path, allowed):
    (folder := tmp_path / "O'Neill $HOME & `x`").mkdir()
    python, ended, log = folder / "python", folder / "ended", folder / ("log" if allowed else "shut/log")
    python.write_text('#!/bin/sh\necho "$@"\n')
    python.chmod(0o755)
    doubles = {
        "XlthermoInterpreter()": f'"{python}"',
        "XlthermoLogFile()": f'"{log}"',
        "XlthermoEndedFile()": f'"{ended}"',
        "AppleScriptTask(script, handler, command)": '"": ran = script & "|" & handler & "|" & command',
        "Click()": "0\nXlthermoStartOnMac\nClick = ran",
    }
    excel = with_doubles("XlthermoStartOnMac|ShellQuoted|XlthermoShellScript|XlthermoArguments", doubles)
    script, handler, command = excel.run("Click").split("|")
    assert script == settings.applescript().name and f"on {handler}(" in settings.APPLESCRIPT.read_text()
    assert (subprocess.run(["sh", "-c", command], capture_output=True).returncode == 0) == allowed
    if allowed:
        wait_for(ended.exists)
        assert log.read_text() == f"{launch.ARGUMENTS}\n"


@pytest.mark.parametrize("began", [0.0, 0.5, 0.99])
def test_a_clock_of_whole_seconds_does_not_cut_a_wait_short(began):
    doubles = {
        "XlthermoInMacExcel()": "True",
        "XlthermoFileExists(path)": "False",
        "Clock()": "Int(ran)",
        "Pause()": "0: ran = ran + 0.01",
        "Waited()": f"0: ran = {began}\nClaimedWithin 0.3\nWaited = ran - {began}",
    }
    assert 0.3 <= with_doubles("ClaimedWithin|Tick", doubles).run("Waited") < 2.1


@pytest.mark.parametrize(
    "python", [r"C:\Users\O'Neill & Co\env\python.exe", r"\\server\share\env\python.exe"]
)
def test_the_doctor_has_the_command_that_xlwings_macro_runs_on_windows_without_waiting(python):
    """The model runs the very procedures of the workbook, with a shell that only records."""
    doubles = {
        "XlthermoInterpreter()": f'"{python}"',
        "XlthermoLogFile()": '"log"',
        "XlthermoEndedFile()": '"ended"',
        "XlthermoFileExists(path)": "True",
        "Record(command, style, waits)": '0: ran = style & "," & waits & "," & command',
        "Click()": "0\nXlthermoStartOnWindows\nClick = ran",
    }
    excel = with_doubles("ExecuteWindows|XlthermoStartOnWindows|GetConfig|XlthermoArguments", doubles)
    command = launch.windows_command(*map(PureWindowsPath, (python, "log", "ended")))
    assert excel.run("Click") == f"0,False,{command}"


def test_the_macros_and_python_agree_on_the_other_commands_and_on_the_protocol():
    code = "".join(vba_modules().values())
    assert f"PROTOCOL As Long = {PROTOCOL}\r" in code
    assert (
        launch.SHELL_SCRIPT.replace('"', '""').replace(launch.ARGUMENTS, '" & XlthermoArguments() & "')
        in code
    )


@pytest.mark.parametrize(
    ("said", "advice"),
    [
        ("Could not load xlwings64-0.1.dll from either of the following folders", "xlthermo excel upgrade"),
        ("Could not create Python process. Error message: Access is denied.", "Defender"),
    ],
)
def test_a_function_that_cannot_reach_python_names_the_cause(simulated, said, advice):
    assert advice in simulated.run("XlthermoExplained", said)


@pytest.mark.parametrize("fresh", ["Old one/New/Missing", "Old one/Own"])
def test_a_failure_halfway_leaves_the_sheets_as_they_were(simulated, fresh):
    with pytest.raises(VBARuntimeError):
        simulated.run("Replace1", fresh)
    assert [sheet.name for sheet in simulated.sheets()] == ["Own", "Old one", "Copy"]
    assert simulated.sheet("Old one").value("A1") == 1
    assert len(simulated.workbooks()) == 1


@pytest.mark.parametrize("text", ["", "plain", 'C:\\Users\\O\'Neill {1} "x"\\کاربر', "γ\ttab\nline}"])
def test_vba_reads_what_python_writes(simulated, text):
    assert simulated.run("XlthermoDecode", encode(text)) == text
