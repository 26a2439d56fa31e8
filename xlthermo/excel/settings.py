"""The set-up: one line in xlwings' settings file and, on macOS, the AppleScript that starts Python.

The line has a key of its own, so the user's other xlwings workbooks keep the Python that they had.
"""

import ctypes
import re
import shutil
import sys
from contextlib import suppress
from pathlib import Path

from xlthermo.domain import XlthermoError
from xlthermo.excel.exchange import decode, encode, scratch_root, settings_file
from xlthermo.excel.launch import stop_backend
from xlthermo.files import write_atomically

INSTALL_ADVICE = "Run: xlthermo excel install"
APPLESCRIPT = Path(__file__).parent / "vba" / "xlthermo.applescript"
_INTERPRETER = "XLTHERMO_INTERPRETER"
_LONGEST_PATH = 32768  # of Windows
# Excel may use no folder but its own unasked, and macOS guards that one, and Office's shared one, alike.
_CONTAINER_ADVICE = (
    "macOS keeps other programs out of Excel's folder. Open System Settings, Privacy & Security, Files & "
    "Folders, and under Terminal switch on Microsoft Excel. If that is not listed, give Terminal Full Disk "
    "Access. Then try again."
)


def applescript() -> Path:
    """Where Excel for macOS looks for the script that starts Python."""
    return Path.home() / "Library/Application Scripts/com.microsoft.Excel" / APPLESCRIPT.name


def configured_interpreter() -> Path | None:
    values = re.findall(f'"{_INTERPRETER}","([^"]*)"', _content().decode("latin-1"))
    return Path(decode(values[-1])) if values else None


def installed_interpreter() -> Path:
    """The buttons' Python. Raises where there is none."""
    if (interpreter := configured_interpreter()) is None:
        raise XlthermoError(f"The buttons are not set up on this computer. {INSTALL_ADVICE}")
    if not interpreter.is_file():
        raise XlthermoError(f'The buttons use "{interpreter}", which is gone. {INSTALL_ADVICE}')
    return interpreter


def install() -> list[Path]:
    """Point the buttons at this Python. Returns the files written."""
    interpreter = sys.executable
    if sys.platform == "win32" and not interpreter.isascii():
        # xlwings' macros and DLL are not Unicode. Windows may refuse to give the 8.3 name.
        short = ctypes.create_unicode_buffer(_LONGEST_PATH)
        ctypes.windll.kernel32.GetShortPathNameW(interpreter, short, len(short))
        interpreter = short.value or interpreter
    line_end = b"\r\n" if sys.platform == "win32" else b"\n"
    users = _users_lines()
    if users and not users.endswith((b"\n", b"\r")):
        users += line_end
    files = {settings_file(): users + f'"{_INTERPRETER}","{encode(interpreter)}"'.encode() + line_end}
    if sys.platform == "darwin":
        files[applescript()] = APPLESCRIPT.read_bytes()
    for path, content in files.items():
        write_atomically(path, content)
    return list(files)


def uninstall() -> bool:
    """Take out what `install` put in, and nothing else. Returns whether there was anything."""
    installed = configured_interpreter() is not None
    stop_backend()
    shutil.rmtree(scratch_root(), ignore_errors=True)
    if not installed:
        return False
    applescript().unlink(missing_ok=True)
    if users := _users_lines():
        write_atomically(settings_file(), users)
    else:
        settings_file().unlink()
        if sys.platform != "darwin":
            with suppress(OSError):  # it may hold other things
                settings_file().parent.rmdir()
    return True


def _content() -> bytes:
    """Bytes, because the file is in whatever code page wrote it."""
    try:
        content = settings_file().read_bytes()
    except FileNotFoundError:
        return b""
    except OSError as error:
        guarded = sys.platform == "darwin" and isinstance(error, PermissionError)
        remedy = _CONTAINER_ADVICE if guarded else "Mend that first."
        raise XlthermoError(f'"{settings_file()}" cannot be read ({error.strerror}). {remedy}') from error
    if b"\0" in content:
        raise XlthermoError(
            f'"{settings_file()}" is in UTF-16, which Excel\'s macros cannot read. Save it as ANSI or UTF-8.'
        )
    return content


def _users_lines() -> bytes:
    return re.sub(rb'"XLTHERMO_\w+","[^"]*"\r?\n?', b"", _content())
