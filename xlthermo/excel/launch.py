"""Starting and stopping the backend. The one that serves holds a lock, which is freed when it ends."""

import os
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path, PurePath, PureWindowsPath

from filelock import FileLock, Timeout

from xlthermo.domain import XlthermoError
from xlthermo.excel.exchange import scratch_root

# -E and -P keep LibreOffice's own Python, and whatever lies in the current folder, off the import path.
ARGUMENTS = "-E -P -m xlthermo.excel.resident"
SHELL_SCRIPT = f'exec </dev/null >"$1" 2>&1; "$0" {ARGUMENTS}; : >"$2"'
STOP = "stop.txt"  # a backend ends when this file's date changes
STOPPED = 3  # its exit status then
_SECONDS_TO_STOP = 15.0
_FAILED_STARTS = 3
_SETTLED_SECONDS = 10.0  # a backend that ran this long did start


def windows_command(python: PureWindowsPath, log: PurePath, ended: PurePath) -> str:
    """As xlwings' ExecuteWindows words it."""
    enter = "pushd" if python.drive.startswith("\\\\") else f"{python.drive} & cd"
    return f'cmd.exe /C {enter} "{python.parent}" & "{python}" {ARGUMENTS}  2> "{log}" & echo.> "{ended}"'


def start_as_the_button_does(python: Path, log: Path, ended: Path) -> subprocess.Popen[bytes]:
    """The process ends when the backend does."""
    posix: list[str | Path] = ["/bin/sh", "-c", SHELL_SCRIPT, python, log, ended]
    command = windows_command(PureWindowsPath(python), log, ended) if sys.platform == "win32" else posix
    return subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL)


def keep_backend_running(python: Path) -> None:
    """For where Excel may start no program: replace each backend that ends, until one is told to stop."""
    failures = 0
    while failures < _FAILED_STARTS:
        began = time.monotonic()
        if (status := subprocess.call([python, *ARGUMENTS.split(), "--wait"])) == STOPPED:
            return
        failures = failures + 1 if status and time.monotonic() - began < _SETTLED_SECONDS else 0
    raise XlthermoError("Python does not start. To find the cause, run: xlthermo excel doctor")


def backend_lock() -> FileLock:
    return FileLock(scratch_root() / "backend.lock")


def backend_runs(after_seconds: float = 0.0) -> bool:
    if not os.path.isdir(scratch_root()):
        return False
    with suppress(Timeout), backend_lock().acquire(after_seconds):
        return False
    return True


def stop_backend() -> bool:
    """Returns when it has ended, and says whether one ran. A click that it was answering starts another."""
    if ran := backend_runs():
        (scratch_root() / STOP).touch()
        if backend_runs(_SECONDS_TO_STOP):
            raise XlthermoError("The Fit button's Python does not stop. Restart the computer.")
    return ran
