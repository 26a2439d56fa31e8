"""The user's desktop: shortcuts that start xlthermo, and opening a file as a double click would."""

import os
import shlex
import shutil
import subprocess
import sys
import sysconfig
from collections.abc import Callable
from functools import partial
from pathlib import Path

from platformdirs import user_applications_path, user_desktop_path, user_documents_path

from xlthermo.files import write_atomically

DROP, START, TERMINAL = "Fit with xlthermo", "Start xlthermo", "xlthermo terminal"
# -P keeps a stray numpy.py beside a dropped workbook from being imported.
_XLTHERMO = ("-P", "-m", "xlthermo")

Maker = Callable[[Path], None]


def workbook_folder() -> Path:
    """Where the first workbook goes, and where the terminal starts."""
    return user_documents_path() / "xlthermo"


def shortcuts() -> dict[Path, Maker]:
    """This system's shortcuts, each with the function that writes it. Linux has none."""
    if sys.platform == "win32":
        return _windows_shortcuts()
    return _macos_shortcuts() if sys.platform == "darwin" else {}


def remove_shortcut(path: Path) -> None:
    if path.is_dir():  # an application of macOS
        shutil.rmtree(path)
    else:
        path.unlink(missing_ok=True)


def show(path: Path) -> str:
    """Open a file in its program. Returns what to tell the user."""
    try:
        if sys.platform == "win32":
            os.startfile(path)
        else:
            opener = "open" if sys.platform == "darwin" else "xdg-open"
            quiet = subprocess.DEVNULL
            subprocess.Popen([opener, path.absolute()], stdout=quiet, stderr=quiet, start_new_session=True)
    except OSError:
        return f"No program opened {path}. Open it in Excel or LibreOffice."
    return f"Opening {path}"


def _windows_shortcuts() -> dict[Path, Maker]:
    desktop, menu = user_desktop_path(), user_applications_path()
    # Windows adds what is dropped to a shortcut's arguments. A batch file would misread names that hold &.
    drop = partial(_write_link, sys.executable, " ".join((*_XLTHERMO, "drop")))
    start = partial(_write_link, sys.executable, " ".join((*_XLTHERMO, "excel", "start")))
    # Smart App Control blocks the unsigned launcher xlthermo.exe, so the word stands for Python's own call.
    command = " ".join(("python", *_XLTHERMO))
    path = f'set "PATH={Path(sys.executable).parent};%PATH%"'
    prompt = f"/k {path} & doskey xlthermo={command} $* & {command} --help"
    return {
        desktop / f"{DROP}.lnk": drop,
        desktop / f"{START}.lnk": start,
        menu / f"{START}.lnk": start,
        menu / f"{TERMINAL}.lnk": partial(_write_link, os.environ.get("COMSPEC", "cmd.exe"), prompt),
    }


def _write_link(program: str, arguments: str, path: Path) -> None:
    import pythoncom
    from win32com.shell import shell

    path.parent.mkdir(parents=True, exist_ok=True)
    link = pythoncom.CoCreateInstance(
        shell.CLSID_ShellLink, None, pythoncom.CLSCTX_INPROC_SERVER, shell.IID_IShellLink
    )
    link.SetPath(program)
    link.SetArguments(arguments)
    link.SetWorkingDirectory(str(workbook_folder()))
    link.QueryInterface(pythoncom.IID_IPersistFile).Save(str(path), 0)


def _macos_shortcuts() -> dict[Path, Maker]:
    desktop, applications = user_desktop_path(), user_applications_path()
    command = shlex.join((sys.executable, *_XLTHERMO))
    scripts, folder = shlex.quote(sysconfig.get_path("scripts")), shlex.quote(str(workbook_folder()))
    prompt = f'export PATH={scripts}:"$PATH"\ncd {folder}\nxlthermo --help\nexec "$SHELL" -i'
    return {
        desktop / f"{DROP}.app": partial(_write_droplet, f"{command} drop"),
        applications / f"{START}.command": partial(_write_script, f"exec {command} excel start"),
        applications / f"{TERMINAL}.command": partial(_write_script, prompt),
    }


def _write_script(lines: str, path: Path) -> None:
    write_atomically(path, os.fsencode(f"#!/bin/sh\n{lines}\n"))
    path.chmod(0o755)


def _write_droplet(command: str, path: Path) -> None:
    """On macOS only an application takes dropped files. AppleScript shows what a failed command prints."""
    literal = command.replace("\\", "\\\\").replace('"', '\\"')
    source = f"""on run
        open (choose file with prompt "Choose the workbooks to fit." with multiple selections allowed)
        end run
        on open dropped
        set shellLine to "{literal}"
        repeat with oneFile in dropped
        set shellLine to shellLine & " " & quoted form of POSIX path of oneFile
        end repeat
        do shell script shellLine & " 1>&2"
        end open"""
    remove_shortcut(path)
    script = [word for line in source.splitlines() for word in ("-e", line.strip())]
    subprocess.run(["osacompile", "-o", path, *script], capture_output=True, text=True, check=True)
