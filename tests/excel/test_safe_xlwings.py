"""No path through xlthermo lets xlwings kill the user's Excel."""

import re
import subprocess
import sys
from pathlib import Path

import pytest

from tests.excel.macro import request
from xlthermo.excel.project import vba_modules

RELEASED_START = 'import xlwings.utils;xlwings.utils.prepare_sys_path("false;;;;;;");'
RELEASED_CLICK = "from xlthermo.excel.backend import from_excel"  # what macros that were never upgraded run
DOCTOR = """
from xlthermo.excel import doctor
def close_an_app(*_):
    sys.modules["xlwings._xlwindows"].App.quit(MagicMock())
    print("quit")
doctor.write_with_buttons = close_an_app
doctor.fit_in_excel()
"""


def printed(code, *flags):
    script = Path(__file__).with_name("watched_xlwings.py")
    done = subprocess.run([sys.executable, "-P", script, code, *flags], capture_output=True, text=True)
    return done.stdout + done.stderr


def test_xlwings_left_to_itself_kills_that_excel():
    assert "taskkill /PID 4242 /F" in printed(RELEASED_START)


@pytest.mark.parametrize(
    ("code", "evidence"),
    [
        (f"{RELEASED_START}{RELEASED_CLICK}", "ModuleNotFoundError"),
        (f"{RELEASED_START}import xlthermo.excel.udfs;print('served')", "served"),
        (DOCTOR, "quit"),
    ],
    ids=["released button", "released functions", "doctor"],
)
def test_no_excel_is_killed(home, code, evidence):
    said = printed(code)
    assert evidence in said and "tasklist" not in said and "taskkill" not in said


@pytest.mark.parametrize("flags", [(), ("--broken",)])
def test_nor_by_a_functions_server_that_ends_before_its_first_call(flags):
    (start,) = re.findall(
        r'LicenseKeyEnvString & "(.*?)xlwings.utils.prepare', vba_modules()["XlthermoXlwings"]
    )
    said = printed(f"{start}print('started')", *flags)
    assert ("fails late" if flags else "started") in said and "tasklist" not in said


def test_a_click_does_not_load_xlwings_at_all(home, template):
    code = (
        "import sys, pathlib, xlthermo.excel.resident as backend\n"
        "reply = backend._answer(pathlib.Path(sys.argv[1]))\n"
        "sys.exit('xlwings' in sys.modules or not reply.fresh)"
    )
    assert subprocess.call([sys.executable, "-c", code, request(template)]) == 0
