"""Fetches NIST's ThermoML archive (doi:10.18434/mds2-2422). No other part of xlthermo uses the internet."""

import hashlib
from collections.abc import Callable
from http import HTTPStatus
from http.client import HTTPException
from pathlib import Path
from typing import BinaryIO
from urllib.request import Request, urlopen

from xlthermo.domain import XlthermoError
from xlthermo.literature.library import folder
from xlthermo.version import __version__

URL = "https://data.nist.gov/od/ds/mds2-2422/ThermoML.v2020-09-30.tgz"
SIZE = 189_433_115  # bytes
SHA256 = "231161b5e443dc1ae0e5da8429d86a88474cb722016e5b790817bb31c58d7ec2"
_PATIENCE = 60.0  # seconds without a byte
_CHUNK = 1 << 16


def download(url: str, progress: Callable[[int], object] = lambda count: None) -> Path:
    """Into the library's folder, going on from an earlier attempt. `progress` is told each count of bytes."""
    path = folder() / "ThermoML.tgz"
    try:
        folder().mkdir(parents=True, exist_ok=True)
        with path.open("a+b") as file:
            if file.tell() < SIZE:
                _fetch(url, file, progress)
            file.seek(0)
            digest = hashlib.file_digest(file, "sha256").hexdigest()
        if digest != SHA256:
            path.unlink()
            raise XlthermoError(
                f"What came from {url} is not the archive: its checksum differs, so it was deleted. "
                "Try again, or fetch it with a browser and run `xlthermo literature add FILE`."
            )
    except (OSError, HTTPException, ValueError) as error:
        raise XlthermoError(
            f"The download stopped ({error}). Run the command again to go on from there, or fetch "
            f"{url} with a browser and run `xlthermo literature add FILE`."
        ) from error
    return path


def _fetch(url: str, file: BinaryIO, progress: Callable[[int], object]) -> None:
    headers = {"Range": f"bytes={file.tell()}-", "User-Agent": f"xlthermo/{__version__}"}
    with urlopen(Request(url, headers=headers), timeout=_PATIENCE) as answer:
        if getattr(answer, "status", None) != HTTPStatus.PARTIAL_CONTENT:  # it starts again
            file.truncate(file.seek(0))
        progress(file.tell())
        while file.tell() <= SIZE and (chunk := answer.read(_CHUNK)):
            progress(file.write(chunk))
        if file.tell() < SIZE and getattr(answer, "length", None):
            raise ConnectionError("the connection was closed early")
