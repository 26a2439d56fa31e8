import re
import shutil
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import create_autospec, patch

import pytest
import xlwings
from pyopenvba import ExcelFile

from xlthermo.cli import main
from xlthermo.domain import XlthermoError
from xlthermo.excel import doctor, exchange, launch, settings

USERS = '"INTERPRETER_WIN","C:\\Zoë\\python.exe"\r\n"SHOW CONSOLE","True"\r\n'.encode("cp1252")


def pretend(monkeypatch, platform, executable=sys.executable):
    system = SimpleNamespace(platform=platform, executable=executable, prefix=sys.prefix)
    for module in (exchange, settings, doctor):
        monkeypatch.setattr(module, "sys", system)


def files(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.mark.parametrize("platform", ["win32", "darwin", "linux"])
@pytest.mark.parametrize("earlier", [None, USERS])
def test_install_keeps_the_users_settings_and_uninstall_undoes_it(home, monkeypatch, platform, earlier):
    pretend(monkeypatch, platform, "/opt/env/bin/python")
    if earlier:
        settings.settings_file().parent.mkdir(parents=True)
        settings.settings_file().write_bytes(earlier)
    before = files(home)

    assert main(["excel", "install"]) == 0
    once = files(home)
    assert main(["excel", "install"]) == 0
    assert files(home) == once
    assert settings.settings_file().read_bytes().startswith(earlier or b"")
    assert settings.configured_interpreter().as_posix() == "/opt/env/bin/python"
    assert settings.applescript().exists() == (platform == "darwin")

    assert main(["excel", "uninstall"]) == 0
    assert files(home) == before
    assert not settings.uninstall()


def test_the_file_is_where_xlwings_looks_and_xlwings_still_reads_it(home, monkeypatch):
    folder = subprocess.check_output(
        [sys.executable, "-c", "import xlwings; print(ascii(xlwings.USER_CONFIG_FILE))"]
    )
    assert folder.decode().strip() == ascii(str(settings.settings_file()))
    settings.settings_file().parent.mkdir(parents=True)
    settings.settings_file().write_bytes(b'"SHOW CONSOLE","True"')
    monkeypatch.setattr(xlwings, "USER_CONFIG_FILE", str(settings.settings_file()))
    pretend(monkeypatch, sys.platform, sys.executable)
    settings.install()
    read = xlwings.utils.read_user_config()
    assert read["show console"] == "True" and "xlthermo_interpreter" in read


@pytest.mark.parametrize("action", ["install", "doctor", "start"])
def test_where_macos_guards_excel_s_folder_the_setting_is_named(home, monkeypatch, capsys, action):
    pretend(monkeypatch, "darwin")
    with patch.object(Path, "read_bytes", side_effect=PermissionError(1, "Operation not permitted")):
        assert main(["excel", action]) == 1
    assert "Privacy & Security, Files & Folders" in "".join(capsys.readouterr())


def test_settings_in_utf16_are_refused_and_left_alone(home, capsys):
    settings.settings_file().parent.mkdir(parents=True)
    settings.settings_file().write_text('"A","b"', "utf-16")
    assert main(["excel", "install"]) == 1
    assert "UTF-16" in capsys.readouterr().err
    assert settings.settings_file().read_text("utf-16") == '"A","b"'


def test_the_doctor_names_each_fault_with_its_remedy(home, template, tmp_path, monkeypatch, capsys):
    old = shutil.copy(template, tmp_path / "old.xlsm")
    with ExcelFile(old) as book:
        book.set_module(
            "XlthermoXlwings", book.get_module("XlthermoXlwings").replace("xlwings64-", "xlwings64-9")
        )
        book.save()

    def faults(*paths):
        assert main(["excel", "doctor", *map(str, paths)]) == 1
        return [line for line in capsys.readouterr().out.splitlines() if line.startswith("  FAULT")]

    missing, stale, absent = faults(template, old, tmp_path / "none.xlsm")
    assert missing.endswith("xlthermo excel install") and "excel upgrade" in stale and "none.xlsm" in absent
    pretend(monkeypatch, "darwin", "/moved/env/bin/python")
    settings.install()
    settings.applescript().unlink()
    assert "which is gone" in (found := faults())[0] and "lacks the script" in found[-1]


def test_the_doctor_passes_a_sound_set_up_after_a_whole_fit(home, template, monkeypatch, capsys):
    monkeypatch.setattr(doctor, "has_excel", lambda: False)
    assert main(["excel", "install"]) == main(["excel", "doctor", str(template)]) == 0
    said = capsys.readouterr().out
    assert "Python fitted the template" in said and "self-test in Excel was not run" in said
    assert not list(exchange.scratch_root().glob("[0-9]*")) and not launch.backend_runs()


@pytest.mark.parametrize(
    ("message", "charts", "value", "fault"),
    [
        ("", 1, 0.75, None),
        ("No Python.", 0, 0.75, "No Python"),
        ("", 0, 0.75, "no chart"),
        ("", 1, "#x", "#x"),
    ],
)
def test_the_self_test_in_excel_calls_xlwings_as_it_is_declared(
    home, monkeypatch, message, charts, value, fault
):
    def double(kind):
        return create_autospec(kind, spec_set=True, instance=True)

    app, book, sheet, cell = map(double, (xlwings.App, xlwings.Book, xlwings.Sheet, xlwings.Range))
    app.__enter__.return_value, app.__exit__.return_value = app, False
    app.books, book.sheets, sheet.charts = (
        double(xlwings.main.Books),
        double(xlwings.main.Sheets),
        [0] * charts,
    )
    app.books.open.return_value, book.sheets.add.return_value, sheet.range.return_value = book, sheet, cell
    book.sheets.__iter__.return_value, cell.value = iter([sheet]), value
    book.macro.return_value = lambda action: message
    monkeypatch.setattr(xlwings, "App", create_autospec(xlwings.App, return_value=app))
    pretend(monkeypatch, "win32")
    if fault:
        with pytest.raises(XlthermoError, match=fault):
            doctor.fit_in_excel()
    else:
        doctor.fit_in_excel()
    book.macro.assert_called_once_with("XlthermoRun")
    book.close.assert_called_once_with()


def test_the_doctor_asks_to_upgrade_the_first_release_and_gives_the_last_line_of_a_failed_start(
    home, released, monkeypatch, capsys
):
    monkeypatch.setattr("xlthermo.excel.project.version", lambda _: "0.37.8")  # as in that workbook
    for name in ("ARGUMENTS", "SHELL_SCRIPT"):
        monkeypatch.setattr(launch, name, getattr(launch, name).replace("resident", "absent"))
    main(["excel", "install"])
    assert main(["excel", "doctor", str(released)]) == 1
    macros, start = re.findall("FAULT  .*", capsys.readouterr().out)
    assert "xlthermo excel upgrade" in macros and "No module named" in start
