"""A record of each finished workbook, so that a folder's next run can skip what has not changed.

The record lies in a hidden folder beside the output. Losing it costs only a fresh fit.
"""

import hashlib
import json
import os
import sys
from contextlib import suppress
from glob import glob
from pathlib import Path
from typing import Any

from xlthermo.domain import Study, XlthermoError
from xlthermo.files import write_atomically

State = list[str | None]  # the conditions, and the digests of the workbook and of its output


def changed_at(path: Path) -> int | None:
    try:
        return path.stat().st_mtime_ns
    except OSError:
        return None


def installation() -> str:
    """What changes when xlthermo or a library does, and not when Python stores bytecode."""
    # An installer names such a folder after each library and its version.
    libraries = sorted({name for folder in sys.path for name in glob("*.*-info", root_dir=folder)})
    # A clone changes between version numbers.
    dates = list(map(changed_at, sorted(Path(__file__).parents[1].rglob("*.py"))))
    return hashlib.sha256(repr((libraries, dates)).encode()).hexdigest()


def state_after(study: Study, target: Path, conditions: str) -> State:
    """What the next run will find if nothing changes. In place, its workbook is the output."""
    output = _digest(target)
    return [conditions, output if target == study.path else hashlib.sha256(study.content).hexdigest(), output]


def remember(target: Path, state: State, extras: list[str], report: dict[str, Any], mishap: bool) -> None:
    """`extras` are the files that were written besides the target. A `mishap` is worth another try."""
    lasting = report | {"problems": [one for one in report["problems"] if one["code"] != "kept"]}
    record = [state, list(map(os.path.abspath, extras)), lasting, mishap]
    with suppress(XlthermoError):
        write_atomically(_record_path(target), json.dumps(record).encode())


def recall(source: Path, target: Path, conditions: str, retry: bool) -> dict[str, Any] | None:
    """The report of an earlier run that had this source and these conditions, if its outputs are intact.

    With `retry`, a run that met a mishap does not count.
    """
    with suppress(OSError, ValueError, TypeError):
        state, extras, report, mishap = json.loads(_record_path(target).read_bytes())
        same = state == [conditions, _digest(source), _digest(target)]
        if same and all(map(os.path.exists, extras)) and not (retry and mishap):
            return dict(report)
    return None


def _digest(path: Path) -> str | None:
    if os.path.isfile(path):
        with suppress(OSError), path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    return None


def _record_path(target: Path) -> Path:
    return target.parent / ".xlthermo" / hashlib.sha256(os.fsencode(target.name)).hexdigest()[:24]
