"""xlthermo's modules in a workbook's VBA project, beside whatever else it holds."""

import re
from importlib.metadata import version
from pathlib import Path
from tempfile import TemporaryDirectory

from pyopenvba import ExcelFile
from pyopenvba.exceptions import PyOpenVBAError
from pyopenvba.vba import split_attribute_header

from xlthermo.domain import XlthermoError
from xlthermo.excel.exchange import PROTOCOL
from xlthermo.excel.sources import vba_modules


def with_modules(content: bytes) -> bytes:
    """An .xlsm with the modules added or refreshed."""
    with TemporaryDirectory() as folder:
        (draft := Path(folder, "draft.xlsm")).write_bytes(content)
        try:
            _put_modules(draft)
        except (PyOpenVBAError, AssertionError, LookupError, ValueError) as error:
            raise XlthermoError(
                f"The macros could not be added to this workbook ({error or 'its layout is unusual'}). "
                "Open it in Excel, save it as .xlsm and run again."
            ) from error
        return draft.read_bytes()


def _put_modules(path: Path) -> None:
    with ExcelFile(path) as book:
        if not book.has_vba_project():
            book.add_vba_project()
        project = book.vba_project()
        if book.vba_signature().present:
            raise XlthermoError(
                "The macros of this workbook are digitally signed, and a change would void the signature. "
                "Remove it in the Visual Basic editor (Tools, Digital Signature) and run again."
            )
        if project.protection is not None and project.protection.has_password:
            raise XlthermoError(
                "The macros of this workbook are locked with a password. Remove it in the Visual Basic "
                "editor (Tools, VBAProject Properties, Protection) and run again."
            )
        present = book.vba_modules()
        for name, source in vba_modules().items():
            put = book.set_module if name in present else project.add_module
            put(name, split_attribute_header(source)[1])
        book.save()


def stale_modules(path: Path) -> list[str]:
    """The modules that the workbook lacks, or has in another version."""
    with ExcelFile(path) as book:
        present = book.vba_modules()
    return [name for name, source in vba_modules().items() if _gist(present.get(name, "")) != _gist(source)]


def modules_work(path: Path) -> bool:
    """Whether the workbook's macros, current or not, speak to this xlthermo and to the installed xlwings."""
    with ExcelFile(path) as book:
        ours = "".join(source for name, source in book.vba_modules().items() if name.startswith("Xlthermo"))
    protocol = re.search(rf"(?i)Const PROTOCOL As Long = {PROTOCOL}\b", ours)
    return bool(protocol) and f"xlwings64-{version('xlwings')}.dll" in ours


def _gist(source: str) -> str:
    """The code, without what an editor changes on its own: attributes, letter case and spacing."""
    return "".join(re.sub(r"(?m)^Attribute .*$", "", source).casefold().split())
