"""How Python and the macros talk: through small ASCII files in the exchange folder.

For each request the macro makes a folder there, named by a number, which it removes when it has the reply
or is stopped. In it:

    snapshot.xlsm   macro    the workbook as it is on screen (.xlsx from LibreOffice)
    request.txt     macro    the protocol's number, the action and its argument; written last
    ended.txt       shell    the Python that the macro started has ended
    pulse.txt       backend  it has taken the request, and keeps this changing
    progress.txt    worker   the text for the status bar
    NUMBER.xlsx     worker   the result sheets
    reply.txt       backend  a `Reply`
"""

import re
import shutil
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

from xlthermo.files import replace_patiently

PROTOCOL = 2  # as in vba/XlthermoBackend.bas; it changes when stored macros could misread the files
REQUEST, ENDED, PULSE = "request.txt", "ended.txt", "pulse.txt"
PROGRESS, REPLY = "progress.txt", "reply.txt"
_STALE_SECONDS = 24 * 3600


@dataclass(frozen=True)
class Reply:
    """What the macro is to do: replace the `earlier` sheets by the `fresh`, show a cell, say the message.

    `copies` are the user's duplicates of result sheets, which lose their mark so that they stay theirs.
    `in_use` are the earlier sheets that something of the user's points at, or on which the user has typed.
    """

    message: str = ""
    sheet: str = ""
    cell: str = "A1"
    earlier: tuple[str, ...] = ()
    fresh: tuple[str, ...] = ()
    copies: tuple[str, ...] = ()
    in_use: tuple[str, ...] = ()

    def line(self) -> str:
        # No sheet's name has a slash.
        lists = map("/".join, (self.earlier, self.fresh, self.copies, self.in_use))
        return "\t".join(map(encode, (self.message, self.sheet, self.cell, *lists)))

    @classmethod
    def parse(cls, line: str) -> "Reply":
        message, sheet, cell, *lists = map(decode, line.split("\t"))
        return cls(message, sheet, cell, *(tuple(filter(None, names.split("/"))) for names in lists))


def settings_file() -> Path:
    """That of xlwings. On macOS, its folder is also all that Excel may write to unasked."""
    folder = "Library/Containers/com.microsoft.Excel/Data" if sys.platform == "darwin" else ".xlwings"
    return Path.home() / folder / "xlwings.conf"


def scratch_root() -> Path:
    """The exchange folder."""
    return settings_file().with_name("xlthermo")


@contextmanager
def scratch_folder() -> Iterator[Path]:
    """A folder such as the macro makes for one click. The backend knows one by its first digit."""
    scratch_root().mkdir(parents=True, exist_ok=True)
    with TemporaryDirectory(prefix="0", dir=scratch_root(), ignore_cleanup_errors=True) as folder:
        yield Path(folder)


def post(path: Path, line: str) -> None:
    """The macro never sees half a line."""
    draft = path.with_name("draft.txt")
    draft.write_bytes(line.encode("ascii"))
    replace_patiently(draft, path)


def sweep() -> None:
    """Remove old logs, and what a crash left of clicks."""
    for pattern in ("[0-9]*", "log-*.txt"):
        for path in scratch_root().glob(pattern):
            with suppress(OSError):
                if time.time() - path.stat().st_mtime > _STALE_SECONDS:
                    (shutil.rmtree if path.is_dir() else Path.unlink)(path)


def encode(text: str) -> str:
    """ASCII on one line and without quotes, with {1740} for each other UTF-16 unit."""
    units = memoryview(text.encode("utf-16", "surrogatepass")).cast("H")[1:]
    return "".join(chr(u) if 32 <= u < 127 and chr(u) not in '{"' else f"{{{u}}}" for u in units)


def decode(text: str) -> str:
    units = re.sub(r"\{(\d{1,5})\}", lambda unit: chr(int(unit[1])), text)
    return units.encode("utf-16", "surrogatepass").decode("utf-16", "surrogatepass")
