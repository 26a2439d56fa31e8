"""The backend: it stays after a click, and takes later ones from the exchange folder. It opens no port.

A worker process does the work, and keeps its libraries loaded for the next click. This process only
watches, so its pulse never waits for a calculation. It ends when a click is stopped or xlthermo changes:
a macro that hears no pulse starts a new backend, and asks again.
"""

import os
import shutil
import sys
import time
from concurrent.futures import Future
from contextlib import suppress
from functools import partial
from pathlib import Path

from filelock import Timeout

from xlthermo.excel.exchange import PULSE, REPLY, REQUEST, Reply, post, scratch_root, settings_file, sweep
from xlthermo.excel.launch import STOP, STOPPED, backend_lock
from xlthermo.run.pool import Pool
from xlthermo.run.resume import changed_at, installation
from xlthermo.run.runner import Lost

IDLE_SECONDS = 15 * 60.0
_FIRST_CLICK_SECONDS = 10.0  # a backend that gets no click in this time was not needed: another one runs
_POLL_SECONDS = 0.03
_ABANDONED_SECONDS = 120.0  # a macro has given up long before its request is this old


def serve(first_click_seconds: float = _FIRST_CLICK_SECONDS) -> int:
    """Answer clicks until idle, outdated or told to stop. Returns the exit status."""
    last_stop = partial(changed_at, scratch_root() / STOP)
    stop, set_up = last_stop(), _set_up()
    clicks: dict[Path, Future[Reply | Lost]] = {}
    with suppress(Timeout), backend_lock().acquire(first_click_seconds), Pool(1) as worker:
        sweep()
        deadline = time.monotonic() + first_click_seconds
        while last_stop() == stop and time.monotonic() < deadline:
            waiting = [folder for folder in _waiting_requests() if folder not in clicks]
            if (waiting and _set_up() != set_up) or any(map(_was_withdrawn, clicks)):
                break
            clicks |= {folder: worker.submit(partial(_answer, folder)) for folder in waiting}
            for folder, answer in list(clicks.items()):
                deadline = time.monotonic() + IDLE_SECONDS
                with suppress(OSError):  # the macro may be reading the file
                    _pulse(folder)
                    if answer.done():
                        reply = answer.result()
                        reply = Reply(reply.reason) if isinstance(reply, Lost) else reply
                        post(folder / REPLY, reply.line())
                        del clicks[folder]
            time.sleep(_POLL_SECONDS)
    for folder in filter(_was_withdrawn, clicks):
        shutil.rmtree(folder, ignore_errors=True)  # the macro cannot remove files that the worker had open
    return 0 if last_stop() == stop else STOPPED


def _answer(folder: Path) -> Reply:
    from xlthermo.excel.answers import answer_request  # only the worker loads the libraries

    return answer_request(folder)


def _set_up() -> tuple[str, int | None]:
    return installation(), changed_at(settings_file())


def _was_withdrawn(folder: Path) -> bool:
    return not os.path.exists(folder / REQUEST)


def _pulse(folder: Path) -> None:
    """Overwritten in place, so that the macro never finds it empty."""
    (folder / PULSE).touch()
    with (folder / PULSE).open("r+") as pulse:
        pulse.write(f"{time.monotonic():20.3f}")


def _waiting_requests() -> list[Path]:
    """Those that no backend has taken, that the macro has written whole, and for which it still waits."""
    waiting = []
    for request in scratch_root().glob(f"[0-9]*/{REQUEST}"):
        with suppress(OSError):  # folders come and go
            recent = time.time() - request.stat().st_mtime < _ABANDONED_SECONDS
            taken = request.with_name(PULSE).exists()
            if recent and not taken and request.read_bytes().endswith((b"\n", b"\r")):
                waiting.append(request.parent)
    return waiting


def main() -> None:
    """With --wait, it stays for a first click as long as for any other."""
    os.chdir(Path(sys.executable).anchor)  # Windows lets nobody rename or remove a process's folder
    for name in ("PYTHONHOME", "PYTHONPATH"):  # LibreOffice's own would keep the workers from starting
        os.environ.pop(name, None)
    sys.exit(serve(IDLE_SECONDS) if "--wait" in sys.argv else serve())


if __name__ == "__main__":
    main()
