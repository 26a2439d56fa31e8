"""Fetches NIST's ThermoML archive (doi:10.18434/mds2-2422). No other part of xlthermo uses the internet."""

import hashlib
from collections.abc import Callable
from http import HTTPStatus
from http.client import HTTPException
from pathlib import Path
from typing import BinaryIO, NamedTuple
from urllib.request import Request, urlopen

from xlthermo.domain import XlthermoError
from xlthermo.literature.library import folder
from xlthermo.version import __version__

_PATIENCE = 60.0  # seconds without a byte
_CHUNK = 1 << 16


class Archive(NamedTuple):
    """`size` is in bytes."""

    url: str
    size: int
    sha256: str


NIST = Archive(
    "https://data.nist.gov/od/ds/mds2-2422/ThermoML.v2020-09-30.tgz",
    189_433_115,
    "231161b5e443dc1ae0e5da8429d86a88474cb722016e5b790817bb31c58d7ec2",
)


def download(archive: Archive, progress: Callable[[int], object] = lambda count: None) -> Path:
    """Into the library's folder, going on from an earlier attempt. `progress` is told each count of bytes."""
    path = folder() / "ThermoML.tgz"
    try:
        folder().mkdir(parents=True, exist_ok=True)
        with path.open("a+b") as file:
            if file.tell() < archive.size:
                _fetch(archive, file, progress)
            file.seek(0)
            digest = hashlib.file_digest(file, "sha256").hexdigest()
        if digest != archive.sha256:
            path.unlink()
            raise XlthermoError(
                f"What came from {archive.url} is not the archive: its checksum differs, so it was deleted. "
                "Try again, or fetch it with a browser and run `xlthermo literature add FILE`."
            )
    except (OSError, HTTPException, ValueError) as error:
        raise XlthermoError(
            f"The download stopped ({error}). Run the command again to go on from there, or fetch "
            f"{archive.url} with a browser and run `xlthermo literature add FILE`."
        ) from error
    return path


def _fetch(archive: Archive, file: BinaryIO, progress: Callable[[int], object]) -> None:
    headers = {"Range": f"bytes={file.tell()}-", "User-Agent": f"xlthermo/{__version__}"}
    with urlopen(Request(archive.url, headers=headers), timeout=_PATIENCE) as answer:
        if getattr(answer, "status", None) != HTTPStatus.PARTIAL_CONTENT:  # it starts again
            file.truncate(file.seek(0))
        progress(file.tell())
        while file.tell() <= archive.size and (chunk := answer.read(_CHUNK)):
            progress(file.write(chunk))
        if file.tell() < archive.size and getattr(answer, "length", None):
            raise ConnectionError("the connection was closed early")
