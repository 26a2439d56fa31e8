"""What only a Windows Python can show, with the real pywin32 and xlwings' real DLL. Wine will do."""

import ctypes
import re
import subprocess
import sys
from importlib.metadata import version
from pathlib import Path

import numpy as np
import pytest
from pyopenvba import ExcelFile

from tests.excel.test_functions import LIQUID, MODULE, SOUND, X
from tests.excel.windows import MISSING
from xlthermo.excel import settings
from xlthermo.excel.worksheet import FAULT

pytestmark = pytest.mark.skipif(sys.platform != "win32", reason="it needs a Windows Python")

WATCHED = """
import atexit, subprocess, types
def run(command, **_):
    print(*command)
    return types.SimpleNamespace(stdout="")
subprocess.run = run
atexit.register(print, "ended")
"""


class Variant(ctypes.Structure):
    _fields_ = (("kind", ctypes.c_uint64), ("value", ctypes.c_void_p), ("record", ctypes.c_void_p))


def server_command(book):
    """What the workbook's XLPyCommand gives the DLL."""
    with ExcelFile(book) as project:
        (tail,) = re.findall(r'(?m)^ *tail = "(.*)"\r?$', project.get_module("XlthermoXlwings"))
    tail = tail.replace('" & LicenseKeyEnvString & "', "").replace('" & PYTHONPATH & "', "false;;;;;;")
    return 'cmd.exe  /K ""' + sys.executable + '"' + tail.replace('""', '"') + '"'


def function_server(book):
    """Started and reached as by the workbook's XLPy."""
    import pythoncom

    name = f"xlwings64-{version('xlwings')}.dll"
    path = next(folder / name for folder in Path(sys.executable).parents if (folder / name).exists())
    result, library = Variant(), ctypes.WinDLL(str(path))
    failed = library.XLPyDLLActivateAuto(ctypes.byref(result), server_command(book).encode("mbcs"), 1)
    assert not failed, ctypes.wstring_at(result.value)
    return pythoncom.ObjectFromAddress(result.value, pythoncom.IID_IDispatch)


def test_each_function_answers_through_xlwings_dll_and_com_server(template):
    import pythoncom

    server = function_server(template)

    def call(name, *arguments):
        procedure = server.GetIDsOfNames("CallUDF"), 0, pythoncom.DISPATCH_METHOD, True
        return (
            np.array(server.Invoke(*procedure, MODULE, name, arguments, None, None), object).ravel().tolist()
        )

    with ExcelFile(template) as project:
        declared = re.findall(r"Public Function (XT_\w+)\((.*)\) As", project.get_module("XlthermoFunctions"))
    assert len(declared) >= 9
    for name, arguments in declared:
        cells = call(name, *SOUND[name][: arguments.count(",") + 1])
        assert any(isinstance(cell, float) for cell in cells), (name, cells)
    assert call("XT_GAMMA", *SOUND["XT_GAMMA"]) == pytest.approx(np.exp(LIQUID.ln_gamma(np.array(X[0]))))
    assert call("XT_DENSITY", "warm", 150.0, MISSING)[0].startswith(FAULT)


@pytest.mark.parametrize(
    ("code", "cleans_up"),
    [
        ("import xlwings", True),
        ("import xlwings.utils; import xlthermo.excel", False),
        ("from xlthermo.excel import doctor; doctor.import_xlwings().apps.cleanup()", False),
    ],
    ids=["xlwings alone", "released button", "doctor"],
)
def test_xlwings_looks_for_no_excel_to_kill(code, cleans_up):
    said = subprocess.check_output([sys.executable, "-c", WATCHED + code], stdin=subprocess.DEVNULL)
    assert b"ended" in said and (b"tasklist" in said) == cleans_up


def test_a_python_in_a_folder_of_any_letters_is_set_up_under_a_name_that_leads_to_it(home, monkeypatch):
    (python := home / "python.exe").touch()
    monkeypatch.setattr(sys, "executable", str(python))
    settings.install()
    assert settings.installed_interpreter().samefile(python)
