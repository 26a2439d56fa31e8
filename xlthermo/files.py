"""Writes that lose nothing: they happen whole or not at all, and replace only our own untouched output.

The proof is a seal inside each output, which holds a digest of the file's name and of all its other bytes.
"""

import errno
import hashlib
import os
import re
import secrets
import shutil
import time
from contextlib import suppress
from itertools import count
from pathlib import Path, PurePath, PureWindowsPath

from xlthermo.domain import XlthermoError

BLANK_SEAL = f"xlthermo:{'0' * 12}:{'0' * 16}"  # a writer puts it where its format allows a comment
_SEAL = re.compile(rb"xlthermo:([0-9a-f]{12}):[0-9a-f]{16}")
_DRAFT = ".xlthermo-{}.tmp"
_ABANDONED = 600  # seconds; a younger draft may belong to a run that is still writing
_RENAME_PAUSES = (0.01, 0.03, 0.1, 0.2, 0.4, 0.8, 1.5)  # seconds; scanning a large workbook can take a few
_SHARING_VIOLATIONS = (32, 33)  # Windows' codes for a file that another program holds
_DEVICE = re.compile(
    r"(CON|PRN|AUX|NUL|CONIN\$|CONOUT\$|(COM|LPT)[1-9¹²³]) *(\..*)?", re.IGNORECASE | re.DOTALL
)
_FORBIDDEN = re.compile(r'[<>:"|?*\x00-\x1f]')


def check_name(path: PurePath) -> None:
    """Raise if Windows would refuse this path, or take it for a device or for another file."""
    if not isinstance(path, PureWindowsPath) or str(path).upper() == "NUL":  # alone, NUL discards on purpose
        return
    for name in path.parts[bool(path.anchor) :]:
        if device := _DEVICE.fullmatch(name):
            cause = f"Windows keeps the name {device[1].upper()} for a device"
        elif _FORBIDDEN.search(name):
            cause = 'Windows allows none of < > : " | ? * in a name'
        elif name != ".." and name.endswith((".", " ")):
            cause = "Windows allows no name that ends in a dot or a space"
        else:
            continue
        raise XlthermoError(f'"{path}" cannot be written: {cause}. Choose another name.')


def check_free(path: Path, force: bool, remedy: str = "Choose another name") -> None:
    """Raise if a new file would replace one unasked."""
    check_name(path)  # first, since Windows says that a device such as CON.xlsx exists
    if os.path.lexists(path) and not force:
        raise XlthermoError(f'"{path}" already exists. {remedy}, or add --force to replace it.')


def check_writable(path: Path) -> None:
    """Raise if `path` is a folder, read-only, or open in Excel or LibreOffice."""
    check_name(path)
    try:
        if not path.exists():
            return
        if path.is_dir():
            raise XlthermoError(f'"{path}" is a folder. Give the name of a file.')
        locks = map(path.with_name, (f"~${path.name}", f".~lock.{path.name}#"))
        if lock := next(filter(os.path.exists, locks), None):
            raise XlthermoError(
                f'"{path}" is open in Excel or LibreOffice, which has locked it. Close it and run again. '
                f'If it is not open, delete the hidden file "{lock.name}" beside it.'
            )
        # The mode is looked at too, because an administrator has access to everything.
        if not (os.access(path, os.W_OK) and path.stat().st_mode & 0o222):
            raise XlthermoError(f'"{path}" is read-only. Make it writable, or write somewhere else.')
    except OSError as error:
        raise _explained(error, path) from error


def origin(source: Path, folder: Path, kind: str = "") -> str:
    """What a seal in `folder` calls a workbook's files of one kind. It holds if both move together."""
    way = os.path.realpath(source)
    with suppress(ValueError):  # they are on two drives
        way = os.path.relpath(way, os.path.realpath(folder))
    return hashlib.sha256(os.fsencode(f"{kind}:{Path(way).as_posix()}")).hexdigest()[:12]


def sealed(content: bytes, name: str, made_from: str) -> bytes:
    """The content of a file of this name and origin, with its seal filled in."""
    *_, seal = _SEAL.finditer(content)
    before, after = content[: seal.start()], content[seal.end() :]
    digest = hashlib.sha256(os.fsencode(name.casefold() + made_from) + before + after).hexdigest()[:16]
    return before + f"xlthermo:{made_from}:{digest}".encode() + after


