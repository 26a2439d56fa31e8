"""The setup and drop commands, on a desktop of their own."""

import io
import os
import subprocess
import sys
import zipfile
from functools import partial
from pathlib import Path

import pytest

from tests import books
from xlthermo.cli import desktop, main
from xlthermo.excel.settings import configured_interpreter

windows = pytest.mark.skipif(os.name != "nt", reason="needs Windows' shell")
posix = pytest.mark.skipif(os.name == "nt", reason="needs a POSIX shell")


@pytest.fixture
def home(tmp_path, monkeypatch):
    (folder := tmp_path / "O'Neil & é").mkdir()
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(folder))
    for name in ("Desktop", "Documents", "Applications"):
        monkeypatch.setattr(desktop, f"user_{name.lower()}_path", partial(folder.joinpath, name))
    return folder


@pytest.fixture
def opened(monkeypatch):
    paths = []
    monkeypatch.setattr(desktop, "show", lambda path: paths.append(path) or "")
    return paths


def test_set_up_opens_a_workbook_with_buttons_keeps_it_and_can_be_undone(home, opened):
    assert main(["setup"]) == 0
    (book,) = opened
    with zipfile.ZipFile(book) as package:
        assert "xl/vbaProject.bin" in package.namelist()
    assert configured_interpreter().samefile(sys.executable)
    assert all(path.exists() for path in desktop.shortcuts())
    book.write_bytes(b"typed in")
    assert (main(["setup"]), main(["setup", "--remove"])) == (0, 0)
    assert (opened, configured_interpreter(), book.read_bytes()) == ([book, book], None, b"typed in")
    assert not any(path.exists() for path in desktop.shortcuts())


def test_a_shortcut_that_cannot_be_made_costs_only_itself(home, opened, monkeypatch, capsys):
    (home / "Desktop").touch()
    monkeypatch.setattr(desktop, "shortcuts", desktop._macos_shortcuts)
    monkeypatch.setenv("PATH", "")
    assert main(["setup"]) == 1
    assert 'Fit with xlthermo.app" could not be' in capsys.readouterr().err
    assert (home / "Applications" / "Start xlthermo.command").exists()
    assert opened[0].exists()


def test_no_shortcut_of_windows_needs_the_launcher_that_smart_app_control_blocks(home):
    *direct, terminal = (write.args for write in desktop._windows_shortcuts().values())
    assert all(program == sys.executable and words.startswith("-P -m xlthermo") for program, words in direct)
    path, alias, greeting = terminal[1].removeprefix("/k ").rsplit(" & ", 2)
    assert path == f'set "PATH={Path(sys.executable).parent};%PATH%"'
    assert (alias, greeting) == ("doskey xlthermo=python -P -m xlthermo $*", "python -P -m xlthermo --help")


@windows
def test_the_drop_shortcut_of_windows_fits_what_follows_its_arguments(home):
    import pythoncom
    from win32com.shell import shell

    path = home / "Desktop" / "Fit with xlthermo.lnk"
    desktop.shortcuts()[path](path)
    link = pythoncom.CoCreateInstance(
        shell.CLSID_ShellLink, None, pythoncom.CLSCTX_INPROC_SERVER, shell.IID_IShellLink
    )
    link.QueryInterface(pythoncom.IID_IPersistFile).Load(str(path))
    (book := home / "a&b %x%.xlsx").write_text("no workbook")  # nothing is written, so nothing opens
    done = subprocess.run(
        f'"{link.GetPath(0)[0]}" {link.GetArguments()} "{book}"', stdin=subprocess.PIPE, capture_output=True
    )
    assert (done.returncode, b"a&b %x%.xlsx" in done.stdout) == (1, True)


@posix
def test_the_shortcuts_of_macos_survive_quotes_in_the_path_of_python(home, monkeypatch):
    for name in ('py "thon', "osacompile"):
        (home / name).write_text('#!/bin/sh\nprintf "%s\\n" "$@" >"$HOME/words"\n')
        (home / name).chmod(0o755)
    monkeypatch.setenv("PATH", str(home), prepend=os.pathsep)
    monkeypatch.setattr(sys, "executable", str(home / 'py "thon'))
    for path, write in desktop._macos_shortcuts().items():
        write(path)
    (line,) = (word for word in (home / "words").read_text().splitlines() if "-m xlthermo" in word)
    literal = line.removeprefix('set shellLine to "').removesuffix('"')
    assert '"' not in literal.replace('\\"', "")
    subprocess.run(["sh", "-c", literal.replace('\\"', '"')], check=True)
    assert (home / "words").read_text().split() == ["-P", "-m", "xlthermo", "drop"]
    subprocess.run(home / "Applications" / "Start xlthermo.command", check=True)
    assert (home / "words").read_text().split()[-2:] == ["excel", "start"]


class Keyboard(io.StringIO):
    def isatty(self):
        return True


@pytest.mark.parametrize(
    ("dropped", "status", "shown"),
    [
        (["in/a.xlsx"], 0, ["in/a.fit.xlsx"]),
        (["in"], 0, ["in/xlthermo-summary.xlsx"]),
        (["notes.txt"], 1, []),
        ([], 2, []),
    ],
)
def test_a_drop_opens_the_results_and_keeps_its_window_if_there_is_something_to_read(
    dropped, status, shown, opened, tmp_path, monkeypatch, capsys
):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("xlthermo.run.runner.usable_cores", lambda: 1)
    monkeypatch.setattr(sys, "stdin", Keyboard("\n"))
    books.save("in/a.xlsx")
    Path("notes.txt").write_text("tie lines")
    assert main(["drop", *dropped]) == status
    assert opened == list(map(Path, shown))
    assert ("Press Enter" in capsys.readouterr().out) == bool(status)


def test_a_drop_keeps_its_window_where_a_library_cannot_be_loaded():
    code = """if True:
        import builtins, sys, types
        sys.modules["numpy"] = None
        sys.stdin, builtins.input = types.SimpleNamespace(isatty=lambda: True), print
        from xlthermo.cli import main
        sys.exit(main(["drop", "a.xlsx"]))"""
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert done.returncode == 1 and "numpy" in done.stderr and "Press Enter" in done.stdout
