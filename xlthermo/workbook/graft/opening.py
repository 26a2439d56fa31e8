"""A workbook's file, opened within the limits or refused with a plain reason."""

import codecs
import io
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from lxml import etree

from xlthermo.domain import XlthermoError
from xlthermo.workbook import limits
from xlthermo.workbook.graft.package import Package, local_name

_OLE = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"
_SAVE_AS = "Open it in Excel or LibreOffice and save it as an Excel workbook (.xlsx)"
_OR_IMPORT = f'{_SAVE_AS}, or convert its table with "xlthermo import".'
_REPAIR = "Get a fresh copy, or try Excel's Open and Repair."
# What a broken zip, broken XML or nonsense in well-formed XML can raise.
_DAMAGE = (zipfile.BadZipFile, zlib.error, etree.LxmlError, EOFError, RuntimeError)
_NONSENSE = (LookupError, ValueError, OverflowError)


def read_content(path: Path) -> bytes:
    try:
        if not path.is_file():
            missing = "This is not a file" if path.exists() else "There is no such file"
            raise XlthermoError(f"{missing}. Give the path of a workbook (.xlsx or .xlsm).")
        limits.FILE_SIZE.check(path.stat().st_size)
        return path.read_bytes()
    except OSError as error:
        remedy = "Close it in other programs, and check that you may read it."
        raise XlthermoError(f"This file cannot be opened ({error.strerror}). {remedy}") from error


@contextmanager
def readable(path: Path | str, content: bytes | None = None) -> Iterator[Package]:
    """The package of a file, or of `content` that was read from it. Damage, now or in use, is an error."""
    content = read_content(Path(path)) if content is None else content
    if not content.startswith(b"PK"):
        raise XlthermoError(_what_else(content))
    limits.PARTS.check(content.count(b"PK\x01\x02"))  # counted before zipfile builds an object for each
    try:
        package = Package(io.BytesIO(content))
        _check(package)
        yield package
    except (*_DAMAGE, *_NONSENSE) as error:
        message = "This file is damaged (corrupt, or cut short), so it cannot be read."
        raise XlthermoError(f"{message} {_REPAIR}") from error


def _what_else(content: bytes) -> str:
    """What a file is that is no zip."""
    start = content[:2000]
    if not content:
        return "This file is empty. Save or download it again."
    if start.startswith(_OLE):
        if "EncryptedPackage".encode("utf-16-le") in content or "Workbook".encode("utf-16-le") not in content:
            return (
                "This workbook is encrypted with a password, or is an old Office file. Open it in Excel, "
                "remove any password (File, Info, Protect Workbook) and save it as .xlsx."
            )
        return f"This file is in Excel's old .xls format, whatever its name says. {_OR_IMPORT}"
    if start.startswith(b"%PDF"):
        return "This file is a PDF, not a workbook. Type its table into a template (xlthermo new)."
    if start.removeprefix(codecs.BOM_UTF8).lstrip().startswith(b"<"):
        return f"This file is a web page or XML, not a workbook, whatever its name says. {_OR_IMPORT}"
    if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) or min(start) >= ord("\t"):
        return f"This file is plain text, such as CSV, not a workbook, whatever its name says. {_OR_IMPORT}"
    return f"This file is not an Excel workbook, or is damaged (corrupt). {_REPAIR}"


def _check(package: Package) -> None:
    members = package.members
    # zipfile never yields more than a part declares, so the declared sizes can be trusted.
    limits.UNPACKED_SIZE.check(sum(member.file_size for member in members))
    if any(member.flag_bits & 1 for member in members):
        raise XlthermoError("This file is encrypted with a password. Save it again without one.")
    if any(member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for member in members):
        raise XlthermoError(f"This file is packed in a way that workbooks are not. {_SAVE_AS}.")
    if "content.xml" in package:
        raise XlthermoError(f"This is an OpenDocument (.ods) file, whatever its name says. {_OR_IMPORT}")
    main = package.related("", "officeDocument")
    if main and main.endswith(".bin"):
        raise XlthermoError(f"This is a binary workbook (.xlsb), whatever its name says. {_SAVE_AS}.")
    if not main or local_name(package.tree(main)) != "workbook":
        raise XlthermoError(
            "This file is not an Excel workbook, whatever its name says, but a zip archive or another "
            "kind of document. Give the workbook itself."
        )