def proven_origin(content: bytes | None, name: str) -> str | None:
    """The origin of our own output. None if it was changed, saved again or renamed, or never was ours."""
    if not content or not (origins := _SEAL.findall(content)):
        return None
    made_from = origins[-1].decode()
    return made_from if sealed(content, name, made_from) == content else None


def present(path: Path) -> bytes:
    """What the file holds now; nothing if there is none."""
    try:
        return path.read_bytes() if path.is_file() else b""
    except OSError as error:
        raise _explained(error, path) from error


def remove(path: Path) -> None:
    try:
        path.unlink(missing_ok=True)
    except OSError as error:
        raise XlthermoError(f'"{path}" is out of date, and could not be removed. Delete it.') from error


def spare_name(path: Path, content: bytes) -> Path:
    """Where to keep `content`, which would go by this name. It is never kept twice."""
    names = (path.with_stem(f"{path.stem} (kept {number})") for number in count(1))
    return next(name for name in names if not os.path.lexists(name) or present(name) == content)


def replace_keeping(path: Path, old: bytes, new: bytes, spare: Path | None) -> None:
    """Replace `old`, and not a later save. With `spare`, the old content stays under that name."""
    check_writable(path)  # before anything is kept
    if spare and present(spare) != old:
        write_atomically(spare, old, expected=b"")
        with suppress(OSError):  # its date tells the user which version it is
            shutil.copystat(path, spare)
    write_atomically(path, new, expected=old)


def write_atomically(path: Path | str, content: bytes, expected: bytes | None = None) -> None:
    """Put `content` at `path`, making its folder if need be. A file there keeps its permissions.

    With `expected`, that is what the file must still hold at the last moment.
    """
    path = Path(path)
    check_writable(path)
    target = Path(os.path.realpath(path))  # a link stays a link
    draft = target.with_name(_DRAFT.format(secrets.token_hex(6)))
    try:
        if path.exists() and not path.is_file():  # a pipe or a device cannot be replaced
            path.write_bytes(content)
            return
        target.parent.mkdir(parents=True, exist_ok=True)
        with draft.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        with suppress(OSError):  # there may be no file yet, and some disks have no modes
            shutil.copymode(target, draft)
        replace_patiently(draft, target, expected)
    except OSError as error:
        raise _explained(error, path) from error
    finally:
        with suppress(OSError):
            draft.unlink()
    _settle(target.parent)


def replace_patiently(draft: Path, target: Path, expected: bytes | None = None) -> None:
    """Rename, and try again while a virus scanner or a reader holds either file for a moment."""

    def rename() -> None:
        if expected is not None and expected != (target.read_bytes() if target.exists() else b""):
            raise XlthermoError(
                f'"{target}" was saved again while xlthermo worked, so it was left as it is. Fit again.'
            )
        os.replace(draft, target)

    for pause in _RENAME_PAUSES:
        with suppress(PermissionError):
            return rename()
        time.sleep(pause)
    rename()


def _settle(folder: Path) -> None:
    """Put the new name on disk, and remove the drafts that killed runs left behind."""
    with suppress(OSError):  # Windows cannot open a folder, and does not need to
        handle = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(handle)
        finally:
            os.close(handle)
    with suppress(OSError):
        for draft in folder.glob(_DRAFT.format("?" * 12)):
            if time.time() - draft.stat().st_mtime > _ABANDONED:
                draft.unlink()


def _explained(error: OSError, path: Path) -> XlthermoError:
    if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        cause = "the disk is full, or has no space for a file this large. Free some space and run again"
    elif getattr(error, "winerror", None) in _SHARING_VIOLATIONS or error.errno == errno.EBUSY:
        cause = "another program has locked it. Close it there and run again"
    elif error.errno in (errno.EACCES, errno.EPERM, errno.EROFS):
        cause = "it is open in another program, or its folder is read-only. Close it, or write somewhere else"
    elif error.errno in (errno.ENOTDIR, errno.EEXIST):
        cause = "a file stands where its folder should be. Choose another folder"
    else:
        cause = f"{(error.strerror or str(error)).lower()}. Write somewhere else"
    return XlthermoError(f'"{path}" could not be written: {cause}. Nothing was changed.')
