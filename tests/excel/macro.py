"""The macro's side of the exchange, in Python, for where no spreadsheet program runs."""

import secrets
import shutil
import sys
import time
from contextlib import suppress
from pathlib import Path

import pytest

from xlthermo.excel.exchange import ENDED, PROTOCOL, REPLY, REQUEST, Reply, scratch_root
from xlthermo.excel.launch import backend_runs, start_as_the_button_does


def wait_for(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "it did not happen in time"
        time.sleep(0.02)
    return value


def request(book, line=f"{PROTOCOL} fit \r\n"):
    folder = scratch_root() / str(10**7 + secrets.randbelow(10**7))
    folder.mkdir(parents=True)
    shutil.copy(book, folder / f"snapshot{book.suffix}")
    (folder / REQUEST).write_bytes(line.encode())
    return folder


def reply_to(folder):
    wait_for((folder / REPLY).exists)
    return Reply.parse(wait_for(lambda: _text(folder / REPLY)))


def _text(path):
    try:
        return path.read_text("ascii")
    except PermissionError:  # Windows, while the file is being renamed
        return None


def start():
    """A backend, by the button's command. Returns the shell."""
    scratch_root().mkdir(parents=True, exist_ok=True)
    log = scratch_root() / f"log-{secrets.token_hex(4)}.txt"
    shell = start_as_the_button_does(Path(sys.executable), log, scratch_root() / ENDED)
    wait_for(backend_runs)
    return shell


def backends(home):
    """This user's, from the moment that they start."""
    psutil, found = pytest.importorskip("psutil", exc_type=ImportError), []
    for process in psutil.process_iter():
        with suppress(psutil.Error):
            if "xlthermo.excel.resident" in process.cmdline() and process.environ().get("HOME") == str(home):
                found.append(process)
    return found


def workers(home):
    """The processes that a backend has started to calculate."""
    psutil, found = pytest.importorskip("psutil", exc_type=ImportError), []
    with suppress(psutil.Error):
        children = (child for backend in backends(home) for child in backend.children())
        found += [child for child in children if "resource_tracker" not in " ".join(child.cmdline())]
    return found


def has_ended(process):
    psutil = pytest.importorskip("psutil", exc_type=ImportError)
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True
